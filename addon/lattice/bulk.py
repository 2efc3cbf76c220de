"""How much room a solid takes, with shells that overlap counted once. It tells how many elements a grid will have."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..compiled import arithmetic
from ..geometry.solid import Solid
from ..geometry.vectors import bounds_of, lower, row, upper

VOXELS = 48  # along each axis


class Bulk(NamedTuple):
    low: Floats  # (3,) in m
    high: Floats
    volume: float  # in m³
    area: float  # in m²


def bulk_of(solid: Solid) -> Bulk:
    low, high = np.array(bounds_of(solid.points[np.bincount(solid.triangles.ravel(), minlength=len(solid.points)) > 0]))
    volume, area = float(solid.volumes.sum()), solid.area
    if len(solid.volumes) > 1:
        steps = np.zeros((VOXELS, VOXELS, VOXELS + 1))
        crossings = _pierce((solid.points - low) * (VOXELS / (high - low)), solid.triangles, steps)
        shells = np.abs(steps.cumsum(axis=2))
        if (shells > 1).any():
            volume *= np.count_nonzero(shells) / shells.sum()
            area *= np.count_nonzero(np.diff(shells > 0, axis=2, prepend=False)) / crossings
    return Bulk(low, high, volume, area)


@arithmetic
def _pierce(points: Floats, triangles: Indices, steps: Floats) -> int:
    """Note where lines along z enter and leave a shell, and count those places."""
    count = 0
    for k in range(len(triangles)):
        a, b, c = row(points, triangles[k, 0]), row(points, triangles[k, 1]), row(points, triangles[k, 2])
        low, high = lower(a, lower(b, c)), upper(a, upper(b, c))
        for i in range(int(low[0]), min(VOXELS, int(high[0]) + 1)):
            for j in range(int(low[1]), min(VOXELS, int(high[1]) + 1)):
                x, y = i + 0.4871, j + 0.5213  # off any edge that a modeller would draw
                u = (b[0] - x) * (c[1] - y) - (b[1] - y) * (c[0] - x)
                v = (c[0] - x) * (a[1] - y) - (c[1] - y) * (a[0] - x)
                w = (a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x)
                if u * v > 0 and u * w > 0:
                    steps[i, j, int((u * a[2] + v * b[2] + w * c[2]) / (u + v + w) + 0.5)] += 1.0 if u < 0 else -1.0
                    count += 1
    return count
