"""Record a performance, and remap a joystick."""

import bpy
from bpy.props import EnumProperty, IntProperty
from bpy.types import Context, Event, Scene

from ...devices.mapping import ACTIONS, moved_control, rebound
from .. import job, playbacks, preferences
from ..operators.base import OrganCutOperator
from ..operators.simulate import LiveOperator
from ..roles import instruments_in, is_instrument
from ..stages import Stages
from . import hub, instruments, live
from .recorder import set_take_aside

# The device's number and the action, while Remap waits for a control to move.
listening: tuple[int, str] | None = None


def action_label(action: str) -> str:
    return action.replace("_", " ").title()


def begin_take(scene: Scene) -> str | None:
    """Go back to the uncut organ at the first frame, and free the instrument. Returns a warning, if there is one."""
    playbacks.reset(scene)
    scene.frame_set(scene.frame_start)
    tool = bpy.context.view_layer.objects.active
    if not is_instrument(tool) or instruments.why_not_free(tool, scene):
        if instruments.free_instruments(scene, set()):
            return None
        tool = next(tool for tool in instruments_in(scene).values() if not instruments.why_not_free(tool, scene))
    kept = set_take_aside(tool)
    return kept and f'"{tool.name}" gets a new take. Its earlier keyframes are kept in the action "{kept}"'


class ORGANCUT_OT_record(LiveOperator):
    """Reset, and run from the first frame while all that you do with the instruments is written to keyframes. \
The selected instrument gets a new take, and other keyed ones play along"""

    bl_idname = "organcut.record"
    bl_label = "Record"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if all(instruments.why_not_free(tool, context.scene) for tool in instruments_in(context.scene).values()):
            return "There is no instrument to drive. Add one that is visible, and has no parent or constraint"
        return super().obstacle(context)

    def stages(self, scene: Scene) -> Stages:
        if warning := begin_take(scene):
            self.report({"WARNING"}, warning)
        return live.run(scene, record=True)

    def tell(self, message: str | None) -> None:
        super().tell(message or "The recording has ended. Reset and Run play it back")


class ORGANCUT_OT_remap(OrganCutOperator):
    """Click, then move the stick or press the button that you want for this"""

    bl_idname = "organcut.remap"
    bl_label = "Remap"
    bl_options = {"INTERNAL"}

    device: IntProperty(name="Device", description="The number that the device got when it was plugged in")
    action: EnumProperty(
        name="Action",
        description="What the control is to do",
        items=[(action, action_label(action), "") for action in ACTIONS],
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if preferences.stored() is None:
            return "There are no preferences to save it in. Enable the add-on in Blender's preferences"
        if job.current() or listening:
            return "Press Esc first, to stop the run or the remapping"
        return preferences.mapping_problem()

    def invoke(self, context: Context, event: Event | None) -> set[str]:
        global listening
        service = hub.service()
        state = next((state for state in (service.poll() if service else ()) if state.number == self.device), None)
        if state is None:
            self.report({"ERROR"}, "That device has been unplugged. Plug it in again.")
            return {"CANCELLED"}
        listening, self._before = (self.device, self.action), state.controls
        self._timer = context.window_manager.event_timer_add(0.02, window=context.window)
        context.window_manager.modal_handler_add(self)
        job.redraw()
        return {"RUNNING_MODAL"}

    def execute(self, context: Context) -> set[str]:
        return self.invoke(context, None)

    def modal(self, context: Context, event: Event) -> set[str]:
        service = hub.service()
        state = next((state for state in (service.poll() if service else ()) if state.number == self.device), None)
        if state is None or event.type in ("ESC", "RIGHTMOUSE") or job.current():
            self.cancel(context)
            return {"CANCELLED"}
        binding = moved_control(self._before, state.controls)
        if binding is None:
            return {"PASS_THROUGH"}
        self.cancel(context)
        mapping = rebound(preferences.joystick_settings().mapping_for(state.name, state.layout), self.action, binding)
        return {"FINISHED"} if self.attempt(lambda: preferences.save_mapping(state.name, mapping)) else {"CANCELLED"}

    def cancel(self, context: Context) -> None:
        global listening
        listening = None
        context.window_manager.event_timer_remove(self._timer)
        job.redraw()


class ORGANCUT_OT_forget_mappings(OrganCutOperator):
    """Give every joystick its default controls back"""

    bl_idname = "organcut.forget_mappings"
    bl_label = "Forget Mappings"
    bl_options = {"INTERNAL"}

    def invoke(self, context: Context, event: Event) -> set[str]:
        return context.window_manager.invoke_confirm(self, event)

    def perform(self, context: Context) -> None:
        preferences.forget_mappings()


class ORGANCUT_OT_find_devices(OrganCutOperator):
    """Start the process that reads joysticks again"""

    bl_idname = "organcut.find_devices"
    bl_label = "Look Again"
    bl_options = {"INTERNAL"}

    def perform(self, context: Context) -> None:
        hub.stop()
        hub.service()


CLASSES = (ORGANCUT_OT_record, ORGANCUT_OT_remap, ORGANCUT_OT_forget_mappings, ORGANCUT_OT_find_devices)
