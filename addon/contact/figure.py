"""One side of a search for contacts: points and quadrilaterals that move in straight lines, of tissue or a tool."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Records, Vector
from ..geometry.vectors import (
    HIGHEST,
    LOWEST,
    ZERO,
    add,
    add_to_row,
    dot,
    lower,
    mix,
    norm,
    row,
    scale,
    set_row,
    sub,
    upper,
)
from ..kernels.compiled import arithmetic, kernel
from .facets import NO_FACETS
from .rind import NO_SAMPLES, Rind
from .tree import NO_TREE, Tree, fit

TISSUE, CLOSED, OPEN, ROUND, STUDS = range(5)  # an open mesh has two sides. Studs are points alone.
_NO_QUADS, _NO_VECTORS, _NO_MODULI = np.zeros((0, 4), np.int64), np.zeros((0, 3)), np.zeros(0)


class Figure(NamedTuple):
    """Lengths are in m. Each array of vertices is (v, 3)."""

    kind: int
    base: Floats  # where the vertices are if no node is displaced: tissue at rest, or a tool at the end of its way
    origins: Floats  # where they were when the step began
    before: Floats  # where they were last known to be clear of each other
    after: Floats  # where they are now
    normals: Floats  # tissue touches only tissue that faces it
    inward: Floats  # of tissue: the way from each vertex to the middle of the tissue nearby
    keys: Indices  # (v,)
    quads: Indices  # (f, 4)
    facings: Floats  # (f, 3)
    tree: Tree
    bounds: Floats
    drift: Vector  # no vertex's movement differs from this by more than `spread`
    spread: float
    radius: float
    depth: float  # of a tool's vertices, as in SAMPLE
    area: float
    samples: Records  # the rest is of tissue alone
    facets: Records
    elements: Indices
    moduli: Floats  # (m,) Young's modulus over the size of an element, in Pa/m
    first_node: int  # in the group that is solved


def tissue_figure(
    rind: Rind, tree: Tree, moduli: Floats, first_node: int, path: tuple[Floats, Floats, Floats], nodes: Floats
) -> Figure:
    """path: the samples' origins, and their places before and after. nodes: their positions before."""
    facings, bounds = _fitted(tree, rind.quads, *path[1:])
    normals, inward = _directions(rind.samples, rind.facets, rind.quads, facings, nodes)
    return Figure(
        TISSUE,
        rind.rest,
        *path,
        normals,
        inward,
        rind.keys,
        rind.quads,
        facings,
        tree,
        bounds,
        *_drift(*path[1:]),
        0.0,
        0.0,
        0.0,
        rind.samples,
        rind.facets,
        rind.lattice.elements,
        moduli,
        int(first_node),
    )


def tool_figure(
    kind: int,
    path: tuple[Floats, Floats, Floats],
    quads: Indices = _NO_QUADS,
    tree: Tree = NO_TREE,
    radius: float = 0.0,
) -> Figure:
    """path: as for tissue. Replace `depth` and `area` if its vertices are to touch."""
    count = len(path[0]) if len(quads) == 0 or kind == ROUND else 0
    facings, bounds = _fitted(tree, quads, *path[1:])
    return Figure(
        kind,
        path[2],
        *path,
        np.zeros((count, 3)),
        _NO_VECTORS,
        np.arange(count),
        quads,
        facings,
        tree,
        bounds,
        *_drift(*path[1:]),
        float(radius),
        0.0,
        0.0,
        NO_SAMPLES,
        NO_FACETS,
        _NO_QUADS,
        _NO_MODULI,
        0,
    )


def _fitted(tree: Tree, quads: Indices, before: Floats, after: Floats) -> tuple[Floats, Floats]:
    facings, bounds = np.empty((len(quads), 3)), np.empty((len(tree.spans), 6, 3))
    fit(tree, quads, before, after, facings, bounds)
    return facings, bounds


@arithmetic
def _drift(before: Floats, after: Floats) -> tuple[Vector, float]:
    low, high = HIGHEST, LOWEST
    for k in range(len(before)):
        move = sub(row(after, k), row(before, k))
        low, high = lower(low, move), upper(high, move)
    return mix(low, high, 0.5), norm(sub(high, low)) / 2


@arithmetic
def farthest_move(before: Floats, after: Floats) -> float:
    """Of any vertex."""
    most = 0.0
    for k in range(len(before)):
        move = sub(row(after, k), row(before, k))
        most = max(most, dot(move, move))
    return math.sqrt(most)


@kernel
def _directions(
    samples: Records, facets: Records, quads: Indices, facings: Floats, nodes: Floats
) -> tuple[Floats, Floats]:
    normals, inward, angles = np.zeros((len(samples), 3)), np.empty((len(samples), 3)), np.zeros(len(samples))
    for k in range(len(facets)):
        for corner in range(5):
            sample, angle = quads[k, corner & 3], facets[k].angles[corner & 3]
            if corner == 4:
                sample, angle = facets[k].peak, 1.0
            if sample >= 0:
                add_to_row(normals, sample, scale(row(facings, k), angle))
                angles[sample] += angle
    for k in range(len(samples)):
        # At the front of a cut the two lips cancel, and the sample faces nothing.
        length, way = norm(row(normals, k)), ZERO
        set_row(normals, k, scale(row(normals, k), 1 / max(length, 0.1 * angles[k], 1e-100)))
        for i in range(4):
            way = add(way, scale(row(nodes, samples[k].nodes[i]), samples[k].inward[i]))
        set_row(inward, k, way)
    return normals, inward
