"""Each scene's simulation. They live in memory only, and panels can ask for one without loading the solver."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bpy.types import Object, Scene

from . import results
from .meshes import swap

if TYPE_CHECKING:
    from .linked_organ import LinkedOrgan
    from .linked_tools import LinkedTool
    from .playback import Playback

_playbacks: dict[int, Playback] = {}
# Those of bakes that have stopped, by the bake's identity, so that they can go on.
_parked: dict[str, Playback] = {}
_resetting: set[int] = set()


def find(scene: Scene) -> Playback | None:
    return _playbacks.get(scene.session_uid)


def linked_organ(scene: Scene, obj: Object) -> LinkedOrgan | None:
    playback = find(scene)
    return playback.organs.get(obj.session_uid) if playback else None


def linked_tool(scene: Scene, obj: Object) -> LinkedTool | None:
    playback = find(scene)
    return playback.tools.get(obj.session_uid) if playback else None


def playback_of(scene: Scene) -> Playback:
    """The scene's simulation, begun afresh if the last one was lost or the timeline was rewound."""
    from .playback import Playback

    if is_interrupted(scene):
        reset(scene)
    if scene.session_uid not in _playbacks:
        _playbacks[scene.session_uid] = Playback()
    return _playbacks[scene.session_uid]


def is_interrupted(scene: Scene) -> bool:
    """Whether the scene shows a simulated shape that can't be continued."""
    playback = under_way(scene)
    return bool(swap.copies_in(scene)) if playback is None else playback.was_rewound(scene)


def under_way(scene: Scene) -> Playback | None:
    playback = find(scene)
    return playback if playback is not None and playback.start_frame is not None else None


def may_show_bake(scene: Scene) -> bool:
    return scene.session_uid not in _resetting and under_way(scene) is None


def park(scene: Scene, bake: str) -> None:
    _parked.clear()
    if playback := _playbacks.pop(scene.session_uid, None):
        _parked[bake] = playback


def unpark(scene: Scene, bake: str, frame: int) -> Playback | None:
    """The simulation of that bake, as the scene's own again, if it stands at that frame."""
    playback = _parked.pop(bake, None)
    if playback is None or playback.frame != frame:
        return None
    _playbacks[scene.session_uid] = playback
    for obj in swap.copies_in(scene):
        swap.restore(obj)
    scene.frame_set(frame)
    playback.show(scene)
    return playback


def reset(scene: Scene, frame: int | None = None) -> None:
    """Give every organ the artist's mesh back, and go to a frame, or else to where the simulation began."""
    playback = _playbacks.pop(scene.session_uid, None)
    if playback is not None:
        playback.wait()
    copies = swap.copies_in(scene)
    starts = [obj.data.organcut.start_frame for obj in copies]
    if playback is not None and playback.start_frame is not None:
        starts = [playback.start_frame]
    for obj in copies:
        swap.restore(obj)
    results.on_reset(scene)
    _resetting.add(scene.session_uid)
    try:
        scene.frame_set(min([scene.frame_current, *starts]) if frame is None else frame)
    finally:
        _resetting.clear()


def forget_all() -> None:
    _playbacks.clear()
    _parked.clear()
