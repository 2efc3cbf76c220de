"""A scan's signed distance as coloured dots on the simulated surface."""

from __future__ import annotations

import bpy
import numpy as np
from bpy.types import Scene

from ...studies.scans.comparison import ScanComparison
from ...studies.scans.target import Target
from ..meshes.attributes import Attribute, write_attribute
from ..meshes.editing import write_polygons
from ..results import objects, solid_view
from ..results.painting import paint_levels
from ..results.palettes import DIVERGING, UNKNOWN
from ..results.shading import map_material
from ..units import metres_per_unit

DISTANCE, MOST_DOTS = "organcut_scan_distance", 40_000
_TIPS = np.vstack([np.eye(3), -np.eye(3)])
_FACES = np.array([(0, 1, 2), (1, 3, 2), (3, 4, 2), (4, 0, 2), (1, 0, 5), (3, 1, 5), (4, 3, 5), (0, 4, 5)])


def show_map(scene: Scene, comparison: ScanComparison) -> float:
    """In place of an earlier one. Returns the distance at either end of the colours, in m.

    A dot lies at the surface's nearest point, since the organ would hide a point that is inside it.
    """
    order = np.random.default_rng(0).permutation(len(comparison.points))[:MOST_DOTS]
    shown, target = np.union1d(order, np.abs(comparison.distances).argmax()), Target(comparison.surface)
    distances, _, places = target.measure(comparison.points[shown])
    radius = np.clip(
        np.sqrt(comparison.surface.face_areas.sum() / len(shown)), 0.004 * target.size, 0.012 * target.size
    )
    corners = _FACES + len(_TIPS) * np.arange(len(shown))[:, None, None]
    objects.remove(objects.with_role(scene, "SCAN"))
    mesh, reach = bpy.data.meshes.new("Scan"), max(comparison.tolerance, comparison.maximum)
    vertices = (places[:, None] + radius * _TIPS).reshape(-1, 3) / metres_per_unit(scene)
    write_polygons(mesh, vertices, np.full(corners.size // 3, 3), corners.ravel())
    values = distances.repeat(len(_TIPS))
    write_attribute(mesh, Attribute(DISTANCE, "FLOAT", "POINT", values))
    paint_levels(mesh, DIVERGING, 0.5 + values / (2 * reach), UNKNOWN)
    mesh.materials.append(map_material(DIVERGING))
    objects.add(scene, "Scan", "SCAN", mesh)
    solid_view.show_colours(scene)
    return reach
