"""Keep what a search of tissue against tissue found for each sample, until it or what lies near it has moved far.

That spares most of the search. It also keeps a contact at the rim of a facet from coming and going in an organ at rest.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Records, Vector
from ..geometry.lists import slot_of
from ..geometry.vectors import ZERO, add, cross, dot, farthest_move, mix, row, scale, sub, vector_of, write_vector
from ..kernels.compiled import arithmetic, leaf, unsigned
from ..kernels.threads import Team, span
from ..kernels.zeros import zeros
from ..materials.tensors import IDENTITY, blend, outer, times
from ..solver.contacts import copied
from .figure import Figure
from .meeting import NO_HITS
from .rind import Edition
from .search import Recall, hits_between

STILL = 0.2  # of the drift: if nothing has moved further, nothing is looked at
SAMPLED = 16  # one of every so many samples tells how the whole has moved

# A centre, its shift, and Cayley's vector of a turn: each point moves by the shift plus the turn × its mean arm.
Motion = tuple[Vector, Vector, Vector]


class _Side(NamedTuple):
    edition: Edition
    places: Floats  # of the samples


class _Found(NamedTuple):
    sides: tuple[_Side, _Side]
    hits: Records
    margins: Floats  # see Recall


class Nearness:
    """Of one organ's samples to the facets of one organ."""

    def __init__(self) -> None:
        self._kept: _Found | None = None
        self._latest: _Found | None = None

    def hits(
        self,
        a: Figure,
        b: Figure,
        editions: tuple[Edition, Edition],
        slack: float,
        size: float,
        drift: float,
        team: Team,
    ) -> Records:
        """As `hits_between`, to within `drift` metres on each side. A new hit is found by half the slack."""
        kept, sides = self._kept, (_Side(editions[0], a.after), _Side(editions[1], b.after))
        if kept is None or not (
            _is_still(kept.sides[0], sides[0], drift) and _is_still(kept.sides[1], sides[1], drift)
        ):
            recall = _recalled(kept, a, b, editions, (slack / 2, 2 * (1 - STILL) * drift))
            kept = _Found(sides, hits_between(a, b, a is b, slack, size, team, recall), recall.margins)
        self._latest = kept
        return kept.hits

    def keep(self) -> None:
        """Nothing had sunk in where the latest hits were found, so they will serve again."""
        self._kept = self._latest


def _is_still(then: _Side, now: _Side, drift: float) -> bool:
    return then.edition is now.edition and farthest_move(then.places, now.places) <= STILL * drift


def _recalled(
    kept: _Found | None, a: Figure, b: Figure, editions: tuple[Edition, Edition], allowances: tuple[float, float]
) -> Recall:
    count = len(a.after)
    recall = Recall(
        allowances,
        np.full(count, -1.0),
        np.full(count, -1, np.int64),
        NO_HITS,
        zeros(count),
        np.zeros(len(b.tree.leaves)),
        _NO_STRIDES,
    )
    if kept is None:
        return recall
    ours, theirs = kept.sides
    if not (theirs.edition is editions[1] or theirs.edition.revision == editions[1].earlier):
        return recall
    origins = _origins(ours.edition, editions[0])
    motion = _rigid_motion(ours.places, a.after, origins)
    _measure_strides(ours.places, a.before, a.after, origins, motion, recall.strides)
    strides = recall.strides
    if b is not a:
        strides = np.empty(len(b.after))
        _measure_strides(theirs.places, b.before, b.after, _origins(theirs.edition, editions[1]), motion, strides)
    _measure_leaves(b.quads, b.tree.runs, strides, recall.leaf_strides)
    hits = copied(kept.hits)
    heirs = _NO_HEIRS if theirs.edition is editions[1] else editions[1].heirs
    _hand_down(
        hits,
        kept.margins.copy(),
        np.full(len(kept.margins), -1, np.int64),
        heirs,
        origins,
        recall.margins,
        recall.slots,
    )
    _turn_normals(hits, motion[2])
    return recall._replace(hits=hits, their_strides=strides)


_NO_HEIRS, _NO_STRIDES = np.zeros(0, np.int64), np.zeros(0)


def _origins(then: Edition, now: Edition) -> Indices:
    """The number that each sample had then, or -1."""
    origins = np.arange(len(now.keys))
    if then is not now:
        _look_up(then.table, then.keys, now.keys, origins)
    return origins


@arithmetic
def _look_up(table: Indices, known: Indices, keys: Indices, places: Indices) -> None:
    for k in range(len(keys)):
        places[k] = table[slot_of(table, known, keys[k])]


@arithmetic
def _rigid_motion(then: Floats, now: Floats, origins: Indices) -> Motion:
    """The one that is nearest to that of some of the samples. It changes no hit, but for the normal."""
    centre, shift, count = ZERO, ZERO, 1e-300
    for k in range(0, len(now), SAMPLED):
        if origins[k] >= 0:
            start, end = row(then, origins[k]), row(now, k)
            centre, shift, count = add(centre, mix(start, end, 0.5)), add(shift, sub(end, start)), count + 1
    centre, shift = scale(centre, 1 / count), scale(shift, 1 / count)
    inertia, moment, trace = (ZERO, ZERO, ZERO), ZERO, 1e-100
    for k in range(0, len(now), SAMPLED):
        if origins[k] >= 0:
            start, end = row(then, origins[k]), row(now, k)
            arm = sub(mix(start, end, 0.5), centre)
            inertia = blend(1.0, inertia, -1.0, outer(arm, arm))
            moment, trace = add(moment, cross(arm, sub(end, start))), trace + dot(arm, arm)
    x, y, z = blend(1 / trace, inertia, 1 + 1e-6, IDENTITY)
    turn = times((cross(y, z), cross(z, x), cross(x, y)), scale(moment, 1 / (trace * dot(x, cross(y, z)))))
    return centre, shift, turn


@leaf
def _squared_stray(motion: Motion, start: Vector, end: Vector) -> float:
    centre, shift, turn = motion
    stray = sub(sub(end, start), add(shift, cross(turn, sub(mix(start, end, 0.5), centre))))
    return dot(stray, stray)


@arithmetic
def _measure_strides(
    then: Floats, before: Floats, after: Floats, origins: Indices, motion: Motion, out: Floats
) -> None:
    for k in range(len(after)):
        out[k] = math.inf
        if origins[k] >= 0:
            start, early = row(then, unsigned(origins[k])), row(before, k)
            first = min(dot(sub(early, start), sub(early, start)), _squared_stray(motion, start, early))
            out[k] = math.sqrt(max(first, _squared_stray(motion, start, row(after, k))))


@arithmetic
def _turn_normals(hits: Records, turn: Vector) -> None:
    for k in range(len(hits)):
        normal = vector_of(hits[k].normal)
        swing = add(cross(turn, normal), scale(cross(turn, cross(turn, normal)), 0.5))
        write_vector(hits[k].normal, add(normal, scale(swing, 1 / (1 + dot(turn, turn) / 4))))


@arithmetic
def _measure_leaves(quads: Indices, runs: Indices, strides: Floats, out: Floats) -> None:
    for index in range(len(out)):
        most = 0.0
        for k in span(runs[index], runs[index + 1]):
            for corner in range(4):
                most = max(most, strides[unsigned(quads[k, corner])])
        out[index] = most


@arithmetic
def _hand_down(
    hits: Records,
    old_margins: Floats,
    old_slots: Indices,
    heirs: Indices,
    origins: Indices,
    margins: Floats,
    slots: Indices,
) -> None:
    """Give the hits the new numbers of their facets, if there are heirs, and each sample its old margin and hit."""
    for k in range(len(hits)):
        hit = hits[k]
        hit.quad = heirs[hit.quad] if len(heirs) else hit.quad
        if hit.quad >= 0:
            old_slots[hit.vertex] = k
        else:
            old_margins[hit.vertex] = -1.0
    for k in range(len(origins)):
        if origins[k] >= 0:
            margins[k], slots[k] = old_margins[origins[k]], old_slots[origins[k]]
