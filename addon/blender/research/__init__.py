"""A researcher's own data: volume meshes, FEBio models, test curves and scans, and the record of a run."""

from __future__ import annotations

import bpy

from . import export_operators, import_operators, panels, settings, studies, study_operators

_CLASSES = (
    *settings.CLASSES,
    *import_operators.CLASSES,
    *export_operators.CLASSES,
    *study_operators.CLASSES,
    *panels.CLASSES,
)
_PARTS = (settings, studies, import_operators)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for part in _PARTS:
        part.attach()


def unregister() -> None:
    for part in reversed(_PARTS):
        part.detach()
    for cls in reversed(_CLASSES):
        if cls.is_registered:
            bpy.utils.unregister_class(cls)
