"""The elements of one material, laid out in packs for the vector instructions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..compiled import kernel, leaf
from ..formulas import Block, Layout, Quads, formula
from ..lanes import load, rows_of_four, store, three_of
from ..materials.compiled_law import GRADIENT, WORK_ROWS
from ..materials.kinematics import EYE, transposed
from ..packs import WIDTH
from ..threads import MOST_THREADS
from .discretization import NO_WEIGHT, Discretization

# The block that holds the shape of a pack's elements.
_SHAPE = Layout()
SLOPES = _SHAPE.tensor(3, 3)  # the gradients of the shape functions of the last three corners, in 1/m
SHARES = _SHAPE.tensor(4)  # how the volume over which the material counts divides among the corners, in m³
SHAPE_ROWS = _SHAPE.rows
FIRST_SHARE = int(SHARES[0])


class Packs(NamedTuple):
    """The last element fills the places that are left over, with no share."""

    elements: Indices  # (packs, WIDTH) their numbers in the mesh
    corners: Indices  # (packs, WIDTH, 4)
    shapes: Floats  # (packs, SHAPE_ROWS, WIDTH)
    spans: Indices  # (packs, 2) the lowest and the highest node
    node_weights: Floats  # (n,) the sum of each node's shares


class Bench(NamedTuple):
    """Room for the loops over packs to work in."""

    moves: Floats  # (n, 4) the displacement
    sums: Floats  # (n, 4)
    work: Floats  # (MOST_THREADS, 2, WORK_ROWS, WIDTH) for the law, and for the law with its memory
    quads: Floats  # (MOST_THREADS, 4, WIDTH, 4)


def blocks_of(*shape: int) -> Floats:
    """An uninitialized array (*shape, WIDTH), aligned to the lines of the cache."""
    return rows_of_four((*shape, WIDTH // 4), np.float64).reshape(*shape, WIDTH)


def packs_of(mesh: Discretization, members: Indices, shares: Floats) -> Packs:
    """Of the elements `members` (k,), each of which holds a share (k,) of the material."""
    shapes = blocks_of(-(-len(members) // WIDTH), SHAPE_ROWS)
    elements, corners, spans, node_weights = _fill(mesh, members, shares, shapes)
    return Packs(elements, corners, shapes, spans, node_weights)


def bench_for(nodes: int) -> Bench:
    moves, sums = rows_of_four((2, nodes), np.float64)
    quads = rows_of_four((MOST_THREADS, 4, WIDTH), np.float64)
    return Bench(moves, sums, blocks_of(MOST_THREADS, 2, WORK_ROWS), quads)


@kernel
def _fill(
    mesh: Discretization, members: Indices, shares: Floats, shapes: Floats
) -> tuple[Indices, Indices, Indices, Floats]:
    count = len(shapes)
    elements, corners = np.empty((count, WIDTH), np.uint32), np.empty((count, WIDTH, 4), np.uint32)
    spans, node_weights = np.empty((count, 2), np.int64), np.empty(len(mesh.nodes))
    for node in range(len(node_weights)):
        node_weights[node] = NO_WEIGHT
    for pack in range(count):
        lowest, highest = len(node_weights), 0
        for place in range(WIDTH):
            member = min(WIDTH * pack + place, len(members) - 1)
            share = shares[member] if member == WIDTH * pack + place else 0.0
            element = elements[pack, place] = np.uint32(members[member])
            for corner in range(4):
                node = corners[pack, place, corner] = mesh.elements[element, corner]
                volume = shapes[pack, FIRST_SHARE + corner, place] = share * mesh.shares[element, corner]
                node_weights[node] += volume
                lowest, highest = min(lowest, np.int64(node)), max(highest, np.int64(node))
            for corner in range(3):
                for axis in range(3):
                    shapes[pack, 3 * corner + axis, place] = mesh.slopes[element, corner + 1, axis]
        spans[pack, 0], spans[pack, 1] = lowest, highest
    return elements, corners, spans, node_weights


@leaf
def reaches(packs: Packs, pack: int, first: int, end: int) -> bool:
    """Whether a pack may have a corner in a range of nodes."""
    return bool(packs.spans[pack, 0] < end and packs.spans[pack, 1] >= first)


@leaf
def lies_in(node: int, first: int, end: int) -> bool:
    return bool(np.uint64(node - first) < np.uint64(end - first))


@leaf
def displace(bench: Bench, displacement: Floats) -> None:
    for node in range(len(displacement)):
        store(bench.moves, node, three_of(displacement, node))


@formula
def _write_gradients(edges: Quads, shape: Block, work: Block) -> None:
    work[GRADIENT] = transposed(edges.read(3)[:, :, :3]) @ shape[SLOPES] + EYE


@leaf
def deform(packs: Packs, pack: int, moves: Floats, quads: Floats, work: Floats) -> None:
    """Put a pack's F into a block of work. Differences come first, lest a long way travelled cost digits."""
    for place in range(WIDTH):
        origin = load(moves, packs.corners[pack, place, 0])
        for edge in range(3):
            store(quads, WIDTH * edge + place, load(moves, packs.corners[pack, place, edge + 1]) - origin)
    _write_gradients((quads, packs.shapes[pack], work))
