"""The long tasks, as generators that yield before each wait, so that a window can redraw in between."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from bpy.types import PropertyGroup, Scene

from ..errors import OrganCutError
from . import playbacks, quality
from .meshes import swap
from .roles import organs_in
from .units import frames_per_second

if TYPE_CHECKING:
    from ..materials.law import Law
    from .playback import Playback


@dataclass(frozen=True)
class Preparing:
    """What is about to block, and how much of the preparation is done."""

    label: str
    fraction: float
    may_compile: bool = False


@dataclass(frozen=True)
class Running:
    """The frames a second that are reached, drawing included, and when the next is due on `time.perf_counter`."""

    rate: float
    due: float


# The return value is a message for the user, if there is one.
Stages = Generator[Preparing | Running, None, str | None]
Result = TypeVar("Result")

_SECONDS_PER_STAGE = 0.3
# A run counts as behind for so many frames, after one began that share of a frame late.
_LATE, _FRAMES_BEHIND = 0.4, 48
# The laws whose kernels are loaded, each with whether it relaxes.
_ready_laws: set[tuple[str, bool]] = set()


def can_step_at_once(scene: Scene) -> bool:
    playback = playbacks.find(scene)
    is_built = playback is not None and playback.organs.keys() == organs_in(scene).keys()
    return is_built and not _new_tissues(scene) and not _is_timing_due(scene)


def tetrahedralize(scene: Scene) -> Stages:
    playbacks.reset(scene)
    yield from prepare(scene)
    playback = playbacks.playback_of(scene)
    playback.build(scene)
    for obj in organs_in(scene).values():
        obj.organcut.show_lattice = True
    return f"Built {sum(linked.organ.element_count for linked in playback.organs.values()):,} elements"


def step(scene: Scene) -> Stages:
    restarted = playbacks.is_interrupted(scene)
    yield from prepare(scene)
    playbacks.playback_of(scene).advance(scene)
    return "Started again from the rest shape" if restarted else None


def settle(scene: Scene) -> Stages:
    yield from prepare(scene)
    playback, organs = playbacks.playback_of(scene), organs_in(scene).keys()
    with closing(paced("Settling", playback.settling(scene))) as steps:
        yield next(steps)
        for stage in steps:
            yield stage
            objects = organs_in(scene)
            if objects.keys() != organs or any(obj.mode != "OBJECT" for obj in objects.values()):
                return "Stopped, because an organ was added, removed or edited"
    return "Settled"


def paced(label: str, work: Generator[float, None, Result]) -> Generator[Preparing, None, Result]:
    """Work that yields the share that is done, with a stage every so often."""
    yield Preparing(label, 0.0)
    due = time.perf_counter() + _SECONDS_PER_STAGE
    with closing(work):
        while True:
            try:
                share = next(work)
            except StopIteration as end:
                return end.value
            if time.perf_counter() >= due:
                yield Preparing(label, share)
                due = time.perf_counter() + _SECONDS_PER_STAGE


def run(
    scene: Scene,
    before_frame: Callable[[Scene], None] = lambda scene: None,
    goes_ahead: Callable[[bool], bool] = lambda is_behind: False,
) -> Stages:
    """A frame at a time, no faster than the scene's frame rate, for as long as its organs last.

    goes_ahead: whether to solve the next frame while this one is drawn, given whether the run has lately been behind.
    """
    yield from prepare(scene)
    playback = playbacks.playback_of(scene)
    playback.lift_tools()
    before_frame(scene)
    playback.advance(scene)
    period, since_late = max(playback.frame_cost, 1 / frames_per_second(scene)), _FRAMES_BEHIND
    began = due = time.perf_counter()
    try:
        while True:
            due = max(due + 1 / frames_per_second(scene), began)
            yield Running(1 / period, due)
            if hindrance := _hindrance(scene, playback):
                return hindrance
            yield from load_solver(scene)
            now = time.perf_counter()
            since_late = 0 if (now - due) * frames_per_second(scene) > _LATE else since_late + 1
            period += 0.2 * (now - began - period)
            began = now
            if not playback.is_ahead:
                before_frame(scene)
            playback = playbacks.playback_of(scene)
            playback.advance(scene)
            if goes_ahead(since_late < _FRAMES_BEHIND) and not _new_tissues(scene):
                before_frame(scene)
                playback.go_ahead(scene)
    finally:
        playback.wait()
        # The next step meets a fault again, and reports it. A scene that has been deleted needs nothing.
        with suppress(OrganCutError, ReferenceError):
            if playback.is_ahead and playbacks.find(scene) is playback and not _hindrance(scene, playback):
                playback.advance(scene)


def _hindrance(scene: Scene, playback: Playback) -> str | None:
    objects = organs_in(scene)
    if not playback.organs.keys() <= objects.keys():
        return "Stopped, because an organ was removed"
    if any(obj.mode != "OBJECT" for obj in objects.values()):
        return "Stopped, because an organ is being edited"
    return None


def prepare(scene: Scene) -> Stages:
    yield from load_solver(scene)
    if _is_timing_due(scene):
        from .live_timing import time_live_organs

        playbacks.reset(scene)
        yield from time_live_organs(scene)
    if not can_step_at_once(scene):
        yield Preparing("Tetrahedralizing", 1.0)
    return None


def _is_timing_due(scene: Scene) -> bool:
    """Never in a simulation that is under way, which it would end."""
    is_under_way = swap.copies_in(scene) and not playbacks.is_interrupted(scene)
    return not is_under_way and any(map(quality.awaits_timing, organs_in(scene).values()))


def load_solver(scene: Scene) -> Stages:
    """Load or compile the kernels, and those of each law that has not been used yet."""
    if _new_tissues(scene):
        yield Preparing("Loading the solver", 0.0, may_compile=True)
        from ..model.warm_up import warm_up

        _check_organs(scene)
        laws = {kind: _law_of(tissue, scene) for kind, tissue in _new_tissues(scene).items()}
        for label, fraction in warm_up(list(laws.values())):
            yield Preparing(f"Getting ready: {label.lower()}", fraction, may_compile=True)
        _ready_laws.update(laws)
    return None


def _new_tissues(scene: Scene) -> dict[tuple[str, bool], PropertyGroup]:
    tissues = (tissue for obj in organs_in(scene).values() for tissue in (obj.organcut, *obj.organcut.regions))
    kinds = {(tissue.law, tissue.relaxation_terms > 0): tissue for tissue in tissues}
    return {kind: tissue for kind, tissue in kinds.items() if kind not in _ready_laws}


def _law_of(tissue: PropertyGroup, scene: Scene) -> Law:
    from .mechanics.picking import naming
    from .mechanics.tissue import law_of
    from .placement import Placement

    with naming(tissue.id_data.name):
        return law_of(tissue, Placement(tissue.id_data, scene))


def _check_organs(scene: Scene) -> None:
    """Report a wrong mesh or setting before the compile, not after minutes of it."""
    from .linked_organ import Recipe

    for obj in organs_in(scene).values():
        if obj.mode == "OBJECT" and not swap.shows_copy(obj):
            Recipe(obj, scene)
