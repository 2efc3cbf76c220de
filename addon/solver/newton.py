"""Newton's method on the energy of a lattice. A time step and a static solve both come here."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Records
from ..compiled import arithmetic
from ..threads import ALONE, team_for
from .anchors import FIRMNESS, add_stiffness, pull
from .coarse_space import Space
from .contacts import NO_CONTACTS, compression, press
from .discretization import Discretization
from .elasticity import Elasticity
from .linear import sum_of_products
from .loads import Loading, add_pressure_stiffness
from .matrix import add_inertia, add_pressures, clear, tensions_of
from .system import System
from .touch import Touch

FORCING = 0.03  # each linear solve cuts the residual to this share, unless the tolerance comes first
JOLTED = FORCING / math.sqrt(FIRMNESS)  # the same after a hold has moved, whose residual dwarfs the tissue's
COARSE_LIFE = 12  # linear solves that one coarse factorization serves
LEAST_CAUTION, MOST_CAUTION = 0.02, 1e4
RIPE = 0.3  # the error of the contacts' pushes at which friction is set from them
ROUNDING = 1e-14  # of the energy at unit strain: a smaller change of energy can't be seen
STRAIN_NOISE = 1e-13  # the rounding of the strain, for each element's width that the tissue has moved
# The matrix is in single precision where inertia is at least this share of its diagonal, and so hides the rounding.
HEAVY = 1e-5
ROUNDED = 4.0  # epsilons of the diagonal, which are added where inertia does not hide it, as in a speck of tissue


@dataclass(frozen=True)
class Report:
    """How a solve went. `residual` is the error left, in multiples of the tolerance."""

    converged: bool = True
    iterations: int = 0
    linear_iterations: int = 0
    residual: float = 0.0

    def __add__(self, other: Report) -> Report:
        """Of two separate solves."""
        return Report(
            self.converged and other.converged,
            self.iterations + other.iterations,
            self.linear_iterations + other.linear_iterations,
            max(self.residual, other.residual),
        )

    def then(self, other: Report) -> Report:
        """Of a solve that went on from this one."""
        return Report(
            other.converged,
            self.iterations + other.iterations,
            self.linear_iterations + other.linear_iterations,
            other.residual,
        )


@dataclass(frozen=True)
class Problem:
    """Minimize the stored energy + ½ inertia |u - free|², less the work of the loading. Its gravity is not used."""

    loading: Loading
    inertia: Floats  # (n,) in N/m
    free: Floats  # (n, 3) in m
    tolerance: Callable[[Point], float]  # in J
    most_iterations: int
    most_linear_iterations: int
    touch: Touch | None = None  # without it, the contacts stay as they are


class Point(NamedTuple):
    """A displacement with its energies in J. A pressure may have no energy, so the loads' work comes from `outer`."""

    displacement: Floats
    energy: float
    stored_energy: float
    held_energy: float  # in the anchors
    outer: Floats | None  # the forces of the loads
    gradient: Floats  # all that is out of balance
    terms: Floats  # (materials, 3, n): see Elasticity.evaluate
    contacts: Records
    untouched_energy: float  # without the contacts
    untouched_gradient: Floats
    meant: Floats | None = None  # (materials, n): tensions for the Hessian, in place of its own

    def touching(self, contacts: Records) -> Point:
        """The same displacement, with other contacts."""
        if contacts is self.contacts or len(contacts) == len(self.contacts) == 0:
            return self
        gradient = self.untouched_gradient.copy()
        energy = self.untouched_energy + press(contacts, self.displacement, gradient)
        return self._replace(energy=energy, gradient=gradient, contacts=contacts)

    def is_ripe(self, error: float, tolerance: float) -> bool:
        """Whether friction may be set from the pushes. If those are far off, the solve might never recover."""
        if len(self.contacts) == 0:
            return False
        return error <= max(tolerance, RIPE**2 * compression(self.contacts, self.displacement)[0])

    def rise_to(self, other: Point) -> float:
        """How much higher the total energy is there; infinite if that can't be computed."""
        rise = other.energy - self.energy
        if self.outer is not None and other.outer is not None:
            rise -= (
                sum_of_products((self.outer + other.outer).ravel(), (other.displacement - self.displacement).ravel())
                / 2
            )
        return math.inf if math.isnan(rise) else rise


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
        self._coarse_age, self._inertia = COARSE_LIFE, 0.0
        self._caution = 0.0
        self._team, self._ridge = ALONE, 0.0
        self._made: System | None = None

    @property
    def _system(self) -> System:
        assert self._made is not None
        return self._made

    @np.errstate(over="ignore", invalid="ignore")  # what is not finite is noticed, and reported
    def evaluate(self, problem: Problem, displacement: Floats, contacts: Records = NO_CONTACTS) -> Point:
        loading, gradient, count = problem.loading, np.empty(displacement.shape), len(displacement)
        energy, outer = _hindrance(problem.inertia, problem.free, displacement, gradient), None
        if loading.forces is not None or loading.pressures:
            outer = loading.outer_forces(self.mesh, displacement)
            gradient -= outer
        held = 0.0
        for anchor in loading.anchors:
            held += pull(anchor, self.mesh.elements, displacement, gradient)
        stored, terms, self._team = 0.0, np.empty((len(self.materials), 3, count)), team_for(count)
        for index, part in enumerate(self.materials):
            stored += part.evaluate(displacement, gradient, terms[index], self._team)
        energy += held + stored
        point = Point(displacement, energy, stored, held, outer, gradient, terms, NO_CONTACTS, energy, gradient)
        return point.touching(contacts) if len(contacts) else point

    def forget(self) -> None:
        """Start the next solve afresh, as after a change to the holds."""
        self._coarse_age = COARSE_LIFE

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
        noise = self._unit_energy * (STRAIN_NOISE * (1 + farthest / self._element_size)) ** 2
        while True:
            stale = self._coarse_age >= COARSE_LIFE and iterations == 0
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
            step, count = self._direction(problem, point, target, assembled)
            lower, more = (None, 0) if step is None else self._search(problem, point, step)
            iterations, linear_iterations = iterations + 1, linear_iterations + count + more
            if lower is None:
                self.forget()
                return point, Report(False, iterations, linear_iterations, math.inf)
            point = lower.touching(problem.touch.follow(lower.contacts, lower.displacement)) if problem.touch else lower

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
