"""What Check Organ last found of each object. The sidebar reads this without loading NumPy."""

from __future__ import annotations

from typing import NamedTuple

from bpy.types import Object

from ...findings import Finding
from ..meshes import swap


class Report(NamedTuple):
    summary: str
    findings: list[Finding]


_reports: dict[int, tuple[tuple[object, ...], Report]] = {}


def keep(obj: Object, report: Report) -> None:
    _reports[obj.session_uid] = _state(obj), report


def of(obj: Object) -> Report | None:
    """None if the object has changed since."""
    state, report = _reports.get(obj.session_uid, ((), None))
    return report if report is not None and state == _state(obj) else None


def _state(obj: Object) -> tuple[object, ...]:
    mesh = swap.artist_mesh(obj)
    return swap.signature(mesh), tuple(mesh.texspace_size), tuple(obj.scale), obj.organcut.elements
