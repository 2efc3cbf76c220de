"""The shapes with which tools touch tissue. Each is made for one step, from where it starts and where it ends."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Records
from .figure import CLOSED, OPEN, ROUND, STUDS, Figure, tool_figure
from .hull import Hull
from .search import HIT, hits_between
from .springs import Pair, contacts_at
from .tree import Tree

SLACK = 0.25  # elements: what lies nearer than this is handed to the solver
TOOL_DEPTH = 0.5  # elements: how far behind a facet a tool's vertex still counts as touching it


class Way(NamedTuple):
    """Shares of the tools' travel: where the solve began, where they were last clear, and where it ends."""

    first: float
    clear: float
    last: float


@dataclass(frozen=True)
class Visit:
    """One organ, as a part finds it."""

    tissue: Figure
    size: float  # of an element, in m
    way: Way
    start: Floats  # the positions of the nodes when the solve began, and
    guess: Floats  # where they were first thought to end, (n, 3)


class Part(ABC):
    """before, after: (k, 3), in m."""

    def __init__(self, before: Floats, after: Floats) -> None:
        self.before, self.after = before, after

    @abstractmethod
    def contacts(self, visit: Visit, pair: Pair) -> list[Records]:
        """With one organ."""

    def gaps(self, visit: Visit, reach: float) -> Records:
        """The hits of the tissue's vertices that lie within `reach`."""
        return np.zeros(0, HIT)

    def note(self, contacts: Records) -> None:  # noqa: B027
        """The solve has ended. These are the measured ties of this part."""

    def path(self, way: Way) -> tuple[Floats, Floats, Floats]:
        return self.at(way.first), self.at(way.clear), self.at(way.last)

    def at(self, share: float) -> Floats:
        if share == 0 or self.before is self.after:
            return self.before
        return self.after if share == 1 else self.before + share * (self.after - self.before)


class Tie(Part):
    """A part that holds on to points of tissue. Its contacts are made once for each solve."""


def touches(a: Figure, b: Figure, pair: Pair, size: float) -> Records:
    """The contacts of the vertices of `a` with `b`."""
    return contacts_at(hits_between(a, b, False, SLACK * size, size), a, b, pair)


def _single_leaf(count: int) -> tuple[Indices, Tree]:
    """For a figure whose every vertex is a quadrilateral."""
    return np.repeat(np.arange(count), 4).reshape(-1, 4), Tree(np.arange(count), np.array([[-1, 0, count]]))


def point_figure(*path: Floats) -> Figure:
    """Of a plane, which moves as one point (1, 3) on it does."""
    return tool_figure(CLOSED, (path[0], path[1], path[2]), *_single_leaf(1))


class Plane(Part):
    """A point on it, and its normal."""

    def contacts(self, visit: Visit, pair: Pair) -> list[Records]:
        plane = point_figure(*(pose[:1] for pose in self.path(visit.way)))
        return [contacts_at(self.gaps(visit, SLACK * visit.size), visit.tissue, plane, pair)]

    def gaps(self, visit: Visit, reach: float) -> Records:
        point, normal = self.at(visit.way.last)
        normal = normal / (np.linalg.norm(normal) or 1.0)
        heights = np.einsum("ij,j->i", visit.tissue.after, normal) - point @ normal
        near = np.flatnonzero(heights < reach)
        hits = np.zeros(len(near), HIT)
        hits["vertex"], hits["distance"], hits["normal"], hits["share"] = near, heights[near], normal, 1.0
        hits["corners"][:, 0] = 1.0
        return hits


class Balls(Part):
    """The centres of a few balls."""

    def __init__(self, before: Floats, after: Floats, radius: float) -> None:
        super().__init__(before, after)
        self._radius = radius

    def contacts(self, visit: Visit, pair: Pair) -> list[Records]:
        balls, size = self._figure(visit), visit.size
        found = [touches(visit.tissue, balls, pair, size)]
        if self._radius < 2 * size:
            # A small ball would slip between the samples. Flat facets cut into a true dent, and are allowed to.
            radius = self._radius - min(0.15 * self._radius, size**2 / (6 * self._radius))
            centres = balls._replace(radius=radius, depth=TOOL_DEPTH * size, area=size**2 / 8)
            found.append(touches(centres, visit.tissue, pair._replace(name=~pair.name), size))
        return found

    def gaps(self, visit: Visit, reach: float) -> Records:
        return hits_between(visit.tissue, self._figure(visit), False, reach, visit.size)

    def _figure(self, visit: Visit) -> Figure:
        return tool_figure(ROUND, self.path(visit.way), *_single_leaf(len(self.before)), self._radius)


class Mesh(Part):
    """The vertices of a hull."""

    def __init__(self, before: Floats, after: Floats, hull: Hull) -> None:
        super().__init__(before, after)
        self._hull = hull

    def contacts(self, visit: Visit, pair: Pair) -> list[Records]:
        size, path = visit.size, self.path(visit.way)
        found = [touches(visit.tissue, self._figure(path), pair, size)]
        # Its own corners and edges would cut in between the samples.
        ends, shares = self._hull.edge_points(size / 2)
        if len(ends):
            first, clear, last = (places[ends[:, 0]] * (1 - shares) + places[ends[:, 1]] * shares for places in path)
            points = tool_figure(STUDS, (first, clear, last))._replace(depth=TOOL_DEPTH * size, area=size**2 / 8)
            found.append(touches(points, visit.tissue, pair._replace(name=~pair.name), size))
        return found

    def gaps(self, visit: Visit, reach: float) -> Records:
        return hits_between(visit.tissue, self._figure(self.path(visit.way)), False, reach, visit.size)

    def _figure(self, path: tuple[Floats, Floats, Floats]) -> Figure:
        hull, known = self._hull, self._hull.figure
        if known is None or not (known.origins is path[0] and known.before is path[1] and known.after is path[2]):
            known = tool_figure(CLOSED if hull.is_closed else OPEN, path, hull.quads, hull.tree)
            hull.figure = known
        return known
