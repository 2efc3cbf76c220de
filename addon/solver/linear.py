"""Conjugate gradients, preconditioned by the diagonal blocks and a coarse level."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Records
from ..compiled import arithmetic, kernel
from ..geometry.vectors import cross, dot, row
from ..materials.tensors import add_matrix, outer, row_of
from .coarse import Coarse, add_correction
from .contacts import add_link_products
from .matrix import Matrix, multiply


@arithmetic
def sum_diagonal(matrix: Matrix, diagonal: Floats) -> None:
    """Fill in the diagonal blocks, (n, 3, 3)."""
    for node in range(len(diagonal)):
        for i in range(3):
            for j in range(3):
                diagonal[node, i, j] = matrix.stiffness[matrix.starts[node], 3 * i + j]
    for material in range(len(matrix.bulk)):
        for node in range(len(diagonal)):
            for block in range(matrix.starts[node], matrix.starts[node + 1]):
                slope = row_of(matrix.swelling, material, block)
                add_matrix(diagonal, matrix.columns[block], matrix.bulk[material, node], outer(slope, slope))


@arithmetic
def invert_diagonal(matrix: Matrix, diagonal: Floats, links: Records, inverses: Floats) -> bool:
    """Fill in the inverse of each diagonal block with its links, (n, 3, 3). False if one is not positive definite."""
    for node in range(len(inverses)):
        for i in range(3):
            for j in range(3):
                inverses[node, i, j] = diagonal[node, i, j]
    for k in range(len(links)):
        link = links[k]
        stiffness = row(link.stiffness, 0), row(link.stiffness, 1), row(link.stiffness, 2)
        for i in range(link.count):
            add_matrix(inverses, link.nodes[i], link.weights[i] * link.weights[i], stiffness)
    for node in range(len(inverses)):
        a, b, c = row_of(inverses, node, 0), row_of(inverses, node, 1), row_of(inverses, node, 2)
        adjugate = cross(b, c), cross(c, a), cross(a, b)
        determinant = dot(a, adjugate[0])
        if matrix.starts[node + 1] == matrix.starts[node] + 1:  # the node has no element
            determinant = np.inf
        elif not (a[0] > 0 and adjugate[2][2] > 0 and determinant > 0):
            return False
        for i in range(3):
            for j in range(3):
                inverses[node, i, j] = adjugate[i][j] / determinant
    return True


@arithmetic
def sum_of_products(a: Floats, b: Floats) -> float:
    """Of two flat arrays. Unlike BLAS, it starts no threads and always sums in one order."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@arithmetic
def precondition(inverses: Floats, coarse: Coarse, residual: Floats, correction: Floats) -> float:
    """Estimate the solution for a flat residual. Returns their product: about twice the energy still to be lost."""
    for node in range(len(inverses)):
        force = residual[3 * node], residual[3 * node + 1], residual[3 * node + 2]
        for i in range(3):
            correction[3 * node + i] = dot(row_of(inverses, node, i), force)
    add_correction(coarse, residual, correction)
    return sum_of_products(residual, correction)


@kernel
def conjugate_gradients(
    matrix: Matrix, links: Records, inverses: Floats, coarse: Coarse, load: Floats, target: float, limit: int
) -> tuple[Floats, int, bool]:
    """Solve for a flat load until `precondition` gives at most `target`, or for `limit` iterations.

    Returns the solution, the iterations, and whether the matrix curved upwards all the way.
    """
    size = len(load)
    solution, residual = np.zeros(size), load.copy()
    direction, correction, product = np.empty(size), np.empty(size), np.empty(size)
    error = precondition(inverses, coarse, residual, direction)
    for iteration in range(limit):
        multiply(matrix, direction, product)
        add_link_products(links, direction, product)
        curvature = sum_of_products(direction, product)
        if not curvature > 0:
            return solution, iteration, False
        length = error / curvature
        for i in range(size):
            solution[i] += length * direction[i]
            residual[i] -= length * product[i]
        before, error = error, precondition(inverses, coarse, residual, correction)
        if error <= target:
            return solution, iteration + 1, True
        kept = error / before
        for i in range(size):
            direction[i] = correction[i] + kept * direction[i]
    return solution, limit, True
