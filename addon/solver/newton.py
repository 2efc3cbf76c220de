"""Newton's method on the energy of a lattice. A time step and a static solve both come here."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Records
from .anchors import FIRMNESS, add_stiffness, pull
from .coarse import Space
from .contacts import NO_CONTACTS, compression, press
from .discretization import Discretization
from .elasticity import Elasticity
from .linear import sum_of_products
from .loads import Loading, add_pressure_stiffness
from .matrix import add_pressures, swellings
from .system import System
from .touch import Touch

FORCING = 0.03  # each linear solve cuts the residual to this share, unless the tolerance comes first
JOLTED = FORCING / math.sqrt(FIRMNESS)  # the same after a hold has moved, whose residual dwarfs the tissue's
COARSE_LIFE = 12  # linear solves that one coarse factorization serves
LEAST_CAUTION, MOST_CAUTION = 0.02, 1e4
RIPE = 0.3  # the error of the contacts' pushes at which friction is set from them
ROUNDING = 1e-14  # of the energy at unit strain: a smaller change of energy can't be seen
STRAIN_NOISE = 1e-13  # the rounding of the strain, for each element's width that the tissue has moved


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


@dataclass(frozen=True)
class Point:
    """A displacement with its energies in J. A pressure may have no energy, so the loads' work comes from `outer`."""

    displacement: Floats
    energy: float
    stored_energy: float
    outer: Floats | None  # the forces of the loads
    gradient: Floats  # all that is out of balance
    tensions: Floats  # (materials, n) for the Hessian
    contacts: Records
    untouched_energy: float  # without the contacts
    untouched_gradient: Floats

    def touching(self, contacts: Records) -> Point:
        """The same displacement, with other contacts."""
        if len(contacts) == len(self.contacts) == 0:
            return self
        gradient = self.untouched_gradient.copy()
        energy = self.untouched_energy + press(contacts, self.displacement, gradient)
        return replace(self, energy=energy, gradient=gradient, contacts=contacts)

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
        self._coarse_age, self._coarse_inertia = COARSE_LIFE, 0.0
        self._caution = 0.0

    @cached_property
    def _system(self) -> System:
        return System(self.mesh, len(self.materials), self.space)

    @np.errstate(over="ignore", invalid="ignore")  # what is not finite is noticed, and reported
    def evaluate(self, problem: Problem, displacement: Floats, contacts: Records = NO_CONTACTS) -> Point:
        loading, offset = problem.loading, displacement - problem.free
        gradient = problem.inertia[:, None] * offset
        energy = sum_of_products(gradient.ravel(), offset.ravel()) / 2
        outer = None
        if loading.forces is not None or loading.pressures:
            outer = loading.outer_forces(self.mesh, displacement)
            gradient -= outer
        energy += sum(pull(anchor, self.mesh.elements, displacement, gradient) for anchor in loading.anchors)
        stored = sum(part.evaluate(displacement, gradient) for part in self.materials)
        energy, tensions = energy + stored, self._volume_terms(1)
        point = Point(displacement, energy, stored, outer, gradient, tensions, NO_CONTACTS, energy, gradient)
        return point.touching(contacts)

    def forget(self) -> None:
        """Start the next solve afresh, as after a change to the holds."""
        self._coarse_age = COARSE_LIFE

    @np.errstate(over="ignore", invalid="ignore")
    def minimize(self, problem: Problem, point: Point, first_forcing: float = FORCING) -> tuple[Point, Report]:
        """Go downhill from `point`, which must be the last one evaluated. The caps count iterations, never time.

        The residual is infinite if no way down could be found.
        """
        if not 0.5 * self._coarse_inertia <= problem.inertia.sum() <= 2 * self._coarse_inertia:
            self.forget()
        iterations = linear_iterations = revised = 0
        noise = self._unit_energy * (STRAIN_NOISE * (1 + np.abs(point.displacement).max() / self._element_size)) ** 2
        while True:
            stale = self._coarse_age >= COARSE_LIFE and iterations == 0
            assembled = stale or not self._system.touch(point.contacts, point.displacement)
            if not math.isfinite(point.energy) or (assembled and not self._prepare(problem, point)):
                return point, Report(False, iterations, linear_iterations, math.inf)
            tolerance = problem.tolerance(point) + noise
            error = self._system.error(point.gradient.ravel())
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

    def _volume_terms(self, derivative: int) -> Floats:
        return np.stack([part.volume_terms[derivative] for part in self.materials])

    def _prepare(self, problem: Problem, point: Point) -> bool:
        """Assemble the Hessian and its preconditioner, with as much caution as makes that positive definite."""
        matrix = self._system.matrix
        while self._caution <= MOST_CAUTION:
            matrix.stiffness.fill(0)
            for part, swelling, bulk, tensions in zip(
                self.materials, matrix.swelling, matrix.bulk, point.tensions, strict=True
            ):
                part.assemble(matrix.stiffness, swelling, bulk, tensions, self._caution)
            matrix.stiffness[self.mesh.starts[:-1], ::4] += problem.inertia[:, None]
            for anchor in problem.loading.anchors:
                add_stiffness(anchor, self.mesh, matrix)
            # Before tissue is stressed, no caution could make up for a pressure's own stiffness.
            for pressure in problem.loading.pressures if self._caution < 1 else ():
                add_pressure_stiffness(pressure, self.mesh, point.displacement, matrix.stiffness)
            stale = self._coarse_age >= COARSE_LIFE
            if self._system.prepare(point.contacts, point.displacement, stale):
                if stale:
                    self._coarse_age, self._coarse_inertia = 0, problem.inertia.sum()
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
            return system.solve(-point.gradient.ravel(), target, limit)
        return system.solve_touching(
            point.contacts, point.displacement, point.untouched_gradient.ravel(), target, limit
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
        """Back along a flat `step` until the energy falls, to within its rounding. Also counts linear iterations.

        Nearly incompressible tissue moves in a narrow, curved valley of energy. So if the whole step fails,
        it is bent to keep the volumes that it meant to reach, and the next Hessian uses the tensions that it
        meant to reach, not those of the valley's wall.
        """
        slope = sum_of_products(point.gradient.ravel(), step)
        rounding = ROUNDING * (self._unit_energy + 10 * abs(point.energy))
        tensions, meant = self._volume_terms(1), np.empty_like(point.tensions)
        swellings(self._system.matrix, step, meant)
        meant *= self._system.matrix.bulk
        length, bend, count = 1.0, None, 0
        for _ in range(30):
            move = length * step if bend is None else length * (step + length * bend)
            trial = self.evaluate(problem, point.displacement + move.reshape(-1, 3), point.contacts)
            if point.rise_to(trial) <= 1e-4 * length * slope + rounding:
                return replace(trial, tensions=tensions + length * meant), count
            if bend is None and math.isfinite(trial.energy):
                bend, count = self._bend(problem, (tensions + length * meant - trial.tensions) / length**2, step)
                length *= 1 if bend.any() else 0.5
            else:
                length /= 2
        return None, count

    def _bend(self, problem: Problem, missed: Floats, step: Floats) -> tuple[Floats, int]:
        """The second-order change to a step that makes up for the tensions that it missed; zero if that is large."""
        load = np.zeros_like(step)
        add_pressures(self._system.matrix, missed, load)
        target = self._system.error(load) * FORCING**2
        bend, count, _ = self._system.solve(load, target, problem.most_linear_iterations)
        return (bend if sum_of_products(bend, bend) < sum_of_products(step, step) else np.zeros_like(step)), count
