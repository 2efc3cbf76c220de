"""Make each object's `matrix_world` true."""

from __future__ import annotations

from bpy.types import Scene


def refresh_transforms(scene: Scene) -> None:
    """In an appended scene, Blender 4.3 draws objects in their places but reports none until they are next changed."""
    for obj in scene.objects:
        obj.update_tag(refresh={"OBJECT"})
    for layer in scene.view_layers:
        if layer.depsgraph is not None:
            layer.update()
