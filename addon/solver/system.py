"""The linear system of a Newton step, with its preconditioner and the contacts that act in it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..arrays import Floats, Records
from ..threads import ALONE
from .coarse import CoarseLevel
from .coarse_space import Space
from .contacts import NO_LINKS, linearize, press
from .discretization import Discretization
from .linear import add_outcome, conjugate_gradients, invert_diagonal, pose, sum_diagonal, sum_of_products, work_for
from .matrix import empty_matrix

MOST_ROUNDS = 12  # of choosing the contacts that act, in one Newton step
ROUND_FORCING = 0.1  # each round cuts the residual to this share, since the next may choose others
_NOT_WANTED = np.empty((0, 3))


class System:
    """Fill in `matrix`, and call `prepare`. Forces and steps are (n, 3)."""

    def __init__(self, mesh: Discretization, materials: int, space: Space, precision: Any) -> None:
        self.matrix, self.precision, self.team = empty_matrix(mesh, materials, precision), precision, ALONE
        self._work = work_for(len(mesh.nodes), precision)
        self._coarse = CoarseLevel(space, mesh, precision)
        self._links, self._link_forces = NO_LINKS, _NOT_WANTED
        self._linked_at: tuple[Records, Floats] | None = None
        self._posed: tuple[Floats, float, float] | None = None  # a gradient, with what `pose` found for it

    def prepare(self, contacts: Records, displacement: Floats, project: bool) -> bool:
        """Bring the preconditioner up to date; its coarse level only with `project`. False if it is indefinite."""
        sum_diagonal(self.matrix, self._work.diagonal, self.team)
        if project:
            self._coarse.project(self.matrix)
        return self._factorize(self._link(contacts, displacement, False) or project)

    def touch(self, contacts: Records, displacement: Floats) -> bool:
        """Bring only the contacts up to date."""
        return not self._link(contacts, displacement, False) or self._factorize(True)

    def error(self, gradient: Floats) -> float:
        """About twice the energy that a solve would release."""
        if self._posed is None or self._posed[0] is not gradient:
            self._posed = (gradient, *pose(self._work, self._coarse.factored, gradient, self.team))
        return self._posed[1]

    def solve(
        self, gradient: Floats, target: float, limit: int, bent: Floats = _NOT_WANTED
    ) -> tuple[Floats, int, bool]:
        """The step that cancels a gradient, and what `conjugate_gradients` returns. See `add_outcome` for `bent`."""
        self.error(gradient)
        assert self._posed is not None
        (_, error, unit), self._posed, step = self._posed, None, np.zeros(gradient.shape)
        count, convex = conjugate_gradients(
            self.matrix,
            self._links,
            self._work,
            self._coarse.factored,
            error / unit / unit,
            target / unit / unit,
            limit,
            self.team,
        )
        add_outcome(self._work, self._links, unit, gradient, step, bent)
        return step, count, convex

    def solve_touching(
        self, contacts: Records, displacement: Floats, slope: Floats, lowest: float, target: float, limit: int
    ) -> tuple[Floats, int, bool]:
        """As `solve`, for the least sum of the contacts' true energy, now `lowest`, and a parabola with a `slope`.

        Each round takes a full step with the contacts that act where the last one ended (the primal-dual
        active set method). Those steps need not go down, so the lowest is returned.
        """
        step, bent, total = np.zeros(slope.shape), np.zeros(slope.shape), 0
        best, there = None, displacement
        for turn in range(MOST_ROUNDS):
            if self._link(contacts, there, turn > 0) and not self._factorize(True):
                return step, total, False
            gradient = slope + bent + self._link_forces
            error = self.error(gradient)
            if turn and error <= target:
                break
            goal = max(target, error * ROUND_FORCING**2) if len(self._links) else target
            change, count, convex = self.solve(gradient, goal, limit, bent)
            step, total = step + change, total + count
            if not convex:
                return step, total, False
            there = displacement + step
            energy = press(contacts, there, gradient) + sum_of_products(step.ravel(), (slope + bent / 2).ravel())
            if best is None or energy < lowest:  # the first is at least a way down
                best, lowest = step, min(energy, lowest) if math.isfinite(energy) else lowest
        assert best is not None
        return best, total, True

    def _link(self, contacts: Records, displacement: Floats, again: bool) -> bool:
        """Linearize the contacts. False if the links are as they were."""
        known, had_links = self._linked_at, len(self._links) > 0
        if known is not None and known[0] is contacts and known[1] is displacement:
            return False
        self._linked_at, self._links = (contacts, displacement), NO_LINKS
        if len(contacts):
            self._link_forces = np.zeros(displacement.shape)
            self._links = linearize(contacts, displacement, self._link_forces, again)
        return had_links or len(self._links) > 0

    def _factorize(self, coarse_too: bool) -> bool:
        self._posed = None
        sound = invert_diagonal(self.matrix, self._links, self._work) and (
            not coarse_too or self._coarse.factorize_with(self._links)
        )
        self._linked_at = self._linked_at if sound else None
        return sound
