"""A box and a sphere of even quads with a UV map: the blanks from which organs are shaped."""

from __future__ import annotations

from collections.abc import Sequence

import bpy
import numpy as np
from bpy.types import Mesh

from ...arrays import Floats, Indices
from ..meshes.attributes import Attribute, write_attribute

_UV_MARGIN = 0.02


def quad_box(divisions: Sequence[int]) -> tuple[Floats, Indices, Floats]:
    """Points (n, 3) from -1 to 1, quads (m, 4) that face outwards, and UVs (m, 4, 2) in six islands of one scale."""
    counts, sides, islands = np.array(divisions), [], []
    for axis in range(3):
        for far in (0, 1):
            wide, high = np.roll(counts, -axis)[1:]
            cells = np.stack(np.meshgrid(range(wide), range(high)), axis=-1).reshape(-1, 1, 2)
            square = cells + np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.int64)
            square = square if far else square[:, ::-1]
            sides.append(np.roll(np.insert(square, 0, far * counts[axis], axis=2), axis, axis=2))
            flat = square if far else square * (-1, 1) + (wide, 0)
            islands.append((flat / counts.max() * (1 - 2 * _UV_MARGIN) + _UV_MARGIN + (axis, far)) / 3)
    points, quads = np.unique(np.concatenate(sides).reshape(-1, 3), axis=0, return_inverse=True)
    return 2 * points / counts - 1, quads.reshape(-1, 4), np.concatenate(islands)


def quad_sphere(divisions: int) -> tuple[Floats, Indices, Floats]:
    """As `quad_box`, inflated to unit vectors."""
    points, quads, uv = quad_box([divisions] * 3)
    # Equal angles keep the quads at the cube's corners as large as those in the middle.
    directions = np.tan(points * np.pi / 4)
    return directions / np.linalg.norm(directions, axis=1, keepdims=True), quads, uv


def smooth_mesh(name: str, vertices: Floats, quads: Indices, uv: Floats) -> Mesh:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(vertices.tolist(), [], quads.tolist(), shade_flat=False)
    write_attribute(mesh, Attribute("UVMap", "FLOAT2", "CORNER", uv))
    mesh.uv_layers.active = mesh.uv_layers["UVMap"]
    mesh.uv_layers["UVMap"].active_render = True
    mesh.update()
    return mesh
