"""A kidney, a vessel and a block: closed meshes of quads with UV maps, in metres."""

from __future__ import annotations

import math

import numpy as np
from bpy.types import Mesh

from .quad_sphere import quad_box, quad_sphere, smooth_mesh


def kidney_mesh(divisions: int = 32) -> Mesh:
    """An adult's, 112 mm long. It stands upright with its hilum towards -X."""
    directions, quads, uv = quad_sphere(divisions)
    u, v, w = directions.T
    fullness = 1 + 0.3 * w**2 + 0.05 * w  # blunt poles, the upper one broader
    x, y, z = 29 * u * fullness, 18 * v * fullness, 56 * w
    inwards = ((1 - u) / 2) ** 3
    notch, sinus = np.exp(-((z / 15) ** 2)), np.exp(-((z / 12) ** 2) - (y / 6) ** 2)
    x += inwards * (11 * notch + 10 * sinus) + 5 - 15 * w**2
    z += 9 * inwards * notch * -z / 15  # The lips of the hilum curl towards each other.
    return smooth_mesh("Kidney", 1e-3 * np.stack([x, y, z], axis=1), quads, uv)


def vessel_mesh(length: float = 0.04, radius: float = 0.005, wall: float = 0.0012, sides: int = 48) -> Mesh:
    """An open tube along Z, with `radius` on the outside."""
    heights, radii = np.linspace(-length / 2, length / 2, 61), np.linspace(radius, radius - wall, 3)
    profile = np.array(
        [*((radius, z) for z in heights), (radii[1], length / 2), *((radii[2], z) for z in heights[::-1])]
        + [(radii[1], -length / 2)]
    )
    angles = np.arange(sides, dtype=np.int64) * math.tau / sides
    points = np.stack(np.broadcast_arrays(*(profile[:, :1] * f(angles) for f in (np.cos, np.sin)), profile[:, 1:]), -1)
    cells = np.stack(np.meshgrid(range(sides), range(len(profile))), axis=-1).reshape(-1, 1, 2)
    around, along = np.moveaxis(cells + np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.int64), 2, 0)
    way = np.append(0, np.cumsum(np.linalg.norm(np.roll(profile, -1, axis=0) - profile, axis=1), dtype=np.float64))
    uv = np.stack([around * math.tau * radius / sides, way[along]], axis=2) / max(way[-1], math.tau * radius)
    return _with_sharp_edges(
        smooth_mesh("Vessel", points.reshape(-1, 3), along % len(profile) * sides + around % sides, uv)
    )


def block_mesh(name: str, size: tuple[float, float, float], cell: float) -> Mesh:
    """It stands on z = 0. The surface is not subdivided as it bends, so it has quads `cell` wide from the start."""
    points, quads, uv = quad_box([max(1, round(side / cell)) for side in size])
    return _with_sharp_edges(smooth_mesh(name, (points + (0, 0, 1)) * size / 2, quads, uv))


def _with_sharp_edges(mesh: Mesh) -> Mesh:
    mesh.set_sharp_from_angle(angle=math.radians(45))
    return mesh
