"""The parts of an organ that are of another tissue."""

from __future__ import annotations

from bpy.types import Context, Object, PropertyGroup, UILayout, UIList

from ..mechanics.lists import active_item
from ..meshes.swap import artist_mesh
from ..roles import organ_in_hand
from .base import OrganPanel, labelled, paragraph
from .tissue import draw_tissue


class ORGANCUT_UL_regions(UIList):
    def draw_item(
        self,
        context: Context,
        layout: UILayout,
        owner: object,
        region: PropertyGroup,
        icon: int,
        active_owner: object,
        active_name: str,
    ) -> None:
        layout.prop(
            region, "name", text="", emboss=False, icon_value=layout.enum_item_icon(region, "shape", region.shape)
        )


class ORGANCUT_PT_regions(OrganPanel):
    bl_label = "Regions"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, obj = self.layout, organ_in_hand(context)
        row = layout.row(align=True)
        row.operator_menu_enum("organcut.add_region", "shape", text="Add", icon="ADD")
        row.operator("organcut.remove_region", text="", icon="REMOVE")
        if not obj.organcut.regions:
            paragraph(layout, context, "A region is a part with its own tissue: a tumour, a skin, the shell of a bone.")
            return
        layout.template_list("ORGANCUT_UL_regions", "", obj.organcut, "regions", obj.organcut, "active_region", rows=2)
        if (region := active_item(obj, "regions")) is not None:
            _draw_place(layout, context, obj, region)
            draw_tissue(layout, context, region, "region")


def _draw_place(layout: UILayout, context: Context, obj: Object, region: PropertyGroup) -> None:
    layout.prop(region, "shape", text="")
    if region.shape == "OBJECT":
        labelled(layout, region, "enclosure")
        return
    if region.shape == "ELEMENTS":
        layout.prop_search(region, "element_set", artist_mesh(obj).organcut.volume, "regions", text="")
        return
    column = layout.column(align=True)
    column.prop_search(region, "vertex_group", obj, "vertex_groups", text="")
    column.prop(region, "depth")
    if not region.vertex_group:
        paragraph(layout, context, "With no vertex group, it lies under the whole surface.")
