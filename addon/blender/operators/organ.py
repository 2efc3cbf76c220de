"""Make an object an organ, and an ordinary object again."""

from __future__ import annotations

import math

from bpy.types import Context, Object, Scene

from ...errors import OrganCutError
from .. import advice
from ..baking.finalize import is_finalized
from ..baking.replay import unmark
from ..mechanics.laws import takes_young
from ..meshes import swap
from ..preparing.new_organs import make_organ
from ..roles import check_sizes, check_version, is_organ, is_tool, organ_in_hand
from ..shapes.looks import dress
from ..units import length_in_metres
from .base import OrganCutOperator, enter_object_mode


class ORGANCUT_OT_make_organ(OrganCutOperator):
    """Make the active mesh soft tissue that can be simulated and cut. The mesh itself is never changed"""

    bl_idname = "organcut.make_organ"
    bl_label = "Make Organ"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        obj = context.active_object
        if obj is None or obj.type != "MESH" or is_tool(obj):
            return "Select the mesh object that is to be the organ"
        return None if obj.is_editable else "The object is linked from another file. Make it local first"

    def perform(self, context: Context) -> None:
        obj = context.active_object
        check_version(obj)
        if obj.mode == "EDIT":
            obj.update_from_editmode()
        if not obj.data.polygons:
            raise OrganCutError(f'"{obj.name}" is empty: it has no faces. Use a mesh whose faces enclose a volume.')
        check_sizes(obj)
        if is_finalized(obj):
            raise OrganCutError(f'"{obj.name}" is finalized. Press Back to Simulating under Bake and Render.')
        make_organ(context, obj)
        if warning := advice.size_warning(obj, context.scene):
            self.report({"WARNING"}, warning + _stiffen_if_huge(obj, context.scene))


class ORGANCUT_OT_clear_organ(OrganCutOperator):
    """Give the object its own mesh back and stop simulating it. Its settings are kept"""

    bl_idname = "organcut.clear_organ"
    bl_label = "Clear Organ"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if is_organ(context.active_object) else "Select an organ"

    def perform(self, context: Context) -> None:
        enter_object_mode(context)
        swap.restore(context.active_object)
        unmark(context.active_object)
        context.active_object.organcut.role = "NONE"


class ORGANCUT_OT_use_tissue_shader(OrganCutOperator):
    """Show the preset's wet shader in place of your materials. They stay on the mesh, under Link: Data"""

    bl_idname = "organcut.use_tissue_shader"
    bl_label = "Use Tissue Shader"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if organ_in_hand(context) else "Select an organ"

    def perform(self, context: Context) -> None:
        dress(organ_in_hand(context), cover=True)


def _stiffen_if_huge(obj: Object, scene: Scene) -> str:
    """Strain under its own weight goes as length over stiffness: a 2 m cube of liver would stretch to 9 m."""
    ratio = length_in_metres(obj, scene) / advice.LIVER_LENGTH
    if not 1 < ratio < math.inf or obj.organcut.is_property_set("stiffness") or not takes_young(obj.organcut.law):
        return ""
    obj.organcut.stiffness = obj.organcut.stiffness_for_size = obj.organcut.stiffness * ratio
    return f" Its stiffness starts at {obj.organcut.stiffness:,.0f} kPa, so that it holds its shape at this size."
