"""VTK, VTU and binary Gmsh files, read by meshio. It is imported only when one of them is asked for."""

from __future__ import annotations

import io
import re
import tempfile
import warnings
from contextlib import redirect_stderr
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Indices
from ...errors import OrganCutError
from ...geometry.cells import TETRAHEDRA
from ...geometry.volume import check_element_count
from ..faults import damaged
from ..solids import MOST_SETS, Solids
from ..text import decode, plain_spaces
from ..xml_tree import refuse_entities
from .gmsh import Group, add_groups


def read_vtu(data: bytes) -> Solids:
    if b"<AppendedData" not in data:
        data = re.sub(r"^\s*<\?xml[^>]*>", "", decode(data)).encode()
    refuse_entities(data.partition(b"<AppendedData")[0].decode(errors="replace"))
    check_element_count(sum(map(int, re.findall(rb'NumberOfCells="(\d{1,18})"', data))))
    return _with_fields(_read("vtu", data))


def read_vtk(data: bytes) -> Solids:
    if re.search(r"(?im)^\s*ascii\s*$", decode(data[:2000])):
        _, title, rest = [*plain_spaces(decode(data)).lstrip().split("\n", 2), "", ""][:3]
        version = re.search(r"(?i)version +(\S+)|$", decode(data[:400]))
        rest = re.sub(r"(?m)^ *#.*\n", "", rest)
        data = f"# vtk DataFile Version {version and version[1]}\n{title}\n{rest}\n".encode()
    if re.search(rb"(?i)dataset +polydata", data[:2000]):
        raise OrganCutError("It holds a surface, and no solid elements. Save it as STL or PLY, and read that.")
    check_element_count(sum(map(int, re.findall(rb"(?i)\ncell_types +(\d{1,18})", data))))
    return _with_fields(_read("vtk", data))


def read_binary_gmsh(data: bytes) -> Solids:
    mesh, groups, first = _read("gmsh", data), [], 1
    solids = _with_nodes(mesh)
    physical = mesh.cell_data.get("gmsh:physical", [np.zeros(len(block), int) for block in mesh.cells])
    for block, tags in zip(mesh.cells, physical, strict=False):
        for tag in np.unique(tags).tolist():
            chosen = np.flatnonzero(tags == tag)
            groups.append(Group(block.dim, first + chosen, _nodes_of(block)[chosen], [tag] if tag else []))
        first += len(block)
    add_groups(solids, groups, {(int(dimension), int(tag)): name for name, (tag, dimension) in mesh.field_data.items()})
    return solids


def _read(form: str, data: bytes) -> Any:
    reader, said = import_module(f"meshio.{form}"), io.StringIO()
    with tempfile.TemporaryDirectory() as folder, redirect_stderr(said), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        (path := Path(folder) / "mesh").write_bytes(data)
        try:
            mesh = reader.read(str(path))
        except MemoryError:
            raise
        except Exception as error:  # meshio meets a damaged file with errors of every kind
            reason = " ".join(str(error).split())[:100] or type(error).__name__
            raise OrganCutError(
                f"It is truncated, damaged or in another format ({reason}). Export it again."
            ) from error
    if "cannot handle" in " ".join(said.getvalue().split()):  # meshio would leave those cells out
        raise OrganCutError("It has cells of an unusual type, such as voxels. Apply ParaView's Tetrahedralize to it.")
    return mesh


def _with_nodes(mesh: Any) -> Solids:
    if np.ndim(mesh.points) != 2 or mesh.points.shape[1] != 3:
        raise damaged("its points do not have three coordinates")
    solids = Solids()
    solids.add_nodes(np.arange(len(mesh.points)), mesh.points.astype(float))
    return solids


def _nodes_of(block: Any) -> Indices:
    if block.dim == 3 and (block.type.startswith(("polyhedron", "tetra20")) or block.data.shape[1] not in TETRAHEDRA):
        raise OrganCutError(f"It has cells of the type {block.type}. Mesh it with tetrahedra or hexahedra.")
    return block.data.astype(np.int64)


def _with_fields(mesh: Any) -> Solids:
    """Each value of a field of whole numbers makes a region or a set, such as "material 2"."""
    solids, first = _with_nodes(mesh), 0
    labelling = {name: parts for name, parts in mesh.cell_data.items() if _is_labels(np.concatenate(parts))}
    for index, block in enumerate(mesh.cells):
        nodes, numbers = _nodes_of(block), first + np.arange(len(block))
        first += len(block)
        if block.dim == 3:
            solids.add_elements(numbers, nodes)
        sets = (solids.node_sets, solids.node_sets, solids.face_sets, solids.regions)[block.dim]
        for name, parts in labelling.items() if block.type != "polygon" else ():
            for value in np.unique(parts[index]):
                sets[f"{name} {value:.0f}"].append(
                    (numbers if block.dim == 3 else nodes)[parts[index].ravel() == value]
                )
    for name, values in mesh.point_data.items():
        for value in np.setdiff1d(values, [0]) if _is_labels(values) else ():
            solids.node_sets[f"{name} {value:.0f}"].append(np.flatnonzero(values == value))
    return solids


def _is_labels(values: Any) -> bool:
    whole = values.size == len(values) and np.isfinite(values).all() and not (values % 1).any()
    return bool(whole) and len(np.unique(values)) <= MOST_SETS
