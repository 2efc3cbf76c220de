"""The model of a self-retaining retractor: two blades at the origin, on hinged arms with finger rings up +Z."""

from __future__ import annotations

import math

import bpy
from bpy.types import Mesh, Object

from .jaws import add_parting, remake_as_jaws
from .shaders import steel_material
from .tubes import Tube, bar, is_own_model

# Cross-sections are a height, the inner and the outer X, and half the width. X is in blade widths, as is the width.
# Heights are in blade depths here, and in blade widths above the blade for the rest.
_BLADE = (
    (0.0, 0.01, 0.03, 0.36),
    (0.04, 0.0, 0.045, 0.44),
    (0.14, 0.0, 0.05, 0.5),
    (1.0, 0.0, 0.05, 0.5),
)
_NECK, _HINGE = 0.6, 3.6
_ARM = (
    (0.0, 0.0, 0.05, 0.5),
    (0.12, 0.02, 0.09, 0.42),
    (0.28, 0.09, 0.2, 0.18),
    (_NECK, 0.2, 0.35, 0.09),
    (1.2, 0.27, 0.43, 0.085),
    (2.2, 0.19, 0.36, 0.09),
    (3.2, 0.02, 0.2, 0.1),
    (3.35, 0.0, 0.26, 0.13),
    (_HINGE, 0.0, 0.3, 0.13),
    (3.85, 0.0, 0.26, 0.13),
    (4.0, 0.03, 0.2, 0.09),
    (5.0, 0.3, 0.45, 0.075),
    (5.95, 0.6, 0.74, 0.07),
)
_RATCHET = tuple((5.3 + height, 0.0, 0.47, 0.04) for height in (0.0, 0.14))
_RING_CENTRE, _RING_RADIUS, _WIRE_RADIUS = (0.78, 6.45), 0.52, 0.075


def new_retractor_mesh() -> Mesh:
    """An empty mesh that takes its shape when the size of the object's blades is set."""
    mesh = bpy.data.meshes.new("Retractor")
    mesh.organcut.model = "RETRACTOR"
    mesh.materials.append(steel_material())
    return mesh


def rig_blades(obj: Object) -> None:
    add_parting(obj, "opening", ("opening",))


def fit_model_to_blades(obj: Object) -> None:
    """Remake the model at the size of the object's blades, unless it is the artist's own."""
    if not is_own_model(obj, "RETRACTOR"):
        return
    width, depth = obj.organcut.retractor_width, obj.organcut.retractor_depth
    handle = [bar(_ARM, width, width), bar(_RATCHET, width, width), _finger_ring(width)]
    raised = [[[(x, y, z + depth) for x, y, z in ring] for ring in tube] for tube in handle]
    remake_as_jaws(
        obj,
        [bar(_BLADE, width, depth), *raised],
        lambda height: (_HINGE - (height - depth) / width) / (_HINGE - _NECK),
    )


def _finger_ring(size: float) -> Tube:
    wire = [(math.cos(math.tau * side / 8), math.sin(math.tau * side / 8)) for side in range(8)]
    return [
        [
            (
                size * (_RING_CENTRE[0] + (_RING_RADIUS + _WIRE_RADIUS * out) * math.cos(turn)),
                size * _WIRE_RADIUS * across,
                size * (_RING_CENTRE[1] + (_RING_RADIUS + _WIRE_RADIUS * out) * math.sin(turn)),
            )
            for out, across in wire
        ]
        for turn in (math.tau * (step / 24 - 0.25) for step in range(25))
    ]
