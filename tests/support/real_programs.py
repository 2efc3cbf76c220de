"""Have Gmsh and VTK themselves write meshes. It runs as a program of its own, so that their libraries meet no others.

    python real_programs.py gmsh|vtk FOLDER

Every mesh fills the box from the origin to (2, 1, 1), with one region on each side of x = 1.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np

GMSH_KINDS = ("tetrahedra", "quadratic", "mixed", "mixed-full", "mixed-thin", "one-group", "both-groups", "partitioned")
GMSH_FORMATS = ("2.2-text", "2.2-binary", "4.1-text", "4.1-binary")
VTK_KINDS = ("tetrahedra", "voxels", "wedges", "quadratic")
VTK_FORMATS = (
    *("4.2-text.vtk", "4.2-binary.vtk", "5.1-text.vtk", "5.1-binary.vtk", "text.vtu", "inline.vtu", "inline-plain.vtu"),
    *("raw.vtu", "raw-plain.vtu", "base64.vtu", "base64-plain.vtu", "lzma.vtu", "big.vtu", "pieces.vtu", "split.pvtu"),
)
SURFACE_FORMATS = ("4.2-text.vtk", "5.1-binary.vtk", "text.vtp", "raw.vtp", "pieces.vtp")


def write_with_gmsh(folder):
    import gmsh

    gmsh.initialize(readConfigFiles=False)
    for kind in GMSH_KINDS:
        gmsh.clear()
        options = {"General.Terminal": 0, "Mesh.MeshSizeMax": 0.6, "Mesh.SecondOrderIncomplete": kind == "mixed-thin"}
        options |= {"Mesh.SaveParametric": kind == "both-groups"}
        for name, value in options.items():
            gmsh.option.setNumber(name, value)
        _model(gmsh, kind)
        for form in GMSH_FORMATS:
            gmsh.option.setNumber("Mesh.MshFileVersion", float(form[:3]))
            gmsh.option.setNumber("Mesh.Binary", form.endswith("binary"))
            gmsh.option.setNumber("Mesh.SaveAll", kind == "one-group" and form.startswith("4"))
            gmsh.option.setNumber("Mesh.SaveParametric", kind == "both-groups" and form.startswith("4"))
            gmsh.write(str(folder / f"{kind}-{form}.msh"))
        if kind in ("tetrahedra", "quadratic"):
            gmsh.write(str(folder / f"{kind}.inp"))
    gmsh.finalize()


def _model(gmsh, kind):
    """A mixed one has wedges and hexahedra on the left, and pyramids between those and the tetrahedra."""
    shapes, model = gmsh.model.geo, gmsh.model
    corners = [shapes.addPoint(x, y, 0) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    base = shapes.addPlaneSurface([shapes.addCurveLoop([shapes.addLine(corners[i - 1], corners[i]) for i in range(4)])])
    layers = {"numElements": [2], "recombine": True} if kind.startswith("mixed") else {}
    _, (_, left), *_ = shapes.extrude([(2, base)], 0, 0, 1, **layers)
    shapes.synchronize()
    ((_, wall),) = model.getEntitiesInBoundingBox(0.9, -1, -1, 1.1, 2, 2, 2)
    (_, end), (_, right), *_ = shapes.extrude([(2, wall)], 1, 0, 0)
    shapes.synchronize()
    model.addPhysicalGroup(3, [left], name="left")
    model.addPhysicalGroup(2, [end], name="end")
    if kind != "one-group":
        model.addPhysicalGroup(3, [right], name="right")
    if kind == "both-groups":
        model.addPhysicalGroup(3, [left, right], name="all")
    model.mesh.generate(3)
    model.mesh.setOrder(2 if kind in ("quadratic", "mixed-full", "mixed-thin") else 1)
    if kind == "partitioned":
        model.mesh.partition(3)


def write_with_vtk(folder):
    from vtkmodules.vtkFiltersCore import vtkStripper, vtkTriangleFilter
    from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

    for kind, form in product(VTK_KINDS, VTK_FORMATS):
        _save(_grid(kind), folder / f"{kind}-{form}", form)
    quads = _through(vtkDataSetSurfaceFilter(), _grid("voxels"))
    strips = _through(vtkStripper(), _through(vtkTriangleFilter(), quads))
    for form in SURFACE_FORMATS:
        _save(quads, folder / f"quads-{form}", form)
        _save(strips, folder / f"strips-{form}", form)


def _through(algorithm, data):
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def _grid(kind):
    from vtkmodules.util import numpy_support
    from vtkmodules.vtkCommonCore import vtkStringArray
    from vtkmodules.vtkCommonDataModel import vtkImageData
    from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkCellCenters
    from vtkmodules.vtkFiltersSources import vtkCellTypeSource

    source = vtkCellTypeSource()
    source.SetCellType({"wedges": 13, "quadratic": 24}.get(kind, 10))
    source.SetBlocksDimensions(2, 1, 1)
    source.Update()
    image = vtkImageData()
    image.SetDimensions(5, 3, 3)
    image.SetSpacing(0.5, 0.5, 0.5)
    grid = _through(vtkAppendFilter(), image) if kind == "voxels" else source.GetOutput()
    centres = numpy_support.vtk_to_numpy(_through(vtkCellCenters(), grid).GetPoints().GetData())
    places = numpy_support.vtk_to_numpy(grid.GetPoints().GetData())
    arrays = [
        (grid.GetCellData(), "tissue kind", 1 + (centres[:, 0] > 1).astype(np.int32)),
        (grid.GetCellData(), "centre", centres),
        (grid.GetPointData(), "end", (places[:, 0] == 2).astype(np.uint8)),
    ]
    for holder, name, values in arrays:
        array = numpy_support.numpy_to_vtk(values, deep=True)
        array.SetName(name)
        array.GetRange(-1)  # A legacy file then has METADATA.
        holder.AddArray(array)
    grid.GetCellData().SetActiveVectors("centre")
    remark = vtkStringArray()
    remark.SetName("remark")
    remark.InsertNextValue("two words")
    grid.GetFieldData().AddArray(remark)
    return grid


def _save(data, path, form):
    from vtkmodules import vtkIOLegacy, vtkIOParallelXML, vtkIOXML
    from vtkmodules.vtkFiltersParallel import vtkExtractPolyDataPiece, vtkExtractUnstructuredGridPiece

    is_surface, is_split = data.IsA("vtkPolyData"), form.startswith(("pieces", "split"))
    if form.endswith(".vtk"):
        writer = vtkIOLegacy.vtkPolyDataWriter() if is_surface else vtkIOLegacy.vtkUnstructuredGridWriter()
        writer.SetFileVersion(int(form[0] + form[2]))
        writer.SetFileType(2 if "binary" in form else 1)
    elif form.endswith(".pvtu"):
        writer = vtkIOParallelXML.vtkXMLPUnstructuredGridWriter()
        writer.SetEndPiece(2)
        writer.SetGhostLevel(1)
    else:
        writer = vtkIOXML.vtkXMLPolyDataWriter() if is_surface else vtkIOXML.vtkXMLUnstructuredGridWriter()
        writer.SetDataMode(0 if "text" in form else 1 if "inline" in form else 2)
        writer.SetEncodeAppendedData("base64" in form)
        writer.SetCompressorType(0 if "plain" in form else 3 if "lzma" in form else 1)
        writer.SetByteOrder(0 if "big" in form else 1)
        writer.SetHeaderType(64 if "big" in form or "base64" in form else 32)
        writer.SetBlockSize(256)
    if is_split:
        splitter = vtkExtractPolyDataPiece() if is_surface else vtkExtractUnstructuredGridPiece()
        splitter.SetInputData(data)
        writer.SetInputConnection(splitter.GetOutputPort())
        writer.SetNumberOfPieces(3)
    else:
        writer.SetInputData(data)
    writer.SetFileName(str(path))
    assert writer.Write()


if __name__ == "__main__":
    {"gmsh": write_with_gmsh, "vtk": write_with_vtk}[sys.argv[1]](Path(sys.argv[2]))
