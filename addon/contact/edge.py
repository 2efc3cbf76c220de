"""The resistance of tissue to a blade's edge.

Each stretch of the edge pushes the tissue just ahead of it, and so dents it, until the force reaches the toughness
times the stretch's length. From then on the tissue gives way at that force, and the blade cuts what it passes. The
work lost is therefore the toughness times the area swept.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Flags, Floats, Indices, Records
from ..compiled import kernel
from ..geometry.triangles import from_segment, nearest_on_triangle
from ..geometry.vectors import dot, row, sub
from ..lattice.lattice import Lattice
from ..lattice.locate import find_deformed
from .parts import Tie, Visit
from .springs import FIRMNESS, Pair, ties

# In elements:
SPACING = 0.25  # of the stations along the edge
AHEAD = 0.12  # how far ahead of the edge its tissue is taken
IN_WOUND = 0.04  # tissue this near a wound is cut already
STEADINESS = 0.5  # an edge under load keeps its course through a smaller movement
GIVE = 0.03  # how far the edge sinks in before tissue gives way
MOST_LOOKS = 60
EDGE_FIRST = math.cos(math.radians(60))  # a blade with a back cuts only within this angle of its own plane


def stations(edge: Floats, points: Floats, spacing: float) -> tuple[Indices, Floats]:
    """The middles of equal stretches of an edge (2, 3) that lie abreast of some points: numbers, and shares (k, 1)."""
    count = math.ceil(np.linalg.norm(edge[1] - edge[0]) / spacing * (1 - 1e-9))
    along = from_segment(points, edge)[0] * count
    numbers = np.arange(max(0, int(along.min()) - 2), min(count, int(along.max()) + 3))
    return numbers, (numbers[:, None] + 0.5) / count


class Edge(Tie):
    """Kept from step to step, for one blade and one organ. Call `aim` before each."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice = lattice
        self._loads: dict[int, Floats] = {}  # by station: the force on the tissue, in N
        self._numbers = np.zeros(0, np.int64)
        self.is_stuck = False  # it presses on tissue that does not give way

    def aim(self, before: Floats, after: Floats, forward: Floats, toughness: float) -> None:
        """before, after: (2, 3). forward: the way that the edge faces, or zero if it cuts every way."""
        self.before, self.after, self._forward, self._toughness = before, after, forward, toughness

    def contacts(self, visit: Visit, pair: Pair) -> list[Records]:
        start, end, size = self.at(visit.way.first), self.at(visit.way.last), visit.size
        numbers, shares = stations(start, visit.start, SPACING * size)
        firsts, lasts = (edge[0] + shares * (edge[1] - edge[0]) for edge in (start, end))
        loads = np.array([self._loads.get(number, (0, 0, 0)) for number in numbers.tolist()], float).reshape(-1, 3)
        moves = _across(lasts - firsts - _drift(visit, start), start[1] - start[0])
        courses = _units(moves + STEADINESS * size * _units(_across(loads, start[1] - start[0])))
        found, elements, rest, gaps = self._ahead(visit, firsts, courses, np.linalg.norm(moves, axis=1))
        self._numbers, courses = numbers[found], courses[found]
        lengths = _lengths(self._numbers, rest, np.linalg.norm(start[1] - start[0]) * shares[0, 0] / (numbers[0] + 0.5))
        stiffness = lengths * np.maximum(
            FIRMNESS * visit.tissue.moduli[elements] * size / 2, self._toughness / (GIVE * size)
        )
        contacts = ties(
            self._lattice.elements[elements] + visit.tissue.first_node,
            self._lattice.weights(elements, rest),
            rest - lasts[found],
            courses,
            stiffness,
        )
        # The load of the last step is still there.
        contacts["gap"] -= AHEAD * size + (gaps == 0) * (loads[found] * courses).sum(axis=1).clip(0) / stiffness
        sharp = (courses @ self._forward > EDGE_FIRST) | ~self._forward.any()
        contacts["most"], contacts["tool"] = np.where(sharp, self._toughness * lengths, np.inf), pair.tool
        return [contacts]

    def note(self, contacts: Records) -> None:
        pushes = contacts["push"]
        self._loads = dict(zip(self._numbers.tolist(), pushes[:, None] * contacts["normal"], strict=True))
        self.is_stuck = bool(pushes.any() and (pushes < contacts["most"]).all())

    def _ahead(
        self, visit: Visit, firsts: Floats, courses: Floats, ways: Floats
    ) -> tuple[Flags, Indices, Floats, Floats]:
        """Which stations have uncut tissue on their way; and for those its element, rest position and distance."""
        step, count = max(AHEAD * visit.size, ways.max() / MOST_LOOKS), len(firsts)
        elements, rest, gaps = np.full(count, -1), np.zeros((count, 3)), np.zeros(count)
        for distances in (np.zeros(1), step * np.arange(1, ways.max() / step + 3)):
            open_ = np.flatnonzero((elements < 0) & courses.any(axis=1))
            if len(open_) == 0:
                break
            points = firsts[open_, None] + (distances[:, None] + AHEAD * visit.size) * courses[open_, None]
            owners, places = find_deformed(self._lattice, visit.start, points.reshape(-1, 3))
            tissue = visit.tissue
            owners[_in_wound(tissue.facets, tissue.quads, tissue.base, places, IN_WOUND * visit.size)] = -1
            first = (owners.reshape(len(open_), -1) >= 0).argmax(axis=1)
            chosen = np.arange(len(open_)) * len(distances) + first
            elements[open_], rest[open_], gaps[open_] = owners[chosen], places[chosen], distances[first]
        found = elements >= 0
        return found, elements[found], rest[found], gaps[found]


def _drift(visit: Visit, edge: Floats) -> Floats:
    """How the tissue nearest to the edge is thought to move."""
    gaps = from_segment(visit.start, edge)[1]
    return (visit.guess - visit.start)[gaps <= gaps.min() + visit.size].mean(axis=0)


def _lengths(numbers: Indices, rest: Floats, spacing: float) -> Floats:
    """Of each station's stretch of the edge, in tissue at rest."""
    between = np.linalg.norm(np.diff(rest, axis=0), axis=1).clip(0.5 * spacing, 1.25 * spacing)
    between = np.concatenate([[spacing], np.where(np.diff(numbers) == 1, between, spacing), [spacing]])
    return ((between[:-1] + between[1:]) / 2)[: len(numbers)]


def _across(vectors: Floats, axis: Floats) -> Floats:
    return vectors - np.outer(vectors @ axis, axis / (axis @ axis))


def _units(vectors: Floats) -> Floats:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors / lengths.clip(1e-12) * (lengths > 1e-12)


@kernel
def _in_wound(facets: Records, quads: Indices, rest: Floats, points: Floats, reach: float) -> Flags:
    near = np.zeros(len(points), np.bool_)
    for k in range(len(facets)):
        if facets[k].wound:
            a, b, c, d = row(rest, quads[k, 0]), row(rest, quads[k, 1]), row(rest, quads[k, 2]), row(rest, quads[k, 3])
            extent = max(dot(sub(b, a), sub(b, a)), dot(sub(c, a), sub(c, a)), dot(sub(d, a), sub(d, a)))
            for i in range(len(points)):
                p = row(points, i)
                if not near[i] and dot(sub(p, a), sub(p, a)) < 2 * (extent + reach * reach):
                    near[i] = min(nearest_on_triangle(p, a, b, c)[0], nearest_on_triangle(p, a, c, d)[0]) < reach
    return near
