"""Which objects of a scene are organs, and which are tools."""

from __future__ import annotations

import bpy
from bpy.types import Context, LayerCollection, Object, Scene

from ..errors import OrganCutError
from ..limits import MAX_TRIANGLES, MOST_ELEMENTS
from .properties import FORMAT_VERSION

_INSTRUMENTS = ("SCALPEL", "CAUTERY", "PROBE", "FORCEPS", "RETRACTOR")


def is_organ(obj: Object | None) -> bool:
    return obj is not None and obj.type == "MESH" and obj.organcut.role == "ORGAN"


def is_scalpel(obj: Object | None) -> bool:
    return obj is not None and obj.organcut.role == "SCALPEL"


def is_cautery(obj: Object | None) -> bool:
    return obj is not None and obj.organcut.role == "CAUTERY"


def is_cutter(obj: Object | None) -> bool:
    return is_scalpel(obj) or is_cautery(obj)


def is_instrument(obj: Object | None) -> bool:
    """Whether it is held in the hand, with its working tip at its origin and its shaft along local +Z."""
    return obj is not None and obj.organcut.role in _INSTRUMENTS


def is_floor(obj: Object | None) -> bool:
    return obj is not None and obj.organcut.role == "FLOOR"


def is_obstacle(obj: Object | None) -> bool:
    return obj is not None and obj.type == "MESH" and obj.organcut.role == "OBSTACLE"


def is_tool(obj: Object | None) -> bool:
    return obj is not None and (obj.organcut.role in (*_INSTRUMENTS, "FLOOR") or is_obstacle(obj))


def organs_in(scene: Scene) -> dict[int, Object]:
    """The organs by `session_uid`, which outlives renaming, unlike a name, and undo, unlike a reference."""
    return {obj.session_uid: obj for obj in scene.objects if is_organ(obj)}


def tools_in(scene: Scene) -> dict[int, Object]:
    """The instruments, floors and obstacles by `session_uid`."""
    return {obj.session_uid: obj for obj in scene.objects if is_tool(obj)}


def instruments_in(scene: Scene) -> dict[int, Object]:
    """The hand-held tools by `session_uid`."""
    return {obj.session_uid: obj for obj in scene.objects if is_instrument(obj)}


def cutters_in(scene: Scene) -> dict[int, Object]:
    """The scalpels and cauteries by `session_uid`."""
    return {obj.session_uid: obj for obj in scene.objects if is_cutter(obj)}


def is_hidden(obj: Object, scene: Scene) -> bool:
    """By itself or with its collections. Local view, which is only one viewport's, does not count."""
    layer = bpy.context.view_layer if bpy.context.scene == scene else scene.view_layers[0]
    return bool(obj.hide_viewport or not _shows(layer.layer_collection, obj) or obj.hide_get(view_layer=layer))


def takes_part(tool: Object, scene: Scene) -> bool:
    return bool(tool.organcut.is_on) and not is_hidden(tool, scene)


def _shows(branch: LayerCollection, obj: Object) -> bool:
    if branch.exclude or branch.hide_viewport or branch.collection.hide_viewport:
        return False
    return obj.name in branch.collection.objects or any(_shows(child, obj) for child in branch.children)


def organ_in_hand(context: Context) -> Object:
    """The active organ, or None. While anything but a plain mesh is active, the scene's only organ stays in reach."""
    obj = context.active_object
    if is_organ(obj):
        return obj
    # The copies of Compare Laws give way to their original.
    organs = [organ for organ in organs_in(context.scene).values() if organ.organcut.compared_with is None]
    return organs[0] if len(organs) == 1 and (obj is None or is_tool(obj) or obj.type != "MESH") else None


def give_role(obj: Object, role: str) -> None:
    obj.organcut.role = role
    obj.organcut.version = FORMAT_VERSION


def check_version(obj: Object) -> None:
    """Refuse settings that a later OrganCut wrote, since they may mean something else there."""
    if obj.organcut.version > FORMAT_VERSION:
        raise OrganCutError(
            f'"{obj.name}" was set up by a newer OrganCut (format {obj.organcut.version}; '
            f"this one reads {FORMAT_VERSION}). Update the add-on."
        )


def check_sizes(obj: Object) -> None:
    """From the counts alone, so that it takes no time."""
    triangles = len(obj.data.loops) - 2 * len(obj.data.polygons)
    if triangles > MAX_TRIANGLES:
        raise OrganCutError(
            f"The mesh has {triangles:,} triangles, and the limit is {MAX_TRIANGLES:,}. Decimate it first."
        )
    if obj.organcut.elements > MOST_ELEMENTS:
        raise OrganCutError(
            f"{obj.organcut.elements:,} elements were asked for, and the limit is {MOST_ELEMENTS:,}. Lower Elements."
        )
