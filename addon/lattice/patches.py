"""Integrate over a chosen part of an organ's surface, element by element."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..geometry.lists import filled
from ..geometry.vectors import cross, dot, set_row, sub, unit, weights_in
from ..kernels.borrowing import borrowed
from ..kernels.compiled import kernel
from .lattice import Lattice
from .tissue import FACES, Tissue, apex_of, area_vector, ends, place, uses_of


class Integrals(NamedTuple):
    """Over the part of a patch that lies in each element, at rest. Nᵢ are the element's shape functions."""

    elements: Indices  # (k,)
    products: Floats  # (k, 4, 4) of NᵢNⱼ, in m²
    normals: Floats  # (k, 4, 3) of Nᵢ times the outward normal, in m²


class Patch:
    """Some faces of the tissue, and whatever cuts split them into."""

    def __init__(self, lattice: Lattice, chosen: Flags) -> None:
        """chosen: one for each face that the tissue has now."""
        self._lattice, self._chosen = lattice, chosen
        self._integrals: tuple[int, Integrals] | None = None

    @property
    def chosen(self) -> Flags:
        """One for each face that the tissue has now."""
        _ = self.integrals
        return self._chosen

    @property
    def integrals(self) -> Integrals:
        lattice, known = self._lattice, len(self._chosen)
        if self._integrals is None or self._integrals[0] != lattice.revision:
            self._chosen = np.pad(self._chosen, (0, lattice.tissue.counts[FACES] - known))
            found = _integrate(lattice.tissue, self._chosen, known, lattice.nodes, lattice.elements)
            self._integrals = (lattice.revision, Integrals(*found))
        return self._integrals[1]


@kernel
def faces_among(t: Tissue, candidates: Flags, picked: Flags) -> Flags:
    """Those candidate faces of the tissue whose vertices are all picked."""
    t = borrowed(t)
    chosen = candidates.copy()
    for face in range(len(chosen)):
        if chosen[face]:
            for use in uses_of(t, face):
                chosen[face] &= picked[ends(t, use)[0]]
    return chosen


@kernel
def fans_of(t: Tissue, faces: Indices) -> tuple[Floats, Indices]:
    """Triangles (k, 3, 3) that cover some faces of the tissue, and the face of each."""
    t = borrowed(t)
    corners, owners, count = np.empty((len(t.uses), 3, 3)), np.empty(len(t.uses), np.int64), 0
    for face in faces:
        for use in uses_of(t, face):
            tail, head = ends(t, use)
            set_row(corners[count], 0, apex_of(t, face))
            set_row(corners[count], 1, place(t, tail))
            set_row(corners[count], 2, place(t, head))
            owners[count], count = face, count + 1
    return corners[:count], owners[:count]


@kernel
def _integrate(
    t: Tissue, chosen: Flags, known: int, nodes: Floats, elements: Indices
) -> tuple[Indices, Floats, Floats]:
    t = borrowed(t)
    for face in range(known, len(chosen)):
        chosen[face] = t.faces[face].parent >= 0 and chosen[t.faces[face].parent]
    slots, under, count = filled(len(elements), -1), np.empty(len(elements), np.int64), 0
    for half in range(2 * len(chosen)):
        if chosen[half >> 1] and t.halves[half].cell >= 0:
            element = t.cells[t.halves[half].cell].element
            if slots[element] < 0:
                slots[element], under[count], count = count, element, count + 1
    products, normals = np.zeros((count, 4, 4)), np.zeros((count, 4, 3))
    for half in range(2 * len(chosen)):
        if chosen[half >> 1] and t.halves[half].cell >= 0:
            e = t.cells[t.halves[half].cell].element
            apex, normal = apex_of(t, half >> 1), unit(area_vector(t, half >> 1))
            for use in uses_of(t, half >> 1):
                tail, head = ends(t, use)
                area = dot(cross(sub(place(t, tail), apex), sub(place(t, head), apex)), normal) / 2
                a, b, c = (
                    weights_in(nodes, elements, e, apex),
                    weights_in(nodes, elements, e, place(t, tail)),
                    weights_in(nodes, elements, e, place(t, head)),
                )
                for i in range(4):
                    for axis in range(3):
                        normals[slots[e], i, axis] += (
                            area * (a[i] + b[i] + c[i]) / 3 * normal[axis] * (1 - 2 * (half & 1))
                        )
                    for j in range(4):
                        own, sums = a[i] * a[j] + b[i] * b[j] + c[i] * c[j], (a[i] + b[i] + c[i]) * (a[j] + b[j] + c[j])
                        products[slots[e], i, j] += area * (own + sums) / 12
    return under[:count], products, normals
