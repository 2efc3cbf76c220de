"""Turn a cut surface's triangles back into the artist's polygons, and trace each element to its origin."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Flags, Floats, Indices
from ...geometry.lists import filled
from ...kernels.compiled import kernel
from .snapshot import Snapshot

if TYPE_CHECKING:
    from ...model.organ import Organ

# A barycentric weight below this puts a corner on the opposite edge.
_ON_EDGE = 1e-7


@dataclass(frozen=True)
class Blend:
    """How to fill a domain of the cut mesh from the same domain of the artist's.

    nearest (n,) is the element to copy, or -1 for none. The rows in mixed (r,) lie between
    sources (r, 3), by weights (r, 3).
    """

    nearest: Indices
    mixed: Indices
    sources: Indices
    weights: Floats

    @staticmethod
    def copying(nearest: Indices) -> Blend:
        return Blend(nearest, np.empty(0, int), np.empty((0, 3), int), np.empty((0, 3)))

    @staticmethod
    def after(copied: Indices, sources: Indices, weights: Floats) -> Blend:
        """Elements that are plain copies, followed by elements that are mixed."""
        nearest, mixed = _heaviest(sources, weights)
        mixed = np.flatnonzero(mixed)
        return Blend(np.concatenate([copied, nearest]), mixed + len(copied), sources[mixed], weights[mixed])

    def of(self, values: NDArray[Any]) -> NDArray[Any]:
        """Real numbers are mixed. Integers and flags have no in-between, so they come from the nearest."""
        result = values.take(self.nearest, axis=0)
        result[self.nearest < 0] = 0
        if values.dtype.kind == "f":
            result[self.mixed] = np.einsum("rk,rk...->r...", self.weights, values[self.sources])
        return result


class Layout:
    """The polygons of a cut organ: the artist's untouched ones in their order, then triangles.

    polygon_sizes (p,); corner_vertices (c,); wound (p,) flags; whole_count, of the untouched ones;
    corner_edge_sources (c,): the artist's edge that the side leaving each corner lies on, or -1;
    loose_edges (l, 2) with loose_edge_sources (l,); and a `Blend` each for vertices, polygons and corners.
    """

    def __init__(self, artist: Snapshot, organ: Organ) -> None:
        faces, lineage = organ.rest_surface.faces, organ.lineage
        whole, kept_corners, kept_vertices, pieces = _sort_faces(
            artist.polygon_sizes,
            artist.triangle_polygons,
            artist.triangle_corners,
            faces,
            lineage.face_source,
            lineage.face_intact,
        )
        triangles, weights, faces = (
            lineage.face_source[pieces],
            lineage.corner_weights.take(pieces, axis=0),
            faces.take(pieces, axis=0),
        )
        on_wound, on_skin = triangles < 0, np.flatnonzero(triangles >= 0)

        self.polygon_sizes: Indices = np.concatenate([artist.polygon_sizes[whole], np.full(len(pieces), 3)])
        self.corner_vertices: Indices = np.concatenate([kept_vertices, faces.ravel()])
        self.whole_count = len(whole)
        self.wound: Flags = np.concatenate([np.zeros(len(whole), bool), on_wound])
        under = np.full(faces.shape, -1)
        under[on_skin] = _edges_along(artist, triangles[on_skin], weights[on_skin])
        self.corner_edge_sources: Indices = np.concatenate([artist.corner_edges[kept_corners], under.ravel()])

        self.vertices = Blend.after(np.empty(0, int), lineage.vertex_sources, lineage.vertex_weights)
        self.polygons = Blend.copying(
            np.concatenate([whole, np.where(on_wound, -1, artist.triangle_polygons[triangles])])
        )
        # The wound lies in no polygon, so its corners take after the nearest vertex of the skin.
        sources = np.repeat(artist.vertex_corners[self.vertices.nearest[faces]], 3).reshape(-1, 3, 3)
        sources[on_skin] = artist.triangle_corners[triangles[on_skin], None]
        weights[on_wound, :, 0] = 1
        self.corners = Blend.after(kept_corners, sources.reshape(-1, 3), weights.reshape(-1, 3))

        ends = artist.edges[artist.loose_edges]
        ends = self._heirs(len(artist.positions))[ends] if len(ends) else ends
        remaining = (ends >= 0).all(axis=1)
        self.loose_edges: Indices = ends[remaining]
        self.loose_edge_sources: Indices = artist.loose_edges[remaining]

    def _heirs(self, count: int) -> Indices:
        """For each of the artist's vertices, a vertex that is a copy of it, or -1."""
        copies = np.delete(np.arange(len(self.vertices.nearest)), self.vertices.mixed)
        heirs = np.full(count, -1)
        heirs[self.vertices.nearest[copies]] = copies
        return heirs


@kernel
def _sort_faces(
    sizes: Indices, polygons: Indices, corners: Indices, faces: Indices, sources: Indices, intact: Flags
) -> tuple[Indices, Indices, Indices, Indices]:
    """The artist's polygons that are still in one piece, their corners, the vertex now at each, and all other faces.

    sizes: of the artist's polygons. polygons (t,), corners (t, 3): of the artist's triangles.
    """
    vertices, found = filled(3 * len(corners), -1), filled(len(sizes), 0)
    for f in range(len(faces)):
        joined = intact[f]
        for k in range(3 if intact[f] else 0):
            # A cut along a quad's diagonal leaves both its triangles whole, but on different vertices.
            joined &= vertices[corners[sources[f], k]] in (-1, faces[f, k])
            vertices[corners[sources[f], k]] = faces[f, k]
        if joined:
            found[polygons[sources[f]]] += 1
    whole, kept, count, kept_count, first = filled(len(sizes), 0), filled(len(vertices), 0), 0, 0, 0
    for polygon in range(len(sizes)):
        if found[polygon] == sizes[polygon] - 2:
            whole[count], count = polygon, count + 1
            for corner in range(first, first + sizes[polygon]):
                kept[kept_count], vertices[kept_count], kept_count = corner, vertices[corner], kept_count + 1
        first += sizes[polygon]
    pieces, piece_count = filled(len(faces), 0), 0
    for f in range(len(faces)):
        in_whole = intact[f] and found[polygons[sources[f]]] == sizes[polygons[sources[f]]] - 2
        if not in_whole and faces[f, 0] != faces[f, 1] != faces[f, 2] != faces[f, 0]:
            pieces[piece_count], piece_count = f, piece_count + 1
    return whole[:count], kept[:kept_count], vertices[:kept_count], pieces[:piece_count]


@kernel
def _heaviest(sources: Indices, weights: Floats) -> tuple[Indices, Flags]:
    """Of each row, the source with the greatest weight, and whether others have a part."""
    nearest, mixed = np.empty(len(sources), np.int64), np.empty(len(sources), np.bool_)
    for k in range(len(sources)):
        best = 0 if weights[k, 0] >= max(weights[k, 1], weights[k, 2]) else 1 if weights[k, 1] >= weights[k, 2] else 2
        nearest[k], mixed[k] = sources[k, best], weights[k, best] < 1
    return nearest, mixed


def _edges_along(artist: Snapshot, triangles: Indices, weights: Floats) -> Indices:
    """(k, 3): the artist's edge under each side of a piece of a triangle, or -1."""
    opposite = np.abs(weights) < _ON_EDGE
    along = opposite & np.roll(opposite, -1, axis=1)
    edges = np.take_along_axis(artist.triangle_edges(triangles), (along.argmax(axis=2) + 1) % 3, axis=1)
    return np.where(along.any(axis=2), edges, -1)
