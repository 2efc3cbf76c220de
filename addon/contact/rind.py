"""What an organ touches with: its facets, and their corners as sample points that ride in the lattice."""

from __future__ import annotations

import numpy as np

from ..arrays import Flags, Floats, Indices, Records
from ..geometry.lists import filled
from ..geometry.vectors import ZERO, add, add_to_row, norm, row, scale, set_row, vector_of, weights_in
from ..kernels.compiled import kernel, leaf
from ..lattice.dust import dust_of
from ..lattice.lattice import Lattice
from .buried import are_buried, note_inward
from .facets import NO_FACETS, renewed

SAMPLE = np.dtype(
    [
        ("key", "i8"),  # names it for as long as no cut comes near
        ("element", "i4"),
        ("wound", "i4"),
        ("nodes", "u4", 4),
        ("weights", "f8", 4),
        ("inward", "f8", 4),  # the weights of the way from it to the middle of the tissue nearby
        ("area", "f8"),  # m²
        ("depth", "f8"),  # m: about half the tissue's thickness there. What lies further in is not touching it.
        ("freedom", "f8"),  # 0 near the front of a cut, where the other lip moves with the same nodes, and else 1
    ],
    align=True,
)
NO_SAMPLES = np.zeros(0, SAMPLE)
SHALLOWEST, DEEPEST = 0.04, 0.5  # elements
WEIGHTLESS = 1e-6


class Rind:
    """Follows a lattice through its cuts. Only the facets near a cut are made again."""

    def __init__(self, lattice: Lattice) -> None:
        self.lattice, self.facets = lattice, NO_FACETS
        self.revision, self._counts = -1, (0, 0, 0)
        if not lattice.tidy:
            note_inward(lattice)

    def update(self) -> None:
        lattice = self.lattice
        # Until a cut adds a node or an element, its new lips move as one and can touch nothing.
        counts = len(lattice.nodes), len(lattice.elements), lattice.burn_count
        if counts == self._counts:
            return
        if self._counts[2] != lattice.burn_count:  # the elements have new numbers
            self.facets, self.revision = NO_FACETS, -1
        changed = lattice.stamps > self.revision
        self.facets = renewed(
            self.facets, lattice.tissue, lattice.nodes, lattice.elements, changed, lattice.element_size
        )
        if not lattice.tidy:
            self._drop(are_buried(lattice, self.facets))
        if (dust := dust_of(lattice)) is not None:
            self._drop(dust.nodes[lattice.elements[self.facets["element"], 0]])
        self.samples, self.rest, self.quads = _samples(
            self.facets, lattice.nodes, lattice.elements, lattice.volumes, lattice.centres, lattice.element_size
        )
        self.keys = np.ascontiguousarray(self.samples["key"])
        self.revision, self._counts = lattice.revision, counts

    def _drop(self, chosen: Flags) -> None:
        whole = self.facets.view(f"V{self.facets.itemsize}")  # NumPy would copy them field by field
        self.facets = whole[~chosen].view(self.facets.dtype)

    def positions(self, displacement: Floats) -> Floats:
        """Of the samples, (k, 3), for a displacement of the nodes."""
        return _positions(self.samples, self.rest, displacement)


@leaf
def _key(facets: Records, k: int, corner: int, elements: Indices) -> int:
    """Corners are one sample if they are one vertex and move with the same nodes."""
    facet = facets[k]
    key = facet.vertices[corner] * 2_654_435_761
    for i in range(4):
        node = elements[facet.element, i] + 1
        key += node * (node * 40_503 + 97) if facet.weights[corner, i] > WEIGHTLESS else 0
    return key


@kernel
def _samples(
    facets: Records, nodes: Floats, elements: Indices, volumes: Floats, centres: Floats, size: float
) -> tuple[Records, Floats, Indices]:
    """The samples, their rest positions, and the four of each facet."""
    room = 64
    while room < 8 * len(facets):
        room *= 2
    table, samples, count = filled(room, -1), np.empty(5 * len(facets), NO_SAMPLES.dtype), 0
    quads, areas = np.empty((len(facets), 4), np.int64), np.zeros(len(nodes))
    lip_areas, lip_normals = np.zeros(len(nodes)), np.zeros((len(nodes), 3))
    for k in range(len(facets)):
        facet = facets[k]
        shared = facet.area / (1 if facet.vertices[4] < 0 else 1.5)
        for corner in range(4 if facet.vertices[4] < 0 else 5):
            key = _key(facets, k, corner, elements)
            slot = (key ^ (key >> 17)) & (room - 1)
            while table[slot] >= 0 and samples[table[slot]].key != key:
                slot = (slot + 1) & (room - 1)
            if table[slot] < 0:
                table[slot], sample, count = count, samples[count], count + 1
                sample.key, sample.element, sample.wound, sample.area = key, facet.element, 0, 0.0
                for i in range(4):
                    sample.nodes[i], sample.weights[i] = elements[facet.element, i], facet.weights[corner, i]
            sample = samples[table[slot]]
            sample.wound |= facet.wound
            if corner < 4:
                quads[k, corner] = table[slot]
            facet.peak = table[slot] if corner == 4 else -1
            triangle = facet.vertices[2] == facet.vertices[3]
            area = facet.area - shared if corner == 4 else (corner < 3) * shared / 3 if triangle else shared / 4
            sample.area += area
            for i in range(4):
                node, part = elements[facet.element, i], area * facet.weights[corner, i]
                areas[node] += part
                if facet.wound:
                    lip_areas[node] += abs(part)
                    add_to_row(lip_normals, node, scale(vector_of(facet.normal), abs(part)))
    bulks, moments = np.zeros(len(nodes)), np.zeros((len(nodes), 3))
    for e in range(len(elements)):
        for i in range(4):
            bulks[elements[e, i]] += volumes[e] / 4
            add_to_row(moments, elements[e, i], scale(row(centres, e), volumes[e] / 4))
    rest = np.empty((count, 3))
    for k in range(count):
        sample, here, moment, bulk, area = samples[k], ZERO, ZERO, 0.0, 0.0
        sample.freedom = 0.0
        for i in range(4):
            node, weight = sample.nodes[i], sample.weights[i]
            here, moment = add(here, scale(row(nodes, node), weight)), add(moment, scale(row(moments, node), weight))
            bulk, area = bulk + weight * bulks[node], area + weight * areas[node]
            sample.freedom += weight * (norm(row(lip_normals, node)) + 1e-300) / (lip_areas[node] + 1e-300)
        set_row(rest, k, here)
        sample.depth = min(DEEPEST * size, max(SHALLOWEST * size, bulk / (abs(area) + 1e-300)))
        middle = weights_in(nodes, elements, sample.element, scale(moment, 1 / bulk))
        for i in range(4):
            sample.inward[i] = middle[i] - sample.weights[i]
    return samples[:count], rest, quads


@kernel
def _positions(samples: Records, rest: Floats, displacement: Floats) -> Floats:
    positions = np.empty_like(rest)
    for k in range(len(samples)):
        sample, here = samples[k], row(rest, k)
        for i in range(4):
            here = add(here, scale(row(displacement, sample.nodes[i]), sample.weights[i]))
        set_row(positions, k, here)
    return positions
