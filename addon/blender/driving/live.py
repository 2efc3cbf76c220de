"""The run that is being driven, if any. Panels can ask for it without loading NumPy."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bpy.types import Scene

from .. import stages
from ..stages import Stages

if TYPE_CHECKING:
    from .driver import Driver

_driver: Driver | None = None


def driver() -> Driver | None:
    return _driver


def run(scene: Scene, record: bool = False) -> Stages:
    global _driver
    from .driver import Driver

    _driver = ours = Driver(scene, record)
    try:
        return (yield from stages.run(scene, ours.before_frame))
    finally:
        _driver = None
        ours.end()
