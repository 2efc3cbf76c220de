"""The Blender add-on. Enabling it loads neither NumPy nor the solver: operators do that when they run."""

from __future__ import annotations

import sys

import bpy

from . import driving, handlers, lattice_overlay, operators, panels, properties, research, results
from .baking import replay
from .baking import settings as bake_settings
from .compiling import background

_CLASSES: tuple[type[bpy.types.bpy_struct], ...] = (
    *properties.CLASSES,
    bake_settings.OrganCutBakeSettings,
    *operators.CLASSES,
    *panels.CLASSES,
)
_PARTS = (properties, bake_settings, handlers, replay, lattice_overlay, operators, panels, background)


def register() -> None:
    """Add the settings, operators and sidebar. A second call replaces the first."""
    unregister()
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for part in _PARTS:
        part.attach()
    results.register()
    driving.register()
    research.register()


def unregister() -> None:
    """End any run and take everything out again. Stored settings and meshes stay in the file."""
    if not _CLASSES[0].is_registered:
        return
    handlers.forget_simulations()
    _dismiss_threads()
    research.unregister()
    driving.unregister()
    results.unregister()
    for part in reversed(_PARTS):
        part.detach()
    for cls in reversed(_CLASSES):
        if cls.is_registered:
            bpy.utils.unregister_class(cls)


def _dismiss_threads() -> None:
    """Without loading the solver, if it has not been used."""
    if threads := sys.modules.get(f"{__name__.rpartition('.')[0]}.kernels.threads"):
        threads.dismiss_threads()
