"""The Hessian: K + Gᵀ D G, where G is the derivative of the swelling around each node and D its stiffness.

The product Gᵀ D G would couple neighbours of neighbours, so it is applied and never formed. Each material has
its own G and D, since pressure jumps where two meet. The matrix only chooses the way down, and the gradient says
where that ends. So it can be in single precision without a loss of accuracy.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..compiled import arithmetic, leaf
from ..lanes import Lanes, add_to, lane, like, load, rows_of_four, store, sum_of, sums_of, three_of, with_last
from ..threads import Team, share_of, together
from .discretization import Discretization

SLICES = 24  # of the nodes. Sums are taken for each, in one order, whichever thread has it.


class Matrix(NamedTuple):
    starts: Indices  # (n + 1,)
    columns: Indices  # (blocks,)
    stiffness: Floats  # (blocks, 3, 4): K, and in the last column the first material's Gᵀ
    swelling: Floats  # (materials, blocks, 4): G, and zero
    bulk: Floats  # (materials, n) D


def empty_matrix(mesh: Discretization, materials: int, precision: Any = np.float64) -> Matrix:
    """Call `clear` before adding to it."""
    blocks, nodes = len(mesh.columns), len(mesh.node_weights)
    stiffness, swelling = rows_of_four((blocks, 3), precision), rows_of_four((materials, blocks), precision)
    return Matrix(mesh.starts, mesh.columns, stiffness, swelling, np.zeros((materials, nodes)))


@arithmetic
def clear(matrix: Matrix, team: Team) -> None:
    together(_clear, team, (matrix,))


@leaf
def _clear(part: int, parts: int, matrix: Matrix) -> None:
    blocks = len(matrix.columns)
    first, end = share_of(len(matrix.starts) - 1, part, parts)
    for k in range(3 * matrix.starts[first], 3 * matrix.starts[end]):
        store(matrix.stiffness, k, 0.0)
    for material in range(len(matrix.bulk)):
        for block in range(matrix.starts[first], matrix.starts[end]):
            store(matrix.swelling, material * blocks + block, 0.0)


@arithmetic
def add_inertia(matrix: Matrix, inertia: Floats, ridge: float) -> None:
    """Add to the diagonal: `inertia` (n,), or if that is less, `ridge` times what is there, which hides rounding."""
    k = matrix.stiffness
    for node in range(len(inertia)):
        block = matrix.starts[node]
        extra = max(inertia[node], ridge * (k[block, 0, 0] + k[block, 1, 1] + k[block, 2, 2]))
        for axis in range(3):
            k[block, axis, axis] += extra


@leaf
def _swell(matrix: Matrix, material: int, node: int, vector: Floats) -> float:
    """One row of G times a vector (n, 4)."""
    total, offset = like(vector, 0.0), material * len(matrix.columns)
    for block in range(matrix.starts[node], matrix.starts[node + 1]):
        total += load(matrix.swelling, offset + block) * load(vector, matrix.columns[block])
    return sum_of(total)


@arithmetic
def tensions_of(matrix: Matrix, step: Floats, out: Floats, team: Team) -> None:
    """D G times a step (n, 3), in `out` (materials, n)."""
    together(_tensions_of, team, (matrix, step, out))


@leaf
def _tensions_of(part: int, parts: int, matrix: Matrix, step: Floats, out: Floats) -> None:
    first, end = share_of(len(step), part, parts)
    for material in range(len(out)):
        for node in range(first, end):
            total, offset = like(step, 0.0), material * len(matrix.columns)
            for block in range(matrix.starts[node], matrix.starts[node + 1]):
                total += load(matrix.swelling, offset + block) * three_of(step, matrix.columns[block])
            out[material, node] = matrix.bulk[material, node] * sum_of(total)


@arithmetic
def add_pressures(matrix: Matrix, tensions: Floats, out: Floats) -> None:
    """Add Gᵀ times tensions (materials, n) to `out`, (n, 3)."""
    for material in range(len(tensions)):
        for node in range(len(out)):
            for block in range(matrix.starts[node], matrix.starts[node + 1]):
                for axis in range(3):
                    out[matrix.columns[block], axis] += (
                        matrix.swelling[material, block, axis] * tensions[material, node]
                    )


@arithmetic
def multiply(matrix: Matrix, vector: Floats, scratch: Floats, product: Floats, sums: Floats, team: Team) -> float:
    """Each array is (n, 4) in the matrix's precision, with a last column of zero; sums (SLICES,) is scratch.

    Returns the vector times the product.
    """
    together(_with_tensions, team, (matrix, vector, scratch))
    together(_multiply, team, (matrix, scratch, product, sums))
    total = 0.0
    for part in range(SLICES):
        total += sums[part]
    for material in range(1, len(matrix.bulk)):
        for node in range(len(vector)):
            if matrix.bulk[material, node] != 0:
                swelling, offset = _swell(matrix, material, node, vector), material * len(matrix.columns)
                tension = matrix.bulk[material, node] * swelling
                total += tension * swelling
                for block in range(matrix.starts[node], matrix.starts[node + 1]):
                    add_to(product, matrix.columns[block], load(matrix.swelling, offset + block) * tension)
    return total


@leaf
def _with_tensions(part: int, parts: int, matrix: Matrix, vector: Floats, out: Floats) -> None:
    first, end = share_of(len(vector), part, parts)
    for node in range(first, end):
        store(out, node, with_last(load(vector, node), matrix.bulk[0, node] * _swell(matrix, 0, node, vector)))


@leaf
def _row_times(matrix: Matrix, node: int, vector: Floats) -> Lanes:
    x = y = z = like(vector, 0.0)
    for block in range(matrix.starts[node], matrix.starts[node + 1]):
        other = load(vector, matrix.columns[block])
        x += load(matrix.stiffness, 3 * block) * other
        y += load(matrix.stiffness, 3 * block + 1) * other
        z += load(matrix.stiffness, 3 * block + 2) * other
    return sums_of(x, y, z)


@leaf
def _multiply(part: int, parts: int, matrix: Matrix, vector: Floats, product: Floats, sums: Floats) -> None:
    first_slice, end_slice = share_of(SLICES, part, parts)
    for each in range(first_slice, end_slice):
        total, (first, end) = like(sums, 0.0), share_of(len(vector), each, SLICES)
        for node in range(first, end):
            force = _row_times(matrix, node, vector)
            store(product, node, force)
            total += force * load(vector, node)
        sums[each] = lane(total, 0) + lane(total, 1) + lane(total, 2)
