"""Conjugate gradients, preconditioned by the diagonal blocks and a coarse level."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Records
from ..compiled import arithmetic, leaf
from ..lanes import add_to, crossed, lane, lanes, like, load, rows_of_four, store, sum_of, three_of, with_last
from ..threads import Team, share_of, together
from .coarse import Coarse
from .contacts import add_link_products
from .matrix import SLICES, Matrix, multiply
from .skyline import solve

SOLUTION, RESIDUAL, CORRECTION, DIRECTION, PRODUCT, SCRATCH = range(6)


class Work(NamedTuple):
    """All that a solve writes to."""

    vectors: Floats  # (6, n, 4) in the precision of the matrix
    inverses: Floats  # (n, 3, 4) of the diagonal blocks with their links, in that precision too
    diagonal: Floats  # (n, 3, 4) the diagonal blocks
    linked: Floats  # (n, 3, 4) the same with the links
    sums: Floats  # (SLICES,)


def work_for(nodes: int, precision: Any) -> Work:
    diagonal, linked = rows_of_four((2, nodes, 3), np.float64)
    return Work(
        rows_of_four((6, nodes), precision), rows_of_four((nodes, 3), precision), diagonal, linked, np.empty(SLICES)
    )


@arithmetic
def sum_diagonal(matrix: Matrix, diagonal: Floats, team: Team) -> None:
    together(_sum_diagonal, team, (matrix, diagonal))
    for material in range(1, len(matrix.bulk)):
        for node in range(len(diagonal)):
            for block in range(matrix.starts[node], matrix.starts[node + 1] if matrix.bulk[material, node] else 0):
                slope = like(diagonal, load(matrix.swelling, material * len(matrix.columns) + block))
                for a in range(3):
                    add_to(
                        diagonal, 3 * matrix.columns[block] + a, slope * (matrix.bulk[material, node] * lane(slope, a))
                    )


@leaf
def _sum_diagonal(part: int, parts: int, matrix: Matrix, diagonal: Floats) -> None:
    k, (first, end) = matrix.stiffness, share_of(len(diagonal), part, parts)
    for node in range(first, end):
        own = 3 * matrix.starts[node]
        x, y, z = like(diagonal, load(k, own)), like(diagonal, load(k, own + 1)), like(diagonal, load(k, own + 2))
        for block in range(matrix.starts[node], matrix.starts[node + 1]):
            slope = lanes(k[block, 0, 3], k[block, 1, 3], k[block, 2, 3], 0.0)
            pressure = slope * matrix.bulk[0, matrix.columns[block]]
            x, y, z = x + pressure * lane(slope, 0), y + pressure * lane(slope, 1), z + pressure * lane(slope, 2)
        store(diagonal, 3 * node, with_last(x, 0.0))
        store(diagonal, 3 * node + 1, with_last(y, 0.0))
        store(diagonal, 3 * node + 2, with_last(z, 0.0))


@arithmetic
def invert_diagonal(matrix: Matrix, links: Records, work: Work) -> bool:
    """Fill in the inverses. False if a block is not positive definite."""
    blocks = work.diagonal
    if len(links):
        blocks = work.linked
        for k in range(3 * len(blocks)):
            store(blocks, k, load(work.diagonal, k))
    for k in range(len(links)):
        link = links[k]
        for a in range(3):
            stiffness = three_of(link.stiffness, a)
            for i in range(link.count):
                add_to(blocks, 3 * link.nodes[i] + a, stiffness * (link.weights[i] * link.weights[i]))
    for node in range(len(blocks)):
        x, y, z = load(blocks, 3 * node), load(blocks, 3 * node + 1), load(blocks, 3 * node + 2)
        first, second, third = crossed(y, z), crossed(z, x), crossed(x, y)
        determinant = sum_of(x * first)
        if matrix.starts[node + 1] == matrix.starts[node] + 1:  # the node has no element
            determinant = np.inf
        elif not (lane(x, 0) > 0 and lane(third, 2) > 0 and determinant > 0):
            return False
        store(work.inverses, 3 * node, first * (1 / determinant))
        store(work.inverses, 3 * node + 1, second * (1 / determinant))
        store(work.inverses, 3 * node + 2, third * (1 / determinant))
    return True


@arithmetic
def sum_of_products(a: Floats, b: Floats) -> float:
    """Of two flat arrays. Unlike BLAS, it starts no threads and always sums in one order."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@leaf
def _advance(part: int, parts: int, work: Work, coarse: Coarse, length: float) -> None:
    """Go along the direction. Then apply the inverses to the residual, and hand it down to the coarse level."""
    vectors, inverses, count = work.vectors, work.inverses, len(work.inverses)
    first_slice, end_slice = share_of(SLICES, part, parts)
    for each in range(first_slice, end_slice):
        total, offset = like(work.sums, 0.0), each * coarse.shares.shape[1]
        for parent in range(coarse.spans[each, 0], coarse.spans[each, 1]):
            store(coarse.shares, offset + parent, 0.0)
        first, end = share_of(count, each, SLICES)
        for node in range(first, end):
            left = load(vectors, RESIDUAL * count + node)
            if length != 0:
                add_to(vectors, SOLUTION * count + node, load(vectors, DIRECTION * count + node) * length)
                left -= load(vectors, PRODUCT * count + node) * length
                store(vectors, RESIDUAL * count + node, left)
            move = load(inverses, 3 * node) * lane(left, 0) + load(inverses, 3 * node + 1) * lane(left, 1)
            move += load(inverses, 3 * node + 2) * lane(left, 2)
            store(vectors, CORRECTION * count + node, move)
            total += move * left
            for corner in range(4):
                add_to(
                    coarse.shares,
                    offset + coarse.parents[np.uint64(node), corner],
                    left * coarse.weights[np.uint64(node), corner],
                )
        work.sums[each] = sum_of(total)


@arithmetic
def _precondition(work: Work, coarse: Coarse, length: float, team: Team) -> float:
    """`_advance`. Returns the residual times its estimated solution, whose coarse part is left in the first share."""
    together(_advance, team, (work, coarse, length))
    flat, count, total = coarse.work, coarse.shares.shape[1], 0.0
    for parent in range(3 * count):
        flat[parent] = 0.0
    for each in range(SLICES):
        total += work.sums[each]
        for parent in range(coarse.spans[each, 0], coarse.spans[each, 1]):
            for axis in range(3):
                flat[np.uint64(3 * parent + axis)] += coarse.shares[each, np.uint64(parent), axis]
    for parent in range(count):
        store(coarse.shares, parent, lanes(flat[3 * parent], flat[3 * parent + 1], flat[3 * parent + 2], 0.0))
    solve(coarse.shape, coarse.factor, flat)
    for parent in range(count):
        move = lanes(flat[3 * parent], flat[3 * parent + 1], flat[3 * parent + 2], 0.0)
        total += sum_of(move * load(coarse.shares, parent))
        store(coarse.shares, parent, move)
    return total


@leaf
def _turn(part: int, parts: int, work: Work, coarse: Coarse, kept: float) -> None:
    vectors, count = work.vectors, len(work.inverses)
    first, end = share_of(count, part, parts)
    for node in range(first, end):
        way = load(vectors, CORRECTION * count + node)
        for corner in range(4):
            way += (
                load(coarse.shares, coarse.parents[np.uint64(node), corner]) * coarse.weights[np.uint64(node), corner]
            )
        store(vectors, DIRECTION * count + node, way + load(vectors, DIRECTION * count + node) * kept if kept else way)


@arithmetic
def pose(work: Work, coarse: Coarse, gradient: Floats, team: Team) -> tuple[float, float]:
    """Begin a solve for the step that cancels a gradient (n, 3).

    Returns the error, which is about twice the energy that the step would release, and the unit of force, which
    keeps the numbers within the range of single precision.
    """
    count, most = len(gradient), 0.0
    for node in range(count):
        force = three_of(gradient, node)
        most += sum_of(force * force) * work.inverses[node, 0, 0]
    unit = math.sqrt(most) if most > 0 else 1.0
    for node in range(count):
        store(work.vectors, RESIDUAL * count + node, three_of(gradient, node) * (-1 / unit))
        store(work.vectors, SOLUTION * count + node, 0.0)
    return unit * unit * _precondition(work, coarse, 0.0, team), unit


@arithmetic
def conjugate_gradients(
    matrix: Matrix, links: Records, work: Work, coarse: Coarse, error: float, target: float, limit: int, team: Team
) -> tuple[int, bool]:
    """Go on from `pose` until the error, in its unit, is at most `target`, or for `limit` iterations.

    Returns the iterations, and whether the matrix curved upwards all the way.
    """
    direction, product, kept = work.vectors[DIRECTION], work.vectors[PRODUCT], 0.0
    for iteration in range(limit):
        together(_turn, team, (work, coarse, kept))
        curvature = multiply(matrix, direction, work.vectors[SCRATCH], product, work.sums, team)
        curvature += add_link_products(links, direction, product)
        if not curvature > 0:
            return iteration, False
        before, error = error, _precondition(work, coarse, error / curvature, team)
        if error <= target:
            return iteration + 1, True
        kept = error / before
    return limit, True


@arithmetic
def add_outcome(work: Work, links: Records, unit: float, gradient: Floats, step: Floats, bent: Floats) -> None:
    """Add the solution to `step` and, unless that is empty, the matrix times it to `bent`; each is (n, 3)."""
    solution, left = work.vectors[SOLUTION], work.vectors[RESIDUAL]
    add_link_products(links, solution, left)
    for node in range(len(step)):
        for axis in range(3):
            step[node, axis] += unit * solution[node, axis]
    for node in range(len(bent)):
        for axis in range(3):
            bent[node, axis] -= gradient[node, axis] + unit * left[node, axis]
