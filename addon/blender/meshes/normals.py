"""Carry custom normals through a cut."""

from __future__ import annotations

import bpy
import numpy as np
from bpy.types import Mesh

from ...arrays import Flags, Floats, Indices
from .attributes import Attribute, read_values, write_attribute, write_values
from .editing import CUSTOM_NORMAL, attach_normals, write_polygons
from .layout import Layout
from .snapshot import Snapshot


def carry_normals(mesh: Mesh, artist: Snapshot, layout: Layout, rest: Floats) -> None:
    """Give the rebuilt mesh, which is in its rest shape (n, 3), the artist's custom normals if there are any.

    Encoding them is slow. It depends only on the faces round a vertex, so away from the cut it is copied.
    """
    if artist.custom_normals is None:
        return
    normals = layout.corners.of(artist.custom_normals)
    normals[np.repeat(layout.wound, layout.polygon_sizes)] = 0  # Zero asks for Blender's own normal.
    if artist.encoded_normals is None:
        attach_normals(mesh, normals)
        return
    encoded, sharp = layout.corners.of(artist.encoded_normals), read_values(mesh, "sharp_edge")
    changed = np.zeros(len(rest), bool)
    changed[layout.corner_vertices[layout.polygon_sizes[: layout.whole_count].sum() :]] = True
    at_changed = changed[layout.corner_vertices]
    polygons = np.logical_or.reduceat(at_changed, np.cumsum(layout.polygon_sizes) - layout.polygon_sizes)
    if polygons.any():
        corners = np.flatnonzero(np.repeat(polygons, layout.polygon_sizes))
        edges = read_values(mesh, ".corner_edge")[corners]
        codes, creases = _encode_patch(mesh, layout, rest, polygons, normals[corners], sharp[edges])
        encoded[corners[at_changed[corners]]] = codes[at_changed[corners]]
        sharp[edges[creases]] = True
    write_values(mesh, "sharp_edge", sharp)
    write_attribute(mesh, Attribute(CUSTOM_NORMAL, "INT16_2D", "CORNER", encoded))


def _encode_patch(
    mesh: Mesh, layout: Layout, rest: Floats, polygons: Flags, normals: Floats, sharp: Flags
) -> tuple[Indices, Flags]:
    """For each corner of these polygons: its code, and whether its edge must be sharp for that code to hold."""
    sizes = layout.polygon_sizes[polygons]
    used, vertices = np.unique(layout.corner_vertices[np.repeat(polygons, layout.polygon_sizes)], return_inverse=True)
    patch = bpy.data.meshes.new("Patch")
    try:
        write_polygons(patch, rest[used], sizes, vertices)
        edges, flags = read_values(patch, ".corner_edge"), np.zeros(len(patch.edges), bool)
        flags[edges] = sharp
        write_attribute(patch, Attribute("sharp_edge", "BOOLEAN", "EDGE", flags))
        if "sharp_face" in mesh.attributes:
            write_attribute(
                patch, Attribute("sharp_face", "BOOLEAN", "FACE", read_values(mesh, "sharp_face")[polygons])
            )
        attach_normals(patch, normals)
        return read_values(patch, CUSTOM_NORMAL), read_values(patch, "sharp_edge")[edges]
    finally:
        bpy.data.meshes.remove(patch)
