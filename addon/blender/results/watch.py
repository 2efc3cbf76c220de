"""Keep the map current between frames, as settings change and the section plane moves."""

from __future__ import annotations

from typing import TYPE_CHECKING

import bpy
from bpy.app.handlers import persistent
from bpy.types import Scene

from .. import events
from ..meshes import swap
from ..roles import organs_in
from . import display, logs, objects, solid_view, state

if TYPE_CHECKING:
    from ...model.simulation import Simulation

# By scene: what its map was last drawn from.
_drawn: dict[int, tuple[object, ...]] = {}


def draw(scene: Scene, simulation: Simulation | None, organs: display.Organs) -> None:
    if state.wants_attributes(scene):
        state.stamp(scene)
        _drawn[scene.session_uid] = _inputs(scene)
        display.show(scene, simulation, organs)
    elif scene.session_uid in _drawn or scene.organcut_results.shown != "NONE":
        erase(scene)


def erase(scene: Scene) -> None:
    _drawn.pop(scene.session_uid, None)
    display.clear(scene)


def follow(scene: Scene, asked: bool = False) -> None:
    """Draw again if need be. A map whose simulation is gone stays as it is, until a change is `asked` for."""
    from .. import job, playbacks  # They call the results in turn.

    if not state.is_readable(scene):
        return
    # A run draws at its next frame, and a solve that is under way must not be read.
    if job.current() and state.wants_attributes(scene):
        return
    playback = playbacks.find(scene)
    simulation, organs = playback.shown(scene) if playback else (None, [])
    if not organs:
        if asked or not swap.copies_in(scene):
            erase(scene)
    elif asked or _drawn.get(scene.session_uid) != _inputs(scene):
        draw(scene, simulation, organs)


def _inputs(scene: Scene) -> tuple[object, ...]:
    settings, plane, organs = scene.organcut_results, objects.plane_of(scene), organs_in(scene)
    tissues = [tissue for obj in organs.values() for tissue in (obj.organcut, *obj.organcut.regions)]
    return (
        (settings.quantity, settings.automatic_range, settings.show_section),
        (settings.legend_in_render, settings.all_attributes),
        (*settings.length_range, *settings.stress_range, *settings.share_range),
        repr(plane and [tuple(row) for row in plane.matrix_world]),  # As text, a NaN equals itself.
        [(uid, obj.mode) for uid, obj in organs.items()],
        [(tissue.strength_tension, tissue.strength_compression) for tissue in tissues],
        _view(scene) if settings.legend_in_render else None,
    )


def _view(scene: Scene) -> tuple[object, ...]:
    camera = scene.camera
    if camera is None or camera.type != "CAMERA":
        return ()
    frame = [tuple(corner) for corner in camera.data.view_frame(scene=scene)]
    return camera.session_uid, camera.data.clip_start, tuple(camera.scale), frame


@persistent
def _after_update(scene: Scene, *_arguments: object) -> None:
    if state.wants_attributes(scene) and not bpy.app.is_job_running("RENDER"):
        follow(scene)


@persistent
def _after_undo(*_arguments: object) -> None:
    """Undo brings a map back or takes it away, but leaves the viewports as they are."""
    scene = bpy.context.scene
    if state.shown_scale(scene):
        solid_view.show_colours(scene)
    else:
        solid_view.restore(scene)


@persistent
def _forget(*_arguments: object) -> None:
    _drawn.clear()
    logs.forget_all()


_HANDLERS = (
    ("depsgraph_update_post", _after_update),
    ("undo_post", _after_undo),
    ("redo_post", _after_undo),
    ("load_pre", _forget),
)


def attach() -> None:
    events.attach(_HANDLERS)


def detach() -> None:
    _forget()
    events.detach(_HANDLERS)
