"""The cautery's model: a ball round the origin, with its stem and its grip up +Z."""

from __future__ import annotations

import bpy
from bpy.types import Mesh, Object

from .shaders import plastic_material, steel_material
from .tubes import BALL, remake_as_tubes, shade_round, turned

# Profiles from below, in radii of the ball: height, and distance from the axis.
_ELECTRODE = (*BALL, (7.0, BALL[-1][1]))
_GRIP = (
    (6.0, 0.42),
    (8.5, 0.5),
    (8.6, 0.7),
    (11.0, 1.15),
    *((12.0 + 0.4 * rib, 1.1 if rib % 2 else 1.25) for rib in range(11)),
    (27.0, 1.1),
    (29.5, 0.8),
    (30.0, 0.4),
)


def new_cautery_mesh() -> Mesh:
    """An empty mesh that takes its shape when the object's tip radius is set."""
    mesh = bpy.data.meshes.new("Cautery")
    mesh.organcut.is_cautery_model = True
    mesh.materials.append(steel_material())
    mesh.materials.append(plastic_material())
    return mesh


def fit_model_to_tip(obj: Object) -> None:
    """Remake the model at the object's tip radius, unless it is the artist's own."""
    if obj.type != "MESH" or obj.mode != "OBJECT" or not obj.data.organcut.is_cautery_model:
        return
    remake_as_tubes(obj, [turned(profile, obj.organcut.tip_radius) for profile in (_ELECTRODE, _GRIP)])
    shade_round(obj)
