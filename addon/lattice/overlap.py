"""Shells that overlap or touch: which of them hold together, and how much tissue they share.

Both are found by sending lines through a cell and noting where each enters and leaves it.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Flags, Floats, Indices, Vector
from ..geometry.lists import counting, grouped, join, order_of, root
from ..geometry.vectors import HIGHEST, LOWEST, add, lower, mix, set_row, sub, upper
from ..kernels.borrowing import borrowed
from ..kernels.compiled import inner, kernel, leaf
from .tissue import CELLS, Tissue, apex_of, ends, halves_of, outline, place, put_half, uses_of

LINES = 24


@inner
def cell_box(t: Tissue, cell: int) -> tuple[Vector, Vector]:
    low, high = HIGHEST, LOWEST
    for vertex in outline(t, cell)[0]:
        low, high = lower(low, place(t, vertex)), upper(high, place(t, vertex))
    return low, high


@inner
def _triangles(t: Tissue, cell: int) -> Floats:
    """A cell's faces as fans: three rows to a triangle."""
    halves, count = halves_of(t, cell), 0
    for half in halves:
        count += len(uses_of(t, half >> 1))
    corners, count = np.empty((3 * count, 3)), 0
    for half in halves:
        first = ends(t, t.faces[half >> 1].use)[0]
        for use in uses_of(t, half >> 1):
            tail, head = ends(t, use)
            if first not in (tail, head):
                set_row(corners, count, apex_of(t, half >> 1))
                set_row(corners, count + 1 + (half & 1), place(t, tail))
                set_row(corners, count + 2 - (half & 1), place(t, head))
                count += 3
    return corners[:count]


@leaf
def _line(index: int, low: Vector, high: Vector) -> tuple[Vector, int]:
    """A point in a box, from an evenly spread sequence, and the axis along which the line through it runs."""
    shares = ((0.5 + 0.8191725134 * index) % 1, (0.31 + 0.6710436067 * index) % 1, (0.17 + 0.5497004779 * index) % 1)
    return (mix(low, high, shares[0])[0], mix(low, high, shares[1])[1], mix(low, high, shares[2])[2]), index % 3


@inner
def _spans(corners: Floats, point: Vector, axis: int) -> tuple[Floats, float]:
    """Where a line is in tissue, as rows (from, to), and its length there, counted once for each shell."""
    i, j = (axis + 1) % 3, (axis + 2) % 3
    depths, steps, count = np.empty(len(corners) // 3), np.empty(len(corners) // 3, np.int64), 0
    x, y = point[i], point[j]
    for k in range(0, len(corners), 3):
        ax, ay, bx, by = corners[k, i] - x, corners[k, j] - y, corners[k + 1, i] - x, corners[k + 1, j] - y
        cx, cy = corners[k + 2, i] - x, corners[k + 2, j] - y
        a, b, c = bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx
        if a * b > 0 and a * c > 0:
            depths[count] = (a * corners[k, axis] + b * corners[k + 1, axis] + c * corners[k + 2, axis]) / (a + b + c)
            steps[count] = 1 if a < 0 else -1
            count += 1
    order = order_of(depths, count)
    spans, used, winding, total = np.empty((count, 2)), 0, 0, 0.0
    for k in range(count - 1):
        winding += steps[order[k]]
        if winding != 0:
            spans[used, 0], spans[used, 1] = depths[order[k]], depths[order[k + 1]]
            total += winding * (spans[used, 1] - spans[used, 0])
            used += 1
    return spans[:used], total


@inner
def share_counted_once(t: Tissue, cell: int) -> float:
    """The volume of a cell's tissue, over the sum of its shells' volumes. Exactly 1 where none overlap."""
    corners = _triangles(t, cell)
    low, high = cell_box(t, cell)
    once = summed = 0.0
    for index in range(LINES):
        point, axis = _line(index, low, high)
        spans, total = _spans(corners, point, axis)
        weight = 1.0 / (high[axis] - low[axis] + 1e-300)
        summed += weight * total
        for k in range(len(spans)):
            once += weight * (spans[k, 1] - spans[k, 0])
    return once / summed if 0 < once < summed * (1 - 1e-9) else 1.0


@inner
def _touch(t: Tissue, first: int, second: int, gap: float) -> bool:
    (low, high), (other_low, other_high) = cell_box(t, first), cell_box(t, second)
    low, high = sub(upper(low, other_low), (gap, gap, gap)), add(lower(high, other_high), (gap, gap, gap))
    if low[0] > high[0] or low[1] > high[1] or low[2] > high[2]:
        return False
    corners, other_corners = _triangles(t, first), _triangles(t, second)
    for index in range(2 * LINES):
        point, axis = _line(index, low, high)
        spans, others = _spans(corners, point, axis)[0], _spans(other_corners, point, axis)[0]
        for i in range(len(spans)):
            for j in range(len(others)):
                if spans[i, 0] - gap < others[j, 1] and others[j, 0] - gap < spans[i, 1]:
                    return True
    return False


@kernel
def tie_cells(t: Tissue, owners: Indices, owner_count: int, clinging: Flags, gap: float) -> None:
    """Merge the cells in one tetrahedron that belong to different shells and come within `gap` of each other.

    owners: the tetrahedron of each cell, or -1. A cell marked in `clinging` merges with any other there.
    With a gap of zero, only those merge.
    A cell that is merged away is left with no faces and no element.
    """
    t = borrowed(t)
    members, starts = grouped(owners, owner_count)
    sets = counting(t.counts[CELLS])
    for owner in range(owner_count):
        for i in range(starts[owner], starts[owner + 1]):
            for j in range(starts[owner], i):
                a, b = members[i], members[j]
                if root(sets, a) == root(sets, b):
                    continue
                strangers = t.faces[t.cells[a].half >> 1].shell != t.faces[t.cells[b].half >> 1].shell
                if clinging[a] or clinging[b] or (strangers and gap > 0 and _touch(t, a, b, gap)):
                    join(sets, a, b)
    for cell in range(len(sets)):
        keeper = root(sets, cell)
        if keeper != cell:
            for half in halves_of(t, cell):
                put_half(t, half, keeper)
            t.cells[cell].half, t.cells[cell].element, t.cells[keeper].mixed = -1, -1, 1
