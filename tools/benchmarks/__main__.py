"""Run the parts that are asked for, and print one table."""

from __future__ import annotations

import argparse
import os
import platform
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

import bpy  # noqa: F401  (the add-on needs it loaded)

import organcut
from organcut.model.warm_up import every_law, warm_up

from . import frames, machine, organs, slabs, sofa, statics, tissues
from .timing import Row

# In the order in which they run, each with the option that it takes.
PARTS: tuple[tuple[Callable[..., Iterator[Row]], str | None], ...] = (
    (frames.samples, None),
    (frames.frames, "organs"),
    (tissues.tissues, None),
    (organs.touch, "organs"),
    (organs.tetrahedralizing, "organs"),
    (organs.strokes, "organs"),
    (organs.finding, "organs"),
    (slabs.slabs, None),
    (sofa.sofa, "sofa"),
    (slabs.soft_body, None),
    (slabs.threads, None),
    (statics.settling, None),
    (machine.bandwidth, None),
    (machine.memory, None),
    (machine.start, None),
    (machine.soak, "organs"),
    (machine.compiling, None),
    (machine.installing, "zip"),
)


def main() -> None:
    options = _options()
    has_organs = options.organs.is_dir()
    if not has_organs:
        print(f"There is no folder {options.organs}, so the real organs are left out. Name one with --organs.")
    slabs.RESULTS.mkdir(parents=True, exist_ok=True)
    organcut.register()
    list(warm_up(every_law()))
    peers = ", ".join(f"{name} {version(name)}" for name in ("mujoco", "felupe", "bpy", "numba"))
    print(f"{platform.machine()}, {os.cpu_count()} cores; {peers}\n")
    print("| What | Measured | Target | Detail |\n|---|---|---|---|")
    for part, option in PARTS:
        if part.__name__ in options.parts and (has_organs or option != "organs"):
            for row in part(getattr(options, option)) if option else part():
                print(row, flush=True)
    print(f"\n{frames.profile()}")


def _options() -> argparse.Namespace:
    names = [part.__name__ for part, _ in PARTS]
    parser = argparse.ArgumentParser("python3 tools/dev.py bench", description="Time OrganCut and its peers.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(names)} (default: all)")
    parser.add_argument("--organs", type=Path, default=Path("../shared/organs"), help="the folder of organ files")
    parser.add_argument("--sofa", type=Path, default=Path.home() / ".cache/organcut/sofa", help="SOFA's folder")
    parser.add_argument("--zip", type=Path, help="an extension zip for this computer, from the command `build`")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(names):
        parser.error(f"there is no part called {unknown.pop()}. Choose from {', '.join(names)}.")
    options.parts = options.parts or names
    return options


if __name__ == "__main__":
    main()
