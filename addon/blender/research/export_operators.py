"""Write the simulation out: as a report, for ParaView, for FEBio, as a surface, and its tissue as a preset."""

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty
from bpy.types import Context, Scene

from ...errors import OrganCutError
from ...limits import MOST_ELEMENTS
from .. import playbacks
from ..operators.base import IdleOperator, enter_object_mode
from ..operators.browsing import Saving, StagedSaving, file_properties
from ..roles import organ_in_hand
from ..stages import Stages
from .settings import UNITS

_STATES = (
    ("STEPPED", "Frame Range", "Simulate the scene's frames from rest, and write each"),
    ("SETTLED", "Settled Frames", "Find the equilibrium at each of the scene's frames, as a static FEBio model does"),
    ("NOW", "Present State", "Write the simulation as it stands"),
)


def no_organ(context: Context) -> str | None:
    return IdleOperator.obstacle(context) if organ_in_hand(context) else "Select an organ"


def _no_live_state(context: Context) -> str | None:
    if playbacks.is_interrupted(context.scene):
        return "This shape is from a bake or an earlier run. Reset, then Step, Run or Settle"
    return None


class ORGANCUT_OT_export_report(StagedSaving):
    """Write one HTML page with the mesh, laws, holds, convergence, plots, fits and an estimate of the error"""

    bl_idname = "organcut.export_report"
    bl_label = "Export Report"
    stem = "report"

    __annotations__ = file_properties("Where the page is written", ".html", ".htm") | {
        "finer": BoolProperty(
            name="Finer Check",
            description="Settle a copy on a finer lattice, to estimate the error. It takes the longest",
            default=True,
        ),
        "most_elements": IntProperty(
            name="Up To", description="About the most elements for that", default=250_000, min=100, max=MOST_ELEMENTS
        ),
    }

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return StagedSaving.obstacle(context) or _no_live_state(context)

    def stages(self, scene: Scene) -> Stages:
        from .exports import export_report

        return (yield from export_report(scene, self.path, self.most_elements if self.finer else None))


class ORGANCUT_OT_export_series(StagedSaving):
    """Write the tetrahedra and the surface for ParaView, with displacement, stress and each element's tissue share"""

    bl_idname = "organcut.export_series"
    bl_label = "Export VTU Series"
    stem = "series"

    __annotations__ = file_properties("The list of the series. Its files go in a folder of that name", ".pvd") | {
        "states": EnumProperty(name="States", description="What is written", items=_STATES),
        "unit": EnumProperty(name="Unit", description="Of lengths. Stress is in Pa", items=UNITS),
    }

    def stages(self, scene: Scene) -> Stages:
        from .exports import export_series

        if self.states == "NOW" and (reason := _no_live_state(bpy.context)):
            raise OrganCutError(f"{reason}.")
        return (yield from export_series(scene, self.path, self.states, self.unit))


class ORGANCUT_OT_export_febio(StagedSaving):
    """Write the organ with its cuts, laws, holds and loads as an FEBio 4.0 file, to check what Settle finds"""

    bl_idname = "organcut.export_febio"
    bl_label = "Export for FEBio"

    __annotations__ = file_properties("Where the model is written", ".feb")

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return no_organ(context) or _no_live_state(context)

    def stages(self, scene: Scene) -> Stages:
        from .exports import export_febio

        return (yield from export_febio(scene, organ_in_hand(bpy.context), self.path))


class ORGANCUT_OT_export_surface(Saving):
    """Write the organ's present shape, upright and in its place. The suffix chooses OBJ, STL, PLY, glTF or GLB"""

    bl_idname = "organcut.export_surface"
    bl_label = "Export Surface"

    __annotations__ = file_properties("Where the mesh is written", ".obj", ".stl", ".ply", ".gltf", ".glb") | {
        "unit": EnumProperty(name="Unit", description="Of the file's coordinates", items=UNITS)
    }

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return no_organ(context)

    def perform(self, context: Context) -> None:
        from ...files.surfaces import write_surface
        from .shown import shown_surface

        enter_object_mode(context)
        write_surface(self.path, shown_surface(organ_in_hand(context), context.scene), self.unit, up="z")
        self.report({"INFO"}, f'Wrote "{self.path.name}"')


class ORGANCUT_OT_save_preset(Saving):
    """Save the organ's law and density as a preset file, for other scenes and for scripts"""

    bl_idname = "organcut.save_preset"
    bl_label = "Save Preset"
    stem = "tissue"

    __annotations__ = file_properties("Where the preset is written", ".toml")

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return no_organ(context)

    def perform(self, context: Context) -> None:
        import numpy as np

        from ...files.preset_files import write_preset
        from ..mechanics.tissue import law_of
        from ..placement import Placement

        obj = organ_in_hand(context)
        own_axes = Placement(obj, context.scene)
        own_axes.linear = np.eye(3)  # Fibres are kept in the object's axes, as they are set.
        write_preset(self.path, law_of(obj.organcut, own_axes), density=obj.organcut.density)
        self.report({"INFO"}, f'Wrote "{self.path.name}"')


CLASSES = (
    ORGANCUT_OT_export_report,
    ORGANCUT_OT_export_series,
    ORGANCUT_OT_export_febio,
    ORGANCUT_OT_export_surface,
    ORGANCUT_OT_save_preset,
)
