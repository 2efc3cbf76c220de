"""The floor's model: a square of surgical drape that stands for the endless plane."""

from __future__ import annotations

import bpy
from bpy.types import Mesh

from .shaders import drape_material


def new_floor_mesh(side: float) -> Mesh:
    mesh, half = bpy.data.meshes.new("Floor"), side / 2
    mesh.from_pydata([(-half, -half, 0), (half, -half, 0), (half, half, 0), (-half, half, 0)], [], [(0, 1, 2, 3)])
    mesh.materials.append(drape_material())
    return mesh
