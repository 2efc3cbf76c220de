"""The coarse level of the linear solve: linear shape functions on a wide grid, which follow cuts.

A coarse node is copied for each connected part of the lattice around it, as the lattice's own nodes
are. Only positions and neighbours are used, so any tetrahedra will do.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Records
from ..compiled import arithmetic, kernel, leaf, wide
from ..geometry.lists import counting, filled, join, root
from ..geometry.vectors import row, scale
from ..materials.tensors import row_of
from .discretization import Discretization
from .matrix import Matrix

NARROWEST = 3.0  # the coarse grid's spacing, in elements, for a small lattice
SMALL_LATTICE = 2500  # nodes; beyond this the spacing grows, to keep the factorization cheap
NEGLIGIBLE = 1e-9  # a weight
DRIFT = 0.7  # of a coarse node's stiffness: contacts that change it by less are not worth a new factor
RIDGE = 1e-9  # of the diagonal: coarse nodes with few fine ones depend on each other


class Space(NamedTuple):
    parents: Indices  # (n, 4) coarse nodes
    weights: Floats  # (n, 4)


class Coarse(NamedTuple):
    parents: Indices  # (n, 4) coarse nodes
    weights: Floats  # (n, 4)
    firsts: Indices  # (3c,) the first column of each row of the coarse matrix
    offsets: Indices  # (3c,) entry (i, j) is factor[offsets[i] + j], for firsts[i] <= j <= i
    factor: Floats  # the Cholesky factor, with the inverse of its diagonal
    work: Floats  # (3c,)


def coarse_space(nodes: Floats, mesh: Discretization, element_size: float) -> Space:
    low, extent = nodes.min(axis=0), np.ptp(nodes, axis=0)
    spacing = NARROWEST * element_size * max(1.0, len(nodes) / SMALL_LATTICE) ** 0.18
    shape = np.rint(extent / spacing).clip(1).astype(np.int64)
    # Numbering the longest axis slowest keeps the band of the matrix narrow.
    axes = np.argsort(shape, kind="stable")
    strides = np.empty(3, np.int64)
    strides[axes] = np.cumprod([1, *(shape[axes[:2]] + 1)])
    keys, weights, sets = _interpolate((nodes - low) * (shape / extent), shape, strides, mesh.starts, mesh.columns)
    heads = np.flatnonzero(sets == np.arange(len(sets)))
    numbers = np.empty(len(sets), np.int64)
    numbers[heads[np.argsort(keys.ravel()[heads], kind="stable")]] = np.arange(len(heads))
    return Space(numbers[sets].reshape(-1, 4), weights)


def joined_spaces(spaces: Sequence[Space]) -> Space:
    firsts = np.cumsum([0] + [space.parents.max() + 1 for space in spaces])
    parents = [space.parents + first for space, first in zip(spaces, firsts, strict=False)]
    return Space(np.concatenate(parents), np.concatenate([space.weights for space in spaces]))


class CoarseLevel:
    """Keeps the projected matrix apart from its factor, since contacts change more often than the tissue does."""

    def __init__(self, space: Space, mesh: Discretization) -> None:
        count = space.parents.max() + 1
        self._space, self._reach = space, _first_neighbours(space.parents, count, mesh.starts, mesh.columns)
        self._bare, self.factored = self._skyline(self._reach), self._skyline(self._reach)
        self._linked = np.full(count, np.nan)  # the stiffness that links gave each coarse node, when it was factored

    def project(self, matrix: Matrix) -> None:
        _project(self._bare, matrix)
        self._linked.fill(np.nan)

    def factorize_with(self, links: Records) -> bool:
        """Factorize again, unless the links are much as they were. False if it is not positive definite."""
        reach, linked = self._reach.copy(), np.zeros_like(self._linked)
        if not _survey(self._bare, links, self._linked, reach, linked):
            return True
        if not np.array_equal(3 * reach, self.factored.firsts[::3]):
            self.factored = self._skyline(reach)
        sound = _factorize(self._bare, links, self.factored)
        self._linked = linked if sound else np.full_like(linked, np.nan)
        return sound

    def _skyline(self, reach: Indices) -> Coarse:
        firsts = 3 * np.repeat(reach, 3)
        rows = np.arange(len(firsts))
        ends = np.cumsum(rows - firsts + 1)
        return Coarse(*self._space, firsts, ends - 1 - rows, np.empty(ends[-1]), np.empty(len(firsts)))


@kernel
def _interpolate(
    places: Floats, shape: Indices, strides: Indices, starts: Indices, columns: Indices
) -> tuple[Indices, Floats, Indices]:
    """Each node's four grid points and weights, and which of those 4n entries are one coarse node."""
    count = len(places)
    keys, weights, parts = np.empty((count, 4), np.int64), np.empty((count, 4)), np.empty(3)
    for node in range(count):
        key, above = 0, 1.0
        for axis in range(3):
            cube = min(int(places[node, axis]), shape[axis] - 1)
            key, parts[axis] = key + cube * strides[axis], places[node, axis] - cube
        for corner in range(3):
            axis = 0 if parts[0] >= max(parts[1], parts[2]) else 1 if parts[1] >= parts[2] else 2
            keys[node, corner], weights[node, corner] = key, above - parts[axis]
            key, above, parts[axis] = key + strides[axis], parts[axis], -1.0
        keys[node, 3], weights[node, 3] = key, above
    sets = counting(4 * count)
    for node in range(count):
        for block in range(starts[node] + 1, starts[node + 1]):
            other = wide(columns[block])
            if other < node:
                for i in range(4):
                    for j in range(4):
                        if keys[node, i] == keys[other, j]:
                            join(sets, 4 * node + i, 4 * other + j)
    for i in range(len(sets)):
        sets[i] = root(sets, i)
    return keys, weights, sets


@kernel
def _first_neighbours(parents: Indices, count: int, starts: Indices, columns: Indices) -> Indices:
    firsts = counting(count)
    for node in range(len(parents)):
        least = count
        for block in range(starts[node], starts[node + 1]):
            for i in range(4):
                least = min(least, parents[columns[block], i])
        for block in range(starts[node], starts[node + 1]):
            for i in range(4):
                firsts[parents[columns[block], i]] = min(firsts[parents[columns[block], i]], least)
    return firsts


@leaf
def _coarse_weights(coarse: Coarse, links: Records, k: int, parents: Indices, weights: Floats) -> int:
    """List the coarse nodes that a link joins, with their weights, and count them."""
    link, count = links[k], 0
    for i in range(link.count):
        for corner in range(4):
            parent, weight = coarse.parents[link.nodes[i], corner], coarse.weights[link.nodes[i], corner]
            if weight >= NEGLIGIBLE:
                slot = 0
                while slot < count and parents[slot] != parent:
                    slot += 1
                if slot == count:
                    parents[slot], weights[slot], count = parent, 0.0, count + 1
                weights[slot] += weight * link.weights[i]
    return count


@kernel
def _survey(bare: Coarse, links: Records, before: Floats, reach: Indices, linked: Floats) -> bool:
    """Fill in how far back the links reach, and the stiffness that they add. True if that has changed much."""
    parents, weights = np.empty(32, np.int64), np.empty(32)
    for k in range(len(links)):
        count, s = _coarse_weights(bare, links, k, parents, weights), links[k].stiffness
        least = len(reach)
        for i in range(count):
            least = min(least, parents[i])
        for i in range(count):
            reach[parents[i]] = min(reach[parents[i]], least)
            linked[parents[i]] += weights[i] * weights[i] * (s[0, 0] + s[1, 1] + s[2, 2])
    for node in range(len(linked)):
        own = 0.0
        for i in range(3 * node, 3 * node + 3):
            own += abs(bare.factor[bare.offsets[i] + i])
        if not abs(linked[node] - before[node]) <= DRIFT * (own + min(linked[node], before[node])):
            return True
    return False


@kernel
def _factorize(bare: Coarse, links: Records, coarse: Coarse) -> bool:
    for i in range(len(bare.firsts)):
        for j in range(coarse.firsts[i], i + 1):
            coarse.factor[coarse.offsets[i] + j] = bare.factor[bare.offsets[i] + j] if j >= bare.firsts[i] else 0.0
    parents, weights = np.empty(32, np.int64), np.empty(32)
    for k in range(len(links)):
        count = _coarse_weights(bare, links, k, parents, weights)
        for a in range(count):
            for b in range(count):
                if parents[b] <= parents[a]:
                    for i in range(3):
                        entries = scale(row(links[k].stiffness, i), weights[a] * weights[b])
                        _add_entries(coarse, 3 * parents[a] + i, 3 * parents[b], entries)
    return _cholesky(coarse)


@kernel
def _project(coarse: Coarse, matrix: Matrix) -> None:
    count, materials = len(coarse.firsts) // 3, len(matrix.bulk)
    for i in range(len(coarse.factor)):
        coarse.factor[i] = 0.0
    # For one row at a time: the coarse nodes that it reaches, and its K and each G summed for each of them.
    slots, reached = filled(count, -1), np.empty(count, np.int64)
    sums = np.empty((count, 3 + materials, 3))
    for node in range(len(coarse.parents)):
        used = _sum_row(coarse, matrix, node, slots, reached, sums)
        for slot in range(used):
            column = reached[slot]
            slots[column] = -1
            for corner in range(4):
                parent, weight = coarse.parents[node, corner], coarse.weights[node, corner]
                if parent >= column and weight >= NEGLIGIBLE:
                    for i in range(3):
                        _add_entries(coarse, 3 * parent + i, 3 * column, scale(row_of(sums, slot, i), weight))
            for material in range(materials):
                pressures = scale(row_of(sums, slot, 3 + material), matrix.bulk[material, node])
                for other in range(used if matrix.bulk[material, node] else 0):
                    if reached[other] >= column:
                        for i in range(3):
                            _add_entries(
                                coarse,
                                3 * reached[other] + i,
                                3 * column,
                                scale(pressures, sums[other, 3 + material, i]),
                            )


@leaf
def _sum_row(coarse: Coarse, matrix: Matrix, node: int, slots: Indices, reached: Indices, sums: Floats) -> int:
    used = 0
    for block in range(matrix.starts[node], matrix.starts[node + 1]):
        other = matrix.columns[block]
        for corner in range(4):
            parent, weight = coarse.parents[other, corner], coarse.weights[other, corner]
            if weight < NEGLIGIBLE:
                continue
            if slots[parent] < 0:
                slots[parent], reached[used] = used, parent
                for i in range(sums.shape[1]):
                    sums[used, i, 0] = sums[used, i, 1] = sums[used, i, 2] = 0.0
                used += 1
            slot = np.uint64(slots[parent])
            for j in range(3):
                for i in range(3):
                    sums[slot, i, j] += weight * matrix.stiffness[block, 3 * i + j]
                for material in range(len(matrix.bulk)):
                    sums[slot, 3 + material, j] += weight * matrix.swelling[material, block, j]
    return used


@leaf
def _add_entries(coarse: Coarse, i: int, first: int, values: tuple[float, float, float]) -> None:
    at = coarse.offsets[i] + first
    for j in range(3):
        if first + j <= i:
            coarse.factor[np.uint64(at + j)] += values[j]


@arithmetic
def _inner_product(a: Floats, a_start: int, b: Floats, b_start: int, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += a[np.uint64(a_start + i)] * b[np.uint64(b_start + i)]
    return total


@leaf
def _cholesky(coarse: Coarse) -> bool:
    factor, firsts, offsets = coarse.factor, coarse.firsts, coarse.offsets
    for i in range(len(firsts)):
        for j in range(firsts[i], i):
            first = max(firsts[i], firsts[j])
            known = _inner_product(factor, offsets[i] + first, factor, offsets[j] + first, j - first)
            factor[offsets[i] + j] = (factor[offsets[i] + j] - known) * factor[offsets[j] + j]
        diagonal, start = factor[offsets[i] + i], offsets[i] + firsts[i]
        pivot = diagonal * (1 + RIDGE) - _inner_product(factor, start, factor, start, i - firsts[i])
        used = abs(diagonal) > 1e-150
        if used and not pivot > 0:
            return False
        factor[offsets[i] + i] = 1 / math.sqrt(pivot) if used else 0.0
    return True


@arithmetic
def add_correction(coarse: Coarse, residual: Floats, correction: Floats) -> None:
    """Add the coarse level's answer to a residual. Both are flat, (3n,)."""
    factor, firsts, offsets, work = coarse.factor, coarse.firsts, coarse.offsets, coarse.work
    for i in range(len(work)):
        work[i] = 0.0
    for node in range(len(coarse.parents)):
        x, y, z = residual[3 * node], residual[3 * node + 1], residual[3 * node + 2]
        for corner in range(4):
            at, weight = 3 * coarse.parents[node, corner], coarse.weights[node, corner]
            work[np.uint64(at)] += weight * x
            work[np.uint64(at + 1)] += weight * y
            work[np.uint64(at + 2)] += weight * z
    for i in range(len(work)):
        known = _inner_product(factor, offsets[i] + firsts[i], work, firsts[i], i - firsts[i])
        work[i] = (work[i] - known) * factor[offsets[i] + i]
    for i in range(len(work) - 1, -1, -1):
        value, first, start = work[i] * factor[offsets[i] + i], firsts[i], offsets[i] + firsts[i]
        work[i] = value
        for j in range(i - first):
            work[np.uint64(first + j)] -= value * factor[np.uint64(start + j)]
    for node in range(len(coarse.parents)):
        x = y = z = 0.0
        for corner in range(4):
            at, weight = 3 * coarse.parents[node, corner], coarse.weights[node, corner]
            x, y, z = (
                x + weight * work[np.uint64(at)],
                y + weight * work[np.uint64(at + 1)],
                z + weight * work[np.uint64(at + 2)],
            )
        correction[3 * node] += x
        correction[3 * node + 1] += y
        correction[3 * node + 2] += z
