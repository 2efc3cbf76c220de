"""Derive the copies of elements and nodes from what is joined: the virtual node method.

An element has one copy for each connected part of its tissue, and two copies share a node only if
walls lead from one to the other around that node.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..geometry.lists import counting, filled, join, root, with_room
from ..geometry.vectors import ZERO, add, add_to_row, scale
from ..kernels.borrowing import borrowed
from ..kernels.compiled import inner, kernel
from .cell_split import measure_half
from .overlap import share_counted_once
from .tissue import CELLS, WALL, Tissue, apex_of, ends, halves_of


@inner
def cells_in(t: Tissue, chosen: Flags) -> Indices:
    """The cells of the chosen elements."""
    cells, count = np.empty(t.counts[CELLS], np.int64), 0
    for cell in range(t.counts[CELLS]):
        if t.cells[cell].element >= 0 and chosen[t.cells[cell].element]:
            cells[count], count = cell, count + 1
    return cells[:count]


@kernel
def copy_elements(t: Tissue, changed: Flags) -> Indices:
    """Move each further part of a changed element to a new element. Returns what each new one is a copy of."""
    t = borrowed(t)
    cells, sets = cells_in(t, changed), counting(t.counts[CELLS])
    for cell in cells:
        half = t.cells[cell].half
        while half >= 0:
            face, other = t.faces[half >> 1], t.halves[half ^ 1].cell
            if face.kind == WALL and t.cells[other].element == t.cells[cell].element:
                join(sets, cell, other)
            use = face.use
            while use >= 0:
                t.vertices[ends(t, use)[0]].cell = cell
                use = t.uses[use].next
            half = t.halves[half].next
    seen, parents, count = filled(len(changed), 0), np.empty(len(cells), np.int64), 0
    for cell in cells:
        element = t.cells[cell].element
        if root(sets, cell) != cell:
            t.cells[cell].element = t.cells[root(sets, cell)].element
        elif seen[element]:
            t.cells[cell].element, parents[count] = len(changed) + count, element
            count += 1
        seen[element] = 1
    return parents[:count]


@kernel
def copy_nodes(t: Tissue, elements: Indices, nearby: Flags, changed: Flags) -> Indices:
    """Renumber, in `elements`, the changed nodes that have come apart. Returns what each new node is a copy of.

    nearby: the elements that have a changed node.
    """
    t = borrowed(t)
    sets = counting(4 * len(elements))
    for cell in cells_in(t, nearby):
        element, half = t.cells[cell].element, t.cells[cell].half
        while half >= 0:
            if half & 1 and t.faces[half >> 1].kind == WALL:
                other = t.cells[t.halves[half ^ 1].cell].element
                for i in range(4):
                    for j in range(4):
                        if elements[element, i] == elements[other, j]:
                            join(sets, 4 * element + i, 4 * other + j)
            half = t.halves[half].next
    seen, parents, count = filled(len(changed), 0), np.empty(64, np.int64), 0
    for element in range(len(elements)):
        if nearby[element]:
            for i in range(4):
                node, first = elements[element, i], root(sets, 4 * element + i)
                if not changed[node]:
                    continue
                if first != 4 * element + i:
                    elements[element, i] = elements[first // 4, first % 4]
                elif seen[node]:
                    parents = with_room(parents, count + 1)
                    elements[element, i], parents[count] = len(changed) + count, node
                    count += 1
                seen[node] = 1
    return parents[:count]


@kernel
def measure_elements(t: Tissue, chosen: Flags, tidy: bool) -> tuple[Floats, Floats]:
    """The volume (m,) and first moment (m, 3) of the tissue in each chosen element; zero for the rest."""
    t = borrowed(t)
    volumes, moments = np.zeros(len(chosen)), np.zeros((len(chosen), 3))
    for cell in cells_in(t, chosen):
        halves = halves_of(t, cell)
        origin, volume, moment, walled = apex_of(t, halves[0] >> 1), 0.0, ZERO, True
        for half in halves:
            part, part_moment = measure_half(t, half, origin)
            volume, moment = volume + part, add(moment, part_moment)
            walled &= t.faces[half >> 1].kind == WALL
        single = tidy or (walled and len(halves) == 4)
        share = -1.0 if volume < 0 else 1.0 if single else share_counted_once(t, cell)
        volumes[t.cells[cell].element] += share * volume
        add_to_row(moments, t.cells[cell].element, scale(add(moment, scale(origin, volume)), share))
    return volumes, moments
