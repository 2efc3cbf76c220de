"""All that a step takes from the scene, read into plain values, so that the step itself need not touch Blender."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from bpy.types import Object, Scene

from ..arrays import Floats
from .linked_organ import LinkedOrgan, OrganReading
from .linked_tools import LinkedTool, ToolReading
from .roles import organs_in, tools_in
from .units import gravity_of, steps_per_frame

# By object: a tool's pose, or those of an organ's holds and loads.
Poses = dict[int, Floats]


class Cue(NamedTuple):
    """The scene at one moment."""

    organs: dict[int, OrganReading]
    tools: dict[int, ToolReading]
    poses: Poses
    gravity: tuple[float, float, float]


class Prompter:
    """Reads a scene whose objects stay the same. It must not be kept, because references to them die at undo."""

    def __init__(self, scene: Scene, organs: Mapping[int, LinkedOrgan], tools: Mapping[int, LinkedTool]) -> None:
        self._scene = scene
        self._organs: list[tuple[int, Object, LinkedOrgan]] = [
            (uid, obj, organs[uid]) for uid, obj in organs_in(scene).items()
        ]
        self._tools: list[tuple[int, Object, LinkedTool]] = [
            (uid, obj, tools[uid]) for uid, obj in tools_in(scene).items()
        ]

    def poses(self) -> Poses:
        poses = {uid: linked.poses(obj, self._scene) for uid, obj, linked in self._organs}
        return poses | {uid: linked.pose_of(obj, self._scene) for uid, obj, linked in self._tools}

    def cue(self) -> Cue:
        poses = self.poses()
        organs = {uid: linked.read(obj) for uid, obj, linked in self._organs}
        tools = {uid: linked.read(obj, self._scene) for uid, obj, linked in self._tools}
        return Cue(organs, tools, poses, gravity_of(self._scene))

    def frame(self, frame: int, reached: Poses) -> list[Cue]:
        """At the present frame, and at the end of each step to the next one, where this leaves the scene.

        reached: the poses at which the last step ended.
        """
        first, steps = self.cue(), steps_per_frame(self._scene)
        before = {uid: reached.get(uid, pose) for uid, pose in first.poses.items()}
        # What was moved by hand since the last frame is not there yet: it catches up evenly during this one.
        lags = {uid: before[uid] - pose for uid, pose in first.poses.items() if pose.shape == before[uid].shape}
        cues = [first._replace(poses=before)]
        for step in range(1, steps + 1):
            self._scene.frame_set(frame + step // steps, subframe=step % steps / steps)
            cues.append(self.cue())
            poses = cues[-1].poses
            for uid, lag in lags.items() if step < steps else ():
                if lag.shape == poses[uid].shape:  # A modifier may give an obstacle other vertices.
                    poses[uid] = poses[uid] + lag * (1 - step / steps)
        return cues
