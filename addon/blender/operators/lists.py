"""Add and remove an organ's regions, holds and loads."""

from bpy.props import EnumProperty
from bpy.types import Context, Object

from ..mechanics import lists
from ..mechanics.binding import bind
from ..mechanics.organ_settings import CONDITION_KINDS, REGION_SHAPES
from ..meshes import swap
from ..meshes.pinning import group_of_selected
from ..roles import is_organ, is_tool, organ_in_hand
from .base import OrganCutOperator


def why_organ_is_fixed(context: Context) -> str | None:
    obj = organ_in_hand(context)
    if obj is None:
        return "Select an organ"
    return None if obj.is_editable else "The organ is linked from another file. Make it local first"


class _OrganOperator(OrganCutOperator):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return why_organ_is_fixed(context)


class ORGANCUT_OT_add_condition(_OrganOperator):
    """Add a hold or a load. In Edit Mode, the selected vertices become its vertex group"""

    bl_idname = "organcut.add_condition"
    bl_label = "Add Hold or Load"

    kind: EnumProperty(name="Kind", description="How it acts on the tissue", items=CONDITION_KINDS)

    def perform(self, context: Context) -> None:
        obj = organ_in_hand(context)
        label = next(item[1] for item in CONDITION_KINDS if item[0] == self.kind)
        condition = lists.add_item(obj, "conditions", label)
        condition.kind, condition.vertex_group = self.kind, _group_for(obj, condition.name)


class ORGANCUT_OT_remove_condition(_OrganOperator):
    """Remove this hold or load, and its keyframes. Its vertex group stays"""

    bl_idname = "organcut.remove_condition"
    bl_label = "Remove Hold or Load"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return _OrganOperator.obstacle(context) or _nothing_chosen(context, "conditions")

    def perform(self, context: Context) -> None:
        lists.remove_active_item(organ_in_hand(context), "conditions")


class ORGANCUT_OT_bind_condition(_OrganOperator):
    """Take the followed object's present pose as the one in which it does not move the tissue"""

    bl_idname = "organcut.bind_condition"
    bl_label = "Bind Here"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if reason := ORGANCUT_OT_remove_condition.obstacle(context):
            return reason
        condition = lists.active_item(organ_in_hand(context), "conditions")
        return None if condition is not None and condition.target else "Choose an object to follow first"

    def perform(self, context: Context) -> None:
        bind(lists.active_item(organ_in_hand(context), "conditions"), context)


class ORGANCUT_OT_add_region(_OrganOperator):
    """Make a part of the organ of another tissue. It takes the other selected mesh, or the selection in Edit Mode"""

    bl_idname = "organcut.add_region"
    bl_label = "Add Region"

    shape: EnumProperty(name="Shape", description="What marks the region out", items=REGION_SHAPES)

    def perform(self, context: Context) -> None:
        obj = organ_in_hand(context)
        region = lists.add_item(
            obj, "regions", {"OBJECT": "Inclusion", "SHELL": "Layer", "ELEMENTS": "Part"}[self.shape]
        )
        region.shape, region.density = self.shape, obj.organcut.density
        if self.shape == "ELEMENTS":
            used = {other.element_set for other in obj.organcut.regions}
            names = [it.name for it in swap.artist_mesh(obj).organcut.volume.regions if it.name not in used]
            region.element_set = names[0] if names else ""
            return
        if self.shape == "SHELL":
            region.vertex_group = _group_for(obj, region.name)
            region.depth = float(f"{0.1 * min(obj.dimensions):.2g}")
            return
        meshes = (other for other in context.selected_objects if other.type == "MESH")
        region.enclosure = next((other for other in meshes if not is_organ(other) and not is_tool(other)), None)


class ORGANCUT_OT_remove_region(_OrganOperator):
    """Remove this region, so that it is of the organ's own tissue again"""

    bl_idname = "organcut.remove_region"
    bl_label = "Remove Region"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return _OrganOperator.obstacle(context) or _nothing_chosen(context, "regions")

    def perform(self, context: Context) -> None:
        lists.remove_active_item(organ_in_hand(context), "regions")


def _nothing_chosen(context: Context, listing: str) -> str | None:
    return "Choose an item of the list first" if lists.active_item(organ_in_hand(context), listing) is None else None


def _group_for(obj: Object, name: str) -> str:
    """A group that was made on the simulated copy would be lost at Reset."""
    return group_of_selected(obj, name) if obj.mode == "EDIT" and not swap.shows_copy(obj) else ""
