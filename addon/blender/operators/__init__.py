"""The operators under `bpy.ops.organcut`. They only connect Blender to the rest of the add-on."""

from . import bake, check, compare, draw, lists, organ, paths, pins, simulate, start, tools
from .start import attach, detach

__all__ = ["CLASSES", "attach", "detach"]

CLASSES = tuple(
    value
    for module in (start, check, organ, pins, tools, paths, draw, simulate, bake, lists, compare)
    for name, value in vars(module).items()
    if name.startswith("ORGANCUT_") and value.__module__ == module.__name__
)
