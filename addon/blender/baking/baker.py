"""Simulate the frame range to disk, going on from any frames that are there."""

from __future__ import annotations

import time
from collections.abc import Generator
from contextlib import suppress
from typing import TYPE_CHECKING

from bpy.types import Scene

from ...errors import OrganCutError
from ...files import bakes
from ...files.bakes import Bake
from .. import playbacks, stages
from ..results import baked
from ..roles import organs_in
from ..stages import Preparing, Stages
from . import folders, replay, stamps, state
from .progress import Progress

if TYPE_CHECKING:
    from ..playback import Playback
    from .reel import Reel


def bake(scene: Scene) -> Stages:
    from .reel import Reel

    if scene.frame_end <= scene.frame_start:
        raise OrganCutError("The frame range has only one frame. Set its End later than its Start.")
    folders.next_setting(scene)
    playbacks.reset(scene, scene.frame_start)
    yield from stages.prepare(scene)
    old = state.bake_of(scene)
    sound = (yield from _last_sound_frame(Reel(old))) if old and not state.changes(scene, old) else None
    if sound is not None and sound >= scene.frame_end:
        scene.frame_set(scene.frame_end)
        return "The whole range is baked already"
    reel = Reel(old) if old and sound is not None else None
    try:
        if reel and sound is not None and not (yield from _resumed(scene, reel, sound)):
            reel = None
        reel = reel or _begin(scene)
        return (yield from _bake_on(scene, reel))
    finally:
        playbacks.park(scene, reel.bake.identity if reel else "")
        replay.forget()
        replay.show(scene)


def delete(scene: Scene) -> None:
    found = state.find(scene)
    folder = found.bake.folder if found and found.bake else folders.claimed(scene)
    if folder is not None:
        bakes.delete(folder)
        if folder.parent.name.endswith(folders.SUFFIX):
            with suppress(OSError):
                folder.parent.rmdir()
    scene.organcut_bake.folder = ""
    for obj in scene.objects:
        if obj.type == "MESH" and obj.is_editable:
            replay.unmark(obj)
    replay.forget()
    playbacks.reset(scene)


def _last_sound_frame(reel: Reel) -> Generator[Preparing, None, int | None]:
    frames, last = reel.bake.frames(), None
    progress = Progress("Reading frame", reel.bake.start, max(frames, default=0))
    for number in range(reel.bake.start, max(frames, default=0) + 1):
        if not reel.is_readable(number):
            break
        last = number
        yield from progress.at(number)
    return last


def _begin(scene: Scene) -> Reel:
    """An earlier bake is given up only once the organs have been built, so that a wrong setting loses nothing."""
    from .reel import Reel

    playbacks.reset(scene, scene.frame_start)
    playbacks.playback_of(scene).show(scene)
    setting, earlier = folders.next_setting(scene), folders.claimed(scene)
    stamps.forget_meshes()
    stamps.note_names(scene)
    names = stamps.names_in(scene)
    bake = Bake(
        folders.resolved(setting), scene.frame_start, [names[uid] for uid in organs_in(scene)], stamps.Stamp(scene).sums
    )
    bake.begin()
    if earlier is not None and earlier.resolve() != bake.folder.resolve():
        bakes.delete(earlier)
    scene.organcut_bake.folder = setting
    reel = Reel(bake)
    _store(scene, reel)
    return reel


def _resumed(scene: Scene, reel: Reel, last: int) -> Generator[Preparing, None, bool]:
    """The solver's state is not stored. Unless it is still in memory, it is simulated again, out of sight."""
    import numpy as np

    from ..meshes.attributes import read_values
    from ..meshes.record import POSITION
    from .reel import Reel

    if playbacks.unpark(scene, reel.bake.identity, last) is None:
        playbacks.reset(scene, scene.frame_start)
        playback, progress = playbacks.playback_of(scene), Progress("Catching up: frame", scene.frame_start, last)
        playback.show(scene)
        while playback.frame < last:
            _check(scene, reel, playback)
            playback.advance_unseen(scene)
            yield from progress.at(playback.frame)
        _check(scene, reel, playback)
        playback.show(scene)
    # Another computer rounds differently, and the film would jump.
    stills = Reel(reel.bake).read(last)[0]
    for name, obj in state.baked_organs(scene, reel.bake).items():
        now, then = read_values(obj.data, "position"), stills[name].record[POSITION]
        if now.shape != then.shape or np.abs(now - then).max() > 1e-4 * np.ptp(then, axis=0).max():
            return False
    reel.bake.forget_from(last + 1)
    scene.organcut_bake.folder = scene.organcut_bake.folder or folders.next_setting(scene)
    return True


def _bake_on(scene: Scene, reel: Reel) -> Stages:
    playback, began, unconverged = playbacks.under_way(scene), time.perf_counter(), 0
    assert playback is not None
    scene.render.use_lock_interface = True  # A render's thread writes the meshes.
    for obj in organs_in(scene).values():
        replay.mark_as_animated(obj)
    progress = Progress("Baking frame", scene.frame_start, scene.frame_end, playback.frame)
    while playback.frame < scene.frame_end:
        yield from progress.at(playback.frame)
        _check(scene, reel, playback)
        playback.advance(scene)
        unconverged += not playback.converged
        _store(scene, reel)
    doubt = f". The solver was still catching up in {unconverged} of them" if unconverged else ""
    return f"Baked frames {scene.frame_start} to {scene.frame_end} in {time.perf_counter() - began:.0f} s{doubt}"


def _check(scene: Scene, reel: Reel, playback: Playback) -> None:
    """The window stays alive during a bake, so the user may have scrubbed the timeline or changed a setting."""
    if changed := state.changes(scene, reel.bake, read_meshes=False):
        raise OrganCutError(f"The bake stopped, because {changed[0]} changed. Change it back, or bake afresh.")
    if scene.frame_current != playback.frame:
        scene.frame_set(playback.frame)


def _store(scene: Scene, reel: Reel) -> None:
    try:
        reel.write(scene.frame_current, state.baked_organs(scene, reel.bake), baked.notes_on(scene))
    except OrganCutError as error:
        raise OrganCutError(
            f"{error} The frames before {scene.frame_current} are kept: Bake goes on from them."
        ) from None
