"""The simulated tool that stands behind each kind of tool object."""

from __future__ import annotations

from bpy.types import Object

from ..roles import check_version
from .base import LinkedTool, ToolReading
from .cutters import LinkedCautery, LinkedScalpel
from .grounds import LinkedFloor, LinkedObstacle
from .pressers import LinkedForceps, LinkedProbe, LinkedRetractor

__all__ = ["LinkedTool", "ToolReading", "link_tool"]

_KINDS: dict[str, type[LinkedTool]] = {
    "SCALPEL": LinkedScalpel,
    "CAUTERY": LinkedCautery,
    "PROBE": LinkedProbe,
    "FORCEPS": LinkedForceps,
    "RETRACTOR": LinkedRetractor,
    "FLOOR": LinkedFloor,
    "OBSTACLE": LinkedObstacle,
}


def link_tool(obj: Object, known: LinkedTool | None) -> LinkedTool:
    check_version(obj)
    kind = _KINDS[obj.organcut.role]
    return known if isinstance(known, kind) else kind()
