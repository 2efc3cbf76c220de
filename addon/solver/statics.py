"""Static equilibrium, reached in load steps that shrink when one fails."""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Floats, Records
from ..errors import OrganCutError
from .body import State
from .contacts import compression, measure
from .group import Group
from .history import FOR_EVER
from .leash import Leash
from .loads import Loading
from .newton import FORCING, JOLTED, Newton, Point, Problem, Report
from .recovery import is_tangled, untangle
from .touch import Touch

ACCURACY = 1e-8  # of the strain
IN_CONTACT = 1e-4  # the same where something touches, since contacts are found to no better
ON_THE_WAY = 1e-2  # the same, for a load step that is not the last
DRAG = 1e-7  # of the organ's stiffness: it keeps a piece that could drift or turn where it is
MOST_ITERATIONS = 30
MOST_LINEAR_ITERATIONS = 4000
MOST_LOAD_STEPS = 100
LEAST_STRIDE = 1e-3
DEEPEST = 0.05  # of the organ's size: how far a tool may sink in during one load step
SLIGHT = 1e-3  # of an element, and of the whole movement


def static_problem(group: Group, loading: Loading, near: Floats, accuracy: float) -> Problem:
    """The balance of a loading, weight included, which drags ever so lightly towards the displacement `near`."""
    size, softest = np.ptp(group.nodes, axis=0).max(), min(part.law.shear_modulus for part in group.newton.materials)
    drag = DRAG * softest * group.newton.mesh.node_weights / size**2
    weight = group.masses[:, None] * loading.gravity
    loading = replace(loading, forces=weight if loading.forces is None else weight + loading.forces)
    return Problem(loading, drag, near, partial(_tolerance, accuracy), MOST_ITERATIONS, MOST_LINEAR_ITERATIONS)


def settle(group: Group, loading: Loading, touch: Touch) -> Generator[float, None, Report]:
    """Bring a group to the rest that its present state leads to. Yields the share that is done."""
    newton, displacement = group.newton, group.state.displacement
    group.recall(FOR_EVER)
    start, whole = displacement, static_problem(group, loading, displacement, ACCURACY)
    # With the holds and tools where they were, this force would keep the tissue still. The load steps take it away.
    still = replace(whole, loading=whole.loading.part_way(newton.mesh.elements, start, 0))
    prop = newton.evaluate(still, start, touch.begin(start, start, 0, 0)).gradient
    suspect, leash = group.tangle is not None or is_tangled(group, start), Leash(group, loading, touch.span)
    done, stride, total = 0.0, 1.0, Report()
    for _ in range(MOST_LOAD_STEPS):
        share, contacts = _next_share(group, touch, displacement, done, min(1.0, done + stride))
        forces = (1 - share) * prop + (0 if loading.forces is None else loading.forces)
        so_far = replace(loading.part_way(newton.mesh.elements, start, share), forces=forces)
        rough = share < 1 or leash.is_taut or (done < 1 and measure(contacts, displacement) > 0)
        stage = static_problem(group, so_far, displacement, ON_THE_WAY if rough else ACCURACY)
        stage = replace(stage, inertia=stage.inertia + leash.stiffness, touch=touch)
        end, report = yield from _iterate(newton, stage, contacts, done, share - done)
        suspect = suspect or is_tangled(group, end.displacement)
        if suspect and share == 1 > done and math.isfinite(end.energy):
            end, report = untangle(group, stage, end, report)
        total = total.then(report)
        if not (report.converged or (done == 1 and math.isfinite(report.residual))):
            stride = (share - done) / 3 if done < 1 else stride
            if not leash.shorten() and (done == 1 or stride < LEAST_STRIDE):
                break
            continue
        touch.commit(end.contacts, end.displacement)
        move, displacement = end.displacement - displacement, end.displacement
        # The drag no longer holds anything back, or contacts shift by too little to matter.
        calm = report.iterations <= 1 or (len(touch.pressed_nodes) and _is_slight(group, move, displacement - start))
        if report.converged and done == 1 and not rough and calm and leash.is_slack(move):
            group.state = State(displacement, np.zeros_like(move), np.zeros_like(move))
            group.remember(FOR_EVER)
            return total
        leash.pay_out(move, displacement - start, report.converged)
        done, stride = share, 2 * (share - done) or stride
    raise OrganCutError(
        f"No equilibrium was found beyond {done:.0%} of the load: the tissue buckles, bursts, turns freely or is too "
        "soft to carry it. The organ has not moved. Lower the load, hold or stiffen the tissue, or step through time."
    )


def _tolerance(accuracy: float, point: Point) -> float:
    touching = len(point.contacts) and compression(point.contacts, point.displacement)[0] > 0
    return max(accuracy, IN_CONTACT if touching else 0.0) ** 2 * abs(point.stored_energy)


def _next_share(group: Group, touch: Touch, displacement: Floats, done: float, share: float) -> tuple[float, Records]:
    """`share`, or less if the tools would sink in too far for one load step; and the contacts there."""
    contacts = touch.begin(displacement, displacement, done, share)
    most = max(2 * group.element_size, DEEPEST * np.ptp(group.nodes, axis=0).max())
    if share == done or measure(contacts, displacement) <= most:
        return share, contacts
    low, high = done, share
    for _ in range(12):
        share = (low + high) / 2
        contacts = touch.begin(displacement, displacement, done, share)
        depth = measure(contacts, displacement)
        if most / 2 < depth <= most:
            return share, contacts
        low, high = (low, share) if depth > most else (share, high)
    share = max(high, min(1.0, done + LEAST_STRIDE))  # a tool began inside the tissue
    return share, touch.begin(displacement, displacement, done, share)


def _is_slight(group: Group, move: Floats, whole_way: Floats) -> bool:
    latest, whole = (math.sqrt(group.masses @ (part**2).sum(axis=1) / group.masses.sum()) for part in (move, whole_way))
    return latest < SLIGHT * min(whole, group.element_size)


def _iterate(
    newton: Newton, problem: Problem, contacts: Records, first: float, span: float
) -> Generator[float, None, tuple[Point, Report]]:
    """`Newton.minimize`, an iteration at a time."""
    single, total = replace(problem, most_iterations=1), Report()
    point = newton.evaluate(problem, problem.free, contacts)
    for iteration in range(problem.most_iterations):
        if iteration < 4 or iteration % 4 == 0:  # the shape changes most at first
            newton.forget()
        point, report = newton.minimize(single, point, FORCING if iteration else JOLTED)
        total = total.then(report)
        if report.converged or not math.isfinite(report.residual):
            break
        yield first + span * (1 - 0.8 ** (iteration + 1))
    return point, total
