"""The active organ's stiffness, pins and lattice."""

from __future__ import annotations

from bpy.types import Context, Object, UILayout

from .. import advice, playbacks, quality, tool_advice
from ..meshes.swap import own_element_count
from ..roles import organ_in_hand
from ..units import mass_text
from .base import OrganPanel, SidebarPanel, labelled, paragraph
from .check import draw_check
from .conditions import draw_reaction
from .tissue import draw_essentials


class ORGANCUT_PT_organ(SidebarPanel):
    bl_label = "Organ"

    def draw(self, context: Context) -> None:
        layout, obj = self.layout, organ_in_hand(context)
        if obj is None:
            layout.operator("organcut.make_organ", icon="MOD_SOFT")
            draw_check(layout, context)
            return
        header = layout.row()
        header.label(text=obj.name, icon="MOD_SOFT", translate=False)
        header.operator("organcut.clear_organ", text="", icon="X", emboss=False)
        for warning in advice.organ_warnings(obj, context.scene):
            paragraph(layout.box(), context, warning, "ERROR")
        draw_check(layout, context)
        draw_essentials(layout, obj.organcut)
        _draw_pins(layout, context, obj)
        _draw_lattice(layout, context, obj)


class ORGANCUT_PT_advanced(OrganPanel):
    bl_label = "Advanced"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        settings = organ_in_hand(context).organcut
        if not own_element_count(settings.id_data):
            self.layout.prop(settings, "elements")
        labelled(self.layout, settings, "wound_material")
        self.layout.operator("organcut.use_tissue_shader", icon="MATERIAL")


def _draw_pins(layout: UILayout, context: Context, obj: Object) -> None:
    column = layout.column(align=True)
    row = column.row(align=True)
    row.operator("organcut.pin_selected", icon="PINNED")
    row.operator("organcut.unpin_selected", text="", icon="UNPINNED")
    column.prop_search(obj.organcut, "pin_group", obj, "vertex_groups", text="")
    if note := tool_advice.falling_note(obj, context.scene):
        paragraph(layout, context, note, "ERROR")
    linked = playbacks.linked_organ(context.scene, obj)
    if linked is not None and (reaction := linked.conditions.pin_reaction()) is not None:
        draw_reaction(layout, context, "Force of the pins", reaction.tolist())


def _draw_lattice(layout: UILayout, context: Context, obj: Object) -> None:
    column = layout.column(align=True)
    if own := own_element_count(obj):
        column.label(text=f"{own:,} elements of its own")
        column.operator("organcut.use_lattice", icon="MESH_GRID")
    else:
        count = "timed at the next run" if quality.awaits_timing(obj) else f"{obj.organcut.elements:,} elements"
        column.label(text=f"Quality: {count}")
        row = column.row(align=True)
        for choice in ("DRAFT", "LIVE", "FINAL"):
            row.prop_enum(obj.organcut, "quality", choice)
    column.operator("organcut.tetrahedralize", icon="MESH_ICOSPHERE")
    linked = playbacks.linked_organ(context.scene, obj)
    if linked is None:
        return
    if not linked.has_moved and linked.outdated_settings(obj, context.scene):
        paragraph(layout, context, "Changed: the lattice will be built again.")
        return
    layout.prop(obj.organcut, "show_lattice")
    organ = linked.facts
    paragraph(layout, context, f"{mass_text(organ.mass)}, cells of {organ.element_size * 1e3:,.1f} mm")
    if organ.removed_mass:
        paragraph(layout, context, f"{mass_text(organ.removed_mass)} burnt away")
