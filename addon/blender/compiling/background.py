"""Keep an extension's kernels in its user folder, and compile those that it lacks in a Blender of their own."""

from __future__ import annotations

import hashlib
import platform
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import bpy

from ...kernels import store

_PACKAGE = __name__.rsplit(".", 3)[0]
_HOME = Path(__file__).parents[2]
LAUNCHER = Path(__file__).with_name("launcher.py")

_compiler: subprocess.Popen[bytes] | None = None


def attach() -> None:
    try:
        folder = Path(bpy.utils.extension_path_user(_PACKAGE, path="kernels"))
    except ValueError:  # It was imported as a library, and shares the kernels of the user's scripts.
        return
    store.keep_in(folder)
    if not bpy.app.background:  # A script has no idle time, and a render farm should not start processes.
        start(folder)


def detach() -> None:
    if _compiler is not None:
        _compiler.kill()  # The kernels that it has finished are kept.
        _compiler.wait()
    store.keep_in(None)


def is_compiling() -> bool:
    return _compiler is not None and _compiler.poll() is None


def start(folder: Path) -> None:
    """Unless it has been done for these sources on this computer. If it fails, kernels are compiled when first used."""
    global _compiler
    with suppress(OSError):
        receipt = folder / f"{_installation()}{store.RECEIPT}"
        if not receipt.exists():
            quiet = subprocess.DEVNULL
            flags = getattr(subprocess, "IDLE_PRIORITY_CLASS", 0) | getattr(subprocess, "CREATE_NO_WINDOW", 0)
            _compiler = subprocess.Popen(
                _command(receipt), stdin=quiet, stdout=quiet, stderr=quiet, creationflags=flags
            )


def _command(receipt: Path) -> list[str]:
    arguments = ["--", _PACKAGE, str(receipt), *sys.path]
    if not bpy.app.binary_path:  # Blender as a Python module
        return [sys.executable, "-P", str(LAUNCHER), *arguments]
    return [bpy.app.binary_path, "--background", "--factory-startup", "--python", str(LAUNCHER), *arguments]


def _installation() -> str:
    """It changes with an update, and when the folder is used from another computer."""
    facts = sys.version, platform.node(), str(_HOME), (_HOME / "__init__.py").stat().st_mtime_ns
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
