"""What is stored in the .blend file. The simulation is rebuilt from this alone."""

import math
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context, Material, Mesh, Object, PropertyGroup, Scene

from . import quality
from .contact_settings import ContactSettings
from .mechanics import organ_settings
from .shapes.cautery import fit_model_to_tip
from .shapes.probe import fit_model_to_ball
from .shapes.scalpel import WIDTH_SHARE, fit_model_to_blade

FORMAT_VERSION = 1

# The numbers are what the file stores, so they never change.
_ROLES = (
    ("NONE", "None", "OrganCut leaves this object alone", 0),
    ("ORGAN", "Organ", "Soft tissue that is simulated and can be cut", 1),
    ("SCALPEL", "Scalpel", "A blade that cuts every organ that it moves through", 2),
    ("CAUTERY", "Cautery", "A hot ball that burns away the tissue that it touches", 3),
    ("PROBE", "Probe", "A ball that presses on tissue", 4),
    ("FORCEPS", "Forceps", "Jaws that close to grasp tissue, and open to let it go", 5),
    ("RETRACTOR", "Retractor", "Two blades that hold a wound open", 6),
    ("FLOOR", "Floor", "An endless plane that organs rest on", 7),
    ("OBSTACLE", "Obstacle", "A rigid or animated mesh that tissue can't pass through", 8),
)


def _blade_changed(settings: PropertyGroup, _context: Context) -> None:
    fit_model_to_blade(settings.id_data)


def _tip_changed(settings: PropertyGroup, _context: Context) -> None:
    fit_model_to_tip(settings.id_data)
    fit_model_to_ball(settings.id_data)


def _blade_width(settings: PropertyGroup) -> float:
    return float(settings.blade_width_share * settings.blade_length)


def _set_blade_width(settings: PropertyGroup, width: float) -> None:
    settings.blade_width_share = width / settings.blade_length


class OrganCutObjectSettings(organ_settings.MechanicsSettings, ContactSettings, PropertyGroup):
    """`object.organcut`"""

    version: IntProperty(
        name="Format Version", description="The version of the format that these settings use", options={"HIDDEN"}
    )
    role: EnumProperty(name="Role", description="What this object is to OrganCut", items=_ROLES, options=set())
    elements: IntProperty(
        name="Elements",
        description="About how many tetrahedra fill the organ. More are truer, and slower",
        default=quality.USUAL,
        min=6,
        soft_min=500,
        soft_max=100_000,
        options=set(),
        update=quality.elements_changed,
    )
    quality: EnumProperty(
        name="Quality",
        description="How fine the lattice is",
        items=quality.QUALITIES,
        default="LIVE",
        options=set(),
        update=quality.quality_changed,
    )
    quality_elements: IntProperty(
        name="Elements of the Quality", description="The count that the quality last chose", options={"HIDDEN"}
    )
    is_timed: BoolProperty(name="Timed", description="Live quality has found its count of elements", options={"HIDDEN"})
    bake_name: StringProperty(name="Name in the Bake", description="What the bake calls it", options={"HIDDEN"})
    stiffness_for_size: FloatProperty(
        name="Stiffness for Size",
        description="What Make Organ gave a huge mesh. Fix Scale undoes it",
        options={"HIDDEN"},
    )
    is_repaired: BoolProperty(
        name="Repaired", description="A remedy made this copy, so further ones need no new copy", options={"HIDDEN"}
    )
    pin_group: StringProperty(
        name="Pin Group",
        description="The vertex group that is held in place. A vertex counts if its weight is 0.5 or more",
    )
    wound_material: PointerProperty(
        name="Wound Material", description="The material of the faces that a cut lays open", type=Material
    )
    show_lattice: BoolProperty(
        name="Show Lattice",
        description="Draw the tetrahedra that are solved, in the viewport only",
        options=set(),
    )
    blade_length: FloatProperty(
        name="Blade Length",
        description="The length of the cutting edge, from the scalpel's origin along its local Z axis",
        default=0.04,
        min=1e-6,
        step=0.1,
        precision=3,
        subtype="DISTANCE",
        options=set(),
        update=_blade_changed,
    )
    # The share is what is stored, so that a longer blade keeps its shape.
    blade_width_share: FloatProperty(
        name="Blade Width Share",
        description="The blade's width over its length",
        default=WIDTH_SHARE,
        min=0.0,
        options={"HIDDEN"},
        update=_blade_changed,
    )
    blade_width: FloatProperty(
        name="Blade Width",
        description="From the edge to the spine, along local -X. A stab makes a slit this wide",
        min=0.0,
        step=0.1,
        precision=3,
        subtype="DISTANCE",
        options=set(),
        get=_blade_width,
        set=_set_blade_width,
    )
    tip_radius: FloatProperty(
        name="Tip Radius",
        description="The radius of the ball that presses or burns, which is centred on the object's origin",
        default=0.004,
        min=1e-6,
        step=0.1,
        precision=3,
        subtype="DISTANCE",
        options=set(),
        update=_tip_changed,
    )
    is_on: BoolProperty(
        name="On", description="While this is off, the tool passes through tissue and leaves no mark", default=True
    )


def stroke_properties(options: set[str]) -> dict[str, Any]:
    """How a curve is cut. The scene keeps these for the sidebar, and the operator takes them from scripts."""
    return {
        "depth": FloatProperty(
            name="Depth",
            description="How far below the surface the wound reaches",
            default=0.012,
            min=1e-6,
            step=0.1,
            precision=3,
            subtype="DISTANCE",
            options=options,
        ),
        "duration": FloatProperty(
            name="Duration (s)",
            description="How long the tool takes from one end of each stroke to the other",
            default=1.5,
            min=0.01,
            max=600.0,
            soft_min=0.25,
            soft_max=10.0,
            step=10,
            options=options,
        ),
        "lean": FloatProperty(
            name="Lean",
            description="Tilts the point to the left of its way, or into a closed curve. "
            "Two strokes that lean towards each other cut a wedge",
            min=-math.radians(75),
            max=math.radians(75),
            step=500,
            precision=0,
            subtype="ANGLE",
            options=options,
        ),
        "follow_sag": BoolProperty(
            name="Allow for Sag",
            description="Simulate ahead to find where the tissue will be when the tool arrives. "
            "Without this, the path lies on the shape that you see now",
            default=True,
            options=options,
        ),
    }


class OrganCutSceneSettings(PropertyGroup):
    """`scene.organcut`"""

    __annotations__ = stroke_properties(set()) | {
        "note": StringProperty(name="Note", description="What to try in this scene, shown in the sidebar")
    }


class OrganCutSetName(PropertyGroup):
    """It has only its name"""


class OrganCutVolume(PropertyGroup):
    """`mesh.organcut.volume`: the solid elements of an imported volume mesh, whose surface this mesh is"""

    version: IntProperty(name="Format Version", description="Of the stored elements, or 0 if there are none")
    count: IntProperty(name="Tetrahedra", description="How many tetrahedra are stored")
    checksum: StringProperty(name="Checksum", description="It changes whenever the elements do")
    data: StringProperty(name="Data", description="The nodes, elements and sets, as NumPy's .npz in Base64")
    regions: CollectionProperty(name="Regions", description="The names of its sets of elements", type=OrganCutSetName)


class OrganCutMeshSettings(PropertyGroup):
    """`mesh.organcut`"""

    volume: PointerProperty(
        name="Own Elements", description="What is solved in place of a lattice, if anything", type=OrganCutVolume
    )
    # On the copy and not on the object, so that it goes wherever the copy is duplicated, linked or appended.
    source: PointerProperty(
        name="Artist's Mesh", description="The untouched mesh that this simulated copy stands in for", type=Mesh
    )
    start_frame: IntProperty(
        name="Start Frame", description="The frame at which this copy's simulation began", options=set()
    )
    is_scalpel_model: BoolProperty(
        name="Scalpel Model", description="This mesh is remade when the blade's length changes", options=set()
    )
    is_cautery_model: BoolProperty(
        name="Cautery Model", description="This mesh is remade when the tip's radius changes", options=set()
    )
    model: StringProperty(
        name="Model", description="The probe, forceps or retractor for which this mesh is remade when its size changes"
    )


CLASSES = (
    *organ_settings.CLASSES,
    OrganCutObjectSettings,
    OrganCutSetName,
    OrganCutVolume,
    OrganCutMeshSettings,
    OrganCutSceneSettings,
)


def attach() -> None:
    bpy.types.Scene.organcut = PointerProperty(type=OrganCutSceneSettings)
    bpy.types.Object.organcut = PointerProperty(type=OrganCutObjectSettings)
    bpy.types.Mesh.organcut = PointerProperty(type=OrganCutMeshSettings)


def detach() -> None:
    for owner in (Object, Mesh, Scene):
        if hasattr(owner, "organcut"):
            del owner.organcut
