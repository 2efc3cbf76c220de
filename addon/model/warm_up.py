"""Compile the kernels, or load them from the cache, in stages that a progress bar can follow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..geometry.surface import Surface
from ..materials.law import Law
from ..materials.neo_hookean import NeoHookean
from .floor import Floor
from .forceps import Forceps
from .obstacle import Obstacle
from .organ import Organ
from .probe import Probe
from .scalpel import Scalpel
from .simulation import Simulation


def warm_up(laws: Sequence[Law] = ()) -> Iterator[tuple[str, float]]:
    """Cut, touch and load tiny organs, one for each of `laws`. Yields each stage's name and the share done."""
    yield "Lattice", 0.0
    organ = _tiny_organ(NeoHookean(1e4, 0.4))
    yield "Solver", 0.25
    simulation = Simulation([organ])
    simulation.step(1 / 60)
    yield "Cutting", 0.45
    simulation.cut([(0.004, -1, 0.002), (0.004, -1, 1)], [(0.004, 1, 0.002), (0.004, 1, 1)])
    simulation.step(1 / 60)
    simulation.burn((0, 0, 0.01), (0, 0, 0.01), 0.002)
    yield "Wound surface", 0.6
    _ = organ.surface, organ.lineage
    yield "Contact", 0.7
    _touch(_tiny_organ(NeoHookean(1e4, 0.4)))
    for index, law in enumerate(laws):
        yield "Materials", 0.9 + 0.1 * index / len(laws)
        organ = _tiny_organ(law)
        organ.damping = 0.01
        organ.press(lambda points: points[:, 2] == 0, 1e-3 * law.shear_modulus)
        Simulation([organ], gravity=(0, 0, 0)).step(1 / 60)


def _touch(organ: Organ) -> None:
    scalpel = Scalpel([(0.003, -1, 0.008), (0.003, 1, 0.008)], resistance=True, back=(0, 0, 0.005))
    forceps = Forceps((0.012, 0, 0))
    tools = [scalpel, forceps, Floor(), Probe(0.002, (0.004, 0.004, 0.004)), Obstacle(organ.rest_surface)]
    simulation = Simulation([organ], tools)
    scalpel.edge, forceps.closed = scalpel.edge - (0, 0, 0.002), True
    simulation.step(1 / 60)
    simulation.contact_map(organ)


def _tiny_organ(law: Law) -> Organ:
    """Two shells that overlap, one inside out, so that the kernels for untidy meshes are reached too."""
    corners = 0.01 * np.vstack([np.zeros(3), np.eye(3)])
    faces = np.array([(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)])
    organ = Organ(
        Surface(np.vstack([corners, corners / 2 + (0.007, 0, 0)]), np.vstack([faces, faces[:, ::-1] + 4])),
        law,
        elements=30,
    )
    organ.hold(lambda points: points[:, 0] == 0)
    return organ
