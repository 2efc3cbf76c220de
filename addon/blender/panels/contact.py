"""How the organ's tissue touches itself, and how hard it is to cut."""

from __future__ import annotations

from bpy.types import Context

from ..roles import organ_in_hand
from .base import OrganPanel, paragraph


class ORGANCUT_PT_contact(OrganPanel):
    bl_label = "Contact"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, organ_in_hand(context).organcut
        layout.prop(settings, "self_contact")
        layout.prop(settings, "friction")
        paragraph(layout, context, "This is between tissues. Each tool has its own friction.")
        layout.prop(settings, "toughness")
