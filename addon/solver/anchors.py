"""Stiff springs that tie points inside elements to a displacement: how a hold acts on the lattice."""

from __future__ import annotations

from typing import NamedTuple

from ..arrays import Floats, Indices
from ..compiled import arithmetic
from .discretization import Discretization
from .matrix import Matrix

FIRMNESS = 5000.0  # how many times stiffer than an element a hold is
# Held faces that pass through elements would, if as firm, hold those elements whole, and stiffen the organ.
FIRMNESS_INSIDE = 100.0


class Anchor(NamedTuple):
    """Along each held axis, the energy is ½ Σ stiffness[k, i, j] (uᵢ - targetᵢ)(uⱼ - targetⱼ)."""

    elements: Indices  # (k,)
    stiffness: Floats  # (k, 4, 4) in N/m
    targets: Floats  # (k, 4, 3) in m
    axes: Floats  # (3,) 1 where held, else 0
    firm: bool  # it is meant not to give at all


@arithmetic
def pull(anchor: Anchor, elements: Indices, displacement: Floats, gradient: Floats) -> float:
    """The anchor's energy. Its gradient is added to `gradient`, (n, 3)."""
    energy = 0.0
    for k in range(len(anchor.elements)):
        e = anchor.elements[k]
        for axis in range(3):
            for i in range(4):
                force = 0.0
                for j in range(4):
                    force += anchor.stiffness[k, i, j] * (
                        displacement[elements[e, j], axis] - anchor.targets[k, j, axis]
                    )
                force *= anchor.axes[axis]
                gradient[elements[e, i], axis] += force
                energy += force * (displacement[elements[e, i], axis] - anchor.targets[k, i, axis]) / 2
    return energy


@arithmetic
def add_stiffness(anchor: Anchor, mesh: Discretization, matrix: Matrix) -> None:
    for k in range(len(anchor.elements)):
        for i in range(4):
            for j in range(4):
                block = mesh.blocks[anchor.elements[k], i, j]
                for axis in range(3):
                    matrix.stiffness[block, axis, axis] += anchor.stiffness[k, i, j] * anchor.axes[axis]
