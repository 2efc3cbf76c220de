"""Hang functions on Blender's events, and take them off again."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import bpy

Handlers = Iterable[tuple[str, Callable[..., None]]]


def attach(handlers: Handlers) -> None:
    for event, handler in handlers:
        getattr(bpy.app.handlers, event).append(handler)


def detach(handlers: Handlers) -> None:
    for event, handler in handlers:
        if handler in getattr(bpy.app.handlers, event):
            getattr(bpy.app.handlers, event).remove(handler)
