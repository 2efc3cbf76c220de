"""A small file of each format that is written for other programs, and that OrganCut also reads."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import trimesh

import organcut as oc

SURFACE_SUFFIXES = (".obj", ".stl", ".ply", ".glb", ".gltf")
_SIZE = (0.03, 0.02, 0.01)


def write_exchange_files(folder: Path) -> None:
    """All but the table are of a block of 30 × 20 × 10 mm, with a corner at the origin."""
    box = trimesh.creation.box(bounds=[(0, 0, 0), _SIZE])
    surface = oc.Surface(box.vertices, box.faces)
    for suffix in SURFACE_SUFFIXES:
        oc.write_surface(folder / f"block{suffix}", surface, unit="mm")
    organ = oc.Organ(surface, oc.MooneyRivlin(3e3, 1e3, 2e5), density=1070, elements=30)
    organ.hold(lambda points: points[:, 2] == 0).name = "Base"
    simulation = oc.Simulation([organ], gravity=(0, 3, -9))
    oc.write_febio(folder / "block.feb", simulation)
    oc.VtuSeries(folder / "block.pvd", simulation, unit="mm").close()
    oc.write_table(folder / "table.csv", {"time (s)": [0, 0.5, 1], "=force (N)": [0.125, np.nan, 2]})
