"""A tree of bounding boxes, for finding what lies near a point."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Vector
from ..kernels.compiled import kernel, leaf
from .triangles import nearest_on_triangle
from .vectors import ZERO, dot, row, set_row, sub, upper

STACK_SIZE = 128


class BoxTree(NamedTuple):
    """A complete binary tree: node i has children 2i and 2i + 1, and the last half are the leaves."""

    low: Floats  # (2k, 3)
    high: Floats  # (2k, 3)
    items: Indices  # (k,) the box in each leaf


def box_tree(low: Floats, high: Floats) -> BoxTree:
    """A tree over boxes given by their corners, each (n, 3), ordered along a Morton curve."""
    centres = (low + high) / 2
    cells = ((centres - centres.min(axis=0)) * (1023 / (np.ptp(centres, axis=0).max() or 1))).astype(np.int64)
    codes = sum((((cells >> bit) & 1) @ (1, 2, 4)) << (3 * bit) for bit in range(10))
    items = np.argsort(codes, kind="stable")
    width = 1 << (len(items) - 1).bit_length()
    tree = BoxTree(np.full((2 * width, 3), np.inf), np.full((2 * width, 3), -np.inf), items)
    tree.low[width : width + len(items)], tree.high[width : width + len(items)] = low[items], high[items]
    while width > 1:
        tree.low[width // 2 : width] = tree.low[width : 2 * width].reshape(-1, 2, 3).min(axis=1)
        tree.high[width // 2 : width] = tree.high[width : 2 * width].reshape(-1, 2, 3).max(axis=1)
        width //= 2
    return tree


def tree_of(corners: Floats) -> BoxTree:
    """A tree over segments, triangles or tetrahedra, given by their corners (n, c, 3)."""
    return box_tree(corners.min(axis=1), corners.max(axis=1))


@leaf
def _gap(tree: BoxTree, node: int, p: Vector) -> float:
    """Its square."""
    gap = upper(ZERO, upper(sub(row(tree.low, np.uint64(node)), p), sub(p, row(tree.high, np.uint64(node)))))
    return dot(gap, gap)


@leaf
def next_near(tree: BoxTree, stack: Indices, depth: int, p: Vector, reach: float) -> tuple[int, int]:
    """Go on with a search: the next box within `reach` of `p`, or -1, and the new depth of the stack.

    Start with stack[0] = 1 and a depth of 1. Nearer branches come first, and `reach` may shrink.
    """
    leaves = len(tree.low) // 2
    while depth > 0:
        depth -= 1
        node = stack[depth]
        gap = _gap(tree, node, p)
        if gap > reach * reach or gap == math.inf:
            continue
        if node >= leaves:
            return tree.items[node - leaves], depth
        nearer = 2 * node + (_gap(tree, 2 * node + 1, p) < _gap(tree, 2 * node, p))
        stack[depth], stack[depth + 1] = nearer ^ 1, nearer
        depth += 2
    return -1, 0


@kernel
def nearest_faces(
    tree: BoxTree, vertices: Floats, faces: Indices, points: Floats, reach: float
) -> tuple[Indices, Floats, Floats]:
    """For each point: the nearest triangle (k,), the weights of its corners there (k, 3), and the distance (k,).

    A point with none within `reach` gets the triangle -1.
    """
    found, weights, distances = np.empty(len(points), np.int64), np.empty((len(points), 3)), np.empty(len(points))
    stack = np.empty(STACK_SIZE, np.int64)
    for i in range(len(points)):
        p, best, depth = row(points, i), reach, 1
        stack[0], found[i] = 1, -1
        while depth > 0:
            f, depth = next_near(tree, stack, depth, p, best)
            if f >= 0:
                a, b, c = row(vertices, faces[f, 0]), row(vertices, faces[f, 1]), row(vertices, faces[f, 2])
                distance, place = nearest_on_triangle(p, a, b, c)
                if distance < best:
                    best, found[i] = distance, f
                    set_row(weights, i, place)
        distances[i] = best
    return found, weights, distances
