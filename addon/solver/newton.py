"""Newton's method on the energy of a lattice. A time step and a static solve both come here."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, Records
from ..compiled import arithmetic
from ..threads import ALONE, team_for
from .anchors import FIRMNESS, add_stiffness, pull
from .coarse_space import Space
from .contacts import NO_CONTACTS
from .discretization import Discretization, edge_change
from .elasticity import Elasticity
from .linear import sum_of_products
from .loads import add_pressure_stiffness
from .matrix import add_inertia, add_pressures, clear, tensions_of
from .problem import Point, Problem, Report
from .system import System

FORCING = 0.03  # each linear solve cuts the residual to this share, unless the tolerance comes first
JOLTED = FORCING / math.sqrt(FIRMNESS)  # the same after a hold has moved, whose residual dwarfs the tissue's
COARSE_LIFE = 12  # linear solves that one coarse factorization serves
TRUSTED = 3  # iterations. A solve that takes more gets a new Hessian for each.
LEAST_CAUTION, MOST_CAUTION = 0.02, 1e4
STALE = 0.05  # the turn or strain, times the root of the bulk over the shear modulus, for which a Hessian serves
ROUNDING = 1e-14  # of the energy at unit strain: a smaller change of energy can't be seen
STRAIN_NOISE = 1e-13  # the rounding of the strain, for each element's width that the tissue has moved
# The matrix is in single precision where inertia is at least this share of its diagonal, and so hides the rounding.
HEAVY = 1e-5
ROUNDED = 4.0  # epsilons of the diagonal, which are added where inertia does not hide it, as in a speck of tissue


class Newton:
    """The solver for one state of a lattice's topology."""

    def __init__(
        self, mesh: Discretization, materials: Sequence[Elasticity], space: Space, element_size: float
    ) -> None:
        self.mesh, self.materials, self.space = mesh, materials, space
        self._unit_energy = sum(
            (part.law.shear_modulus + part.law.bulk_modulus) * float(part.mesh.weights.sum()) for part in materials
        )
        self._element_size = element_size
        self._most_change = STALE / max(
            math.sqrt(1 + part.law.bulk_modulus / part.law.shear_modulus) for part in materials
        )
        self._assembled: tuple[Floats, tuple[object, ...]] | None = None  # where, and for what
        self._purpose: tuple[object, ...] = ()
        self._distrusted = False  # a step that it chose had to be shortened
        self._coarse_age, self._inertia = COARSE_LIFE, 0.0
        self._caution = 0.0
        self._team, self._ridge = ALONE, 0.0
        self._made: System | None = None

    @property
    def _system(self) -> System:
        assert self._made is not None
        return self._made

    def evaluate(self, problem: Problem, displacement: Floats, contacts: Records = NO_CONTACTS) -> Point:
        loading, gradient, count = problem.loading, np.empty(displacement.shape), len(displacement)
        energy, outer = _hindrance(problem.inertia, problem.free, displacement, gradient), None
        if loading.forces is not None or loading.pressures:
            with np.errstate(over="ignore", invalid="ignore"):  # what is not finite is noticed, and reported
                outer = loading.outer_forces(self.mesh, displacement)
                gradient -= outer
        held, inverted = 0.0, False
        for anchor in loading.anchors:
            held += pull(anchor, self.mesh.elements, displacement, gradient)
        stored, terms, self._team = 0.0, np.empty((len(self.materials), 3, count)), team_for(count)
        for index, part in enumerate(self.materials):
            own, suspect = part.evaluate(displacement, gradient, terms[index], self._team)
            stored, inverted = stored + own, inverted or suspect
        energy += held + stored
        point = Point(
            displacement, energy, stored, held, inverted, outer, gradient, terms, NO_CONTACTS, energy, gradient
        )
        return point.touching(contacts) if len(contacts) else point

    def forget(self) -> None:
        """Start the next solve afresh, as after a change to the holds."""
        self._coarse_age, self._assembled = COARSE_LIFE, None

    @np.errstate(over="ignore", invalid="ignore")
    def minimize(self, problem: Problem, point: Point, first_forcing: float = FORCING) -> tuple[Point, Report]:
        """Go downhill from `point`. The caps count iterations, never time.

        The residual is infinite if no way down could be found.
        """
        inertia, farthest = _totals(problem.inertia, point.displacement)
        if self._made is None or not 0.5 * self._inertia <= inertia <= 2 * self._inertia:
            self._adapt(inertia)
        self._system.team = self._team
        iterations = linear_iterations = revised = 0
        purpose = self._purpose = _purpose(problem, inertia)
        noise = self._unit_energy * (STRAIN_NOISE * (1 + farthest / self._element_size)) ** 2
        while True:
            stale = iterations == 0 and (self._assembled is None or self._assembled[1] != purpose)
            assembled = stale or not self._system.touch(point.contacts, point.displacement)
            if not math.isfinite(point.energy) or (assembled and not self._prepare(problem, point)):
                return point, Report(False, iterations, linear_iterations, math.inf)
            tolerance = problem.tolerance(point) + noise
            error = self._system.error(point.gradient)
            residual = math.sqrt(max(error, 0) / tolerance) if math.isfinite(error) else math.inf
            if problem.touch and revised < iterations and point.is_ripe(error, tolerance):
                point, revised = point.touching(problem.touch.revise(point.contacts, point.displacement)), iterations
                continue
            if residual <= 1 or residual == math.inf or iterations == problem.most_iterations:
                return point, Report(residual <= 1, iterations, linear_iterations, residual)
            target = max(tolerance / 2, error * (FORCING if iterations else first_forcing) ** 2)
            ready = assembled or (problem.lagging and iterations < TRUSTED and self._still_serves(point))
            step, count = self._direction(problem, point, target, ready)
            lower, more = (None, 0) if step is None else self._search(problem, point, step)
            iterations, linear_iterations = iterations + 1, linear_iterations + count + more
            if lower is None:
                self.forget()
                return point, Report(False, iterations, linear_iterations, math.inf)
            point = lower.touching(problem.touch.follow(lower.contacts, lower.displacement)) if problem.touch else lower

    def _still_serves(self, point: Point) -> bool:
        """Whether the Hessian was assembled near enough to here."""
        return (
            self._assembled is not None
            and not self._distrusted
            and self._caution == 0
            and self._coarse_age < COARSE_LIFE
            and edge_change(self.mesh, self._assembled[0], point.displacement, self._most_change) < self._most_change
        )

    def _adapt(self, inertia: float) -> None:
        """To a length of step that is new."""
        stiffness = self._unit_energy / self._element_size**2  # of all the nodes together
        in_range = 1e-6 < self._element_size < 1e3 and 1e-9 < stiffness < inertia * 1e9 < 1e27
        precision: Any = np.float32 if in_range and inertia > HEAVY * stiffness else np.float64
        if self._made is None or self._made.precision is not precision:
            self._made = None  # Free its memory first.
            self._made = System(self.mesh, len(self.materials), self.space, precision)
        self._inertia, self._ridge = inertia, ROUNDED * float(np.finfo(precision).eps)
        self.forget()

    def _prepare(self, problem: Problem, point: Point) -> bool:
        """Assemble the Hessian and its preconditioner, with as much caution as makes that positive definite."""
        matrix, terms = self._system.matrix, point.terms
        if point.meant is not None:
            terms = terms.copy()
            terms[:, 1] = point.meant
        while self._caution <= MOST_CAUTION:
            clear(matrix, self._team)
            for index, part in enumerate(self.materials):
                part.assemble(matrix, index, point.displacement, terms[index], self._caution, self._team)
            add_inertia(matrix, problem.inertia, self._ridge)
            for anchor in problem.loading.anchors:
                add_stiffness(anchor, self.mesh, matrix)
            # Before tissue is stressed, no caution could make up for a pressure's own stiffness.
            for pressure in problem.loading.pressures if self._caution < 1 else ():
                add_pressure_stiffness(pressure, self.mesh, point.displacement, matrix.stiffness)
            stale = self._coarse_age >= COARSE_LIFE
            if self._system.prepare(point.contacts, point.displacement, stale):
                self._coarse_age = 0 if stale else self._coarse_age
                self._assembled, self._distrusted = (point.displacement, self._purpose), False
                return True
            self.forget()
            self._take_care()
        self._caution = 0.0
        self.forget()
        return False

    def _take_care(self) -> None:
        self._caution = max(LEAST_CAUTION, 4 * self._caution)

    def _solve(self, problem: Problem, point: Point, target: float) -> tuple[Floats, int, bool]:
        system, limit = self._system, problem.most_linear_iterations
        if len(point.contacts) == 0:
            return system.solve(point.gradient, target, limit)
        pressing = point.energy - point.untouched_energy
        return system.solve_touching(
            point.contacts, point.displacement, point.untouched_gradient, pressing, target, limit
        )

    def _direction(self, problem: Problem, point: Point, target: float, assembled: bool) -> tuple[Floats | None, int]:
        total = 0
        while assembled or self._prepare(problem, point):
            step, count, convex = self._solve(problem, point, target)
            self._coarse_age += 1
            total += count
            if convex:
                self._caution = self._caution / 2 if self._caution > LEAST_CAUTION / 4 else 0.0
                return step, total
            self._take_care()
            assembled = False
        return None, total

    def _search(self, problem: Problem, point: Point, step: Floats) -> tuple[Point | None, int]:
        """Back along a `step` until the energy falls, to within its rounding. Also counts linear iterations.

        Nearly incompressible tissue moves in a narrow, curved valley of energy. So if the whole step fails,
        it is bent to keep the volumes that it meant to reach, and the next Hessian uses the tensions that it
        meant to reach, not those of the valley's wall.
        """
        slope = sum_of_products(point.gradient.ravel(), step.ravel())
        rounding = ROUNDING * (self._unit_energy + 10 * abs(point.energy))
        meant = np.empty((len(self.materials), len(step)))
        tensions_of(self._system.matrix, step, meant, self._team)
        length, bend, count = 1.0, None, 0
        for _ in range(30):
            move = (step if length == 1 else length * step) if bend is None else length * (step + length * bend)
            trial = self.evaluate(problem, point.displacement + move, point.contacts)
            tensions = point.terms[:, 1] + length * meant
            if point.rise_to(trial) <= 1e-4 * length * slope + rounding:
                return trial._replace(meant=tensions), count
            self._distrusted = True
            if bend is None and math.isfinite(trial.energy):
                bend, count = self._bend(problem, (trial.terms[:, 1] - tensions) / length**2, step)
                length *= 1 if bend.any() else 0.5
            else:
                length /= 2
        return None, count

    def _bend(self, problem: Problem, excess: Floats, step: Floats) -> tuple[Floats, int]:
        """The second-order change to a step that makes up for an excess of tension; zero if that is large."""
        gradient = np.zeros_like(step)
        add_pressures(self._system.matrix, excess, gradient)
        target = self._system.error(gradient) * FORCING**2
        bend, count, _ = self._system.solve(gradient, target, problem.most_linear_iterations)
        return (bend if (bend * bend).sum() < (step * step).sum() else np.zeros_like(step)), count


def _purpose(problem: Problem, inertia: float) -> tuple[object, ...]:
    """Changes when a Hessian would no longer fit, wherever the tissue is."""
    holds = (
        (float(anchor.stiffness[:1].sum()), len(anchor.elements), anchor.axes.tobytes())
        for anchor in problem.loading.anchors
    )
    return float(f"{inertia:.2g}"), *holds


@arithmetic
def _hindrance(inertia: Floats, free: Floats, displacement: Floats, gradient: Floats) -> float:
    """The energy of inertia. Its gradient is written to `gradient`."""
    energy = 0.0
    for node in range(len(inertia)):
        for axis in range(3):
            offset = displacement[node, axis] - free[node, axis]
            gradient[node, axis] = inertia[node] * offset
            energy += inertia[node] * offset * offset
    return energy / 2


@arithmetic
def _totals(inertia: Floats, displacement: Floats) -> tuple[float, float]:
    """The sum of the one, and the largest entry of the other."""
    total = most = 0.0
    for node in range(len(inertia)):
        total += inertia[node]
        most = max(most, max(abs(displacement[node, 0]), abs(displacement[node, 1]), abs(displacement[node, 2])))
    return total, most
