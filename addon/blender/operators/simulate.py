"""Build, run, step, settle and reset the scene's simulation."""

from __future__ import annotations

import bpy
from bpy.types import Context, Event, Scene

from .. import job, playbacks, stages
from ..baking import stepping
from ..driving import live
from ..stages import Stages
from .base import IdleOperator, OrganCutOperator, enter_object_mode
from .staged import StagedOperator


class ORGANCUT_OT_tetrahedralize(StagedOperator):
    """Fill every organ with the tetrahedra that are solved, and show them. This also resets the simulation"""

    bl_idname = "organcut.tetrahedralize"
    bl_label = "Tetrahedralize"

    def stages(self, scene: Scene) -> Stages:
        return stages.tetrahedralize(scene)


class LiveOperator(StagedOperator):
    """A run, in which the mouse, the keys and joysticks drive the instruments."""

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if bpy.app.background or context.window is None:
            return f"{cls.bl_label} needs a window. In a script, call Step once for each frame"
        return StagedOperator.obstacle(context)

    def uses(self, context: Context, event: Event) -> bool:
        driver = live.driver()
        if driver is None:
            return False
        from ..driving.events import handle

        return handle(driver, context, event, self.has_company(context))

    def invoke(self, context: Context, event: Event | None) -> set[str]:
        if context.screen and context.screen.is_animation_playing:
            bpy.ops.screen.animation_cancel(restore_frame=False)
        return StagedOperator.invoke(self, context, event)

    def execute(self, context: Context) -> set[str]:
        return self.invoke(context, None)


class ORGANCUT_OT_run(LiveOperator):
    """Simulate live until Esc. Instruments follow the mouse, a joystick or their keyframes"""

    bl_idname = "organcut.run"
    bl_label = "Run"

    def stages(self, scene: Scene) -> Stages:
        return live.run(scene)


class ORGANCUT_OT_stop(OrganCutOperator):
    """Stop the run and keep the present shape (Esc)"""

    bl_idname = "organcut.stop"
    bl_label = "Stop"
    bl_options = {"INTERNAL"}

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if job.current() else "Nothing is running"

    def perform(self, context: Context) -> None:
        if task := job.current():
            task.stop_requested = True


class ORGANCUT_OT_step(StagedOperator):
    """Advance the simulation and the scene by one frame"""

    bl_idname = "organcut.step"
    bl_label = "Step"

    def stages(self, scene: Scene) -> Stages:
        return stepping.step(scene)

    def invoke(self, context: Context, event: Event | None) -> set[str]:
        if stages.can_step_at_once(context.scene) or stepping.is_at_hand(context.scene):
            return self.execute(context)
        return StagedOperator.invoke(self, context, event)


class ORGANCUT_OT_step_back(IdleOperator):
    """Show the frame before this one. A cut heals as you go back"""

    bl_idname = "organcut.step_back"
    bl_label = "Step Back"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return IdleOperator.obstacle(context) or stepping.why_no_step_back(context.scene)

    def perform(self, context: Context) -> None:
        enter_object_mode(context)
        stepping.step_back(context.scene)


class ORGANCUT_OT_settle(StagedOperator):
    """Find the shape in which the tissue rests under this frame's holds, loads and gravity. No time passes"""

    bl_idname = "organcut.settle"
    bl_label = "Settle"

    def stages(self, scene: Scene) -> Stages:
        return stages.settle(scene)


class ORGANCUT_OT_reset(OrganCutOperator):
    """Return every organ to its uncut rest shape, and the scene to the frame where the simulation began"""

    bl_idname = "organcut.reset"
    bl_label = "Reset"

    def perform(self, context: Context) -> None:
        job.end_current()
        enter_object_mode(context)
        playbacks.reset(context.scene)
