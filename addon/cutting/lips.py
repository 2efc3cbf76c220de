"""The triangles that a wound adds to a surface, read from the tissue.

A vertex on a wound becomes one vertex of the surface for each group of cells that walls join around it.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Flags, Floats, Indices, Vector
from ..geometry.lists import counting, filled, grouped, join, root, with_room
from ..geometry.polygons import triangulate
from ..geometry.vectors import cross, dot, plane_axes, sub
from ..kernels.borrowing import borrowed
from ..kernels.compiled import inner, kernel, leaf, wide
from ..lattice.tissue import (
    CELLS,
    FACES,
    GONE,
    MARKS,
    SKIN,
    WALL,
    WOUND,
    Tissue,
    area_vector,
    ends,
    place,
    take,
    uses_of,
)

# The columns of the table of sightings: each is one wound vertex, seen from one cell.
VERTEX, CELL, NEXT, NUMBER, SIGHTING = 0, 1, 2, 3, 4


@kernel
def find_lips(t: Tissue, touched: Flags, first_new: int) -> tuple[Indices, Indices]:
    """Number the surface's vertices on wounds, and mark in `touched` the triangles that have one or lost a part.

    Returns the table of sightings, flat, and the sighting that first had each number, with those numbers
    in its table. Vertices of the tissue below `first_new` are the surface's own and keep their number once.
    """
    t = borrowed(t)
    mark = take(t.counts, MARKS)
    cells, cell_count = np.empty(t.counts[CELLS], np.int64), 0
    for face in range(t.counts[FACES]):
        if t.faces[face].kind == GONE and t.faces[face].source >= 0:
            touched[t.faces[face].source] = True
        for half in range(2 * face, 2 * face + 2 if t.faces[face].kind == WOUND else 0):
            cell = t.halves[half].cell
            if cell >= 0 and t.cells[cell].mark != mark:
                t.cells[cell].mark, cells[cell_count], cell_count = mark, cell, cell_count + 1
    table, sets, count, done = np.empty(SIGHTING * 16 * cell_count, np.int64), np.empty(16 * cell_count, np.int64), 0, 0
    while done < cell_count:
        done, cell_count, count = _sight_cells(t, touched, table, sets, cells, done, cell_count, count, mark)
        if done < cell_count:
            table, sets = with_room(table, len(table) + 1), with_room(sets, len(sets) + 1)
    firsts, first_count, number, claimed = np.empty(count, np.int64), 0, first_new, take(t.counts, MARKS)
    for i in range(count):
        vertex = table[SIGHTING * i + VERTEX]
        if root(sets, i) != i:
            table[SIGHTING * i + NUMBER] = table[SIGHTING * root(sets, i) + NUMBER]
            continue
        firsts[first_count], first_count = i, first_count + 1
        if vertex < first_new and t.vertices[vertex].mark != claimed:
            table[SIGHTING * i + NUMBER], t.vertices[vertex].mark = vertex, claimed
        else:
            table[SIGHTING * i + NUMBER], number = number, number + 1
    return table[: SIGHTING * count], firsts[:first_count]


@leaf
def _sight_cells(
    t: Tissue,
    touched: Flags,
    table: Indices,
    sets: Indices,
    cells: Indices,
    done: int,
    cell_count: int,
    count: int,
    mark: int,
) -> tuple[int, int, int]:
    """Go through the listed cells, and list those behind their walls, until the table is full. Returns the counts."""
    while done < cell_count:
        cell = cells[done]
        half = t.cells[cell].half
        while half >= 0:
            face, other = t.faces[half >> 1], t.halves[half ^ 1].cell
            use, half = face.use, t.halves[half].next
            while use >= 0:
                vertex, use = ends(t, use)[0], t.uses[use].next
                if not t.vertices[vertex].on_wound:
                    continue
                if count + 2 > len(sets) or SIGHTING * (count + 2) > len(table):
                    return done, cell_count, count
                here, count = _sight(t, table, sets, count, mark, vertex, cell)
                if face.kind == SKIN:
                    touched[face.source] = True
                elif face.kind == WALL:
                    there, count = _sight(t, table, sets, count, mark, vertex, other)
                    join(sets, here, there)
                    if t.cells[other].mark != mark:
                        t.cells[other].mark, cells[cell_count], cell_count = mark, other, cell_count + 1
        done += 1
    return done, cell_count, count


@leaf
def _lookup(t: Tissue, table: Indices, vertex: int, cell: int) -> int:
    entry = wide(t.vertices[vertex].slot)
    while entry >= 0 and table[SIGHTING * entry + CELL] != cell:
        entry = table[SIGHTING * entry + NEXT]
    return entry


@leaf
def _sight(t: Tissue, table: Indices, sets: Indices, count: int, mark: int, vertex: int, cell: int) -> tuple[int, int]:
    """The sighting of a vertex from a cell, added if it is new, and the count of sightings."""
    v = t.vertices[vertex]
    if v.mark != mark:
        v.mark, v.slot = mark, -1
    entry = _lookup(t, table, vertex, cell)
    if entry >= 0:
        return entry, count
    table[SIGHTING * count + VERTEX], table[SIGHTING * count + CELL], table[SIGHTING * count + NEXT] = (
        vertex,
        cell,
        v.slot,
    )
    sets[count], v.slot = count, count
    return count, count + 1


@leaf
def _number(t: Tissue, table: Indices, vertex: int, cell: int) -> int:
    return table[SIGHTING * _lookup(t, table, vertex, cell) + NUMBER] if t.vertices[vertex].on_wound else vertex


@inner
def _flattened(t: Tissue, vertices: Indices, normal: Vector) -> Floats:
    right, up = plane_axes(normal)
    places = np.empty((len(vertices), 2))
    for i in range(len(vertices)):
        offset = sub(place(t, vertices[i]), place(t, vertices[0]))
        places[i, 0], places[i, 1] = dot(offset, right), dot(offset, up)
    return places


@inner
def triangles_of(t: Tissue, face: int) -> Indices:
    """(k, 3) of the tissue's vertices."""
    uses = uses_of(t, face)
    tails, heads = np.empty(len(uses), np.int64), np.empty(len(uses), np.int64)
    for i in range(len(uses)):
        tails[i], heads[i] = ends(t, uses[i])
    triangles = triangulate(tails, heads, _flattened(t, tails, area_vector(t, face)))
    for k in range(len(triangles)):
        for corner in range(3):
            triangles[k, corner] = tails[triangles[k, corner]]
    return triangles


@kernel
def wound_triangles(t: Tissue, table: Indices) -> Indices:
    """Flat rows of three vertex numbers and the half that they lie in. Call straight after `find_lips`.

    Both lips of a face get the same triangles, so that together they enclose nothing.
    """
    t = borrowed(t)
    rows, count = np.empty(256, np.int64), 0
    for face in range(t.counts[FACES]):
        if t.faces[face].kind != WOUND:
            continue
        triangles = triangles_of(t, face)
        rows = with_room(rows, count + 8 * len(triangles))
        for side in range(2):
            for k in range(len(triangles) if t.halves[2 * face + side].cell >= 0 else 0):
                for corner in range(3):
                    vertex = triangles[k, 2 - corner if side else corner]
                    rows[count + corner] = _number(t, table, vertex, t.halves[2 * face + side].cell)
                rows[count + 3], count = 2 * face + side, count + 4
    return rows[:count]


@kernel
def skin_triangles(t: Tissue, table: Indices, touched: Flags, triangles: Indices, own_points: int) -> Indices:
    """Flat rows of three vertex numbers and the solid's triangle, for what is left of each touched triangle.

    Where the lattice alone crosses a triangle, no vertex is added. own_points: how many the solid came with.
    Call straight after `find_lips`.
    """
    t = borrowed(t)
    sources = np.empty(t.counts[FACES], np.int64)
    for face in range(len(sources)):
        sources[face] = t.faces[face].source if t.faces[face].kind == SKIN and touched[t.faces[face].source] else -1
    scraps, starts = grouped(sources, len(touched))
    rows, count = np.empty(256, np.int64), 0
    for source in range(len(touched)):
        if not touched[source]:
            continue
        a, b, c = place(t, triangles[source, 0]), place(t, triangles[source, 1]), place(t, triangles[source, 2])
        rim, regions = _rim(t, scraps[starts[source] : starts[source + 1]])
        members, firsts = grouped(regions, starts[source + 1] - starts[source])
        for region in range(len(firsts) - 1):
            if firsts[region] == firsts[region + 1]:
                continue
            vertices, tails, heads = _outline(t, table, rim, members[firsts[region] : firsts[region + 1]], own_points)
            made = triangulate(tails, heads, _flattened(t, vertices, cross(sub(b, a), sub(c, a))))
            rows = with_room(rows, count + 4 * len(made))
            for k in range(len(made)):
                for corner in range(3):
                    rows[count + corner] = tails[made[k, corner]]
                rows[count + 3], count = source, count + 4
    return rows[:count]


@inner
def _rim(t: Tissue, scraps: Indices) -> tuple[Indices, Indices]:
    """Of the scraps of one triangle: the uses that lie on its sides or on a wound, and the region that each bounds."""
    sets, mark = counting(len(scraps)), take(t.counts, MARKS)
    uses, regions, count = np.empty(16, np.int64), np.empty(16, np.int64), 0
    for i in range(len(scraps)):
        for use in uses_of(t, scraps[i]):
            edge = t.edges[t.uses[use].edge]
            if edge.mark == mark and not _is_wounded(t, t.uses[use].edge):
                join(sets, i, regions[edge.slot])
                regions[edge.slot], edge.mark = -1, 0
            else:
                uses, regions = with_room(uses, count + 1), with_room(regions, count + 1)
                uses[count], regions[count], edge.mark, edge.slot = use, i, mark, count
                count += 1
    for i in range(count):
        if regions[i] >= 0:
            regions[i] = root(sets, regions[i])
    return uses[:count], regions[:count]


@leaf
def _is_wounded(t: Tissue, edge: int) -> bool:
    use = t.edges[edge].use
    while use >= 0 and t.faces[t.uses[use].face].kind != WOUND:
        use = t.uses[use].around
    return use >= 0


@inner
def _outline(
    t: Tissue, table: Indices, rim: Indices, chosen: Indices, own_points: int
) -> tuple[Indices, Indices, Indices]:
    """A region's edges, less the vertices that only the lattice made: their tails in the tissue, tails and heads."""
    for i in chosen:
        tail = t.vertices[ends(t, rim[i])[0]]
        if not tail.on_wound:
            tail.slot = rim[i]
    vertices, tails, heads = filled(len(chosen), 0), filled(len(chosen), 0), filled(len(chosen), 0)
    count = 0
    for i in chosen:
        use = rim[i]
        tail, head = ends(t, use)
        if tail < own_points or t.vertices[tail].on_wound:
            vertices[count], tails[count] = tail, _number(t, table, tail, t.halves[2 * t.uses[use].face].cell)
            while head >= own_points and not t.vertices[head].on_wound:
                use = wide(t.vertices[head].slot)
                head = ends(t, use)[1]
            heads[count], count = _number(t, table, head, t.halves[2 * t.uses[use].face].cell), count + 1
    return vertices[:count], tails[:count], heads[:count]
