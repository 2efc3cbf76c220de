"""Check Organ, what it found, and the remedies."""

from __future__ import annotations

from bpy.types import Context, UILayout

from ...findings import REMEDIES
from ..operators.check import mesh_in_hand
from ..preparing import reports
from .base import folded, paragraph


def draw_check(layout: UILayout, context: Context) -> None:
    layout.operator("organcut.check_organ", icon="VIEWZOOM")
    obj = mesh_in_hand(context)
    report = obj and reports.of(obj)
    if not report:
        return
    title = f"Findings: {len(report.findings)}" if report.findings else "Nothing Is Amiss"
    if (body := folded(layout, "findings", title, closed=False)) is None:
        return
    paragraph(body, context, report.summary)
    for finding in report.findings:
        box = body.box()
        paragraph(box, context, finding.text)
        column = box.column(align=True)
        for remedy in finding.remedies:
            column.operator("organcut.repair", text=REMEDIES[remedy][0]).remedy = remedy
