"""The coarse level of the linear solve: the matrix as the coarse space sees it, and its factor."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Records
from ..compiled import kernel, leaf
from ..geometry.lists import counting, filled
from ..lanes import add_to, lane, like, load, rows_of_four, store
from .coarse_space import Space
from .discretization import Discretization
from .matrix import SLICES, Matrix
from .skyline import Skyline, cholesky, skyline_from

DRIFT = 0.7  # of a coarse node's stiffness: contacts that change it by less are not worth a new factor
RIDGE = 1e-9  # of the diagonal: coarse nodes with few fine ones depend on each other


class Coarse(NamedTuple):
    """In the precision of the matrix."""

    parents: Indices  # (n, 4) coarse nodes
    weights: Floats  # (n, 4)
    shape: Skyline
    factor: Floats
    shares: Floats  # (SLICES, c, 4) of a residual
    spans: Indices  # (SLICES, 2) the coarse nodes that each slice of the fine ones reaches
    work: Floats  # (3c,)


class CoarseLevel:
    """Keeps the projected matrix apart from its factor, since contacts change more often than the tissue does."""

    def __init__(self, space: Space, mesh: Discretization, precision: Any) -> None:
        count = int(space.parents.max()) + 1
        self._space = space._replace(weights=space.weights.astype(precision))
        self._ridge = max(RIDGE, 30 * float(np.finfo(precision).eps))
        self._reach, spans = _first_neighbours(space.parents, count, mesh.starts, mesh.columns)
        self._shape, blocks = skyline_from(self._reach)
        self._bare = rows_of_four((blocks, 3), precision)
        shares, work = rows_of_four((SLICES, count), precision), np.empty(3 * count, precision)
        self.factored = Coarse(*self._space, self._shape, np.empty((3, 3 * blocks), precision), shares, spans, work)
        self._linked = np.full(count, np.nan)  # the stiffness that links gave each coarse node, when it was factored

    def project(self, matrix: Matrix) -> None:
        _project(self._space, self._shape, self._bare, matrix)
        self._linked.fill(np.nan)

    def factorize_with(self, links: Records) -> bool:
        """Factorize again, unless the links are much as they were. False if it is not positive definite."""
        reach, linked = self._reach.copy(), np.zeros(len(self._linked))
        if not _survey(self._space, self._shape, self._bare, links, self._linked, reach, linked):
            return True
        if not np.array_equal(reach, self.factored.shape.firsts):
            shape, blocks = skyline_from(reach)
            self.factored = self.factored._replace(shape=shape, factor=np.empty((3, 3 * blocks), self._bare.dtype))
        sound = _factorize(self._space, self._shape, self._bare, links, self.factored, self._ridge)
        self._linked = linked if sound else np.full_like(linked, np.nan)
        return sound


@kernel
def _first_neighbours(parents: Indices, count: int, starts: Indices, columns: Indices) -> tuple[Indices, Indices]:
    firsts, lowest, near = counting(count), filled(len(parents), 0), filled(len(parents), count)
    spans = np.empty((SLICES, 2), np.int64)
    for part in range(SLICES):
        spans[part, 0], spans[part, 1] = count, 0
        for node in range(len(parents) * part // SLICES, len(parents) * (part + 1) // SLICES):
            a, b, c, d = parents[node, 0], parents[node, 1], parents[node, 2], parents[node, 3]
            lowest[node] = min(a, b, c, d)
            spans[part, 0], spans[part, 1] = min(spans[part, 0], lowest[node]), max(spans[part, 1], max(a, b, c, d) + 1)
    for _ in range(2):  # Gᵀ D G joins neighbours of neighbours
        for node in range(len(parents)):
            for block in range(starts[node], starts[node + 1]):
                near[node] = min(near[node], lowest[columns[block]])
        lowest, near = near, lowest
    for node in range(len(parents)):
        for i in range(4):
            firsts[parents[node, i]] = min(firsts[parents[node, i]], lowest[node])
    return firsts, spans


@leaf
def _coarse_weights(space: Space, links: Records, k: int, slots: Indices, parents: Indices, weights: Floats) -> int:
    """List the coarse nodes that a link joins, with their weights, and count them."""
    link, count = links[k], 0
    for i in range(link.count):
        for corner in range(4):
            parent = space.parents[link.nodes[i], corner]
            if not (slots[parent] < count and parents[slots[parent]] == parent):
                slots[parent], parents[count], weights[count], count = count, parent, 0.0, count + 1
            weights[slots[parent]] += space.weights[link.nodes[i], corner] * link.weights[i]
    return count


@kernel
def _survey(
    space: Space, shape: Skyline, bare: Floats, links: Records, before: Floats, reach: Indices, linked: Floats
) -> bool:
    """Fill in how far back the links reach, and the stiffness that they add. True if that has changed much."""
    slots, parents, weights = filled(len(reach), 0), np.empty(32, np.int64), np.empty(32)
    for k in range(len(links)):
        count, s = _coarse_weights(space, links, k, slots, parents, weights), links[k].stiffness
        least = len(reach)
        for i in range(count):
            least = min(least, parents[i])
        for i in range(count):
            reach[parents[i]] = min(reach[parents[i]], least)
            linked[parents[i]] += weights[i] * weights[i] * (s[0, 0] + s[1, 1] + s[2, 2])
    for node in range(len(linked)):
        block = shape.offsets[node] + node
        own = abs(bare[block, 0, 0]) + abs(bare[block, 1, 1]) + abs(bare[block, 2, 2])
        if not abs(linked[node] - before[node]) <= DRIFT * (own + min(linked[node], before[node])):
            return True
    return False


@kernel
def _factorize(space: Space, shape: Skyline, bare: Floats, links: Records, coarse: Coarse, ridge: float) -> bool:
    """The work is done in double precision."""
    wider, factor = coarse.shape, np.zeros(coarse.factor.shape)
    for i in range(len(shape.firsts)):
        for j in range(shape.firsts[i], i + 1):
            block, at = np.uint64(shape.offsets[i] + j), 3 * (wider.offsets[i] + j)
            for a in range(3):
                for b in range(3):
                    factor[a, np.uint64(at + b)] = bare[block, a, b]
    slots, parents, weights = filled(len(shape.firsts), 0), np.empty(32, np.int64), np.empty(32)
    for k in range(len(links)):
        count, stiffness = _coarse_weights(space, links, k, slots, parents, weights), links[k].stiffness
        for i in range(count):
            for j in range(count):
                if parents[j] <= parents[i]:
                    at, weight = 3 * (wider.offsets[parents[i]] + parents[j]), weights[i] * weights[j]
                    for a in range(3):
                        for b in range(3):
                            factor[a, np.uint64(at + b)] += weight * stiffness[a, b]
    sound = cholesky(wider, factor, ridge)
    for a in range(3):
        for k in range(factor.shape[1]):
            # What has faded this far would be a subnormal number, which processors are slow with.
            coarse.factor[a, k] = factor[a, k] if abs(factor[a, k]) > 1e-20 else 0.0
    return sound


@kernel
def _project(space: Space, shape: Skyline, bare: Floats, matrix: Matrix) -> None:
    """bare: (blocks, 3, 4), of which the last column is not used."""
    count, materials = len(shape.firsts), len(matrix.bulk)
    for k in range(3 * len(bare)):
        store(bare, k, 0.0)
    # For one row at a time: the coarse nodes that it reaches, in order, and its K and each G summed for each.
    seen, reached, sums = filled(count, -1), np.empty(count, np.int64), np.empty((count, 3 + materials, 4), bare.dtype)
    for node in range(len(space.parents)):
        used = _sum_row(space, matrix, node, seen, reached, sums)
        for corner in range(4):
            parent, weight = space.parents[node, corner], space.weights[node, corner]
            for slot in range(used if weight != 0 else 0):
                column = reached[slot]
                if column > parent:
                    break
                for a in range(3):
                    add_to(
                        bare,
                        3 * (shape.offsets[parent] + column) + a,
                        load(sums, (3 + materials) * column + a) * weight,
                    )
        for material in range(materials):
            for slot in range(used if matrix.bulk[material, node] != 0 else 0):
                row = reached[slot]
                pressures = load(sums, (3 + materials) * row + 3 + material) * matrix.bulk[material, node]
                x, y, z = like(bare, lane(pressures, 0)), like(bare, lane(pressures, 1)), like(bare, lane(pressures, 2))
                for other in range(slot + 1):
                    at = 3 * (shape.offsets[row] + reached[other])
                    slope = load(sums, (3 + materials) * reached[other] + 3 + material)
                    add_to(bare, at, slope * x)
                    add_to(bare, at + 1, slope * y)
                    add_to(bare, at + 2, slope * z)


@leaf
def _sum_row(space: Space, matrix: Matrix, node: int, seen: Indices, reached: Indices, sums: Floats) -> int:
    used, materials, k = 0, len(matrix.bulk), matrix.stiffness
    for block in range(matrix.starts[node], matrix.starts[node + 1]):
        other = matrix.columns[block]
        x, y, z = load(k, 3 * block), load(k, 3 * block + 1), load(k, 3 * block + 2)
        for corner in range(4):
            parent, weight = space.parents[other, corner], space.weights[other, corner]
            at = (3 + materials) * parent
            if seen[parent] != node:
                slot, seen[parent], used = used, node, used + 1
                while slot > 0 and reached[slot - 1] > parent:
                    reached[slot], slot = reached[slot - 1], slot - 1
                reached[slot] = parent
                for a in range(3 + materials):
                    store(sums, at + a, 0.0)
            add_to(sums, at, x * weight)
            add_to(sums, at + 1, y * weight)
            add_to(sums, at + 2, z * weight)
            for material in range(materials):
                add_to(sums, at + 3 + material, load(matrix.swelling, material * len(k) + block) * weight)
    return used
