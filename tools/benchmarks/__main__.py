"""Run the parts that are asked for, and print one table."""

from __future__ import annotations

import argparse
import os
import platform
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path

import bpy  # noqa: F401  (the add-on needs it loaded)

import organcut
from organcut.model.warm_up import warm_up

from . import machine, organs, slabs, statics
from .timing import Row

PLAIN = (slabs.slabs, slabs.threads, statics.settling, machine.bandwidth, machine.memory, machine.start)
WITH_ORGANS = (organs.frames, organs.strokes, organs.tetrahedralizing, organs.touch, organs.finding)
SLOW = (machine.soak, machine.compiling)


def main() -> None:
    names = [part.__name__ for part in (*PLAIN, *WITH_ORGANS, *SLOW)]
    parser = argparse.ArgumentParser("python3 tools/dev.py bench", description="Time OrganCut and its peers.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(names)} (default: all)")
    parser.add_argument("--organs", type=Path, default=Path("../shared/organs"), help="the folder of organ files")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(names):
        parser.error(f"there is no part called {unknown.pop()}. Choose from {', '.join(names)}.")
    parts: dict[str, Callable[[], Iterator[Row]]] = {part.__name__: part for part in (*PLAIN, *SLOW)}
    if options.organs.is_dir():
        parts |= {part.__name__: partial(part, options.organs) for part in WITH_ORGANS}
    else:
        print(f"There is no folder {options.organs}, so the real organs are left out. Name one with --organs.")
    slabs.RESULTS.mkdir(parents=True, exist_ok=True)
    organcut.register()
    list(warm_up())
    peers = ", ".join(f"{name} {version(name)}" for name in ("mujoco", "felupe", "bpy", "numba"))
    print(f"{platform.machine()}, {os.cpu_count()} cores; {peers}\n")
    print("| What | Measured | Target | Detail |\n|---|---|---|---|")
    for name in names:
        if name in parts and name in (options.parts or names):
            for row in parts[name]():
                print(row, flush=True)


if __name__ == "__main__":
    main()
