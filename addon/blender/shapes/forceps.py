"""The model of dissecting forceps: two sprung arms, with their tips at the origin and their weld up +Z."""

from __future__ import annotations

import bpy
from bpy.types import Mesh, Object

from .jaws import add_parting, remake_as_jaws
from .shaders import steel_material
from .tubes import bar, is_own_model

_WELD = 8.6
# Cross-sections of one closed arm, in jaw openings: height, its inner and outer X, and half its width.
_ARM = (
    (0.0, 0.0, 0.035, 0.04),
    *((0.05 + 0.06 * tooth, 0.018 * (tooth % 2), 0.07 + 0.003 * tooth, 0.075 + 0.003 * tooth) for tooth in range(15)),
    (1.8, 0.05, 0.18, 0.17),
    (3.0, 0.11, 0.25, 0.33),
    *((3.6 + 0.13 * rib, 0.13, 0.25 if rib % 2 else 0.29, 0.42) for rib in range(19)),
    (6.5, 0.11, 0.21, 0.41),
    (7.8, 0.03, 0.11, 0.35),
    (_WELD, 0.0, 0.08, 0.32),
    (9.7, 0.0, 0.08, 0.29),
    (9.92, 0.0, 0.075, 0.22),
    (10.0, 0.0, 0.06, 0.1),
)


def new_forceps_mesh() -> Mesh:
    """An empty mesh that takes its shape when the object's jaw opening is set."""
    mesh = bpy.data.meshes.new("Forceps")
    mesh.organcut.model = "FORCEPS"
    mesh.materials.append(steel_material())
    return mesh


def rig_jaws(obj: Object) -> None:
    add_parting(obj, "jaw_opening * (1 - is_closed)", ("jaw_opening", "is_closed"))


def fit_model_to_jaws(obj: Object) -> None:
    """Remake the model at the object's jaw opening, unless it is the artist's own."""
    if is_own_model(obj, "FORCEPS"):
        size = obj.organcut.jaw_opening
        remake_as_jaws(obj, [bar(_ARM, size, size)], lambda height: 1 - height / (_WELD * size))
