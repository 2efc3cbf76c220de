"""`organcut cut`: its options, and the order of its work."""

from __future__ import annotations

import argparse
from contextlib import suppress
from pathlib import Path

from ..errors import OrganCutError
from ..units import LARGEST_ORGAN, METRES, SMALLEST_ORGAN, likely_unit
from .console import say
from .folders import prepare_folder

FORMATS = ("obj", "ply", "glb", "stl")
MOST_STRETCH = 0.5
LEAST_DEPTH = 2  # in elements: the element at the front of a cut is not divided, and holds a shallower wound shut


def add_to(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "cut",
        help="stretch an organ, make an incision and write the opened mesh",
        description="Hold both ends of an organ's long axis, pull lightly with no gravity, make an incision across "
        "the middle and let it open. The mesh is written to DIR/NAME_cut.obj, in the unit of FILE.",
        epilog="example: organcut cut liver.stl --unit mm --out results",
    )
    parser.set_defaults(run=run)
    parser.add_argument("file", metavar="FILE", help="the organ's surface: OBJ, STL, PLY, OFF, glTF, GLB or VRML")
    parser.add_argument("--unit", type=str.lower, choices=METRES, default="m", help="of FILE (default: %(default)s)")
    parser.add_argument("--out", metavar="DIR", default=".", help="the folder to write to (default: this one)")
    parser.add_argument("--format", type=str.lower, choices=FORMATS, default="obj", help="(default: %(default)s)")
    for name, kind, metavar, default, meaning in (
        ("--depth", float, "SHARE", 0.4, "of the incision, as a share of the thickness; 1 cuts right through"),
        ("--stretch", float, "SHARE", 0.05, "the pull, as a share of the length between the holds"),
        ("--young", float, "PA", 12_000, "Young's modulus in Pa"),
        ("--poisson", float, "RATIO", 0.45, "the Poisson ratio, below 0.5"),
        ("--density", float, "KG_M3", 1050, "in kg/m³"),
        ("--elements", int, "COUNT", 10_000, "roughly how many tetrahedra to use"),
    ):
        parser.add_argument(name, type=kind, metavar=metavar, default=default, help=f"{meaning} (default: {default})")


def run(options: argparse.Namespace) -> None:
    if not 0 < options.depth <= 1:
        raise OrganCutError(f"--depth is {options.depth:g}. Give a share of the thickness, above 0 and at most 1.")
    if not 0 <= options.stretch <= MOST_STRETCH:
        raise OrganCutError(f"--stretch is {options.stretch:g}. Give a share of the length, from 0 to {MOST_STRETCH}.")

    from ..disk import as_path
    from ..files.surfaces import read_surface, write_surface

    source = as_path(options.file)
    surface = read_surface(source, options.unit)
    _warn_of_size(source, float((surface.vertices.max(axis=0) - surface.vertices.min(axis=0)).max()), options.unit)

    from ..materials.neo_hookean import NeoHookean
    from ..model.organ import Organ
    from .report import describe
    from .specimen import Specimen

    material = NeoHookean(options.young, options.poisson)
    target = _checked_target(as_path(options.out) / f"{source.stem}_cut.{options.format}", source)
    say("Tetrahedralizing. The first run after installing also compiles, which takes a minute or so.")
    organ = Organ(surface, material, density=options.density, elements=options.elements)
    specimen = Specimen(organ)
    say("Pulling.")
    specimen.pull(options.stretch)
    force_before = specimen.force
    say("Cutting.")
    depth = specimen.incise(options.depth) / organ.element_size
    if options.depth < 1 and depth < LEAST_DEPTH:
        say(
            f"organcut: warning: The incision is only {depth:.1f} elements deep, so it opens less than it should. "
            "Raise --elements or --depth."
        )
    write_surface(target, organ.surface, options.unit)
    print(describe(specimen, force_before, source, target, options.unit))


def _warn_of_size(source: Path, length: float, unit: str) -> None:
    if SMALLEST_ORGAN <= length <= LARGEST_ORGAN:
        return
    likely = likely_unit(length / METRES[unit])
    advice = "Check its scale." if likely == unit else f"If the file is in {likely}, add --unit {likely}."
    say(f"organcut: warning: Read in {unit}, {source.name} is {length:.3g} m long, which is unlike an organ. {advice}")


def _checked_target(target: Path, source: Path) -> Path:
    prepare_folder(target.parent, "--out")
    with suppress(OSError):  # most often, there is no such file yet
        if target.samefile(source):
            raise OrganCutError(f"{target} is the input file under another name. Choose another folder with --out.")
    return target
