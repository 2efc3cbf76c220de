"""What an organ touches with: its facets, and their corners as sample points that ride in the lattice."""

from __future__ import annotations

from copy import copy
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Indices, Records
from ..geometry.lists import empty_table, slot_of, table_of
from ..geometry.vectors import bounds_of, set_row, weights_in
from ..kernels.borrowing import borrowed
from ..kernels.compiled import arithmetic, kernel, leaf
from ..kernels.lanes import add_to, lane, lanes, like, load, sum_of, three_of, with_last
from ..kernels.threads import ALONE, Team, share_of, span, together
from ..kernels.zeros import zeros
from ..lattice.dust import dust_of
from ..lattice.lattice import Lattice
from .buried import are_buried, note_inward
from .facets import FACET, NO_FACETS, facets_in, make_keys
from .runs import compact_runs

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


class _Corners(NamedTuple):
    """Of f facets and their k samples."""

    quads: Indices  # (f, 4)
    peaks: Indices  # (f,) or -1
    angles: Floats  # (f, 4)
    keys: Indices  # (k,)
    sources: Indices  # (k,) 8 times the first facet that has each, and its corner there
    areas: Floats  # (k,)
    wounds: Flags  # (k,)


class _Around(NamedTuple):
    """Sums around each node."""

    areas: Floats  # (n,)
    lips: Floats  # (n, 4) the area vector of the wounds, and their area
    bulks: Floats  # (n, 4) the first moment of the tissue, and its volume


class Edition(NamedTuple):
    """What tells the samples and the facets of a rind from those that it had earlier."""

    revision: int  # of the lattice
    keys: Indices  # of the samples
    table: Indices  # hashes those
    earlier: int  # the revision of the edition before it, or -1
    heirs: Indices  # the number that each facet of that one has now, or -1


class Rind:
    """Follows a lattice through its cuts. Only the facets near a cut are made again.

    Facets are in the order of their codes, and samples in the order in which facets reach them. Neither depends on
    how often the rind was brought up to date.
    """

    def __init__(self, lattice: Lattice) -> None:
        self.lattice = lattice
        self.facets = self._room = self._spare = NO_FACETS
        self.revision, self._counts = -1, (0, 0, 0)
        self._box = bounds_of(lattice.nodes)
        if not lattice.tidy:
            note_inward(lattice)

    def update(self, team: Team = ALONE) -> None:
        lattice = self.lattice
        # Until a cut adds a node or an element, its new lips move as one and can touch nothing.
        counts = len(lattice.nodes), len(lattice.elements), lattice.burn_count
        if counts == self._counts:
            return
        if self._counts[2] != lattice.burn_count:  # the elements have new numbers
            self.facets, self.revision = NO_FACETS, -1
        heirs = self._renew(lattice.stamps > self.revision)
        around = _Around(zeros(counts[0]), zeros((counts[0], 4)), zeros((counts[0], 4)))
        *numbered, table = _number_corners(self.facets, around)
        corners = _Corners(*numbered)
        self.edition = Edition(lattice.revision, corners.keys, table, self.revision, heirs)
        self.quads, self.peaks, self.angles, self.keys = corners[:4]
        self.samples: Records = np.empty(len(self.keys), SAMPLE)
        self.rest = np.empty((len(self.keys), 3))
        shape = lattice.nodes, lattice.elements, lattice.element_size
        _sum_bulks(lattice.elements, lattice.volumes, lattice.centres, around.bulks)
        _fill_samples(self.facets, corners, around, shape, self.samples, self.rest, team)
        self.facet_runs = compact_runs(self.rest, self.quads[:, 0].copy(), lattice.element_size)
        self.sample_runs = compact_runs(self.rest, np.arange(len(self.rest), dtype=np.int64), lattice.element_size)
        self.revision, self._counts = lattice.revision, counts

    def updated_copy(self) -> Rind:
        """For looking, which must change no later result. It serves until this one is next brought up to date."""
        rind = copy(self)
        rind._spare = NO_FACETS
        rind.update()
        return rind

    def positions(self, displacement: Floats, team: Team = ALONE) -> Floats:
        """Of the samples, (k, 3), for a displacement of the nodes."""
        positions = np.empty_like(self.rest)
        _move(self.samples, self.rest, displacement, positions, team)
        return positions

    def _renew(self, changed: Flags) -> Indices:
        """Returns the heirs of the old facets."""
        lattice = self.lattice
        fresh = facets_in(lattice.tissue, lattice.nodes, lattice.elements, changed, lattice.element_size, self._box)
        order = np.argsort(fresh["code"], kind="stable")
        if not lattice.tidy:
            order = order[~are_buried(lattice, fresh)[order]]
        if (dust := dust_of(lattice)) is not None:
            is_dust = dust.nodes[lattice.elements[:, 0]]
            order, changed = order[~is_dust[fresh["element"][order]]], changed | is_dust
        # New memory is slow at first, so two arrays take turns.
        needed = len(self.facets) + len(order)
        room = self._spare if len(self._spare) >= needed else np.empty(needed + needed // 4, FACET)
        heirs = np.full(len(self.facets), -1)
        count = _merge(self.facets, changed, fresh, order, lattice.elements, room, heirs)
        self.facets, self._room, self._spare = room[:count], room, self._room
        return heirs


@arithmetic
def _merge(
    old: Records, gone: Flags, fresh: Records, order: Indices, elements: Indices, facets: Records, heirs: Indices
) -> int:
    """Fill in and count the old facets of the elements that are not gone, and the fresh ones that an order names."""
    count = taken = 0
    for k in range(len(old) + 1):
        if k < len(old) and gone[old[k].element]:
            continue
        while taken < len(order):
            other = fresh[order[taken]]
            if k < len(old) and (old[k].code, old[k].element) < (other.code, other.element):
                break
            facets[count] = other
            count, taken = count + 1, taken + 1
        if k < len(old):
            facets[count], heirs[k], is_same = old[k], count, True
            for i in range(4):
                is_same &= old[k].nodes[i] == elements[old[k].element, i]
            if not is_same:
                make_keys(facets, count, elements)
            count += 1
    return count


@kernel
def _number_corners(
    facets: Records, around: _Around
) -> tuple[Indices, Indices, Floats, Indices, Indices, Floats, Flags, Indices]:
    """Returns the `_Corners` and a hash table of the keys, and adds the facets to the sums."""
    around, most = borrowed(around), 5 * len(facets)
    quads, peaks = np.empty((len(facets), 4), np.int64), np.empty(len(facets), np.int64)
    angles, keys, sources = np.empty((len(facets), 4), np.float32), np.empty(most, np.int64), np.empty(most, np.int64)
    table, areas, wounds, count = empty_table(len(facets)), np.empty(most), np.empty(most, np.bool_), 0
    for k in range(len(facets)):
        facet, peaks[k] = facets[k], -1
        if 4 * (count + 5) > 3 * len(table):
            table = table_of(keys[:count], 2 * count + 5)
        for corner in range(4 if facet.vertices[4] < 0 else 5):
            slot = np.uint64(slot_of(table, keys, facet.keys[corner]))
            if table[slot] < 0:
                keys[count], sources[count], areas[count], wounds[count] = (
                    facet.keys[corner],
                    8 * k + corner,
                    0.0,
                    False,
                )
                table[slot] = count
                count += 1
            sample = np.uint64(table[slot])
            areas[sample] += facet.areas[corner]
            wounds[sample] |= facet.wound != 0
            if corner < 4:
                quads[k, corner], angles[k, corner] = sample, facet.angles[corner]
            else:
                peaks[k] = sample
        for i in range(4):
            around.areas[facet.nodes[i]] += facet.node_areas[i]
            if facet.wound:
                facing = lanes(facet.normal[0], facet.normal[1], facet.normal[2], 1.0)
                add_to(around.lips, facet.nodes[i], facing * abs(facet.node_areas[i]))
    return quads, peaks, angles, keys[:count], sources[:count], areas[:count], wounds[:count], table


@arithmetic
def _sum_bulks(elements: Indices, volumes: Floats, centres: Floats, bulks: Floats) -> None:
    for e in range(len(elements)):
        quarter = with_last(three_of(centres, e), 1.0) * (volumes[e] / 4)
        for i in range(4):
            add_to(bulks, elements[e, i], quarter)


@arithmetic
def _fill_samples(
    facets: Records,
    corners: _Corners,
    around: _Around,
    shape: tuple[Floats, Indices, float],
    samples: Records,
    rest: Floats,
    team: Team,
) -> None:
    """shape: the lattice's nodes, its elements, and their size."""
    for node in range(len(around.lips)):  # The first lane becomes its freedom.
        facing = with_last(load(around.lips, node), 0.0)
        around.lips[node, 0] = (np.sqrt(sum_of(facing * facing)) + 1e-300) / (around.lips[node, 3] + 1e-300)
    together(_fill_share, team, (facets, corners, around, shape, samples, rest))


@leaf
def _fill_share(
    part: int,
    parts: int,
    facets: Records,
    corners: _Corners,
    around: _Around,
    shape: tuple[Floats, Indices, float],
    samples: Records,
    rest: Floats,
) -> None:
    nodes, elements, size = shape
    for k in span(*share_of(len(samples), part, parts)):
        sample, facet, corner = samples[k], facets[corners.sources[k] >> 3], corners.sources[k] & 7
        sample.key, sample.element = corners.keys[k], facet.element
        sample.wound, sample.area = corners.wounds[k], corners.areas[k]
        here = bulk = like(rest, 0.0)
        area = freedom = 0.0
        for i in range(4):
            node, weight = facet.nodes[i], facet.weights[corner, i]
            sample.nodes[i], sample.weights[i] = node, weight
            here += three_of(nodes, node) * weight
            bulk += load(around.bulks, node) * weight
            area += weight * around.areas[node]
            freedom += weight * around.lips[node, 0]
        set_row(rest, k, (lane(here, 0), lane(here, 1), lane(here, 2)))
        sample.freedom = freedom
        sample.depth = min(DEEPEST * size, max(SHALLOWEST * size, lane(bulk, 3) / (abs(area) + 1e-300)))
        centre = bulk * (1 / lane(bulk, 3))
        middle = weights_in(nodes, elements, facet.element, (lane(centre, 0), lane(centre, 1), lane(centre, 2)))
        for i in range(4):
            sample.inward[i] = middle[i] - sample.weights[i]


@arithmetic
def _move(samples: Records, rest: Floats, displacement: Floats, positions: Floats, team: Team) -> None:
    together(_move_share, team, (samples, rest, displacement, positions))


@leaf
def _move_share(part: int, parts: int, samples: Records, rest: Floats, displacement: Floats, positions: Floats) -> None:
    for k in span(*share_of(len(samples), part, parts)):
        sample, here = samples[k], three_of(rest, k)
        for i in range(4):
            here += three_of(displacement, sample.nodes[i]) * sample.weights[i]
        set_row(positions, k, (lane(here, 0), lane(here, 1), lane(here, 2)))
