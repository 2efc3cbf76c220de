"""Where each part of a cut surface came from, so that any attribute of the artist's mesh can follow it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..geometry.box_tree import BoxTree, nearest_faces
from ..geometry.surface import Surface
from ..kernels.compiled import kernel
from .skin import Skin


@dataclass(frozen=True)
class Lineage:
    """For a surface of n vertices and m faces. "Input" is the surface that the organ was made from."""

    face_source: Indices  # (m,) the input face that each lies in; -1 on a wound
    face_intact: Flags  # (m,) it is the whole of that face, with its corners in the same order
    corner_weights: Floats  # (m, 3, 3) of the input face's corners, for each corner; zero on a wound
    face_layer: Indices  # (m,) where shells overlap, each has its own wound faces, numbered from the largest; else 0
    vertex_sources: Indices  # (n, 3) input vertices: inside a wound, those of the nearest face
    vertex_weights: Floats  # (n, 3) their weights; a kept or copied vertex is (1, 0, 0)
    depth: Floats  # (n,) below the input surface, at rest, in m


class Tracer:
    """Finds the input face over each vertex of a wound once, however often the wound grows."""

    def __init__(self, original: Surface, tree: BoxTree) -> None:
        """tree: over the faces of `original`."""
        self._original, self._tree = original, tree
        self._slots = np.zeros(0, np.int32)  # of each vertex of the tissue, in what is known; or -1
        # As `nearest_faces` gives.
        self._known: tuple[Any, ...] = np.zeros(0, np.int64), np.zeros((0, 3)), np.zeros(0)

    def trace(self, skin: Skin) -> Lineage:
        count, original = len(skin.rest.vertices), self._original
        sources, weights, depth = np.full((count, 3), -1), np.zeros((count, 3)), np.zeros(count)
        parts = np.flatnonzero((skin.face_source >= 0) & ~skin.face_intact)
        sources[skin.rest.faces[parts]] = original.faces[skin.face_source[parts]][:, None]
        weights[skin.rest.faces[parts]] = skin.corner_weights[parts]
        inside = np.flatnonzero(_keep_origins(skin.origins, sources, weights))
        faces, weights[inside], depth[inside] = self._nearest(skin.tissue_vertices[inside], skin.rest.vertices[inside])
        sources[inside] = original.faces[faces]
        return Lineage(
            skin.face_source, skin.face_intact, skin.corner_weights, skin.face_shell, sources, weights, depth
        )

    def _nearest(self, vertices: Indices, places: Floats) -> tuple[Indices, Floats, Floats]:
        """vertices: of the tissue, or -1."""
        if (missing := vertices.max(initial=0) + 2 - len(self._slots)) > 0:
            self._slots = np.concatenate([self._slots, np.full(missing + len(self._slots) // 4, -1, np.int32)])
        slots = self._slots[vertices]
        new = np.flatnonzero(slots < 0)
        found = nearest_faces(self._tree, self._original.vertices, self._original.faces, places[new], np.inf)
        slots[new] = len(self._known[0]) + np.arange(len(new))
        faces, weights, depths = (np.concatenate(pair) for pair in zip(self._known, found, strict=True))
        self._known, self._slots[vertices], self._slots[-1] = (faces, weights, depths), slots, -1
        return faces[slots], weights[slots], depths[slots]


@kernel
def _keep_origins(origins: Indices, sources: Indices, weights: Floats) -> Flags:
    """Let each copy of an input vertex name it. Returns which vertices still have no source."""
    unknown = np.empty(len(origins), np.bool_)
    for k in range(len(origins)):
        if origins[k] >= 0:
            for corner in range(3):
                sources[k, corner], weights[k, corner] = origins[k], corner == 0
        unknown[k] = sources[k, 0] < 0
    return unknown
