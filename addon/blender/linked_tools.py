"""The simulated tool that stands behind each kind of tool object."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from bpy.types import Object, Scene

from ..arrays import Floats
from ..errors import OrganCutError
from ..model.cautery import Cautery
from ..model.scalpel import Scalpel
from ..model.tool import Tool
from .placement import Placement
from .roles import check_version, is_cautery


class LinkedTool(ABC):
    """A pose is an array in m, in which the tool may be moved in a straight line."""

    @property
    @abstractmethod
    def tool(self) -> Tool | None:
        """What takes part in the next step, if anything."""

    @property
    def force(self) -> Floats:
        """That the tissue puts on the tool, (3,) in N along the world's axes. Zero while it takes no part."""
        return np.zeros(3) if self.tool is None else self.tool.force

    @property
    def removed_mass(self) -> float:
        """From all organs since the simulation began, in kg."""
        return 0.0

    @abstractmethod
    def pose_of(self, obj: Object, scene: Scene) -> Floats:
        """Where the object is now."""

    @abstractmethod
    def switch(self, is_on: bool, pose: Floats) -> None:
        """Begin a step. A tool that was lifted starts from `pose`."""

    @abstractmethod
    def move(self, pose: Floats) -> None:
        """Say where the step ends."""

    @abstractmethod
    def lift(self) -> None:
        """Forget where the tool was, so that it does nothing on the way to its next place."""


class LinkedScalpel(LinkedTool):
    """Its pose is the point, the heel, and the vector from the edge to the spine."""

    def __init__(self) -> None:
        self._scalpel: Scalpel | None = None

    @property
    def tool(self) -> Scalpel | None:
        return self._scalpel

    def pose_of(self, obj: Object, scene: Scene) -> Floats:
        placement, settings = Placement(obj, scene), obj.organcut
        point, heel = placement.to_world(np.array([[0, 0, 0], [0, 0, settings.blade_length]]))
        if np.array_equal(point, heel):
            raise OrganCutError(f'The blade of "{obj.name}" has no length. Give it a Z scale other than zero.')
        return np.stack([point, heel, -settings.blade_width * placement.linear[:, 0]])

    def switch(self, is_on: bool, pose: Floats) -> None:
        self._scalpel = (self._scalpel or Scalpel(pose[:2], back=pose[2])) if is_on else None

    def move(self, pose: Floats) -> None:
        if self._scalpel is not None:
            self._scalpel.edge, self._scalpel.back = pose[:2], pose[2]

    def lift(self) -> None:
        self._scalpel = None


class LinkedCautery(LinkedTool):
    """Its pose is the ball's centre and then its radius, (4,)."""

    def __init__(self) -> None:
        self._cautery: Cautery | None = None
        self._removed_earlier = 0.0

    @property
    def tool(self) -> Cautery | None:
        return self._cautery

    @property
    def removed_mass(self) -> float:
        return self._removed_earlier + (self._cautery.removed_mass if self._cautery else 0.0)

    def pose_of(self, obj: Object, scene: Scene) -> Floats:
        placement = Placement(obj, scene)
        if placement.is_flat:
            raise OrganCutError(f'The tip of "{obj.name}" is scaled flat. Give each axis a scale other than zero.')
        # An unevenly scaled tip burns as the ball of its volume.
        return np.append(placement.origin, obj.organcut.tip_radius * np.cbrt(abs(np.linalg.det(placement.linear))))

    def switch(self, is_on: bool, pose: Floats) -> None:
        self._cautery = self._cautery or Cautery(pose[3], pose[:3])
        self._cautery.active = is_on

    def move(self, pose: Floats) -> None:
        if self._cautery is None:
            return
        self._cautery.position = pose[:3]
        # A larger ball burns again, and the rounding in a turning object's matrix must not count as one.
        if abs(pose[3] - self._cautery.radius) > 1e-5 * pose[3]:
            self._cautery.radius = pose[3]

    def lift(self) -> None:
        self._removed_earlier, self._cautery = self.removed_mass, None


def link_tool(obj: Object, known: LinkedTool | None) -> LinkedTool:
    check_version(obj)
    kind = LinkedCautery if is_cautery(obj) else LinkedScalpel
    return known if isinstance(known, kind) else kind()
