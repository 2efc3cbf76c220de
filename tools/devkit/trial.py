"""Install a zip in a Blender that has nothing else, as a user would, and work through a cut with it."""

import os
import subprocess
import tempfile
from pathlib import Path

from . import environment
from .project import ROOT, THIS_PYTHON, DevError

# The oldest and the newest Blender on offer, each with the NumPy that it comes with, by their Python.
ENDS = {"3.11": ("bpy==4.3.0", "numpy==1.24.3"), "3.13": ("bpy",)}


def try_out(archive: Path) -> None:
    python = environment.prepare(ROOT / f".venv-trial-{THIS_PYTHON}", ENDS[THIS_PYTHON], is_pinned=False)
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "user").mkdir()
        variables = os.environ | {"BLENDER_USER_RESOURCES": str(Path(scratch) / "user"), "PYTHONPATH": ""}
        command = [python, ROOT / "tools" / "install_check.py", archive]
        if subprocess.run(command, cwd=scratch, env=variables, check=False).returncode:
            raise DevError(f"{archive.name} failed in a clean Blender. The reason is above.")
