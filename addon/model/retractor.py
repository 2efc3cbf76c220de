"""Two blades that hold a wound open."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..checks import Amount, Coordinates
from ..contact.parts import Part, Studs
from .organ import Organ
from .tool import Engagement, Tool, Touching, frame_of

MOST_STUDS = 24  # along each side of a blade
CATCH = 1.0  # elements: a blade that is lowered this far to the side of a wound still catches its lip


class Retractor(Tool):
    """`position` (3,) lies midway between the lower edges of its blades, and `rotation` (3, 3) turns its own axes.

    The blades are `opening` apart along x, `width` wide along y and `depth` deep along z, all in m. Each pushes the
    tissue that faces it. Lower them shut into a wound, and open them.
    """

    position = Coordinates("The retractor's position", (3,))
    rotation = Coordinates("The retractor's rotation", (3, 3))
    opening = Amount("The retractor's opening", "m", least=0.0)
    width = Amount("The retractor's width", "m")
    depth = Amount("The retractor's depth", "m")

    def __init__(
        self,
        position: ArrayLike,
        rotation: ArrayLike = ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
        opening: float = 0.0,
        width: float = 0.015,
        depth: float = 0.015,
        friction: float = 1.0,
    ) -> None:
        self.position, self.rotation, self.friction = position, rotation, friction
        self.opening, self.width, self.depth = opening, width, depth
        self._spreading_force = 0.0
        self.arrive()

    @property
    def spreading_force(self) -> float:
        """With which each lip pushes its blade shut, on average, in N. In `force` the two cancel."""
        return self._spreading_force

    def feel(self, force: Floats, squeeze: float) -> None:
        super().feel(force, squeeze)
        self._spreading_force = squeeze / 2

    def engage(self, organ: Organ) -> Engagement:
        return Touching(lambda: [self._blades(organ.element_size)])

    def arrive(self) -> None:
        self._reached = self._pose()

    def _pose(self) -> Floats:
        """Its position, and the vectors from there to a blade, along half its width, and up its depth."""
        lengths = np.array([1.0, self.opening / 2, self.width / 2, self.depth])
        return frame_of(self.position, self.rotation, "retractor's") * lengths[:, None]

    def _blades(self, size: float) -> Part:
        across, up = (min(MOST_STUDS, math.ceil(2 * length / size) + 1) for length in (self.width, self.depth))
        grid = np.meshgrid((-1.0, 1.0), np.linspace(-1, 1, across), np.linspace(0, 1, up), indexing="ij")
        local = np.stack(grid, axis=-1).reshape(-1, 3)
        before, after = (pose[0] + local @ pose[1:] for pose in (self._reached, self._pose()))
        normals, area = np.outer(local[:, 0], self.rotation[:, 0]), self.width * self.depth / (across * up)
        return Studs(before, after, normals, np.arange(len(local)), area / 2, CATCH * size)
