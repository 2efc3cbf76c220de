"""The coarse level of the linear solve: the matrix as the coarse space sees it, and its factor."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Records
from ..geometry.lists import counting, filled
from ..kernels.borrowing import borrowed
from ..kernels.compiled import kernel, leaf, wide
from ..kernels.lanes import add_to, lane, like, load, rows_of_four, store
from ..kernels.threads import SLICES
from .coarse_space import Space, extended_space
from .contacts import NO_CONTACTS
from .matrix import Matrix
from .skyline import Skyline, cholesky, skyline_from

DRIFT = 0.7  # of a coarse node's stiffness: contacts that change it by less are not worth a new factor
SLIGHT = 0.3  # of a contact's stiffness: a smaller change is not even counted
RIDGE = 1e-9  # of the diagonal: coarse nodes with few fine ones depend on each other


class Coarse(NamedTuple):
    """In the precision of the matrix."""

    parents: Indices  # (n, 4) coarse nodes
    weights: Floats  # (n, 4)
    shape: Skyline
    factor: Floats
    shares: Floats  # (SLICES, c, 4) of a residual
    spans: Indices  # (SLICES, 2) the coarse nodes that each slice of the fine ones reaches
    moves: Floats  # (c, 4)
    work: Floats  # (3c,)


class Survey(NamedTuple):
    """The stiffness that contacts give each coarse node, (c,)."""

    present: Floats
    factored: Floats  # NaN if there is no factor
    slots: Indices  # scratch


class CoarseLevel:
    """Keeps the projected matrix apart from its factor, since contacts change more often than the tissue does."""

    def __init__(self, space: Space, matrix: Matrix) -> None:
        precision, count = matrix.stiffness.dtype, int(space.parents.max()) + 1
        self.precision, self.is_extended, self._space = precision, False, space
        self.age = 0  # in linear solves since it was projected
        self._ridge = max(RIDGE, 30 * float(np.finfo(precision).eps))
        self._reach = _first_neighbours(space.parents, count, matrix.starts, matrix.columns)
        self._shape, blocks = skyline_from(self._reach)
        self._bare = rows_of_four((blocks, 3), precision)
        self._weighted = Space(space.parents, space.weights.astype(precision))
        self.factored = Coarse(
            *self._weighted,
            self._shape,
            np.empty((3, 3 * blocks), precision),
            rows_of_four((SLICES, count), precision),
            _spans(space.parents),
            rows_of_four((count,), precision),
            np.empty(3 * count, precision),
        )
        self._survey = Survey(np.zeros(count), np.full(count, np.nan), np.zeros(count, np.int64))
        self._surveyed = NO_CONTACTS
        self.project(matrix)

    def project(self, matrix: Matrix) -> None:
        """The matrix must have the pattern that it had at first."""
        _project(self._weighted, self._shape, self._bare, matrix)
        self._survey.factored.fill(np.nan)
        self.age = 0

    def extend(self, node_parents: Indices) -> None:
        """To the further nodes that a cut has added. The coarse nodes and their matrix stay as they are."""
        self._space = space = extended_space(self._space, node_parents)
        self.is_extended = True
        self._weighted = Space(space.parents, space.weights.astype(self._bare.dtype))
        self.factored = self.factored._replace(**self._weighted._asdict(), spans=_spans(space.parents))

    def factorize_with(self, contacts: Records, links: Records) -> bool:
        """Factorize again, unless the linearized contacts are much as they were. False if not positive definite."""
        survey, is_new = self._survey, contacts is not self._surveyed
        self._surveyed = contacts
        if not _has_drifted(self._weighted, self._shape, self._bare, contacts, is_new, survey):
            return True
        reach = _reach_with(self._weighted, links, self._reach)
        if not np.array_equal(reach, self.factored.shape.firsts):
            shape, blocks = skyline_from(reach)
            self.factored = self.factored._replace(shape=shape, factor=np.empty((3, 3 * blocks), self._bare.dtype))
        sound = _factorize(self._weighted, self._shape, self._bare, links, self.factored, self._ridge)
        survey.factored[:] = survey.present if sound else np.nan
        return sound


@kernel
def _spans(parents: Indices) -> Indices:
    spans = np.empty((SLICES, 2), np.int64)
    for part in range(SLICES):
        lowest, end = 1 << 32, 0
        for node in range(len(parents) * part // SLICES, len(parents) * (part + 1) // SLICES):
            for corner in range(4):
                lowest, end = min(lowest, wide(parents[node, corner])), max(end, parents[node, corner] + 1)
        spans[part, 0], spans[part, 1] = min(lowest, end), end
    return spans


@kernel
def _first_neighbours(parents: Indices, count: int, starts: Indices, columns: Indices) -> Indices:
    firsts, lowest, near = counting(count), filled(len(parents), 0), filled(len(parents), count)
    for node in range(len(parents)):
        lowest[node] = min(parents[node, 0], parents[node, 1], parents[node, 2], parents[node, 3])
    for _ in range(2):  # Gᵀ D G joins neighbours of neighbours
        for node in range(len(parents)):
            for block in range(starts[node], starts[node + 1]):
                near[node] = min(near[node], lowest[columns[block]])
        lowest, near = near, lowest
    for node in range(len(parents)):
        for i in range(4):
            firsts[parents[node, i]] = min(firsts[parents[node, i]], lowest[node])
    return firsts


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
def _has_drifted(space: Space, shape: Skyline, bare: Floats, contacts: Records, is_new: bool, survey: Survey) -> bool:
    """Bring the survey up to date. True if it is far from what was factored."""
    present, before, slots = borrowed(survey)
    space, parents, weights = borrowed(space), np.empty(32, np.int64), np.empty(32)
    for node in range(len(present) if is_new else 0):
        present[node] = 0.0
    for k in range(len(contacts)):
        c = contacts[k]
        c.surveyed = 0.0 if is_new else c.surveyed
        change = c.firmness - c.surveyed
        if abs(change) > SLIGHT * c.surveyed:
            c.surveyed = c.firmness
            for i in range(_coarse_weights(space, contacts, k, slots, parents, weights)):
                present[parents[i]] += weights[i] * weights[i] * change
    for node in range(len(present)):
        block = shape.offsets[node] + node
        own = abs(bare[block, 0, 0]) + abs(bare[block, 1, 1]) + abs(bare[block, 2, 2])
        if not abs(present[node] - before[node]) <= DRIFT * (own + max(min(present[node], before[node]), 0.0)):
            return True
    return False


@kernel
def _reach_with(space: Space, links: Records, bare_reach: Indices) -> Indices:
    """How far back each row of the matrix reaches with the links."""
    reach = bare_reach.copy()
    for k in range(len(links)):
        link, least = links[k], len(reach)
        for sweep in range(2):
            for i in range(link.count):
                for corner in range(4):
                    parent = space.parents[link.nodes[i], corner]
                    least = min(least, wide(parent))
                    reach[parent] = min(reach[parent], least) if sweep else reach[parent]
    return reach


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
    space, matrix = borrowed(space), borrowed(matrix)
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
                if matrix.within[material, node]:
                    add_to(sums, at + 3 + material, load(matrix.swelling[material], block) * weight)
    return used
