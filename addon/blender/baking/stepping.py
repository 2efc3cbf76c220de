"""Step and Step Back: through the bake if there is one, or else through what the simulation remembers."""

from __future__ import annotations

from bpy.types import Scene

from ...errors import OrganCutError
from .. import playbacks, stages
from ..meshes import swap
from ..stages import Stages
from . import state


def is_at_hand(scene: Scene) -> bool:
    """Whether the next frame needs no simulating."""
    if playback := playbacks.under_way(scene):
        return playback.recalled == scene.frame_current and playback.can_recall(scene.frame_current + 1)
    bake = state.bake_of(scene)
    return bake is not None and scene.frame_current + 1 in bake.frames() and not state.changes(scene, bake)


def step(scene: Scene) -> Stages:
    playback = playbacks.under_way(scene)
    if is_at_hand(scene):
        if playback is not None:
            playback.recall(scene, scene.frame_current + 1)
            return None
        scene.frame_set(scene.frame_current + 1)
        return state.faults.get(scene.session_uid)
    if playback is None and (bake := state.bake_of(scene)) and not state.changes(scene, bake):
        playbacks.unpark(scene, bake.identity, scene.frame_current)
    return (yield from stages.step(scene))


def why_no_step_back(scene: Scene) -> str | None:
    playback, earlier = playbacks.under_way(scene), scene.frame_current - 1
    if playback is None:
        bake = state.bake_of(scene) if swap.copies_in(scene) else None
        return None if bake is not None and earlier >= bake.start else "There is no earlier frame. Step or bake first"
    if playback.can_recall(earlier) or earlier == playback.start_frame:
        return None
    return "That frame is not remembered. Bake, to go through all the frames"


def step_back(scene: Scene) -> None:
    if reason := why_no_step_back(scene):
        raise OrganCutError(f"{reason}.")
    playback, earlier = playbacks.under_way(scene), scene.frame_current - 1
    if playback is None:
        scene.frame_set(earlier)
    elif playback.can_recall(earlier):
        playback.recall(scene, earlier)
    else:
        playbacks.reset(scene)
