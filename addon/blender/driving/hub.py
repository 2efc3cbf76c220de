"""The one process that reads devices. It starts when a run or the Joysticks panel first asks for it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import bpy

from .. import job, preferences

if TYPE_CHECKING:
    from ...devices.service import DeviceState, Service

_WATCH_SECONDS = 0.3

_service: Service | None = None
_shown: object = None


def service() -> Service | None:
    """None while joysticks are switched off in the preferences."""
    global _service
    if not preferences.use_joysticks():
        stop()
    elif _service is None:
        from ...devices.service import Service

        _service = Service()
        bpy.app.timers.register(_watch, persistent=True)
    return _service


def devices() -> list[DeviceState]:
    """As last heard of. This starts nothing."""
    return _service.devices if _service else []


def stop() -> None:
    global _service
    if _service is not None:
        _service.close()
        _service = None
    if bpy.app.timers.is_registered(_watch):
        bpy.app.timers.unregister(_watch)


def _watch() -> float | None:
    """Redraw the panel when a device comes or goes."""
    global _shown
    if _service is None:
        return None
    if not preferences.use_joysticks():
        stop()
        return None
    shown = ([device.number for device in _service.poll()], _service.problem, _service.has_answered)
    if shown != _shown:
        _shown = shown
        job.redraw()
    return _WATCH_SECONDS
