"""The neo-Hookean law without F: the same energy as `Elasticity` finds for it, several times as fast.

The term in I₁ is a fixed Laplacian on the nodes. All else depends on J, whose derivatives are cross products of an
element's edges. Each thread has its own nodes, and goes through the elements at them in order.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats
from ..compiled import arithmetic, kernel, leaf
from ..geometry.vectors import cross, dot
from ..lanes import (
    Lanes,
    add_to,
    crossed,
    crossing,
    lane,
    lanes,
    like,
    load,
    rows_of_four,
    store,
    sum_of,
    three_of,
    with_last,
)
from ..materials.tensors import SMALL_VOLUME, half_log_squared, log_volume, row_of
from ..threads import MOST_THREADS, Team, share_of, together
from .discretization import Discretization
from .matrix import Matrix

REST, MOVES, SUMS = range(3)


class Plain(NamedTuple):
    shear: float  # μ, in Pa
    lame: float  # λ, in Pa
    laplacian: Floats  # (blocks,) in m
    densities: Floats  # (m,) one over six times the volume of each element, in 1/m³
    inverted: Flags  # (MOST_THREADS,) whether each thread last met an element that is inside out
    nodal: Floats  # (3, n, 4): rest positions; displacements; and forces with energies


def plain_of(mesh: Discretization, shear: float, lame: float) -> Plain:
    nodal = rows_of_four((3, len(mesh.nodes)), np.float64)
    return Plain(shear, lame, *_laplacian(mesh, nodal), np.zeros(MOST_THREADS, bool), nodal)


@kernel
def _laplacian(mesh: Discretization, nodal: Floats) -> tuple[Floats, Floats]:
    laplacian, densities = np.zeros(len(mesh.columns)), np.empty(len(mesh.elements))
    for node in range(len(mesh.nodes)):
        store(nodal, node, three_of(mesh.nodes, node))
    for e in range(len(mesh.elements)):
        densities[e] = dot(row_of(mesh.slopes, e, 1), cross(row_of(mesh.slopes, e, 2), row_of(mesh.slopes, e, 3)))
        for p in range(4):
            for q in range(4):
                laplacian[mesh.blocks[e, p, q]] += mesh.weights[e] * dot(
                    row_of(mesh.slopes, e, p), row_of(mesh.slopes, e, q)
                )
    return laplacian, densities


@leaf
def _edges(mesh: Discretization, nodal: Floats, e: int) -> tuple[Lanes, Lanes, Lanes]:
    """From an element's first corner to the others. Differences come first, lest a distant origin cost digits."""
    a, b, c, d, n = mesh.elements[e, 0], mesh.elements[e, 1], mesh.elements[e, 2], mesh.elements[e, 3], nodal.shape[1]
    origin, move = load(nodal, a), load(nodal, n + a)
    return (
        (load(nodal, b) - origin) + (load(nodal, n + b) - move),
        (load(nodal, c) - origin) + (load(nodal, n + c) - move),
        (load(nodal, d) - origin) + (load(nodal, n + d) - move),
    )


@leaf
def _has(first: int, end: int, node: int) -> bool:
    return bool(np.uint64(node - first) < np.uint64(end - first))


@leaf
def _meets(mesh: Discretization, e: int, first: int, end: int) -> bool:
    a, b, c, d = mesh.elements[e, 0], mesh.elements[e, 1], mesh.elements[e, 2], mesh.elements[e, 3]
    return _has(first, end, a) | _has(first, end, b) | _has(first, end, c) | _has(first, end, d)


@leaf
def _tension(mesh: Discretization, e: int, tensions: Floats) -> float:
    """Around an element, times its weight."""
    total = 0.0
    for corner in range(4):
        total += mesh.shares[e, corner] * tensions[mesh.elements[e, corner]]
    return total


@leaf
def _log_slopes(ratio: float) -> tuple[float, float]:
    """The two derivatives of `log_volume`."""
    inverse = 1 / max(ratio, SMALL_VOLUME)
    return inverse - min(ratio - SMALL_VOLUME, 0.0) * inverse * inverse, -inverse * inverse


@leaf
def _displace(nodal: Floats, displacement: Floats) -> None:
    for node in range(len(displacement)):
        store(nodal, MOVES * len(displacement) + node, three_of(displacement, node))


@arithmetic
def evaluate(
    mesh: Discretization, plain: Plain, displacement: Floats, gradient: Floats, terms: Floats, team: Team
) -> tuple[float, bool]:
    """As `Elasticity.evaluate`."""
    _displace(plain.nodal, displacement)
    together(_swell, team, (mesh, plain, terms))
    together(_pull, team, (mesh, plain, terms[1], gradient))
    energy = 0.0
    for node in range(len(displacement)):
        energy += plain.nodal[SUMS, node, 3]
    inverted = False
    for part in range(team[1]):
        inverted |= plain.inverted[part]
    return energy, inverted


@leaf
def _swell(part: int, parts: int, mesh: Discretization, plain: Plain, terms: Floats) -> None:
    nodal, count = plain.nodal, len(mesh.nodes)
    first, end = share_of(count, part, parts)
    for node in range(first, end):
        terms[0, node] = terms[1, node] = 0.0
    plain.inverted[part] = False
    for e in range(len(mesh.elements)):
        if _meets(mesh, e, first, end):
            u, v, w = _edges(mesh, nodal, e)
            ratio = sum_of(u * crossed(v, w)) * plain.densities[e]
            if ratio < 0:
                plain.inverted[part] = True
            for corner in range(4):
                if _has(first, end, mesh.elements[e, corner]):
                    terms[1, mesh.elements[e, corner]] += mesh.shares[e, corner] * (ratio - 1)
            if _has(first, end, mesh.elements[e, 0]):
                terms[0, mesh.elements[e, 0]] -= mesh.weights[e] * log_volume(ratio)[0]
    for node in range(first, end):
        rest, move, pull, work = load(nodal, node), load(nodal, count + node), like(nodal, 0.0), like(nodal, 0.0)
        for block in range(mesh.starts[node] + 1, mesh.starts[node + 1]):
            edge, stretch = load(nodal, mesh.columns[block]) - rest, load(nodal, count + mesh.columns[block]) - move
            pull += (edge + stretch) * plain.laplacian[block]
            work += stretch * (edge + stretch * 0.5) * plain.laplacian[block]
        energy, tension, stiffness = half_log_squared(1 + terms[1, node] / mesh.node_weights[node])
        stored = plain.shear * (terms[0, node] - sum_of(work) / 2) + mesh.node_weights[node] * plain.lame * energy
        store(nodal, SUMS * count + node, with_last(pull * plain.shear, stored))
        terms[0, node], terms[1, node], terms[2, node] = (
            plain.lame * energy,
            plain.lame * tension,
            plain.lame * stiffness,
        )


@leaf
def _pull(part: int, parts: int, mesh: Discretization, plain: Plain, tensions: Floats, gradient: Floats) -> None:
    nodal, count = plain.nodal, len(mesh.nodes)
    first, end = share_of(count, part, parts)
    for e in range(len(mesh.elements)):
        if _meets(mesh, e, first, end):
            u, v, w = _edges(mesh, nodal, e)
            b, c, d = crossed(v, w), crossed(w, u), crossed(u, v)
            slope = _log_slopes(sum_of(u * b) * plain.densities[e])[0]
            factor = (_tension(mesh, e, tensions) - plain.shear * mesh.weights[e] * slope) * plain.densities[e]
            _push(nodal, mesh.elements[e, 0], first, end, (b + c + d) * -factor)
            _push(nodal, mesh.elements[e, 1], first, end, b * factor)
            _push(nodal, mesh.elements[e, 2], first, end, c * factor)
            _push(nodal, mesh.elements[e, 3], first, end, d * factor)
    for node in range(first, end):
        for axis in range(3):
            gradient[node, axis] += nodal[SUMS, node, axis]


@leaf
def _push(nodal: Floats, node: int, first: int, end: int, force: Lanes) -> None:
    if _has(first, end, node):
        add_to(nodal, SUMS * nodal.shape[1] + node, force)


@arithmetic
def assemble(
    mesh: Discretization, plain: Plain, displacement: Floats, tensions: Floats, matrix: Matrix, index: int, team: Team
) -> None:
    """Add to K, and to the G of the material with this index."""
    _displace(plain.nodal, displacement)
    together(_assemble, team, (mesh, plain, tensions, matrix, index))


@leaf
def _assemble(
    part: int, parts: int, mesh: Discretization, plain: Plain, tensions: Floats, matrix: Matrix, index: int
) -> None:
    k, (first, end) = matrix.stiffness, share_of(len(mesh.nodes), part, parts)
    for block in range(mesh.starts[first], mesh.starts[end]):
        entry = like(k, plain.shear * plain.laplacian[block])
        add_to(k, 3 * block, entry * like(k, lanes(1.0, 0.0, 0.0, 0.0)))
        add_to(k, 3 * block + 1, entry * like(k, lanes(0.0, 1.0, 0.0, 0.0)))
        add_to(k, 3 * block + 2, entry * like(k, lanes(0.0, 0.0, 1.0, 0.0)))
    for e in range(len(mesh.elements)):
        if not _meets(mesh, e, first, end):
            continue
        (u, v, w), density = _edges(mesh, plain.nodal, e), plain.densities[e]
        b, c, d = crossed(v, w) * density, crossed(w, u) * density, crossed(u, v) * density
        slope, curvature = _log_slopes(sum_of(u * b))
        firm = -plain.shear * mesh.weights[e] * curvature
        taut = (_tension(mesh, e, tensions) - plain.shear * mesh.weights[e] * slope) * density
        x, y, z, none = like(k, u * taut), like(k, v * taut), like(k, w * taut), like(k, 0.0)
        normals = like(k, (b + c + d) * -1.0), like(k, b), like(k, c), like(k, d)
        mirrored = 1.0 if index == 0 else 0.0
        rows = (
            with_last(normals[0] * firm, mirrored * mesh.shares[e, 0]),
            with_last(normals[1] * firm, mirrored * mesh.shares[e, 1]),
            with_last(normals[2] * firm, mirrored * mesh.shares[e, 2]),
            with_last(normals[3] * firm, mirrored * mesh.shares[e, 3]),
        )
        # The second derivative of J by two corners is a cross product with the edge between the other two.
        if _has(first, end, mesh.elements[e, 0]):
            _add_row(mesh, matrix, index, e, 0, normals, rows, (none, z - y, x - z, y - x))
        if _has(first, end, mesh.elements[e, 1]):
            _add_row(mesh, matrix, index, e, 1, normals, rows, (y - z, none, z, none - y))
        if _has(first, end, mesh.elements[e, 2]):
            _add_row(mesh, matrix, index, e, 2, normals, rows, (z - x, none - z, none, x))
        if _has(first, end, mesh.elements[e, 3]):
            _add_row(mesh, matrix, index, e, 3, normals, rows, (x - y, y, none - x, none))


Four = tuple["Lanes", "Lanes", "Lanes", "Lanes"]


@leaf
def _add_row(
    mesh: Discretization, matrix: Matrix, index: int, e: int, p: int, normals: Four, rows: Four, axes: Four
) -> None:
    k, own = matrix.stiffness, normals[p]
    x, y, z, share = like(k, lane(own, 0)), like(k, lane(own, 1)), like(k, lane(own, 2)), like(k, mesh.shares[e, p])
    for q in range(4):
        block, (first, second, third) = mesh.blocks[e, p, q], crossing(axes[q])
        add_to(k, 3 * block, rows[q] * x + first)
        add_to(k, 3 * block + 1, rows[q] * y + second)
        add_to(k, 3 * block + 2, rows[q] * z + third)
        add_to(matrix.swelling, index * len(k) + block, normals[q] * share)
