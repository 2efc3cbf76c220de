"""The force on each instrument as an arrow from its tip. All share one scale, so their lengths can be compared."""

from __future__ import annotations

import math
from dataclasses import dataclass

from bpy.types import Scene
from mathutils import Vector

from .. import playbacks
from ..roles import instruments_in, takes_part
from ..units import force_text, metres_per_unit

_LONGEST = 0.6  # of the organs' size
_LEAST_FULL_FORCE = 1.0  # N for each kg of tissue, so that a graze does not fill the scale
_FAINTEST = 1e-4  # of the force of the longest arrow


@dataclass(frozen=True)
class Arrow:
    """In Blender units."""

    tail: Vector
    head: Vector
    label: str


def arrows_in(scene: Scene) -> list[Arrow]:
    """The longest stands for the greatest force that an instrument has met since Reset."""
    playback = playbacks.find(scene)
    if playback is None or not playback.organs or not scene.organcut_results.show_forces:
        return []
    instruments = {uid: obj for uid, obj in instruments_in(scene).items() if uid in playback.tools}
    organs = playback.organs.values()
    least = _LEAST_FULL_FORCE * max(linked.facts.mass for linked in organs)
    full = max([least, *(playback.tools[uid].greatest_force for uid in instruments)])
    longest = _LONGEST * max(linked.size for linked in organs) / metres_per_unit(scene)
    arrows = []
    for uid, obj in instruments.items():
        force, tip = Vector(playback.tools[uid].force), obj.matrix_world.translation.copy()
        if 0 < _FAINTEST * full < force.length < math.inf and takes_part(obj, scene):
            arrows.append(Arrow(tip, tip + force * (longest / full), force_text(force.length, force.length)))
    return arrows
