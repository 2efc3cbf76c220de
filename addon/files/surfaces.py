"""Read and write an organ's surface. The file's suffix chooses the format."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path

from .. import disk
from ..errors import OrganCutError
from ..geometry.surface import Surface
from ..units import metres_per
from .formats.binary_writers import write_glb, write_gltf, write_ply, write_stl
from .formats.gltf import read_gltf
from .formats.obj import read_obj, write_obj
from .formats.off import read_off
from .formats.ply import read_ply
from .formats.stl import read_stl
from .formats.vrml import read_vrml
from .polygons import Polygons
from .signatures import check_signature

# A reader takes the file's bytes, and its folder for the files that it refers to.
READERS: dict[str, Callable[[bytes, Path], Polygons]] = {
    ".obj": lambda data, _: read_obj(data),
    ".stl": lambda data, _: read_stl(data),
    ".ply": lambda data, _: read_ply(data),
    ".off": lambda data, _: read_off(data),
    ".gltf": read_gltf,
    ".glb": read_gltf,
    **dict.fromkeys((".wrl", ".vrml", ".wrz"), lambda data, _: read_vrml(data)),
}
WRITERS: dict[str, Callable[[Surface], bytes]] = {
    ".obj": write_obj,
    ".stl": write_stl,
    ".ply": write_ply,
    ".glb": write_glb,
    ".gltf": write_gltf,
}


def read_surface(path: str | os.PathLike[str], unit: str = "m") -> Surface:
    """All the objects of an OBJ, STL, PLY, OFF, glTF or VRML file as one surface, in metres, on the file's own axes.

    `unit` is the file's: "m", "cm" or "mm". Vertices at equal positions are welded.
    """
    file, scale = disk.as_path(path), metres_per(unit)
    with disk.reading(file):
        return _polygons_in(file).to_surface(scale)


def read_polygons(path: str | os.PathLike[str]) -> Polygons:
    """As `read_surface`, but in the file's unit, and with its quads and larger polygons whole."""
    file = disk.as_path(path)
    with disk.reading(file):
        return _polygons_in(file).welded()


def _polygons_in(file: Path) -> Polygons:
    suffix = file.suffix.lower()
    disk.check_readable(file)
    if suffix not in READERS:
        raise OrganCutError(f"Its suffix is not that of a known format. Convert it to one of {', '.join(READERS)}.")
    data = disk.read_bytes(file)
    check_signature(data, suffix)
    return READERS[suffix](data, file.parent)


def write_surface(path: str | os.PathLike[str], surface: Surface, unit: str = "m") -> None:
    """Write an OBJ, STL, PLY, glTF or GLB file in `unit`, making its folder if need be.

    Nothing is welded, so the lips of a wound stay apart in every format but STL, which has no shared vertices.
    """
    file, scale = disk.as_path(path), metres_per(unit)
    if not isinstance(surface, Surface):
        raise OrganCutError(f"Can't write a {type(surface).__name__} as a mesh. Give a Surface, such as organ.surface.")
    suffix = file.suffix.lower()
    if suffix not in WRITERS:
        raise OrganCutError(f"Can't write {file}. Give it one of the suffixes {', '.join(WRITERS)}.")
    scaled = Surface(surface.vertices / scale, surface.faces, surface.uv, surface.cut_faces)
    disk.write_bytes(file, WRITERS[suffix](scaled))
