"""The probe's model: a steel ball round the origin, with its stem and its knurled handle up +Z."""

from __future__ import annotations

import bpy
from bpy.types import Mesh, Object

from .shaders import steel_material
from .tubes import BALL, is_own_model, remake_as_tubes, shade_round, turned

# The profile from below, in radii of the ball: height, and distance from the axis.
_PROFILE = (
    *BALL,
    (4.0, 0.24),
    (6.0, 0.3),
    (7.0, 0.55),
    *((7.4 + 0.22 * rib, 0.54 if rib % 2 else 0.62) for rib in range(23)),
    (12.5, 0.58),
    (17.5, 0.58),
    (17.9, 0.45),
    (18.0, 0.2),
)


def new_probe_mesh() -> Mesh:
    """An empty mesh that takes its shape when the object's tip radius is set."""
    mesh = bpy.data.meshes.new("Probe")
    mesh.organcut.model = "PROBE"
    mesh.materials.append(steel_material())
    return mesh


def fit_model_to_ball(obj: Object) -> None:
    """Remake the model at the object's tip radius, unless it is the artist's own."""
    if is_own_model(obj, "PROBE"):
        remake_as_tubes(obj, [turned(_PROFILE, obj.organcut.tip_radius)])
        shade_round(obj)
