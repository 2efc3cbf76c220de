"""Driving the instruments during Run, by mouse, keys and joysticks, and recording that as keyframes."""

from __future__ import annotations

import bpy


def register() -> None:
    from . import settings

    for cls in _classes():
        bpy.utils.register_class(cls)
    settings.attach()


def unregister() -> None:
    from . import hub, settings

    hub.stop()
    settings.detach()
    for cls in reversed(_classes()):
        if cls.is_registered:
            bpy.utils.unregister_class(cls)


def _classes() -> tuple[type[bpy.types.bpy_struct], ...]:
    # Imported late, because they need the add-on's operators and panels, which need this package.
    from ..preferences import OrganCutPreferences
    from . import operators, panels, settings

    return OrganCutPreferences, settings.OrganCutDrivingSettings, *operators.CLASSES, *panels.CLASSES
