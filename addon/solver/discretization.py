"""What the solver works out once for a lattice: shape functions, weights and the pattern of the matrix."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..geometry.lists import filled, grouped
from ..geometry.vectors import add, cross, dot, row, scale, sub
from ..kernels.compiled import arithmetic, kernel, wide
from ..lattice.lattice import Lattice
from ..materials.tensors import Matrix3, row_of

NO_WEIGHT = 1e-200  # of a node without elements, so that it can be divided by
STIFFNESS_FLOOR = 1e-3  # an element is at least as stiff as if this share of it were tissue; its mass is exact


class Discretization(NamedTuple):
    nodes: Floats  # (n, 3) at rest, in m
    elements: Indices  # (m, 4)
    slopes: Floats  # (m, 4, 3) gradients of the shape functions, in 1/m
    weights: Floats  # (m,) the volume over which each element's energy counts, in m³
    shares: Floats  # (m, 4) how that volume divides among its nodes, in m³
    node_weights: Floats  # (n,) the sum of each node's shares
    starts: Indices  # (n + 1,) where each node's row of blocks starts; its diagonal block is first
    columns: Indices  # (blocks,)
    blocks: Indices  # (m, 4, 4) the block of each pair of an element's nodes
    edges: Indices  # (blocks,) numbered in the order of their lower nodes. A diagonal block has its row's first number.


def discretize(lattice: Lattice, densities: Floats) -> tuple[Discretization, Floats]:
    """Also returns the masses of the nodes (n,), given the density of each element (m,)."""
    slopes, weights, shares, node_weights, masses = _integrate(
        lattice.nodes, lattice.elements, lattice.volumes, lattice.centres, densities
    )
    pattern = _pattern(lattice.elements.ravel(), len(lattice.nodes))
    return Discretization(
        lattice.nodes, lattice.elements.astype(np.uint32), slopes, weights, shares, node_weights, *pattern
    ), masses


def part_of(mesh: Discretization, members: Indices, share: Floats) -> Discretization:
    """The elements (k,) that have a share (k,) of some material, weighted by it."""
    elements, shares = mesh.elements[members], mesh.shares[members] * share[:, None]
    node_weights = np.bincount(elements.ravel(), shares.ravel(), len(mesh.node_weights)) + NO_WEIGHT
    return Discretization(
        mesh.nodes,
        elements,
        mesh.slopes[members],
        shares.sum(axis=1),
        shares,
        node_weights,
        mesh.starts,
        mesh.columns,
        mesh.blocks[members],
        mesh.edges,
    )


def joined_meshes(meshes: Sequence[Discretization]) -> Discretization:
    """Several as one, numbered on from each to the next."""
    parts, nodes, blocks = [], 0, 0
    for mesh in meshes:
        parts.append(
            mesh._replace(
                elements=mesh.elements + np.uint32(nodes),
                starts=mesh.starts[1 if nodes else 0 :] + np.uint32(blocks),
                columns=mesh.columns + np.uint32(nodes),
                blocks=mesh.blocks + np.uint32(blocks),
                edges=mesh.edges + np.uint32((blocks - nodes) // 2),
            )
        )
        nodes, blocks = nodes + len(mesh.node_weights), blocks + len(mesh.columns)
    return Discretization(*map(np.concatenate, zip(*parts, strict=True)))


@arithmetic
def columns_of(mesh: Discretization, displacement: Floats, e: int) -> Matrix3:
    """The columns of an element's F."""
    x, y, z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
    for corner in range(1, 4):
        move = sub(row(displacement, mesh.elements[e, corner]), row(displacement, mesh.elements[e, 0]))
        slope = row_of(mesh.slopes, e, corner)
        x, y, z = add(x, scale(move, slope[0])), add(y, scale(move, slope[1])), add(z, scale(move, slope[2]))
    return x, y, z


@arithmetic
def edge_change(mesh: Discretization, before: Floats, after: Floats, enough: float) -> float:
    """The most that any edge has turned or stretched between two displacements, over its length at rest.

    The search ends at one that has changed by `enough`.
    """
    most = 0.0
    for node in range(len(before)):
        here, move = row(mesh.nodes, node), sub(row(after, node), row(before, node))
        for block in range(mesh.starts[node] + 1, mesh.starts[node + 1]):
            other = mesh.columns[block]
            if other < node:
                edge, change = sub(row(mesh.nodes, other), here), sub(sub(row(after, other), row(before, other)), move)
                if not dot(change, change) <= most * dot(edge, edge):
                    most = dot(change, change) / dot(edge, edge)
                    if not most < enough * enough:
                        return math.sqrt(most)
    return math.sqrt(most)


@kernel
def _integrate(
    nodes: Floats, elements: Indices, volumes: Floats, centres: Floats, densities: Floats
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Shares follow the centre of the tissue, so that weight acts where the tissue is."""
    count = len(elements)
    slopes, weights, shares = np.empty((count, 4, 3)), np.empty(count), np.empty((count, 4))
    node_weights, masses = np.full(len(nodes), NO_WEIGHT), np.zeros(len(nodes))
    for e in range(count):
        origin = row(nodes, elements[e, 0])
        u, v, w = (
            sub(row(nodes, elements[e, 1]), origin),
            sub(row(nodes, elements[e, 2]), origin),
            sub(row(nodes, elements[e, 3]), origin),
        )
        six_volumes = dot(u, cross(v, w))
        a, b, c = (
            scale(cross(v, w), 1 / six_volumes),
            scale(cross(w, u), 1 / six_volumes),
            scale(cross(u, v), 1 / six_volumes),
        )
        for axis in range(3):
            slopes[e, 1, axis], slopes[e, 2, axis], slopes[e, 3, axis] = a[axis], b[axis], c[axis]
            slopes[e, 0, axis] = -(a[axis] + b[axis] + c[axis])
        offset = sub(row(centres, e), origin)
        parts = (1 - dot(a, offset) - dot(b, offset) - dot(c, offset), dot(a, offset), dot(b, offset), dot(c, offset))
        total = max(parts[0], 1e-6) + max(parts[1], 1e-6) + max(parts[2], 1e-6) + max(parts[3], 1e-6)
        weights[e] = max(volumes[e], STIFFNESS_FLOOR * six_volumes / 6)
        for i in range(4):
            volume = volumes[e] * max(parts[i], 1e-6) / total
            shares[e, i] = volume + (weights[e] - volumes[e]) / 4
            node_weights[elements[e, i]] += shares[e, i]
            masses[elements[e, i]] += densities[e] * volume
    return slopes, weights, shares, node_weights, masses


@kernel
def _pattern(corners: Indices, count: int) -> tuple[Indices, Indices, Indices, Indices]:
    members, firsts = grouped(corners, count)
    # Unsigned indices spare the inner loops Numba's test for negative ones.
    starts, columns = np.empty(count + 1, np.uint32), np.empty(count + 3 * len(corners), np.uint32)
    blocks, latest, used = np.empty((len(corners) // 4, 4, 4), np.uint32), filled(count, -1), 0
    edges, edge_count = np.empty(len(columns), np.uint32), 0
    for node in range(count):
        start = used
        edges[used] = edge_count
        starts[node], columns[used], latest[node] = start, node, used
        used += 1
        for k in range(firsts[node], firsts[node + 1]):
            element, i = members[k] >> 2, members[k] & 3
            for j in range(4):
                other = corners[4 * element + j]
                if latest[other] < start:
                    columns[used], latest[other] = other, used
                    edges[used] = edge_count if other > node else wide(edges[blocks[element, j, i]])
                    edge_count += other > node
                    used += 1
                blocks[element, i, j] = latest[other]
    starts[count] = used
    return starts, columns[:used], blocks, edges[:used]
