"""Run, Step and Reset, with the status and the next thing to do."""

from __future__ import annotations

import math

from bpy.types import Context, UILayout

from .. import advice, job, playbacks
from ..roles import organs_in
from ..stages import Preparing
from ..units import gravity_of
from .base import SidebarPanel, folded, paragraph
from .start import draw_note


class ORGANCUT_PT_simulation(SidebarPanel):
    bl_label = "Simulation"

    def draw(self, context: Context) -> None:
        layout, scene, task = self.layout, context.scene, job.current()
        buttons = layout.column(align=True)
        main = buttons.row(align=True)
        main.scale_y = 1.4
        if task is None:
            main.operator("organcut.run", icon="PLAY")
        else:
            main.operator("organcut.stop", icon="PAUSE", depress=True)
        row = buttons.row(align=True)
        row.operator("organcut.step_back", icon="FRAME_PREV")
        row.operator("organcut.step", icon="FRAME_NEXT")
        row = buttons.row(align=True)
        row.operator("organcut.reset", icon="LOOP_BACK")
        row.operator("organcut.settle", icon="PHYSICS")

        if task is not None and isinstance(task.state, Preparing):
            draw_progress(layout, context)
            return
        if organs_in(scene):
            strength = f" ({math.hypot(*gravity_of(scene)):.3g} m/s²)" if scene.use_gravity else ""
            layout.prop(scene, "use_gravity", text=f"Gravity{strength}")
            status = layout.column(align=True)
            for line in advice.status(scene):
                paragraph(status, context, line)
            _draw_costs(layout, context)
        for warning in advice.unapplied_changes(scene):
            paragraph(layout.box(), context, warning, "ERROR")
        if scene.organcut.note:
            draw_note(layout, context)
        else:
            paragraph(layout.box(), context, advice.next_step(scene), "INFO")


def _draw_costs(layout: UILayout, context: Context) -> None:
    playback = playbacks.find(context.scene)
    if playback is None or not playback.frame_cost or (body := folded(layout, "costs", "Time of a Frame")) is None:
        return
    costs, column = playback.costs.totals(), body.column(align=True)
    for part, seconds in costs.items():
        column.progress(factor=seconds / sum(costs.values()), text=f"{part}: {1e3 * seconds:.1f} ms")
    paragraph(body, context, advice.speed_tip(next(iter(costs))))


def draw_progress(layout: UILayout, context: Context) -> None:
    task = job.current()
    if task is None or not isinstance(state := task.state, Preparing):
        return
    layout.progress(factor=state.fraction, text=f"{state.fraction:.0%}")
    paragraph(layout, context, f"{state.label}…")
    if state.may_compile:
        notice = (
            "If the solver has to be compiled for this computer, that takes a few minutes, once, "
            "and Blender answers only between stages."
        )
        paragraph(layout.box(), context, notice, "TIME")
