"""The system libraries that the bpy and gmsh wheels link to on Linux, even with no window. A desktop has them all."""

import ctypes
import sys
from collections.abc import Mapping

from .project import DevError

DEBIAN_PACKAGES = {
    "libGL.so.1": "libgl1",
    "libICE.so.6": "libice6",
    "libSM.so.6": "libsm6",
    "libX11.so.6": "libx11-6",
    "libXext.so.6": "libxext6",
    "libXfixes.so.3": "libxfixes3",
    "libXi.so.6": "libxi6",
    "libXrender.so.1": "libxrender1",
    "libxkbcommon.so.0": "libxkbcommon0",
    # Gmsh, which writes meshes for the tests, needs these too.
    "libfontconfig.so.1": "libfontconfig1",
    "libGLU.so.1": "libglu1-mesa",
    "libgomp.so.1": "libgomp1",
    "libXcursor.so.1": "libxcursor1",
    "libXft.so.2": "libxft2",
    "libXinerama.so.1": "libxinerama1",
}


def missing(packages: Mapping[str, str] = DEBIAN_PACKAGES) -> dict[str, str]:
    """Each library that can't be loaded, with the Debian package that holds it."""
    if sys.platform != "linux":
        return {}
    return {library: package for library, package in packages.items() if not _loads(library)}


def require(packages: Mapping[str, str] = DEBIAN_PACKAGES) -> None:
    """Stop, with the command that installs them, if any is missing."""
    if absent := missing(packages):
        raise DevError(
            f"Blender and Gmsh need system libraries that this computer lacks: {', '.join(absent)}.\n"
            "Install them and run the same command again. On Debian or Ubuntu:\n\n"
            f"    sudo apt-get update && sudo apt-get install {' '.join(absent.values())}"
        )


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


if __name__ == "__main__":
    print(*missing().values())
