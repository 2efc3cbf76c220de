"""Read all that the add-on stores on an object, a mesh or a scene, and move all of it off its defaults."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from .blender_names import is_own_group

# The add-on keeps these for itself. Made-up values would be damage.
_RECORDS = ("version", "folder", "volume", "source", "role", "preset", "active_region", "active_condition")


def stored_values(owner: bpy.types.ID) -> dict[str, Any]:
    """By path."""
    return {
        group.path_from_id(setting.identifier): _plain(getattr(group, setting.identifier))
        for group, setting in _settings(owner)
        if setting.identifier != "data"
    }


def vary(owner: bpy.types.ID, other: bpy.types.Object) -> None:
    """`other` is a mesh object for settings to point at."""
    for number, (group, setting) in enumerate(_settings(owner)):
        if setting.identifier not in _RECORDS:
            setattr(group, setting.identifier, _unusual(setting, 1.1 + number / 1000, other))


def _settings(struct: Any) -> Iterator[tuple[Any, Any]]:
    is_owner = isinstance(struct, bpy.types.ID)
    for setting in struct.bl_rna.properties:
        if not (setting.identifier.startswith("organcut") if is_owner else setting.is_runtime):
            continue
        if setting.type == "COLLECTION":
            for item in getattr(struct, setting.identifier):
                yield from _settings(item)
        elif setting.type == "POINTER" and is_own_group(setting):
            yield from _settings(getattr(struct, setting.identifier))
        else:
            yield struct, setting


def _unusual(setting: Any, factor: float, other: bpy.types.Object) -> Any:
    if setting.type == "POINTER":
        return other if setting.fixed_type.identifier == "Object" else bpy.data.materials.new("Frozen")
    if setting.type == "ENUM":
        return [item.identifier for item in setting.enum_items if item.identifier != setting.default][-1]
    if setting.type == "STRING":
        return f"frozen {setting.identifier} é"
    if setting.is_array:
        values = [_shifted(setting, default, factor) for default in setting.default_array]
        return np.reshape(values, [size for size in setting.array_dimensions if size]).tolist()
    return _shifted(setting, setting.default, factor)


def _shifted(setting: Any, default: float, factor: float) -> float:
    if setting.type == "BOOLEAN":
        return not default
    if setting.type == "INT":
        return default + 1 if default < setting.hard_max else default - 1
    return default / factor if default else factor - 1


def _plain(value: Any) -> Any:
    if isinstance(value, bpy.types.ID):
        return value.name
    if value is None or isinstance(value, bool | int | float | str):
        return value
    return [_plain(part) for part in value]
