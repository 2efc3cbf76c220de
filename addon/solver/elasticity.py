"""The energy stored in one material of a lattice, its gradient and its Hessian."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ..arrays import Floats, Indices
from ..compiled import arithmetic, leaf
from ..geometry.vectors import dot
from ..lanes import Lanes, add_to, lanes, with_last
from ..materials.law import Law, Response
from ..materials.neo_hookean import NeoHookean
from ..materials.tensors import matrix_of, row_of, times
from ..threads import ALONE, Team
from . import neo_hookean
from .discretization import Discretization
from .matrix import Matrix
from .memory import Memory, add_memory, add_memory_stiffness

BATCH = 512  # elements whose tangents are held at once, so that they stay in the cache


class Elasticity:
    """Evaluates a law on the elements that have some of it."""

    def __init__(self, mesh: Discretization, members: Indices | slice, law: Law, centres: Floats) -> None:
        """mesh: of those elements alone. members: their numbers in the lattice. centres: of their tissue."""
        self.mesh, self.members, self.law = mesh, members, law
        self.memory: Memory | None = None
        self._directions = np.ascontiguousarray(law.directions(centres))
        self._examined: tuple[Floats, Memory | None] | None = None

    @cached_property
    def gradients(self) -> Floats:
        """F in each element at the last displacement examined, (k, 3, 3)."""
        return np.empty((len(self.mesh.elements), 3, 3))

    @property
    def stresses(self) -> Floats:
        """The first Piola-Kirchhoff stress there, (k, 3, 3), in Pa."""
        return self._response.stresses

    def evaluate(self, displacement: Floats, gradient: Floats, terms: Floats, team: Team = ALONE) -> tuple[float, bool]:
        """The energy in J at a displacement (n, 3), and whether an element may be inside out.

        The gradient (n, 3) is added to `gradient`. terms (3, n) is filled in: around each node, the energy per volume
        of its swelling, the tension and the stiffness.
        """
        if self.memory is None and self._plain is not None:
            return neo_hookean.evaluate(self.mesh, self._plain, displacement, gradient, terms, team)
        return self.examine(displacement, gradient, terms), True

    def examine(self, displacement: Floats, gradient: Floats | None = None, terms: Floats | None = None) -> float:
        """As `evaluate`, and keep `gradients` and `stresses`."""
        response, count = self._response, len(displacement)
        terms, swellings = np.empty((3, count)) if terms is None else terms, np.empty(count)
        deform(self.mesh, displacement, self.gradients)
        self.law.respond(self.gradients, self._directions, response)
        average(self.mesh, response.swellings, swellings)
        self.law.resist_volume(swellings, terms)
        if self.memory is not None:
            terms *= self.memory.gain
            add_memory(self.memory, self.gradients, response.energies, response.stresses)
        self._examined = displacement, self.memory
        return _gather(self.mesh, response, terms, np.zeros((count, 3)) if gradient is None else gradient)

    def assemble(
        self, matrix: Matrix, index: int, displacement: Floats, terms: Floats, caution: float, team: Team = ALONE
    ) -> None:
        """Add to K, and set the G and D of the material with this index.

        Stress is what makes a Hessian indefinite, so `caution` times each element's stress is added to
        its stiffness. At 0, and with the terms that `evaluate` gave, the Hessian is exact.
        """
        mesh, plain, known = self.mesh, self._plain if self.memory is None else None, self._examined
        _set_bulk(mesh.node_weights, terms[2], matrix.bulk[index])
        if (plain is None or caution > 0) and not (known and known[0] is displacement and known[1] is self.memory):
            self.examine(displacement)
        if caution > 0:
            _add_caution(mesh, self.stresses, caution, matrix.stiffness)
        if plain is not None:
            neo_hookean.assemble(mesh, plain, displacement, terms[1], matrix, index, team)
            return
        pulls = np.empty(len(mesh.elements))
        _spread_tensions(mesh, terms[1], 1.0 if self.memory is None else self.memory.gain, pulls)
        for first in range(0, len(self.gradients), BATCH):
            batch = slice(first, first + BATCH)
            gradients = self.gradients[batch]
            tangents = self._tangents[: len(gradients)]
            self.law.stiffen(gradients, self._directions[batch], pulls[batch], tangents)
            if self.memory is not None:
                tangents *= self.memory.gain
                add_memory_stiffness(self.memory, self.gradients, first, tangents)
            _assemble(mesh, first, self._response.swelling_slopes, tangents, matrix, index)

    @cached_property
    def _plain(self) -> neo_hookean.Plain | None:
        law = self.law
        return neo_hookean.plain_of(self.mesh, law.shear_modulus, law.lame) if type(law) is NeoHookean else None

    @cached_property
    def _response(self) -> Response:
        count = len(self.mesh.elements)
        return Response(np.empty(count), np.empty((count, 3, 3)), np.empty(count), np.empty((count, 3, 3)))

    @cached_property
    def _tangents(self) -> Floats:
        return np.empty((min(BATCH, len(self.mesh.elements)), 3, 3, 3, 3))


@arithmetic
def deform(mesh: Discretization, displacement: Floats, gradients: Floats) -> None:
    """Fill in F for each element."""
    for e in range(len(mesh.elements)):
        for i in range(3):
            origin = displacement[mesh.elements[e, 0], i]
            u = displacement[mesh.elements[e, 1], i] - origin
            v = displacement[mesh.elements[e, 2], i] - origin
            w = displacement[mesh.elements[e, 3], i] - origin
            for a in range(3):
                gradients[e, i, a] = u * mesh.slopes[e, 1, a] + v * mesh.slopes[e, 2, a] + w * mesh.slopes[e, 3, a]
            gradients[e, i, i] += 1.0


@arithmetic
def average(mesh: Discretization, values: Floats, means: Floats) -> None:
    """From a value in each element to its mean around each node."""
    for node in range(len(means)):
        means[node] = 0.0
    for e in range(len(values)):
        for corner in range(4):
            means[mesh.elements[e, corner]] += mesh.shares[e, corner] * values[e]
    for node in range(len(means)):
        means[node] /= mesh.node_weights[node]


@arithmetic
def _gather(mesh: Discretization, response: Response, volume_terms: Floats, gradient: Floats) -> float:
    energy, stresses = 0.0, response.stresses
    for node in range(len(gradient)):
        energy += mesh.node_weights[node] * volume_terms[0, node]
    for e in range(len(mesh.elements)):
        weight, tension = mesh.weights[e], 0.0
        energy += weight * response.energies[e]
        for corner in range(4):
            tension += mesh.shares[e, corner] * volume_terms[1, mesh.elements[e, corner]]
        tension /= weight
        for i in range(3):
            for a in range(3):
                stresses[e, i, a] += tension * response.swelling_slopes[e, i, a]
        rows = row_of(stresses, e, 0), row_of(stresses, e, 1), row_of(stresses, e, 2)
        for corner in range(4):
            node, slope = mesh.elements[e, corner], row_of(mesh.slopes, e, corner)
            for i in range(3):
                gradient[node, i] += weight * dot(rows[i], slope)
    return energy


@arithmetic
def _set_bulk(node_weights: Floats, stiffness: Floats, bulk: Floats) -> None:
    for node in range(len(bulk)):
        bulk[node] = max(stiffness[node], 0.0) / node_weights[node] if node_weights[node] > 1e-150 else 0.0


@arithmetic
def _spread_tensions(mesh: Discretization, tensions: Floats, gain: float, pulls: Floats) -> None:
    for e in range(len(pulls)):
        total = 0.0
        for corner in range(4):
            total += mesh.shares[e, corner] * tensions[mesh.elements[e, corner]]
        pulls[e] = total / (mesh.weights[e] * gain)


@arithmetic
def _add_caution(mesh: Discretization, stresses: Floats, caution: float, stiffness: Floats) -> None:
    for e in range(len(stresses)):
        x, y, z = matrix_of(stresses, e)
        extra = caution * mesh.weights[e] * math.sqrt(dot(x, x) + dot(y, y) + dot(z, z))
        for p in range(4):
            for q in range(4):
                entry = extra * dot(row_of(mesh.slopes, e, p), row_of(mesh.slopes, e, q))
                for axis in range(3):
                    stiffness[mesh.blocks[e, p, q], axis, axis] += entry


@leaf
def _over_j(tangents: Floats, k: int, i: int, a: int) -> tuple[Lanes, Lanes, Lanes]:
    """For each b, the entries (i, a, j, b)."""
    t = tangents
    return (
        lanes(t[k, i, a, 0, 0], t[k, i, a, 1, 0], t[k, i, a, 2, 0], 0.0),
        lanes(t[k, i, a, 0, 1], t[k, i, a, 1, 1], t[k, i, a, 2, 1], 0.0),
        lanes(t[k, i, a, 0, 2], t[k, i, a, 1, 2], t[k, i, a, 2, 2], 0.0),
    )


@leaf
def _along(rows: tuple[Lanes, Lanes, Lanes], slopes: Floats, e: int, corner: int) -> Lanes:
    return rows[0] * slopes[e, corner, 0] + rows[1] * slopes[e, corner, 1] + rows[2] * slopes[e, corner, 2]


@arithmetic
def _assemble(
    mesh: Discretization, first: int, swelling_slopes: Floats, tangents: Floats, matrix: Matrix, index: int
) -> None:
    slopes, mirrored = mesh.slopes, 1.0 if index == 0 else 0.0
    for k in range(len(tangents)):
        e = first + k
        weight, by_swelling = mesh.weights[e], matrix_of(swelling_slopes, e)
        for i in range(3):
            x, y, z = _over_j(tangents, k, i, 0), _over_j(tangents, k, i, 1), _over_j(tangents, k, i, 2)
            for q in range(4):
                share = mirrored * mesh.shares[e, q]
                pulls = (
                    with_last(_along(x, slopes, e, q) * weight, share * swelling_slopes[e, i, 0]),
                    with_last(_along(y, slopes, e, q) * weight, share * swelling_slopes[e, i, 1]),
                    with_last(_along(z, slopes, e, q) * weight, share * swelling_slopes[e, i, 2]),
                )
                for p in range(4):
                    add_to(matrix.stiffness, 3 * mesh.blocks[e, p, q] + i, _along(pulls, slopes, e, p))
        for q in range(4):
            a, b, c = times(by_swelling, row_of(slopes, e, q))
            for p in range(4):
                at = index * len(matrix.columns) + mesh.blocks[e, p, q]
                add_to(matrix.swelling, at, lanes(a, b, c, 0.0) * mesh.shares[e, p])
