"""Put a bake into the .blend file itself, so that it plays and renders without OrganCut and without any other file."""

from __future__ import annotations

import bpy
from bpy.types import FCurve, Object, Scene

from .. import playbacks
from ..meshes import swap
from ..paths.keys import curves_of
from ..results import shading
from ..roles import instruments_in
from . import replay, state

_MODIFIER = "OrganCut Film"


def is_finalized(obj: Object) -> bool:
    return obj.type == "MESH" and _MODIFIER in obj.modifiers


def finalize(scene: Scene) -> range:
    from .film import Film
    from .reel import Reel

    bake, shown = state.required_bake(scene), scene.frame_current
    frames, reel = range(bake.start, bake.frames()[-1] + 1), Reel(bake)
    for number in frames:  # A damaged frame must show before anything is changed.
        reel.read(number)
    playbacks.reset(scene, shown)
    replay.show(scene)
    organs = state.baked_organs(scene, bake)
    films = {name: Film(obj, bake.start) for name, obj in organs.items()}
    for number in frames:
        stills = reel.read(number)[0]
        for name, film in films.items():
            film.add(stills[name])
    for name, obj in organs.items():
        tree = films[name].node_group()
        swap.restore(obj)
        replay.unmark(obj)
        obj.organcut.role = "NONE"
        obj.modifiers.new(_MODIFIER, "NODES").node_group = tree
        obj.modifiers.move(len(obj.modifiers) - 1, 0)
    _key_jaws(scene, frames)
    scene.frame_set(shown)
    return frames


def undo_finalize(scene: Scene) -> None:
    for obj in filter(is_finalized, list(scene.objects)):
        tree = obj.modifiers[_MODIFIER].node_group
        obj.modifiers.remove(obj.modifiers[_MODIFIER])
        shading.undress(obj)
        obj.organcut.role = "ORGAN"
        if state.bake_of(scene):
            replay.mark_as_animated(obj)
        if tree is not None and tree.users == 0:
            holders = [it for node in tree.nodes if node.type == "OBJECT_INFO" and (it := node.inputs[0].default_value)]
            bpy.data.batch_remove([tree, *holders, *(holder.data for holder in holders)])
    for tool, driver in _jaw_drivers(scene):
        if driver.mute:
            driver.mute = False
            for curve in [curve for curve in curves_of(tool) if curve.data_path == driver.data_path]:
                curves_of(tool).remove(curve)
    replay.show(scene)


def _jaw_drivers(scene: Scene) -> list[tuple[Object, FCurve]]:
    """They read the add-on's settings, which a Blender without it does not have."""
    return [
        (tool, curve)
        for tool in instruments_in(scene).values()
        for curve in (tool.animation_data.drivers if tool.animation_data and tool.is_editable else ())
        if any(it.targets[0].data_path.startswith("organcut.") for it in curve.driver.variables)
    ]


def _key_jaws(scene: Scene, frames: range) -> None:
    drivers = [(tool, driver) for tool, driver in _jaw_drivers(scene) if not driver.mute]
    for number in frames if drivers else ():
        scene.frame_set(number)
        for tool, driver in drivers:
            tool.keyframe_insert(driver.data_path, frame=number)
    for _, driver in drivers:
        driver.mute = True
