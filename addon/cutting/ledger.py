"""The lips and the triangles that wounds have added to a surface. Only those near a new cut are worked out again.

Each table is kept sorted, so it does not depend on how often it was brought up to date.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Indices
from ..geometry.lists import with_room
from ..geometry.solid import Solid
from ..kernels.borrowing import borrowed
from ..kernels.chains import chain
from ..kernels.compiled import inner, kernel, leaf
from ..lattice.copies import cells_in
from ..lattice.lattice import Lattice
from ..lattice.tissue import CELLS, FACES, GONE, SKIN, USES, VERTICES, WOUND, Tissue, ends
from .lips import CELL, LOWEST, RANK, RANK_BITS, SIGHTING, VERTEX, sight_lips
from .scraps import FACE_MASK, skin_triangles, wound_triangles

TAG = 3  # the column by which the rows of triangles are sorted


class Entries(NamedTuple):
    lips: Indices  # (k, 2) the key of each, and its lowest cell
    wounds: Indices  # (k, 4) three keys of lips, and the half of a face that the triangle lies in
    skin: Indices  # (k, 4) three keys, and the solid's triangle that this is a part of
    touched: Flags  # for each of the solid's triangles, whether it has a lip or has lost a part


class _Known(NamedTuple):
    """Of the tissue, when the entries were made."""

    counts: Indices
    wounds: Flags  # for each face


class Ledger:
    def __init__(self, solid: Solid, lattice: Lattice) -> None:
        self._solid, self._lattice, self._shown = solid, lattice, solid.sources >= 0
        self._revision = self._burn_count = -1

    def entries(self) -> Entries:
        lattice, solid = self._lattice, self._solid
        if self._burn_count != lattice.burn_count:
            self._entries, self._revision = _no_entries(lattice.tissue, len(solid.triangles)), -1
            self._known = _Known(np.zeros_like(lattice.tissue.counts), np.zeros(0, bool))
        changed, old = lattice.stamps > self._revision, self._entries
        t, touched = lattice.tissue, np.zeros(len(solid.triangles), bool)
        vertices, faces = np.zeros(t.counts[VERTICES], bool), np.zeros(t.counts[FACES], bool)
        known, self._known = self._known, _Known(t.counts.copy(), np.zeros(len(faces), bool))
        _find_changes(t, changed, old, known, vertices, faces, touched)
        self._known.wounds[: len(known.wounds)] = known.wounds
        self._known.wounds[faces] = True
        touched &= self._shown
        scraps = np.sort(_scraps_of(t, touched))
        table = _sight_more(t, old.wounds, scraps, vertices, faces)
        wounds = wound_triangles(t, table, np.flatnonzero(faces)).reshape(-1, 4)
        skin = skin_triangles(t, table, scraps, solid.triangles, len(solid.points)).reshape(-1, 4)
        lips = _lips_in(table)
        self._entries = Entries(
            _merged(old.lips, lips[np.argsort(lips[:, 0])], 0, RANK_BITS, vertices),
            _merged(old.wounds, wounds, TAG, 1, faces),
            _merged(old.skin, skin, TAG, 0, touched),
            old.touched | touched,
        )
        self._revision, self._burn_count = lattice.revision, lattice.burn_count
        return self._entries


def _no_entries(t: Tissue, triangles: int) -> Entries:
    faces, touched = t.faces[: t.counts[FACES]], np.zeros(triangles, bool)
    touched[faces["source"][(faces["kind"] == GONE) & (faces["source"] >= 0)]] = True
    return Entries(np.zeros((0, 2), np.int64), np.zeros((0, 4), np.int64), np.zeros((0, 4), np.int64), touched)


@inner
def _seeds(wounds: Indices, vertices: Flags, faces: Flags) -> Indices:
    """Both halves of the chosen faces, and of the faces of those old triangles that have a chosen vertex."""
    seeds, count = np.empty(256, np.int64), 0
    for k in range(len(wounds)):
        if _has_any(wounds, k, vertices):
            seeds = with_room(seeds, count + 1) if count == len(seeds) else seeds
            seeds[count], count = wounds[k, TAG], count + 1
    for face in range(len(faces)):
        if faces[face]:
            seeds = with_room(seeds, count + 2)
            seeds[count], seeds[count + 1], count = 2 * face, 2 * face + 1, count + 2
    return seeds[:count]


@leaf
def _has_any(rows: Indices, k: int, vertices: Flags) -> bool:
    a, b, c = np.uint64(rows[k, 0] >> RANK_BITS), np.uint64(rows[k, 1] >> RANK_BITS), np.uint64(rows[k, 2] >> RANK_BITS)
    return bool(vertices[a] | vertices[b] | vertices[c])


@leaf
def _choose_vertices(t: Tissue, face: int, vertices: Flags) -> None:
    use = t.faces[face].use
    while use >= 0:
        vertex, use = ends(t, use)[0], t.uses[use].next
        vertices[vertex] |= t.vertices[vertex].on_wound != 0


@leaf
def _has_changed(t: Tissue, cell: int, known: _Known) -> bool:
    has_changed = cell >= known.counts[CELLS]
    for half in chain(t.halves, t.cells[cell].half):
        face = t.faces[half >> 1]
        if half >> 1 >= len(known.wounds) or (face.kind == WOUND and not known.wounds[half >> 1]):
            return True
        for use in chain(t.uses, face.use):
            has_changed |= use >= known.counts[USES]
    return has_changed


@kernel
def _find_changes(
    t: Tissue, changed: Flags, old: Entries, known: _Known, vertices: Flags, faces: Flags, touched: Flags
) -> None:
    """Mark the wound vertices of the changed cells, the wounds at those, and the solid's triangles to be redone."""
    t, old, known = borrowed(t), borrowed(old), borrowed(known)
    for cell in cells_in(t, changed):
        half = t.cells[cell].half if _has_changed(t, cell, known) else -1
        while half >= 0:
            face, half = half >> 1, t.halves[half].next
            _choose_vertices(t, face, vertices)
            faces[face] = t.faces[face].kind == WOUND
            if t.faces[face].kind == SKIN and len(old.skin) == 0:  # those that a burn has taken a part of
                touched[t.faces[face].source] |= old.touched[t.faces[face].source]
    seeds = _seeds(old.wounds, vertices, faces)
    for half in seeds:
        faces[half >> 1] = True
    sight_lips(t, vertices, seeds, touched)


@kernel
def _scraps_of(t: Tissue, touched: Flags) -> Indices:
    """The faces of the skin that lie in some of the solid's triangles, as `skin_triangles` takes them."""
    t = borrowed(t)
    scraps, count = np.empty(t.counts[FACES], np.int64), 0
    for face in range(t.counts[FACES]):
        if t.faces[face].kind == SKIN and touched[np.uint32(t.faces[face].source)]:
            scraps[count], count = np.int64(t.faces[face].source) << 32 | face, count + 1
    return scraps[:count]


@kernel
def _sight_more(t: Tissue, wounds: Indices, scraps: Indices, vertices: Flags, faces: Flags) -> Indices:
    """Choose the other wound vertices of the faces and the scraps too, and sight them all."""
    t = borrowed(t)
    for face in range(len(faces)):
        if faces[face]:
            _choose_vertices(t, face, vertices)
    for scrap in scraps:
        _choose_vertices(t, scrap & FACE_MASK, vertices)
    return sight_lips(t, vertices, _seeds(wounds, vertices, faces), np.empty(len(faces), np.bool_))


@kernel
def _lips_in(table: Indices) -> Indices:
    lips, count = np.empty((len(table) // SIGHTING, 2), np.int64), 0
    for at in range(0, len(table), SIGHTING):
        if table[at + RANK] >= LOWEST:
            lips[count, 0] = (table[at + VERTEX] << RANK_BITS) + table[at + RANK] - LOWEST
            lips[count, 1] = table[at + CELL]
            count += 1
    return lips[:count]


@kernel
def _merged(old: Indices, fresh: Indices, column: int, shift: int, stale: Flags) -> Indices:
    """Two tables that are sorted by a column, less the old rows whose value there, shifted, is stale."""
    rows, count, taken = np.empty((len(old) + len(fresh), old.shape[1]), np.int64), 0, 0
    for k in range(len(old) + 1):
        if k < len(old) and stale[np.uint64(old[k, column] >> shift)]:
            continue
        while taken < len(fresh) and (k == len(old) or fresh[taken, column] < old[k, column]):
            for i in range(old.shape[1]):
                rows[np.uint64(count), i] = fresh[np.uint64(taken), i]
            count, taken = count + 1, taken + 1
        for i in range(old.shape[1] if k < len(old) else 0):
            rows[np.uint64(count), i] = old[k, i]
        count += k < len(old)
    return rows[:count]
