"""The linear system of a Newton step, with its preconditioner and the contacts that act in it."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, Records
from .coarse import CoarseLevel, Space
from .contacts import NO_LINKS, linearize, press
from .discretization import Discretization
from .linear import conjugate_gradients, invert_diagonal, precondition, sum_diagonal, sum_of_products
from .matrix import empty_matrix, multiply

MOST_ROUNDS = 12  # of choosing the contacts that act, in one Newton step
ROUND_FORCING = 0.1  # each round cuts the residual to this share, since the next may choose others


class System:
    """Fill in `matrix`, and call `prepare`."""

    def __init__(self, mesh: Discretization, materials: int, space: Space) -> None:
        self.matrix = empty_matrix(mesh, materials)
        self._diagonal, self._inverses = np.empty((2, len(mesh.node_weights), 3, 3))
        self._coarse = CoarseLevel(space, mesh)
        self._links = NO_LINKS

    def prepare(self, point_contacts: Records, displacement: Floats, project: bool) -> bool:
        """Bring the preconditioner up to date; its coarse level only with `project`. False if it is indefinite."""
        sum_diagonal(self.matrix, self._diagonal)
        if project:
            self._coarse.project(self.matrix)
        return self._link(point_contacts, displacement, np.zeros_like(displacement), False)

    def touch(self, contacts: Records, displacement: Floats) -> bool:
        """Bring only the contacts up to date."""
        idle = len(contacts) == len(self._links) == 0
        return idle or self._link(contacts, displacement, np.zeros_like(displacement), False)

    def error(self, load: Floats) -> float:
        """About twice the energy that a solve for a flat load would release."""
        return precondition(self._inverses, self._coarse.factored, load, np.empty_like(load))

    def solve(self, load: Floats, target: float, limit: int) -> tuple[Floats, int, bool]:
        """See `conjugate_gradients`."""
        return conjugate_gradients(self.matrix, self._links, self._inverses, self._coarse.factored, load, target, limit)

    def solve_touching(
        self, contacts: Records, displacement: Floats, slope: Floats, target: float, limit: int
    ) -> tuple[Floats, int, bool]:
        """As `solve`, for the least sum of the contacts' true energy and a parabola with a flat `slope`.

        Each round takes a full step with the contacts that act where the last one ended (the primal-dual
        active set method). Those steps need not go down, so the lowest is returned.
        """
        step, bent, total = np.zeros_like(slope), np.zeros_like(slope), 0
        best, lowest = None, press(contacts, displacement, np.zeros_like(displacement))
        for turn in range(MOST_ROUNDS):
            gradient = slope + bent
            if not self._link(contacts, displacement + step.reshape(-1, 3), gradient.reshape(-1, 3), turn > 0):
                return step, total, False
            error = self.error(gradient)
            if turn and error <= target:
                break
            goal = max(target, error * ROUND_FORCING**2) if len(self._links) else target
            change, count, convex = self.solve(-gradient, goal, limit)
            step, total = step + change, total + count
            if not convex:
                return step, total, False
            multiply(self.matrix, step, bent)
            energy = press(contacts, displacement + step.reshape(-1, 3), gradient.reshape(-1, 3))
            energy += sum_of_products(step, slope + bent / 2)
            if best is None or energy < lowest:  # the first is at least a way down
                best, lowest = step, min(energy, lowest) if math.isfinite(energy) else lowest
        assert best is not None
        return best, total, True

    def _link(self, contacts: Records, displacement: Floats, gradient: Floats, again: bool) -> bool:
        self._links = linearize(contacts, displacement, gradient, again) if len(contacts) else NO_LINKS
        return invert_diagonal(
            self.matrix, self._diagonal, self._links, self._inverses
        ) and self._coarse.factorize_with(self._links)
