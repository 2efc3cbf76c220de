"""Begin a linear solve along directions in which its answer is likely to lie, which conjugate gradients find slowly."""

from __future__ import annotations

import math

from ..arrays import Floats, Records
from ..kernels.compiled import arithmetic, leaf
from ..kernels.lanes import add_to, like, load, store, sum_of, three_of
from ..kernels.threads import Team, span
from .coarse import Coarse
from .linear import DIRECTION, PRODUCT, RESIDUAL, SOLUTION, Work, multiply, precondition
from .matrix import Matrix

DISTINCT = 1e-6  # the least share of a hint's energy that the earlier ones must leave


@arithmetic
def follow_hints(
    matrix: Matrix, links: Records, work: Work, coarse: Coarse, hints: Floats, images: Floats, team: Team
) -> float:
    """Go on from `pose` to the lowest point among the sums of some directions (k, n, 3). Returns the error.

    images: (k, 2, n, 4) scratch, for each direction made conjugate to the earlier ones, and its product.
    """
    direction, product, residual = work.vectors[DIRECTION], work.vectors[PRODUCT], work.vectors[RESIDUAL]
    used = 0
    for hint in range(len(hints)):
        size = math.sqrt(_sum_of_squares(hints[hint]))
        if not 0 < size < math.inf:
            continue
        for node in span(0, len(direction)):
            store(direction, node, three_of(hints[hint], node) * (1 / size))
        shared = 0.0
        for earlier in range(used):
            overlap = _dot(direction, images[earlier, 1])
            shared += overlap * overlap
            for node in span(0, len(direction)):
                add_to(direction, node, load(images[earlier, 0], node) * -overlap)
        curvature = multiply(matrix, links, work, team)
        if not curvature > DISTINCT * shared:
            continue
        length, unit = _dot(direction, residual) / curvature, 1 / math.sqrt(curvature)
        for node in span(0, len(direction)):
            add_to(work.vectors[SOLUTION], node, load(direction, node) * length)
            add_to(residual, node, load(product, node) * -length)
            store(images[used, 0], node, load(direction, node) * unit)
            store(images[used, 1], node, load(product, node) * unit)
        used += 1
    return precondition(work, coarse, 0.0, team)


@leaf
def _sum_of_squares(vectors: Floats) -> float:
    total = 0.0
    for node in span(0, len(vectors)):
        total += vectors[node, 0] ** 2 + vectors[node, 1] ** 2 + vectors[node, 2] ** 2
    return total


@leaf
def _dot(a: Floats, b: Floats) -> float:
    total = like(a, 0.0)
    for node in span(0, len(a)):
        total += load(a, node) * load(b, node)
    return sum_of(total)
