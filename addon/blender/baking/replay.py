"""Show the baked frame whenever the scene's frame changes, unless a live simulation is under way."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING, NamedTuple

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Mesh, Object, Scene

from ...errors import OrganCutError
from ...files.bakes import Bake, unusable
from .. import events, playbacks
from ..meshes import swap
from ..results import baked
from . import folders, stamps, state

if TYPE_CHECKING:
    from .reel import Reel, Still

_MODIFIER = "OrganCut Bake"


class _OnShow(NamedTuple):
    bake: str
    signature: tuple[int, ...]
    base: int
    changed: frozenset[str]


_reels: dict[int, Reel] = {}  # by scene
_on_show: dict[int, _OnShow] = {}  # by object


def show(scene: Scene) -> None:
    """Outside the baked frames, the nearest is held. If a frame is unusable, the organs are at rest."""
    found = state.find(scene) if playbacks.may_show_bake(scene) else None
    if found is None:
        return
    try:
        if found.bake is None:
            raise OrganCutError(found.problem)
        _show(scene, found.bake)
        state.faults.pop(scene.session_uid, None)
    except OrganCutError as error:
        for obj in swap.copies_in(scene):
            if obj.mode == "OBJECT":
                swap.restore(obj)
        if state.faults.get(scene.session_uid) != str(error):
            logging.getLogger(__name__).warning("OrganCut: %s", error)
        state.faults[scene.session_uid] = str(error)


def is_sampling_modifier(modifier: bpy.types.Modifier) -> bool:
    return bool(modifier.type == "DISPLACE" and modifier.name == _MODIFIER)


def mark_as_animated(obj: Object) -> None:
    """Blender's exporters sample an object at every frame only if it has a modifier. This one does nothing."""
    if not any(map(is_sampling_modifier, obj.modifiers)):
        modifier = obj.modifiers.new(_MODIFIER, "DISPLACE")
        modifier.strength, modifier.show_expanded = 0.0, False


def unmark(obj: Object) -> None:
    for modifier in list(filter(is_sampling_modifier, obj.modifiers)):
        obj.modifiers.remove(modifier)


def _show(scene: Scene, bake: Bake) -> None:
    from .reel import Reel

    organs, frames = state.baked_organs(scene, bake), bake.frames()
    if not organs:
        return
    if not frames:
        raise unusable(bake.start, "missing")
    if scene.session_uid not in _reels or _reels[scene.session_uid].bake != bake:
        _reels[scene.session_uid] = Reel(bake)
    stills, notes = _reels[scene.session_uid].read(min(max(scene.frame_current, bake.start), frames[-1]))
    organs = {name: obj for name, obj in organs.items() if obj.mode == "OBJECT"}
    for name, obj in organs.items():
        _put(obj, stills[name], bake)
    baked.show(scene, list(organs.values()), notes)


def _put(obj: Object, still: Still, bake: Bake) -> None:
    from ..meshes.record import POSITION, write_layers, write_whole

    # One copy serves all frames: to an exporter, another mesh would be another thing.
    if not swap.shows_copy(obj) or obj.data.users > 1:
        swap.show_copy(obj, bake.start)
    swap.add_wound_slot(obj)
    known = _on_show.get(obj.session_uid)
    if known is not None and known[:3] == (bake.identity, swap.signature(obj.data), still.base):
        write_layers(obj, still.record, {POSITION} | (still.changed | known.changed) & still.record.keys())
    else:
        write_whole(obj, still.record)
    _on_show[obj.session_uid] = _OnShow(bake.identity, swap.signature(obj.data), still.base, still.changed)


@persistent
def _before_frame(scene: Scene, *_arguments: object) -> None:
    show(scene.original)


@persistent
def _after_update(_scene: Scene, depsgraph: Depsgraph) -> None:
    meshes = (update.id.original for update in depsgraph.updates if isinstance(update.id, Mesh))
    if any(mesh.organcut.source is None for mesh in meshes):
        stamps.forget_meshes()


@persistent
def forget(*_arguments: object) -> None:
    for known in (_reels, _on_show, state.faults):
        known.clear()
    stamps.forget_meshes()


_HANDLERS = (
    ("frame_change_pre", _before_frame),
    ("depsgraph_update_post", _after_update),
    *((event, forget) for event in ("load_pre", "undo_post", "redo_post")),
    ("save_pre", folders.before_saving),
    *((event, folders.after_saving) for event in ("save_post", "save_post_fail")),
)


def attach() -> None:
    events.attach(_HANDLERS)


def detach() -> None:
    forget()
    events.detach(_HANDLERS)
