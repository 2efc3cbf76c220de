"""A tree of boxes over quadrilaterals that move in straight lines.

Quadrilaterals are sorted first by the way they face, and each node bounds their normals too. So a point of
tissue finds what faces it without visiting its own neighbourhood.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Vector
from ..geometry.vectors import HIGHEST, LOWEST, ZERO, add, cross, dot, lower, mix, row, scale, set_row, sub, unit, upper
from ..kernels.compiled import arithmetic, kernel, leaf
from ..materials.tensors import row_of

LEAF_SIZE = 4
ITEM_BITS = 26
STACK_SIZE = 128
BEFORE, AFTER, FACING = 0, 2, 4  # the rows of a node's bounds: each has its low corner, and then its high one


class Tree(NamedTuple):
    order: Indices  # (f,) of the quadrilaterals
    spans: Indices  # (k, 3) for each node: its first child (the second follows) or -1, and its range of `order`


NO_TREE = Tree(np.zeros(0, np.int64), np.zeros((0, 3), np.int64))


def tree_over(vertices: Floats, quads: Indices, by_facing: bool) -> Tree:
    if len(quads) == 0:
        return NO_TREE
    codes = np.sort(_codes(vertices, quads, by_facing))
    return Tree(codes & ((1 << ITEM_BITS) - 1), _split(codes >> ITEM_BITS))


@leaf
def facing_of(vertices: Floats, quads: Indices, k: int) -> Vector:
    first = sub(row(vertices, quads[k, 2]), row(vertices, quads[k, 0]))
    return unit(cross(first, sub(row(vertices, quads[k, 3]), row(vertices, quads[k, 1]))))


@leaf
def _spaced(bits: int) -> int:
    """With two zeros after each of ten bits."""
    bits = (bits | bits << 16) & 0x030000FF
    bits = (bits | bits << 8) & 0x0300F00F
    bits = (bits | bits << 4) & 0x030C30C3
    return (bits | bits << 2) & 0x09249249


@kernel
def _codes(vertices: Floats, quads: Indices, by_facing: bool) -> Indices:
    """The side that each faces, its place on a Morton curve, and its number."""
    low, high = HIGHEST, LOWEST
    for k in range(len(vertices)):
        low, high = lower(low, row(vertices, k)), upper(high, row(vertices, k))
    factor, codes = 1023 / (max(sub(high, low)) + 1e-300), np.empty(len(quads), np.int64)
    for k in range(len(quads)):
        x, y, z = scale(sub(mix(row(vertices, quads[k, 0]), row(vertices, quads[k, 2]), 0.5), low), factor)
        code = _spaced(int(x) & 1023) | _spaced(int(y) & 1023) << 1 | _spaced(int(z) & 1023) << 2
        if by_facing:
            x, y, z = facing_of(vertices, quads, k)
            side = (x > 0) + 0 if abs(x) >= max(abs(y), abs(z)) else (y > 0) + 2 if abs(y) >= abs(z) else (z > 0) + 4
            code |= side << 30
        codes[k] = code << ITEM_BITS | k
    return codes


@kernel
def _split(codes: Indices) -> Indices:
    """Each range divides at the highest bit in which its sorted codes differ."""
    spans, count, node = np.empty((2 * len(codes), 3), np.int64), 1, 0
    spans[0, 1], spans[0, 2] = 0, len(codes)
    while node < count:
        first, end = spans[node, 1], spans[node, 2]
        spans[node, 0], difference = -1, codes[first] ^ codes[end - 1]
        if end - first > LEAF_SIZE or difference >> 30:
            middle = (first + end) // 2
            if difference:
                bit, low, middle = 1 << int(math.log2(difference)), first, end - 1
                while middle - low > 1:
                    probe = (low + middle) // 2
                    low, middle = (low, probe) if codes[probe] & bit else (probe, middle)
            spans[node, 0], spans[count, 1], spans[count, 2] = count, first, middle
            spans[count + 1, 1], spans[count + 1, 2], count = middle, end, count + 2
        node += 1
    return spans[:count]


@arithmetic
def fit(tree: Tree, quads: Indices, before: Floats, after: Floats, facings: Floats, bounds: Floats) -> None:
    """Fill in the normal (f, 3) of each quadrilateral after the movement, and the bounds (k, 6, 3) of each node."""
    for node in range(len(tree.spans) - 1, -1, -1):
        child = tree.spans[node, 0]
        if child >= 0:
            for side in range(0, 6, 2):
                for axis in range(3):
                    low, high = bounds[child, side, axis], bounds[child, side + 1, axis]
                    bounds[node, side, axis] = min(low, bounds[child + 1, side, axis])
                    bounds[node, side + 1, axis] = max(high, bounds[child + 1, side + 1, axis])
            continue
        boxes = HIGHEST, LOWEST, HIGHEST, LOWEST, HIGHEST, LOWEST
        for item in range(tree.spans[node, 1], tree.spans[node, 2]):
            k = tree.order[item]
            facing = facing_of(after, quads, k)
            set_row(facings, k, facing)
            for corner in range(4):
                p, q = row(before, quads[k, corner]), row(after, quads[k, corner])
                boxes = (
                    lower(boxes[0], p),
                    upper(boxes[1], p),
                    lower(boxes[2], q),
                    upper(boxes[3], q),
                    lower(boxes[4], facing),
                    upper(boxes[5], facing),
                )
        for side in range(6):
            bounds[node, side, 0], bounds[node, side, 1], bounds[node, side, 2] = boxes[side]


@leaf
def most_along(low: Vector, high: Vector, direction: Vector) -> float:
    """The greatest product of a direction with a point of a box."""
    return (
        max(low[0] * direction[0], high[0] * direction[0])
        + max(low[1] * direction[1], high[1] * direction[1])
        + max(low[2] * direction[2], high[2] * direction[2])
    )


@leaf
def box_at(bounds: Floats, node: int, moment: float, origin: Vector) -> tuple[Vector, Vector]:
    """A node's box at a moment from 0 to 1, seen from `origin`."""
    low = mix(row_of(bounds, node, BEFORE), row_of(bounds, node, AFTER), moment)
    high = mix(row_of(bounds, node, BEFORE + 1), row_of(bounds, node, AFTER + 1), moment)
    return sub(low, origin), sub(high, origin)


@leaf
def squared_gap(low: Vector, high: Vector) -> float:
    """From the origin to a box."""
    gap = add(upper(low, ZERO), lower(high, ZERO))
    return dot(gap, gap)
