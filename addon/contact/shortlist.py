"""Which leaves of one tissue's tree each sample of another could meet.

The two trees are descended together, so that most of an organ is ruled out in large parts.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Vector
from ..geometry.lists import filled, grouped, with_room
from ..geometry.vectors import HIGHEST, LOWEST, lower, row, sub, upper
from ..kernels.borrowing import borrowed
from ..kernels.compiled import kernel, leaf
from ..materials.tensors import row_of
from .figure import Figure
from .tree import AFTER, BEFORE, FACING, STACK_SIZE, squared_gap

OPPOSED = 0.3  # the least cosine by which two surfaces must face each other


class Shortlist(NamedTuple):
    """Sample i is to try nodes[starts[homes[i]] : starts[homes[i] + 1]]."""

    homes: Indices
    starts: Indices
    nodes: Indices


def whole_tree(count: int) -> Shortlist:
    """Each of `count` vertices starts from the root."""
    return Shortlist(np.zeros(count, np.int64), np.arange(2), np.zeros(1, np.int64))


@kernel
def shortlist(a: Figure, b: Figure, slack: float) -> Shortlist:
    """Both are tissue, with facets."""
    a, b = borrowed(a), borrowed(b)
    homes, bounds, reaches = filled(len(a.samples), -1), np.empty_like(a.bounds), np.empty(len(a.bounds))
    _fit_samples(a, slack, homes, bounds, reaches)
    ours, theirs, count = np.empty(1024, np.int64), np.empty(1024, np.int64), 0
    stack, depth = np.zeros((2 * STACK_SIZE, 2), np.int64), 1
    while depth > 0:
        if count == len(ours):
            ours, theirs = with_room(ours, count + 1), with_room(theirs, count + 1)
        depth, count = _descend(
            a.tree.spans, bounds, reaches, b.tree.spans, b.bounds, stack, depth, ours, theirs, count
        )
    members, starts = grouped(ours[:count], len(bounds))
    for k in range(count):
        members[k] = theirs[members[k]]
    return Shortlist(homes, starts, members)


@leaf
def _fit_samples(a: Figure, slack: float, homes: Indices, bounds: Floats, reaches: Floats) -> None:
    """Give each sample to one leaf, and bound the samples of each node as `fit` bounds its facets."""
    for node in range(len(bounds) - 1, -1, -1):
        child = a.tree.spans[node, 0]
        if child >= 0:
            reaches[node] = max(reaches[child], reaches[child + 1])
            for side in range(0, 6, 2):
                for axis in range(3):
                    bounds[node, side, axis] = min(bounds[child, side, axis], bounds[child + 1, side, axis])
                    bounds[node, side + 1, axis] = max(bounds[child, side + 1, axis], bounds[child + 1, side + 1, axis])
            continue
        boxes, reaches[node] = (HIGHEST, LOWEST, HIGHEST, LOWEST, HIGHEST, LOWEST), -1.0
        for item in range(a.tree.spans[node, 1], a.tree.spans[node, 2]):
            k = a.tree.order[item]
            for corner in range(5):
                i = a.quads[k, corner] if corner < 4 else a.facets[k].peak
                if i >= 0 and homes[i] < 0:
                    homes[i], reaches[node] = node, max(reaches[node], slack, a.samples[i].depth)
                    p, q, n = row(a.before, i), row(a.after, i), row(a.normals, i)
                    boxes = (
                        lower(boxes[0], p),
                        upper(boxes[1], p),
                        lower(boxes[2], q),
                        upper(boxes[3], q),
                        lower(boxes[4], n),
                        upper(boxes[5], n),
                    )
        for side in range(6):
            bounds[node, side, 0], bounds[node, side, 1], bounds[node, side, 2] = boxes[side]


@leaf
def _descend(
    spans: Indices,
    bounds: Floats,
    reaches: Floats,
    other_spans: Indices,
    other_bounds: Floats,
    stack: Indices,
    depth: int,
    ours: Indices,
    theirs: Indices,
    count: int,
) -> tuple[int, int]:
    """Note pairs of leaves until the stack is empty or the lists are full."""
    while depth > 0 and count < len(ours):
        depth -= 1
        one, other = stack[depth, 0], stack[depth, 1]
        if reaches[one] < 0 or _least_product(bounds, one, other_bounds, other) > -OPPOSED:
            continue
        early, late = _apart(bounds, one, other_bounds, other, BEFORE), _apart(bounds, one, other_bounds, other, AFTER)
        if not squared_gap(lower(early[0], late[0]), upper(early[1], late[1])) <= reaches[one] ** 2:
            continue
        child, other_child = spans[one, 0], other_spans[other, 0]
        larger = spans[one, 2] - spans[one, 1] > other_spans[other, 2] - other_spans[other, 1]
        if child >= 0 and (larger or other_child < 0):
            stack[depth, 0], stack[depth + 1, 0], stack[depth + 1, 1], depth = child, child + 1, other, depth + 2
        elif other_child >= 0:
            stack[depth, 1], stack[depth + 1, 0], stack[depth + 1, 1] = other_child, one, other_child + 1
            depth += 2
        else:
            ours[count], theirs[count], count = one, other, count + 1
    return depth, count


@leaf
def _apart(bounds: Floats, one: int, others: Floats, other: int, side: int) -> tuple[Vector, Vector]:
    """The box of all vectors from one box to another."""
    low = sub(row_of(others, other, side), row_of(bounds, one, side + 1))
    return low, sub(row_of(others, other, side + 1), row_of(bounds, one, side))


@leaf
def _least_product(bounds: Floats, one: int, others: Floats, other: int) -> float:
    """Of a normal of one node with a normal of another."""
    least = 0.0
    for axis in range(3):
        a, b = bounds[one, FACING, axis], bounds[one, FACING + 1, axis]
        c, d = others[other, FACING, axis], others[other, FACING + 1, axis]
        least += min(min(a * c, a * d), min(b * c, b * d))
    return least
