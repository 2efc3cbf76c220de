"""The linear system of a Newton step, with its preconditioner and the contacts that act in it."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Records
from ..kernels.lanes import rows_of_four
from ..kernels.pool import MOST_THREADS
from ..kernels.threads import ALONE
from ..kernels.zeros import zeros
from .coarse import CoarseLevel
from .contacts import NO_CONTACTS
from .diagonal import invert_diagonal, sum_diagonal
from .discretization import Discretization
from .hints import follow_hints
from .linear import add_outcome, conjugate_gradients, pose, sum_of_products, work_for
from .links import linearize, link_record
from .matrix import empty_matrix
from .problem import RIPE, Point

MOST_ROUNDS = 12  # of choosing the contacts that act, in one Newton step
ROUND_FORCING = 0.1  # each round cuts the residual to this share, since the next may choose others
REGRIPPED_ROUNDS = 6  # after these, friction stays as it is, so that the rounds can end
_NOT_WANTED = np.empty((0, 3))


class Solution(NamedTuple):
    step: Floats  # (n, 3)
    iterations: int
    error: float  # that is left. NaN if the matrix did not curve upwards all the way.
    regripped: bool = False  # the grips of the contacts have been changed


class System:
    """Fill in `matrix`, and call `prepare`. Forces and steps are (n, 3)."""

    def __init__(self, mesh: Discretization, materials: int, precision: Any) -> None:
        self.matrix, self.precision, self.team = empty_matrix(mesh, materials, precision), precision, ALONE
        self._work = work_for(len(mesh.nodes), materials, precision)
        self._diagonal, self._sound = rows_of_four((2, len(mesh.nodes), 3), np.float64), np.empty(MOST_THREADS)
        self._links = self._room = np.empty(0, link_record(precision))
        self._contacts = NO_CONTACTS
        self._linked_at: Point | None = None
        self.hints: Floats | None = None  # directions (k, n, 3) that the next solve tries first
        self._posed: tuple[Floats, float, float] | None = None  # a gradient, with what `pose` found for it

    def prepare(self, point: Point, coarse: CoarseLevel) -> bool:
        """Bring the preconditioner up to date. False if it is indefinite."""
        self._coarse = coarse
        sum_diagonal(self.matrix, self._diagonal[0], self.team)
        self._link_at(point)
        return self._factorize()

    def touch(self, point: Point) -> bool:
        """Bring only the contacts up to date."""
        return not self._link_at(point) or self._factorize()

    def error(self, gradient: Floats) -> float:
        """About twice the energy that a solve would release."""
        if self._posed is None or self._posed[0] is not gradient:
            self._posed = (gradient, *pose(self._work, self._coarse.factored, gradient, self.team))
        return self._posed[1]

    def solve(self, gradient: Floats, target: float, limit: int) -> Solution:
        """The step that cancels a gradient."""
        step = zeros(gradient.shape)
        return Solution(step, *self._add_solution(gradient, target, limit, step, _NOT_WANTED))

    def solve_touching(self, point: Point, target: float, limit: int, regrip: bool) -> Solution:
        """As `solve`, for the least sum of the contacts' true energy and a parabola for the rest, at the linked point.

        Each round takes a full step with the contacts that act where the last one ended (the primal-dual
        active set method). Those steps need not go down, so the lowest is returned. With `regrip`, friction follows
        the pushes from round to round, once those are near enough.
        """
        slope, gradient = point.untouched_gradient, point.gradient
        step, bent = zeros((2, *slope.shape))
        lowest, squeezed = point.energy - point.untouched_energy, point.squeeze.energy
        best, total, error, regripped = None, 0, self.error(gradient), False
        for turn in range(MOST_ROUNDS):
            goal = max(target, error * ROUND_FORCING**2) if len(self._links) else target
            step = step.copy()
            count, error = self._add_solution(gradient, goal, limit, step, bent)
            total += count
            if math.isnan(error):
                return Solution(step, total, error, regripped)
            follows = regrip and turn < REGRIPPED_ROUNDS and turn > 0 and error <= RIPE**2 * squeezed
            gradient = slope + bent
            # The parabola's height is the step times the mean of its slopes at both ends.
            energy = sum_of_products(step.ravel(), (slope + gradient).ravel()) / 2
            pressing, squeezed = self._link(point.contacts, point.displacement + step, True, follows, gradient)
            if best is None or follows or energy + pressing < lowest:  # the first is at least a way down
                best, regripped = step, regripped or follows
                lowest = energy + pressing if follows else min(lowest, energy + pressing)
            if not self._factorize():
                return Solution(step, total, math.nan, regripped)
            error = self.error(gradient)
            if error <= target:
                break
        assert best is not None
        return Solution(best, total, error if error >= 0 else math.inf, regripped)

    def _add_solution(
        self, gradient: Floats, target: float, limit: int, step: Floats, bent: Floats
    ) -> tuple[int, float]:
        """See `conjugate_gradients` and `add_outcome`."""
        self.error(gradient)
        assert self._posed is not None
        (_, error, unit), self._posed = self._posed, None
        given, error = (self.matrix, self._links, self._work, self._coarse.factored), error / unit / unit
        if self.hints is not None:
            images = rows_of_four((len(self.hints), 2, len(gradient)), self.precision)
            error = follow_hints(*given, self.hints, images, self.team)
            self.hints = None
        count, left = conjugate_gradients(*given, error, target / unit / unit, limit, self.team)
        add_outcome(self._work, self._links, unit, gradient, step, bent, self.team)
        return count, left * unit * unit

    def _link_at(self, point: Point) -> bool:
        """Linearize the contacts. False if the links are as they were."""
        if point is self._linked_at or len(point.contacts) == len(self._contacts) == 0:
            return False
        had_links = len(self._links) > 0
        self._link(point.contacts, point.displacement, False, False, zeros(point.displacement.shape))
        self._linked_at = point
        return had_links or len(self._links) > 0

    def _link(
        self, contacts: Records, displacement: Floats, again: bool, regrip: bool, gradient: Floats
    ) -> tuple[float, float]:
        if len(self._room) < len(contacts):
            self._room = np.empty(2 * len(contacts), self._room.dtype)
        count, energy, squeezed = linearize(contacts, displacement, again, regrip, gradient, self._room)
        self._contacts, self._links, self._linked_at = contacts, self._room[:count], None
        return energy, squeezed

    def _factorize(self) -> bool:
        self._posed = None
        fine = invert_diagonal(self.matrix, self._links, self._diagonal, self._work.inverses, self._sound, self.team)
        sound = fine and self._coarse.factorize_with(self._contacts, self._links)
        self._linked_at = self._linked_at if sound else None
        return sound
