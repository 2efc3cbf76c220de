"""Give a working copy the topology of a cut organ, with everything that the artist put on it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from bpy.types import Mesh, Object

from ...arrays import Flags, Floats, Indices
from ...cutting.skin import projected_uv
from ...geometry.vectors import add_to_row, cross, norm, row, sub, unit
from ...kernels.compiled import kernel
from .attributes import Attribute, read_values, write_attribute, write_values
from .editing import keeping_active_layers, write_polygons
from .layout import Blend, Layout
from .normals import carry_normals
from .snapshot import Snapshot
from .vertex_groups import write_group

# Faces of a wound that meet at more than this are shaded apart: the cut's front, and where cuts cross.
_CREASE_ANGLE = math.radians(40)


def rebuild(obj: Object, artist: Snapshot, layout: Layout, rest: Floats, wound_slot: int) -> None:
    """Replace the geometry of the object's mesh, leaving it in its rest shape: rest (n, 3), local."""
    mesh = obj.data
    with keeping_active_layers(obj):
        mesh.clear_geometry()
        corner_edges, edges = _write_topology(mesh, layout, rest)
        blends = {"POINT": layout.vertices, "EDGE": edges, "FACE": layout.polygons, "CORNER": layout.corners}
        carried = {a.name: replace(a, values=blends[a.domain].of(a.values)) for a in artist.attributes}

        slots = carried["material_index"].values if "material_index" in carried else 0
        slots = np.where(layout.wound, wound_slot, np.minimum(slots, wound_slot - 1))
        carried["material_index"] = Attribute("material_index", "INT", "FACE", slots)
        on_wound, rest = np.flatnonzero(np.repeat(layout.wound, layout.polygon_sizes)), np.ascontiguousarray(rest)
        lips = layout.corner_vertices[on_wound].reshape(-1, 3)
        sharp = _wound_creases(lips, corner_edges[on_wound].reshape(-1, 3), rest, len(mesh.edges))
        if "sharp_edge" in carried:
            sharp |= carried["sharp_edge"].values
        carried["sharp_edge"] = Attribute("sharp_edge", "BOOLEAN", "EDGE", sharp)

        for attribute in carried.values():
            if (attribute.data_type, attribute.domain) == ("FLOAT2", "CORNER"):
                attribute.values[on_wound] = projected_uv(rest, lips, *artist.bounds).reshape(-1, 2)
            write_attribute(mesh, attribute)
        for group in artist.groups:
            weights = layout.vertices.of(group.weights)
            members = layout.vertices.of(group.members) | (weights > 0)
            write_group(obj, replace(group, members=members, weights=weights))
    carry_normals(mesh, artist, layout, rest)


def _write_topology(mesh: Mesh, layout: Layout, positions: Floats) -> tuple[Indices, Blend]:
    """Returns the edge at each corner, and where the edges come from."""
    write_polygons(mesh, positions, layout.polygon_sizes, layout.corner_vertices)
    corner_edges = read_values(mesh, ".corner_edge")
    sources = np.full(len(mesh.edges), -1)
    known = layout.corner_edge_sources >= 0
    sources[corner_edges[known]] = layout.corner_edge_sources[known]
    if len(layout.loose_edges):
        ends = np.concatenate([read_values(mesh, ".edge_verts"), layout.loose_edges])
        mesh.edges.add(len(layout.loose_edges))
        write_values(mesh, ".edge_verts", ends)
        mesh.update(calc_edges_loose=True)
    return corner_edges, Blend.copying(np.concatenate([sources, layout.loose_edge_sources]))


@kernel
def _wound_creases(triangles: Indices, edges: Indices, positions: Floats, edge_count: int) -> Flags:
    """The edges where the wound, given by its triangles' vertices and edges (k, 3), meets the skin or folds sharply."""
    sums, creases = np.zeros((edge_count, 3)), np.zeros(edge_count, np.bool_)
    for k in range(len(triangles)):
        a = row(positions, triangles[k, 0])
        normal = unit(cross(sub(row(positions, triangles[k, 1]), a), sub(row(positions, triangles[k, 2]), a)))
        for corner in range(3):
            edge = edges[k, corner]
            add_to_row(sums, edge, normal)
            # Two unit normals at an angle θ add up to 2 cos(θ/2). On the rim there is only one, which falls short too.
            creases[edge] = norm(row(sums, edge)) < 2 * math.cos(_CREASE_ANGLE / 2)
    return creases
