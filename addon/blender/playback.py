"""A scene's simulation, and the one function that advances it by a frame."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from itertools import pairwise
from typing import cast

import numpy as np
from bpy.types import Object, Scene

from ..errors import OrganCutError
from ..model.organ import Organ
from ..model.simulation import Simulation
from ..stopwatch import MESH, Stopwatch
from . import results
from .costs import SCENE, Costs
from .cues import Cue, Poses, Prompter
from .errand import Errand
from .linked_organ import LinkedOrgan, Recipe
from .linked_tools import LinkedTool, link_tool
from .mechanics.picking import naming
from .meshes import swap
from .meshes.working_copy import Shape
from .roles import organs_in, tools_in
from .transforms import refresh_transforms
from .units import frames_per_second

Shapes = dict[int, Shape]


class Playback:
    """Follows the scene: organs and tools join and leave between frames. Objects are known by `session_uid`."""

    def __init__(self) -> None:
        self.organs: dict[int, LinkedOrgan] = {}
        self.tools: dict[int, LinkedTool] = {}
        self.start_frame: int | None = None
        self.seconds = 0.0
        self.frame_cost, self.costs, self._watch = 0.0, Costs(), Stopwatch()
        self.converged = True
        self.is_settled = False
        self.frame = 0  # that the simulation has reached
        self.recalled: int | None = None  # an earlier frame, while Step Back shows it
        self._simulation: Simulation | None = None
        self._poses: Poses = {}
        self._ahead: Errand[Shapes] | None = None

    @property
    def is_ahead(self) -> bool:
        """Whether the next frame has been begun, and not yet shown."""
        return self._ahead is not None

    def was_rewound(self, scene: Scene) -> bool:
        """Whether the timeline has been taken back to where the simulation began."""
        is_at_start = self.start_frame is not None and scene.frame_current <= self.start_frame < self.frame
        return is_at_start and scene.frame_current != self.recalled

    def build(self, scene: Scene) -> None:
        """Tetrahedralize each organ that has no lattice yet, or has changed before its first step."""
        objects = organs_in(scene)
        if not objects:
            raise OrganCutError("The scene has no organ. Select a mesh and choose Make Organ.")
        for obj in objects.values():
            if obj.mode != "OBJECT":
                raise OrganCutError(f'"{obj.name}" is being edited. Return to Object Mode to simulate it.')
        if not self.organs:
            refresh_transforms(scene)
        self.organs = {uid: self._organ_for(obj, scene) for uid, obj in objects.items()}

    def lift_tools(self) -> None:
        """Let the tools start from wherever they are at the next frame, without cutting their way there."""
        self.wait()
        for uid in self.tools:
            self._lift(uid)

    def shown(self, scene: Scene) -> tuple[Simulation | None, list[tuple[Object, Organ]]]:
        """The simulation, once it has begun, and each organ that has a lattice with its object."""
        objects = organs_in(scene) if self.recalled is None else {}
        return self._simulation, [(objects[uid], linked.organ) for uid, linked in self.organs.items() if uid in objects]

    def advance(self, scene: Scene) -> None:
        """Take the simulation and the scene to the next frame, in equal steps of at most 1/60 s."""
        if self._ahead is None:
            self._catch_up(scene)
            cues, duration = self._begin_frame(scene)
            with self._passing(scene):
                shapes = self._solve(cues, duration)
        else:
            shapes = self._take_back(scene)
        with self._watch(MESH):
            self._show(scene, shapes)
        self.frame_cost = sum(self._watch.seconds.values())
        self.costs.note(self._watch)

    def go_ahead(self, scene: Scene) -> None:
        """Begin the next frame in the background. The scene stays at this one, until `advance` ends that."""
        self._catch_up(scene)
        cues, duration = self._begin_frame(scene)
        scene.frame_set(self.frame)
        self._ahead = Errand(lambda: self._solve(cues, duration))
        for linked in self.organs.values():
            linked.lend(self._ahead)
        self._ahead.start()

    def wait(self) -> None:
        """For the end of a frame that is being solved in the background."""
        if self._ahead is not None:
            self._ahead.wait()

    def advance_unseen(self, scene: Scene) -> None:
        """As `advance`, but the meshes stay as they are, and nothing is recorded."""
        self._catch_up(scene)
        cues = self._read_frame(scene)
        with self._passing(scene):
            self._step_through(cues, 1 / frames_per_second(scene))

    def show(self, scene: Scene) -> None:
        """Bring the meshes up to date, and let no time pass."""
        self._catch_up(scene)
        self._show(scene, self._shapes())

    def can_recall(self, frame: int) -> bool:
        return bool(self.organs) and all(linked.copy.remembers(frame) for linked in self.organs.values())

    def recall(self, scene: Scene, frame: int) -> None:
        """Show the shape of an earlier frame. The simulation stays where it is, and goes on from there."""
        self.recalled = None if frame == self.frame else frame
        scene.frame_set(frame)
        for uid, obj in organs_in(scene).items():
            if uid in self.organs:
                self.organs[uid].copy.recall(obj, cast(int, self.start_frame), frame)
        results.after_recall(scene, *self.shown(scene))

    def settling(self, scene: Scene) -> Generator[float, None, None]:
        """Go to equilibrium with the present frame's holds and loads. Yields the share that is done.

        If it fails or is closed early, the organs stay as they were.
        """
        try:
            simulation, poses = self._pose_for_frame(scene)
            self._announce(scene)
            with closing(simulation.settling()) as shares:
                yield from shares
        except BaseException:
            self._forget_unmoved()
            raise
        for linked in self.organs.values():
            linked.has_moved = True
            linked.conditions.note_reactions()
        self._note_forces()
        self._poses, self.converged, self.is_settled = poses, True, True
        self._show(scene, self._shapes())

    @contextmanager
    def lent(self, scene: Scene) -> Iterator[Simulation]:
        """The simulation under the present frame's holds and loads, for a study that does not advance it."""
        try:
            yield self._pose_for_frame(scene)[0]
        finally:
            self._forget_unmoved()

    def _pose_for_frame(self, scene: Scene) -> tuple[Simulation, Poses]:
        self._catch_up(scene)
        cue = Prompter(scene, self.organs, self.tools).cue()
        return self._pose(cue._replace(poses=cue.poses | self._poses), cue), cue.poses

    def _catch_up(self, scene: Scene) -> None:
        """Take in what has changed in the scene since the last frame."""
        if self._ahead is not None:
            self._take_back(scene)
        frame, self.recalled = scene.frame_current if self.recalled is None else self.frame, None
        scene.frame_set(frame)  # Keyed objects take their keyed pose. The others stay where the hand left them.
        self.build(scene)
        self.tools = {uid: link_tool(obj, self.tools.get(uid)) for uid, obj in tools_in(scene).items()}
        for uid, obj in organs_in(scene).items():
            if self.organs[uid].follow_list(obj):
                self._poses.pop(uid, None)
        if self.start_frame is None:
            self.start_frame = self.frame = frame
        if frame != self.frame:
            self._skip_to(scene, frame)

    def _announce(self, scene: Scene) -> None:
        results.before_advance(scene, self._enlist(), self.shown(scene)[1])

    def _begin_frame(self, scene: Scene) -> tuple[list[Cue], float]:
        """Also returns its length, in s."""
        self._watch = Stopwatch()
        with self._watch(SCENE):
            self._announce(scene)
            return self._read_frame(scene), 1 / frames_per_second(scene)

    def _read_frame(self, scene: Scene) -> list[Cue]:
        try:
            return Prompter(scene, self.organs, self.tools).frame(self.frame, self._poses)
        except BaseException:
            self._forget_unmoved()
            scene.frame_set(self.frame)
            raise

    @contextmanager
    def _passing(self, scene: Scene, follows: bool = True) -> Iterator[None]:
        """Around the steps of a frame. If the scene `follows`, it is left at the frame that the simulation is at."""
        try:
            yield
            self.frame += 1
        except OrganCutError:
            self._forget_unmoved()
            raise
        finally:
            if follows and (scene.frame_current != self.frame or scene.frame_subframe):
                scene.frame_set(self.frame)

    def _take_back(self, scene: Scene) -> Shapes:
        """End the frame that was begun in the background. A timeline that has been moved meanwhile stays there."""
        ahead, self._ahead = cast(Errand[Shapes], self._ahead), None
        ahead.wait()
        for linked in self.organs.values():
            linked.lend(None)
        with self._passing(scene, scene.frame_current == self.frame):
            return ahead.result()

    def _solve(self, cues: list[Cue], duration: float) -> Shapes:
        """This does not touch Blender."""
        self._step_through(cues, duration)
        with self._watch(MESH):
            return self._shapes()

    def _shapes(self) -> Shapes:
        return {uid: linked.copy.shape() for uid, linked in self.organs.items()}

    def _show(self, scene: Scene, shapes: Shapes) -> None:
        for uid, obj in organs_in(scene).items():
            if uid in shapes:
                self.organs[uid].show(obj, shapes[uid], scene, cast(int, self.start_frame))
        results.after_advance(scene, self._enlist(), self.shown(scene)[1])

    def _forget_unmoved(self) -> None:
        """A failed attempt may have refined and pre-stressed a lattice for holds that the user will now change."""
        self.organs = {uid: linked for uid, linked in self.organs.items() if linked.has_moved}
        if not self.organs:
            self.start_frame, self._simulation, self.tools, self._poses = None, None, {}, {}

    def _organ_for(self, obj: Object, scene: Scene) -> LinkedOrgan:
        known = self.organs.get(obj.session_uid)
        if known is not None and known.has_moved and known.belongs_to(obj):
            return known
        swap.restore(obj)
        recipe = Recipe(obj, scene)
        if known is not None and not known.has_moved and recipe.builds_same_organ_as(known.recipe):
            known.adopt(recipe)
            return known
        self._poses.pop(obj.session_uid, None)
        return LinkedOrgan(obj, scene, recipe)

    def _step_through(self, cues: list[Cue], duration: float) -> None:
        converged, dt = True, duration / (len(cues) - 1)
        self.is_settled = False
        for start, end in pairwise(cues):
            with self._watch(SCENE):
                simulation = self._pose(start, end)
            simulation.step(dt)
            self._watch.add(simulation.stopwatch)
            for linked in self.organs.values():
                linked.has_moved = True
            self._note_forces()
            self._poses = dict(end.poses)
            self.seconds += dt
            converged &= bool(simulation.report.converged)
        self.converged = converged
        for linked in self.organs.values():
            linked.conditions.note_reactions()

    def _note_forces(self) -> None:
        for linked in self.tools.values():
            linked.note_force()

    def _pose(self, start: Cue, end: Cue) -> Simulation:
        """The simulation, told where its holds, loads and tools go next."""
        for uid, tool in start.tools.items():
            self.tools[uid].switch(tool, start.poses[uid])
        for uid, organ in end.organs.items():
            self.organs[uid].update(organ, end.poses[uid])
        for uid, tool in end.tools.items():
            with naming(tool.name):
                self.tools[uid].arrive(tool, end.poses[uid])
        simulation = self._enlist()
        simulation.gravity = end.gravity
        return simulation

    def _enlist(self) -> Simulation:
        """The simulation, with exactly the scene's organs and tools in it."""
        organs = [linked.organ for linked in self.organs.values()]
        self._simulation = self._simulation or Simulation(organs)
        self._simulation.organs[:] = organs
        self._simulation.tools[:] = [linked.tool for linked in self.tools.values() if linked.tool is not None]
        return self._simulation

    def _skip_to(self, scene: Scene, frame: int) -> None:
        """The timeline was scrubbed. A keyed tool must not cut straight across to its new place."""
        scene.frame_set(self.frame)
        prompter = Prompter(scene, self.organs, self.tools)
        before = prompter.poses()
        scene.frame_set(frame)
        for uid, pose in prompter.poses().items():
            if uid in self.tools and not np.array_equal(pose, before[uid]):
                self._lift(uid)
        self.frame = frame

    def _lift(self, uid: int) -> None:
        if self.tools[uid].can_lift:
            self.tools[uid].lift()
            self._poses.pop(uid, None)
