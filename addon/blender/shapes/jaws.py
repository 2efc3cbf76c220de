"""Models with two halves that part along X. Drivers move them, so they follow keyframes in playback and renders too."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from bpy.types import Object

from .tubes import Tube, remake_as_tubes, shade_round

_SIDES = {"Right Jaw": 1, "Left Jaw": -1}


def add_parting(obj: Object, gap: str, settings: Sequence[str]) -> None:
    """`gap` is a simple expression in the named `settings` of `obj.organcut`, which Blender runs without Python."""
    for name, side in _SIDES.items():
        modifier = obj.modifiers.new(name, "DISPLACE")
        modifier.direction, modifier.mid_level, modifier.vertex_group = "X", 0.0, name
        driver = modifier.driver_add("strength").driver
        for setting in settings:
            variable = driver.variables.new()
            variable.name = setting
            variable.targets[0].id, variable.targets[0].data_path = obj, f"organcut.{setting}"
        driver.expression = f"{side / 2} * ({gap})"


def remake_as_jaws(obj: Object, half: list[Tube], share_at: Callable[[float], float]) -> None:
    """`half` is the closed model's side at +X. `share_at` a height says how much of the parting happens there."""
    mirrored = [[[(-x, y, z) for x, y, z in reversed(ring)] for ring in tube] for tube in half]
    remake_as_tubes(obj, half + mirrored)
    shade_round(obj)
    heights = [z for tube in half for ring in tube for _, _, z in ring]
    for order, name in enumerate(_SIDES):
        group = obj.vertex_groups.get(name) or obj.vertex_groups.new(name=name)
        for index, height in enumerate(heights, start=order * len(heights)):
            group.add([index], min(max(share_at(height), 0.0), 1.0), "REPLACE")
