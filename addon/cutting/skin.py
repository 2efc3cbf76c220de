"""The surface that people see, riding in the lattice: the artist's mesh, with the lips of its wounds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Flags, Floats, Indices, Vector
from ..geometry.solid import Solid
from ..geometry.surface import Surface
from ..geometry.triangles import nearest_on_triangle
from ..geometry.vectors import bounds_of, cross, row, set_row, sub
from ..kernels.compiled import kernel
from ..lattice.lattice import Lattice
from ..lattice.tissue import places_of
from .lips import CELL, NUMBER, SIGHTING, VERTEX, find_lips, skin_triangles, wound_triangles
from .pinches import unpinch


@dataclass(frozen=True)
class Skin:
    """A surface of n vertices and m faces. The artist's vertices come first, and their intact faces."""

    rest: Surface
    origins: Indices  # (n,) the artist's vertex that each is, or is a copy of; else -1
    tissue_vertices: Indices  # (n,) the tissue's vertex that each stands for, or -1
    elements: Indices  # (n,) the element that each rides in
    weights: Floats  # (n, 4) of that element's nodes
    face_source: Indices  # (m,) the artist's face, or -1 on a wound
    face_intact: Flags  # (m,) the whole of that face
    corner_weights: Floats  # (m, 3, 3) of that face's corners; zero on a wound
    face_shell: Indices  # (m,) on a wound, the shell that it closes; else 0


class _Points(NamedTuple):
    """As in Skin."""

    places: Floats
    origins: Indices
    tissue_vertices: Indices
    cells: Indices  # one that has the vertex, on its own side of any wound


class _Faces(NamedTuple):
    """As in Skin."""

    corners: Indices
    source: Indices
    intact: Flags
    weights: Floats
    shell: Indices


class Skinner:
    """Derives the skin of one organ, whenever its tissue has changed."""

    def __init__(self, surface: Surface, solid: Solid, lattice: Lattice) -> None:
        self.surface, self.solid, self.lattice = surface, solid, lattice
        self._guides = solid.welded.copy()  # the tissue's vertex whose element each of the artist's rides in
        used = lattice.tissue.vertices["cell"][self._guides] >= 0
        if not used.all():
            self._guides[~used] = self._guides[used][cKDTree(surface.vertices[used]).query(surface.vertices[~used])[1]]
        shown = solid.sources >= 0
        self._turned_shells = np.bincount(solid.shells[shown], solid.turned[shown] - 0.5, len(solid.volumes)) > 0

    def derive(self) -> Skin:
        lattice, surface = self.lattice, self.surface
        own = np.arange(len(surface.vertices))
        points = _Points(surface.vertices, own, self.solid.welded, lattice.tissue.vertices["cell"][self._guides])
        if lattice.wound_count == 0:
            rest, faces = surface, self._intact(np.arange(len(surface.faces)))
        else:
            points, faces = self._wounded(points)
            if lattice.burn_count:
                points, faces = self._without_burnt_vertices(points, faces)
            rest = surface.moved_to(points.places)
            rest.faces, rest.uv = faces.corners, self._uv(points, faces)
            rest.cut_faces = (faces.source < 0) | surface.cut_faces[faces.source]
        elements = lattice.tissue.cells["element"][points.cells]
        weights = lattice.weights(elements, rest.vertices)
        return Skin(
            rest,
            points.origins,
            points.tissue_vertices,
            elements,
            weights,
            faces.source,
            faces.intact,
            faces.weights,
            faces.shell,
        )

    def _intact(self, sources: Indices) -> _Faces:
        count = len(sources)
        return _Faces(
            self.surface.faces.take(sources, axis=0),
            sources,
            np.ones(count, bool),
            np.broadcast_to(np.eye(3), (count, 3, 3)),
            np.zeros(count, int),
        )

    def _wounded(self, points: _Points) -> tuple[_Points, _Faces]:
        """From the artist's vertices, to the vertices and faces of the cut surface."""
        t, solid, own = self.lattice.tissue, self.solid, len(points.places)
        touched = np.zeros(len(solid.triangles), bool)
        table, firsts = find_lips(t, touched, own)
        touched &= solid.sources >= 0
        skin = skin_triangles(t, table, touched, solid.triangles, len(solid.points)).reshape(-1, 4)
        rows = np.vstack([skin, wound_triangles(t, table).reshape(-1, 4)])
        halves = np.where(np.arange(len(rows)) < len(skin), -1, rows[:, 3])
        proper = np.flatnonzero(has_three_corners(rows))

        lips = table.reshape(-1, SIGHTING)[firsts]
        added = lips[lips[:, NUMBER] >= own, VERTEX]
        cells = np.concatenate([points.cells, np.empty_like(added)])
        cells[lips[:, NUMBER]] = lips[:, CELL]
        places, cells, corners, parents = unpinch(
            np.vstack([points.places, places_of(t, added)]),
            cells,
            own,
            rows[proper, :3],
            halves[proper],
            t.halves["cell"],
        )
        added = np.pad(added, (0, len(places) - own - len(added)), constant_values=-1)
        points = _Points(
            places,
            np.concatenate([points.origins, np.where(added < own, added, -1)]),
            np.concatenate([points.tissue_vertices, added]),
            cells,
        )

        tags, on_wound = rows[proper[parents], 3], halves[proper[parents]] >= 0
        groups = (
            self._intact(solid.sources[~touched & (solid.sources >= 0)]),
            self._parts_of_faces(corners[~on_wound], tags[~on_wound], places),
            self._lips(corners[on_wound], t.faces["shell"][tags[on_wound] >> 1]),
        )
        return points, _Faces(*map(np.concatenate, zip(*groups, strict=True)))

    def _lips(self, corners: Indices, shells: Indices) -> _Faces:
        count = len(corners)
        corners = np.where(self._turned_shells[shells, None], corners[:, ::-1], corners)
        return _Faces(corners, np.full(count, -1), np.zeros(count, bool), np.zeros((count, 3, 3)), shells)

    def _without_burnt_vertices(self, points: _Points, faces: _Faces) -> tuple[_Points, _Faces]:
        kept = self.lattice.tissue.cells["element"][points.cells] >= 0
        return _Points(*(values[kept] for values in points)), faces._replace(
            corners=(np.cumsum(kept) - 1)[faces.corners]
        )

    def _uv(self, points: _Points, faces: _Faces) -> Floats | None:
        if self.surface.uv is None:
            return None
        uv, parts, lips = (
            self.surface.uv.take(faces.source, axis=0),
            ~faces.intact & (faces.source >= 0),
            faces.source < 0,
        )
        uv[parts] = faces.weights[parts] @ uv[parts]
        uv[lips] = projected_uv(points.places, faces.corners[lips], *bounds_of(points.places))
        return uv

    def _parts_of_faces(self, faces: Indices, triangles: Indices, vertices: Floats) -> _Faces:
        """Give parts of the solid's triangles the artist's orientation and corners."""
        solid, sources = self.solid, self.solid.sources[triangles]
        faces = np.where(solid.turned[triangles, None], faces[:, ::-1], faces)
        originals = self.surface.faces[sources]
        weights = _corner_weights(vertices, faces, originals)
        whole = (np.bincount(triangles)[triangles] == 1) & (weights.max(axis=1) > 1 - 1e-9).all(axis=1)
        order = (np.arange(3) + (whole * weights[:, :, 0].argmax(axis=1))[:, None]) % 3
        faces, weights = (
            np.take_along_axis(faces, order, axis=1),
            np.take_along_axis(weights, order[:, :, None], axis=1),
        )
        weights[whole] = np.eye(3)
        # Away from the wound, a seam that the artist left open stays open.
        unwounded = self.lattice.tissue.vertices["on_wound"][solid.welded[originals]] == 0
        for corner in range(3):
            same = (faces == solid.welded[originals[:, corner, None]]) & unwounded[:, corner, None]
            faces = np.where(same, originals[:, corner, None], faces)
        return _Faces(faces, sources, whole, weights, np.zeros(len(faces), int))


@kernel
def _corner_weights(vertices: Floats, faces: Indices, originals: Indices) -> Floats:
    weights = np.empty((3 * len(faces), 3))
    for f in range(len(faces)):
        a, b, c = row(vertices, originals[f, 0]), row(vertices, originals[f, 1]), row(vertices, originals[f, 2])
        for corner in range(3):
            set_row(weights, 3 * f + corner, nearest_on_triangle(row(vertices, faces[f, corner]), a, b, c)[1])
    return weights.reshape(len(faces), 3, 3)


def has_three_corners(faces: Indices) -> Flags:
    return (faces[:, 0] != faces[:, 1]) & (faces[:, 1] != faces[:, 2]) & (faces[:, 2] != faces[:, 0])


@kernel
def projected_uv(vertices: Floats, faces: Indices, low: Vector, high: Vector) -> Floats:
    """A wound has no place in the artist's UV map, so each of its faces is projected on a side of a bounding cube."""
    uv, side = np.empty((len(faces), 3, 2)), max(sub(high, low))
    for f in range(len(faces)):
        a = row(vertices, faces[f, 0])
        x, y, z = cross(sub(row(vertices, faces[f, 1]), a), sub(row(vertices, faces[f, 2]), a))
        facing = 0 if abs(x) >= max(abs(y), abs(z)) else 1 if abs(y) >= abs(z) else 2
        for corner in range(3):
            for k in range(2):
                axis = (facing + 1 + k) % 3
                uv[f, corner, k] = (vertices[faces[f, corner], axis] - low[axis]) / side
    return uv
