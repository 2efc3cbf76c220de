"""Draw the arrows of force in the viewport, over everything, with their size in newtons."""

from __future__ import annotations

import blf
import bpy
from bpy.types import SpaceView3D
from mathutils import Vector

from .arrows import arrows_in

# In pixels at a scale of 1.
_SHAFT, _HEAD_WIDTH, _HEAD_LENGTH, _RIM, _LETTERING = 2.0, 7.0, 16.0, 1.2, 13
_COLOUR, _RIM_COLOUR = (1.0, 0.85, 0.1, 1.0), (0.0, 0.0, 0.0, 1.0)
_handles: list[object] = []


def _draw() -> None:
    from bpy_extras.view3d_utils import location_3d_to_region_2d

    context = bpy.context
    pixel = context.preferences.system.ui_scale
    for arrow in arrows_in(context.scene) if context.space_data.overlay.show_overlays else ():
        tail, head = (
            location_3d_to_region_2d(context.region, context.region_data, p) for p in (arrow.tail, arrow.head)
        )
        if tail is None or head is None:  # behind the viewer
            continue
        if (head - tail).length > 1:
            _fill(_outline(tail, head, pixel, _RIM * pixel), _RIM_COLOUR)
            _fill(_outline(tail, head, pixel, 0.0), _COLOUR)
        _write(arrow.label, head + Vector((1.5 * _HEAD_WIDTH * pixel, 0)), pixel)


def _outline(tail: Vector, head: Vector, pixel: float, rim: float) -> list[Vector]:
    """The corners of three triangles. A short arrow has a smaller head."""
    along = (head - tail).normalized()
    across, scale = along.orthogonal(), min(pixel, (head - tail).length / (1.5 * _HEAD_LENGTH))
    start, neck, point = tail - along * rim, head - along * (_HEAD_LENGTH * scale + rim), head + along * 2.5 * rim
    shaft, barb = across * (_SHAFT * scale + rim), across * (_HEAD_WIDTH * scale + 1.6 * rim)
    corners = (start - shaft, start + shaft, neck + shaft, start - shaft, neck + shaft, neck - shaft)
    return [*corners, neck - barb, neck + barb, point]


def _fill(corners: list[Vector], colour: tuple[float, ...]) -> None:
    import gpu
    from gpu_extras.batch import batch_for_shader

    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    shader.bind()
    shader.uniform_float("color", colour)
    batch_for_shader(shader, "TRIS", {"pos": [corner.to_3d() for corner in corners]}).draw(shader)


def _write(text: str, place: Vector, pixel: float) -> None:
    blf.size(0, _LETTERING * pixel)
    blf.color(0, *_COLOUR)
    blf.enable(0, blf.SHADOW)
    blf.shadow(0, 6, *_RIM_COLOUR)  # Level 6 is an outline.
    blf.shadow_offset(0, 0, 0)
    blf.position(0, round(place.x), round(place.y), 0)
    blf.draw(0, text)
    blf.disable(0, blf.SHADOW)


def attach() -> None:
    _handles.append(SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_PIXEL"))


def detach() -> None:
    while _handles:
        SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
