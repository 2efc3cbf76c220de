"""A scene's simulation, and the one function that advances it by a frame."""

from __future__ import annotations

import time
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from typing import cast

import numpy as np
from bpy.types import Object, Scene

from ..arrays import Floats
from ..errors import OrganCutError
from ..model.organ import Organ
from ..model.simulation import Simulation
from ..stopwatch import MESH, Stopwatch
from . import results
from .costs import Costs
from .linked_organ import LinkedOrgan, Recipe
from .linked_tools import LinkedTool, link_tool
from .mechanics.picking import naming
from .meshes import swap
from .roles import organs_in, takes_part, tools_in
from .units import frames_per_second, gravity_of, steps_per_frame

# By object: a tool's pose, or those of an organ's holds and loads.
Poses = dict[int, Floats]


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
        self.organs = {uid: self._organ_for(obj, scene) for uid, obj in objects.items()}

    def lift_tools(self) -> None:
        """Let the tools start from wherever they are at the next frame, without cutting their way there."""
        for uid in self.tools:
            self._lift(uid)

    def shown(self, scene: Scene) -> tuple[Simulation | None, list[tuple[Object, Organ]]]:
        """The simulation, once it has begun, and each organ that has a lattice with its object."""
        objects = organs_in(scene) if self.recalled is None else {}
        return self._simulation, [(objects[uid], linked.organ) for uid, linked in self.organs.items() if uid in objects]

    def advance(self, scene: Scene) -> None:
        """Take the simulation and the scene to the next frame, in equal steps of at most 1/60 s."""
        self._catch_up(scene)
        began, self._watch = time.perf_counter(), Stopwatch()
        self._announce(scene)
        self._pass_frame(scene)
        with self._watch(MESH):
            self._show(scene)
        self.frame_cost = time.perf_counter() - began
        self.costs.note(self._watch, self.frame_cost)

    def advance_unseen(self, scene: Scene) -> None:
        """As `advance`, but the meshes stay as they are, and nothing is recorded."""
        self._catch_up(scene)
        self._pass_frame(scene)

    def show(self, scene: Scene) -> None:
        """Bring the meshes up to date, and let no time pass."""
        self._catch_up(scene)
        self._show(scene)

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
        self._show(scene)

    @contextmanager
    def lent(self, scene: Scene) -> Iterator[Simulation]:
        """The simulation under the present frame's holds and loads, for a study that does not advance it."""
        try:
            yield self._pose_for_frame(scene)[0]
        finally:
            self._forget_unmoved()

    def _pose_for_frame(self, scene: Scene) -> tuple[Simulation, Poses]:
        self._catch_up(scene)
        poses = self._read_poses(scene)
        self._switch_tools(scene, poses | self._poses)
        return self._pose(scene, poses), poses

    def _catch_up(self, scene: Scene) -> None:
        """Take in what has changed in the scene since the last frame."""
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

    def _pass_frame(self, scene: Scene) -> None:
        try:
            self._step_through(scene, self.frame)
            self.frame += 1
        except OrganCutError:
            self._forget_unmoved()
            raise
        finally:
            if scene.frame_current != self.frame or scene.frame_subframe:
                scene.frame_set(self.frame)

    def _show(self, scene: Scene) -> None:
        for uid, obj in organs_in(scene).items():
            self.organs[uid].show(obj, scene, cast(int, self.start_frame))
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

    def _step_through(self, scene: Scene, frame: int) -> None:
        poses = self._read_poses(scene)
        before = {uid: self._poses.get(uid, pose) for uid, pose in poses.items()}
        # What was moved by hand since the last frame is not there yet: it catches up evenly during this one.
        lags = {uid: before[uid] - pose for uid, pose in poses.items() if pose.shape == before[uid].shape}
        duration, steps = 1 / frames_per_second(scene), steps_per_frame(scene)
        self.converged, self.is_settled = True, False
        for step in range(1, steps + 1):
            self._switch_tools(scene, before)
            scene.frame_set(frame + step // steps, subframe=step % steps / steps)
            poses = self._read_poses(scene)
            for uid, lag in lags.items():
                if lag.shape == poses[uid].shape:  # A modifier may give an obstacle other vertices.
                    poses[uid] = poses[uid] + lag * (1 - step / steps)
            simulation = self._pose(scene, poses)
            simulation.step(duration / steps)
            self._watch.add(simulation.stopwatch)
            for linked in self.organs.values():
                linked.has_moved = True
            self._note_forces()
            self._poses = before = poses
            self.seconds += duration / steps
            self.converged &= bool(simulation.report.converged)
        for linked in self.organs.values():
            linked.conditions.note_reactions()

    def _switch_tools(self, scene: Scene, starts: Poses) -> None:
        for uid, obj in tools_in(scene).items():
            self.tools[uid].switch(obj, takes_part(obj, scene), starts[uid])

    def _note_forces(self) -> None:
        for linked in self.tools.values():
            linked.note_force()

    def _pose(self, scene: Scene, poses: Poses) -> Simulation:
        """The simulation, told where its holds, loads and tools go next."""
        for uid, obj in organs_in(scene).items():
            self.organs[uid].update(obj, poses[uid])
        for uid, obj in tools_in(scene).items():
            linked = self.tools[uid]
            with naming(obj.name):
                linked.move(poses[uid])
            if linked.tool is not None:
                linked.tool.name = obj.name
        simulation = self._enlist()
        simulation.gravity = gravity_of(scene)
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
        before = self._read_poses(scene)
        scene.frame_set(frame)
        for uid, pose in self._read_poses(scene).items():
            if uid in self.tools and not np.array_equal(pose, before[uid]):
                self._lift(uid)
        self.frame = frame

    def _lift(self, uid: int) -> None:
        if self.tools[uid].can_lift:
            self.tools[uid].lift()
            self._poses.pop(uid, None)

    def _read_poses(self, scene: Scene) -> Poses:
        poses = {uid: self.organs[uid].poses(obj, scene) for uid, obj in organs_in(scene).items()}
        return poses | {uid: self.tools[uid].pose_of(obj, scene) for uid, obj in tools_in(scene).items()}
