"""Two small .blend files: one with every setting off its default and a volume mesh, and one with a baked cut."""

from __future__ import annotations

import gzip
import re
import shutil
import tempfile
import zlib
from pathlib import Path
from typing import Any

import bpy
import meshio
import numpy as np
from mathutils import Matrix

from .stored_settings import stored_values, vary

_TOP_FOLDER = rb"/(?:home|opt|private|root|tmp|usr|Users|var|work)(?=[/\0])|[A-Z]:\\[A-Z]\w+\\"
# With the ends of longer paths, which Blender leaves behind it in the same field.
MACHINE_PATH = re.compile(rb"(?<![\w/.])(?:%b)[ -~]*(?:\0{1,2}[\w.]+/)*" % _TOP_FOLDER)
_LAST_FRAME = 5


def write_settings(folder: Path) -> dict[str, Any]:
    """Returns what settings.blend holds, by kind of data, name and path."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene = bpy.context.scene
    bar = _add_bar()
    varied = bpy.data.scenes.new("Varied")
    block = _add_block()
    varied.collection.objects.link(block)
    scene.collection.objects.unlink(block)
    block.organcut.regions.add()
    block.organcut.conditions.add()
    for owner in (varied, block, block.data):
        vary(owner, bar)
    block.organcut.role = "ORGAN"
    block.organcut_results.role = "MARKER"
    owners = {"scenes": (scene, varied), "objects": (bar, block), "meshes": (bar.data, block.data)}
    _save(folder / "settings.blend")
    return {kind: {owner.name: stored_values(owner) for owner in group} for kind, group in owners.items()}


def write_film(folder: Path) -> dict[str, Any]:
    """Returns what each frame of film.blend shows."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene = bpy.context.scene
    scene.frame_end = _LAST_FRAME
    block = _add_hanging_organ()
    bpy.ops.organcut.add_scalpel()
    scalpel = bpy.context.active_object
    scalpel.organcut.blade_length = 0.1
    for frame, y in ((2, -0.05), (4, 0.05)):
        scalpel.location = (0.0071, y, -0.05)
        scalpel.keyframe_insert("location", frame=frame)
    scene.frame_set(1)
    bpy.ops.organcut.bake()
    frames = {str(frame): shown_at(scene, block, frame) for frame in range(1, _LAST_FRAME + 1)}
    bpy.ops.organcut.reset()
    _save(folder / "film.blend")
    return frames


def shown_at(scene: bpy.types.Scene, obj: bpy.types.Object, frame: int) -> dict[str, int]:
    """Counts and checksums of the mesh that would be rendered."""
    scene.frame_set(frame)
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    corners = np.array([mesh.vertices[loop.vertex_index].co for loop in mesh.loops], "<f4")
    uvs = np.array([corner.vector for corner in mesh.uv_layers.active.uv], "<f4")
    wound = mesh.attributes.get("organcut_wound")
    return {
        "faces": len(mesh.polygons),
        "wound faces": sum(face.value for face in wound.data) if wound else 0,
        "corners": zlib.crc32(corners.tobytes()),
        "uvs": zlib.crc32(uvs.tobytes()),
    }


def _add_block() -> bpy.types.Object:
    bpy.ops.mesh.primitive_cube_add(size=1)
    block = bpy.context.active_object
    block.name = block.data.name = "Block"
    block.data.transform(Matrix.Diagonal((0.1, 0.06, 0.04, 1)))
    return block


def _add_hanging_organ() -> bpy.types.Object:
    block = _add_block()
    bpy.ops.organcut.make_organ()
    block.organcut.elements = 150
    block.organcut.stiffness = 20
    top = [vertex.index for vertex in block.data.vertices if vertex.co.z > 0.019]
    block.vertex_groups.new(name="Top").add(top, 1.0, "REPLACE")
    bpy.ops.organcut.add_condition(kind="HOLD")
    block.organcut.conditions[0].vertex_group = "Top"
    bpy.ops.organcut.add_region(shape="SHELL")
    return block


def _add_bar() -> bpy.types.Object:
    """100 × 40 × 40 mm, with the regions "near" and "far", and the node sets "left" and "right"."""
    nodes = np.array([(x, y, z) for x in (0, 50, 100) for y, z in ((0, 0), (40, 0), (40, 40), (0, 40))], float)
    cells = [("hexahedron", np.array([np.arange(8), np.arange(4, 12)]))]
    ends = {"left": np.arange(4), "right": np.arange(8, 12)}
    halves = {"near": [np.array([0])], "far": [np.array([1])]}
    with tempfile.TemporaryDirectory() as temporary:
        path = Path(temporary) / "Bar.inp"
        meshio.write(path, meshio.Mesh(nodes, cells, point_sets=ends, cell_sets=halves))
        path.write_text(path.read_text().replace("C3D8RH", "C3D8"))
        bpy.ops.organcut.import_model(filepath=str(path))
    return bpy.context.active_object


def _save(path: Path) -> None:
    """With its bake, and with every path of this computer blanked. Blender reads gzip, as does plain Python."""
    with tempfile.TemporaryDirectory() as temporary:
        saved = Path(temporary) / path.name
        bpy.ops.wm.save_as_mainfile(filepath=str(saved), compress=False)
        data = saved.read_bytes().replace(bytes(saved), bytes(len(bytes(saved))))
        data = MACHINE_PATH.sub(lambda match: bytes(len(match[0])), data)
        saved.write_bytes(gzip.compress(data, mtime=0))
        shutil.copytree(temporary, path.parent, dirs_exist_ok=True)
