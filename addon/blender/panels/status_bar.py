"""Progress and key hints in the status bar, for when the sidebar is closed."""

from __future__ import annotations

import bpy
from bpy.types import Context, Header

from .. import advice, job
from ..driving import live
from ..stages import Preparing


def _draw(header: Header, context: Context) -> None:
    task = job.current()
    if task is None:
        return
    row = header.layout.row()
    if isinstance(task.state, Preparing):
        notice = " (a few minutes, if it has to compile)" if task.state.may_compile else ""
        row.label(text=f"OrganCut: {task.state.label}{notice}", icon="TIME")
    else:
        row.label(text=f"OrganCut: {advice.status(context.scene)[0]}", icon="PLAY")
    row.label(text="Esc: Stop")
    if live.driver() is not None and not isinstance(task.state, Preparing):
        from ..driving.hints import keys_for

        for hint in keys_for(context.scene):
            row.label(text=hint)
    row.separator(factor=3)


def attach() -> None:
    bpy.types.STATUSBAR_HT_header.prepend(_draw)


def detach() -> None:
    bpy.types.STATUSBAR_HT_header.remove(_draw)
