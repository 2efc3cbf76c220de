"""Seeing the result: colour maps, a section plane, and markers that record. Nothing heavy loads until one is on."""

from __future__ import annotations

from types import ModuleType

import bpy

from .hooks import after_advance, after_recall, before_advance, on_reset
from .shading import is_map_modifier

__all__ = ["after_advance", "after_recall", "before_advance", "is_map_modifier", "on_reset", "register", "unregister"]


def register() -> None:
    """Add the settings, operators, panels and handlers. A second call replaces the first."""
    unregister()
    classes, parts = _contents()
    for cls in classes:
        bpy.utils.register_class(cls)
    for part in parts:
        part.attach()


def unregister() -> None:
    classes, parts = _contents()
    for part in reversed(parts):
        part.detach()
    for cls in reversed(classes):
        if cls.is_registered:
            bpy.utils.unregister_class(cls)


def _contents() -> tuple[tuple[type[bpy.types.bpy_struct], ...], tuple[ModuleType, ...]]:
    # Imported late, because they need the add-on's operators and panels, which need the hooks above.
    from . import arrow_overlay, legend_overlay, operators, panels, settings, watch

    return (*settings.CLASSES, *operators.CLASSES, *panels.CLASSES), (settings, watch, arrow_overlay, legend_overlay)
