"""Operators whose work is long: in a window they show progress and take Esc, and in a script they block."""

from __future__ import annotations

import logging

from bpy.types import Context, Event, Scene

from .. import advice, job
from ..roles import organs_in
from ..stages import Preparing, Stages
from .base import IdleOperator, enter_object_mode


class StagedOperator(IdleOperator):
    """Subclasses give `stages`."""

    # With priority, ticks still arrive while the view is orbited or a slider is dragged.
    bl_options = {"UNDO", "MODAL_PRIORITY"}

    def stages(self, scene: Scene) -> Stages:
        raise NotImplementedError

    def uses(self, context: Context, event: Event) -> bool:
        """Whether the task has a use for the event, so that Blender must not see it."""
        return False

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if not organs_in(context.scene):
            return "The scene has no organ. Select a mesh and press Make Organ"
        return IdleOperator.obstacle(context)

    def perform(self, context: Context) -> None:
        stages = self._begin(context)
        try:
            while True:
                state = next(stages)
                if isinstance(state, Preparing):
                    self.note(state)
        except StopIteration as finished:
            self.tell(finished.value)

    def invoke(self, context: Context, event: Event | None) -> set[str]:
        self._job = job.Job(context, self._begin(context))
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        if self._job.is_over:
            # Undo has ended it. Finishing would add an undo step, and so wipe out redo.
            return {"CANCELLED", "PASS_THROUGH"}
        used: list[bool] = []
        if not self.attempt(lambda: used.append(self.uses(context, event))):
            self._job.end()
            return {"CANCELLED"}
        if any(used):
            return {"RUNNING_MODAL"}
        # Esc belongs first to a move or a rotation that is under way.
        if event.type == "ESC" and event.value == "PRESS" and not self.has_company(context):
            self._job.end()
        elif event.type == "TIMER" and not self.attempt(lambda: self._job.resume(context)):
            return {"CANCELLED"}
        if not self._job.is_over:
            return {"PASS_THROUGH"}
        self.tell(self._job.message)
        return {"FINISHED"}

    def cancel(self, context: Context) -> None:
        self._job.end()

    def has_company(self, context: Context) -> bool:
        """Whether a move, an orbit or the like is under way."""
        # Only Blender's own tools count. Another add-on's modal operator, such as a key display, may never end.
        tools = ("TRANSFORM_OT", "VIEW3D_OT")
        return any(operator.bl_idname.startswith(tools) for operator in context.window.modal_operators)

    def _begin(self, context: Context) -> Stages:
        enter_object_mode(context)
        scene = context.scene
        context.view_layer.update()
        sizes = [advice.size_warning(obj, scene) for obj in organs_in(scene).values()]
        for warning in filter(None, [*sizes, *advice.unapplied_changes(scene)]):
            self.report({"WARNING"}, warning)
        return self.stages(scene)

    def note(self, stage: Preparing) -> None:
        """Progress, where there is no window to show it."""
        logging.getLogger(__name__).info("%s", stage.label)

    def tell(self, message: str | None) -> None:
        if message:
            self.report({"INFO"}, message)
