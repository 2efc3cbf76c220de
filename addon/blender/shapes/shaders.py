"""Wet tissue, steel, plastic and cloth."""

from __future__ import annotations

from typing import Any

import bpy
from bpy.types import Material, Node, NodeSocket, Object

from ..meshes.names import REST_POSITION

Colour = tuple[float, float, float]
_STEEL, _PLASTIC, _DRAPE = "OrganCut Steel", "OrganCut Plastic", "OrganCut Drape"


def wound_material_of(obj: Object) -> Material:
    """The organ's wound material, made on first use with a grain that suits the mesh's size."""
    if obj.organcut.wound_material is None:
        size = 2 * max(obj.data.texspace_size)
        obj.organcut.wound_material = tissue_material(
            f"{obj.name} Wound", dark=(0.13, 0.012, 0.018), light=(0.48, 0.085, 0.08), grain=size / 90, relief=0.8
        )
    return obj.organcut.wound_material


def tissue_material(name: str, dark: Colour, light: Colour, grain: float, relief: float) -> Material:
    """Mottled tissue under a film of fluid. `grain` is a lobule's width in the mesh's units; `relief` is 0 to 1."""
    material, surface = _new_material(name, light)
    position = _rest_position(material)
    lobules = _node(material, "ShaderNodeTexVoronoi", (-5, 0), Vector=position, Scale=1 / grain)
    patches = _node(material, "ShaderNodeTexNoise", (-5, 2), Vector=position, Scale=0.09 / grain, Detail=5.0)
    mottling = _math(material, "MULTIPLY_ADD", (-4, 1), lobules.outputs["Distance"], -0.22, patches.outputs[0])
    ramp = _node(material, "ShaderNodeValToRGB", (-3, 1))
    material.node_tree.links.new(mottling, ramp.inputs[0])
    for stop, place, colour in zip(ramp.color_ramp.elements, (0.12, 0.68), (dark, light), strict=True):
        stop.position, stop.color = place, (*colour, 1.0)
    ripples = _node(material, "ShaderNodeTexNoise", (-5, -2), Vector=position, Scale=0.45 / grain, Detail=2.0)
    height = _in_world_units(material, grain / 2)
    bump = _node(material, "ShaderNodeBump", (-2, -1), Height=ripples.outputs[0], Strength=relief, Distance=height)
    _feed(
        material,
        surface,
        {
            "Base Color": ramp.outputs["Color"],
            "Roughness": 0.45,
            "Specular IOR Level": 0.15,
            "Normal": bump.outputs["Normal"],
            "Coat Weight": 1.0,
            "Coat IOR": 1.36,
            "Coat Roughness": 0.12,
            "Coat Normal": bump.outputs["Normal"],
        },
    )
    material.roughness = 0.25
    return material


def steel_material() -> Material:
    if _STEEL in bpy.data.materials:
        return bpy.data.materials[_STEEL]
    material, surface = _new_material(_STEEL, (0.75, 0.77, 0.8))
    _feed(material, surface, {"Metallic": 1.0, "Roughness": 0.28})
    return material


def plastic_material() -> Material:
    if _PLASTIC in bpy.data.materials:
        return bpy.data.materials[_PLASTIC]
    material, surface = _new_material(_PLASTIC, (0.05, 0.25, 0.55))
    _feed(material, surface, {"Roughness": 0.35})
    return material


def drape_material() -> Material:
    if _DRAPE in bpy.data.materials:
        return bpy.data.materials[_DRAPE]
    material, surface = _new_material(_DRAPE, (0.05, 0.2, 0.19))
    _feed(material, surface, {"Roughness": 0.9})
    material.roughness = 0.9
    return material


def _new_material(name: str, colour: Colour) -> tuple[Material, Node]:
    material = bpy.data.materials.new(name)
    if material.node_tree is None:  # From Blender 5.0 on, every material has nodes.
        material.use_nodes = True
    material.diffuse_color = (*colour, 1.0)
    surface = next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    surface.inputs["Base Color"].default_value = material.diffuse_color
    return material, surface


def _rest_position(material: Material) -> NodeSocket:
    """Where each point was before it moved. The artist's own mesh has no such attribute, but is at rest."""
    stored = _node(material, "ShaderNodeAttribute", (-10, 1))
    stored.attribute_name = REST_POSITION
    length = _node(material, "ShaderNodeVectorMath", (-9, 0), Vector=stored.outputs["Vector"])
    length.operation = "LENGTH"
    missing = _math(material, "LESS_THAN", (-8, 0), length.outputs["Value"], 1e-12)
    present = _node(material, "ShaderNodeTexCoord", (-8, 2))
    position = _node(material, "ShaderNodeVectorMath", (-7, 1))
    position.operation = "MULTIPLY_ADD"
    _feed(material, position, {0: present.outputs["Object"], 1: missing, 2: stored.outputs["Vector"]})
    return position.outputs["Vector"]


def _in_world_units(material: Material, length: float) -> NodeSocket:
    """A bump's height is measured in the world, so it has to follow the object's scale."""
    scaled = _node(material, "ShaderNodeVectorTransform", (-4, -3), Vector=(length / 3**0.5,) * 3)
    scaled.vector_type, scaled.convert_from, scaled.convert_to = "VECTOR", "OBJECT", "WORLD"
    size = _node(material, "ShaderNodeVectorMath", (-3, -3), Vector=scaled.outputs[0])
    size.operation = "LENGTH"
    return size.outputs["Value"]


def _math(material: Material, operation: str, place: tuple[int, int], *operands: Any) -> NodeSocket:
    node = _node(material, "ShaderNodeMath", place)
    node.operation = operation
    _feed(material, node, dict(enumerate(operands)))
    return node.outputs[0]


def _node(material: Material, kind: str, place: tuple[int, int], **inputs: Any) -> Node:
    node = material.node_tree.nodes.new(kind)
    node.location = (200 * place[0], 180 * place[1])
    _feed(material, node, inputs)
    return node


def _feed(material: Material, node: Node, inputs: dict[Any, Any]) -> None:
    for key, value in inputs.items():
        if isinstance(value, NodeSocket):
            material.node_tree.links.new(value, node.inputs[key])
        else:
            node.inputs[key].default_value = value
