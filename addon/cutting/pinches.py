"""Keep a cut surface manifold where an edge has both its ends on the front of a cut.

Both lips then have that edge between the same two vertices, so four faces share it. A vertex in the
middle of it, on one lip, tells them apart.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Indices
from ..geometry.lists import filled
from ..kernels.compiled import kernel

ROUNDS = 6  # splitting two faces with the same three corners makes another shared edge, so one round may not do


def unpinch(
    vertices: Floats, cells: Indices, own: int, faces: Indices, halves: Indices, half_cells: Indices
) -> tuple[Floats, Indices, Indices, Indices]:
    """Returns the vertices and their cells, the faces, and the face that each came from.

    own: how many vertices are the artist's, whose own shared edges stay. halves (m,): the half that each
    face of a wound lies in, and -1 for skin. half_cells: the cell of every half.
    """
    origins = np.arange(len(faces))
    for _ in range(ROUNDS):
        faces, parents, edges, homes = _split_shared_edges(faces, halves[origins], own, len(vertices))
        if len(edges) == 0:
            break
        vertices, origins = np.vstack([vertices, vertices[edges].mean(axis=1)]), origins[parents]
        cells = np.concatenate([cells, np.where(homes >= 0, half_cells[homes], cells[edges[:, 0]])])
    return vertices, cells, faces, origins


def _split_shared_edges(
    faces: Indices, halves: Indices, own: int, vertex_count: int
) -> tuple[Indices, Indices, Indices, Indices]:
    """Returns the faces, the face that each came from, and for each new vertex its edge's ends (k, 2) and a half."""
    tails, heads = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    keys = np.minimum(tails, heads) * vertex_count + np.maximum(tails, heads)
    middles, made = _pair_up(keys, np.argsort(keys, kind="stable"), tails, halves, own, vertex_count)
    middles, origins = middles.reshape(-1, 3), np.arange(len(faces))
    for side in range(3 if len(made) else 0):
        split, following = np.flatnonzero(middles[:, side] >= 0), (side + 1) % 3
        extra, extra_middles = faces[split], middles[split]
        extra[:, side] = middles[split, side]
        extra_middles[:, [side, (side + 2) % 3]] = -1
        faces, middles = np.vstack([faces, extra]), np.vstack([middles, extra_middles])
        faces[split, following] = extra[:, side]
        middles[split, side] = middles[split, following] = -1
        origins = np.concatenate([origins, origins[split]])
    return faces, origins, np.stack([tails[made], heads[made]], axis=1), halves[made // 3]


@kernel
def _pair_up(
    keys: Indices, order: Indices, tails: Indices, halves: Indices, own: int, first_new: int
) -> tuple[Indices, Indices]:
    """The new vertex on the edge that leaves each corner, or -1; and for each new vertex one such corner."""
    middles, made, count = filled(len(keys), -1), np.empty(len(keys), np.int64), 0
    start = 0
    while start < len(keys):
        end = start + 1
        while end < len(keys) and keys[order[end]] == keys[order[start]]:
            end += 1
        left = end - start
        for i in range(2 * (end - start) if left > 2 else 0):  # the faces of wounds, and then those of the skin
            corner, best, best_fit = order[start + i % (end - start)], -1, -1
            half = halves[corner // 3]
            due = half >= 0 or (i >= end - start and keys[corner] % first_new >= own)
            if left <= 2 or not due or middles[corner] >= 0:
                continue
            for j in range(start, end):
                other = order[j]
                if tails[other] != tails[corner] and middles[other] < 0:
                    # Its own half is the best partner, and the opposite lip the worst.
                    fit = 2 if halves[other // 3] == half else 0 if halves[other // 3] == half ^ 1 else 1
                    if fit > best_fit:
                        best, best_fit = other, fit
            if best >= 0:
                middles[corner] = middles[best] = first_new + count
                made[count], count, left = corner, count + 1, left - 2
        start = end
    return middles, made[:count]
