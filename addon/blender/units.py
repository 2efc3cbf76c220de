"""Blender's units and timing, in SI."""

from __future__ import annotations

import math

from bpy.types import Object, Scene
from mathutils import Vector

KILOPASCAL, MEGAPASCAL = 1e3, 1e6
_STEPS_PER_SECOND = 60


def metres_per_unit(scene: Scene) -> float:
    settings = scene.unit_settings
    return 1.0 if settings.system == "NONE" else float(settings.scale_length)


def frames_per_second(scene: Scene) -> float:
    return float(scene.render.fps / scene.render.fps_base)


def steps_per_frame(scene: Scene) -> int:
    return max(1, math.ceil(_STEPS_PER_SECOND / frames_per_second(scene) - 1e-6))


def gravity_of(scene: Scene) -> tuple[float, float, float]:
    """In m/s² at any unit scale: Blender leaves the number at 9.81 when the scale changes, as Earth does."""
    x, y, z = scene.gravity if scene.use_gravity else (0.0, 0.0, 0.0)
    return x, y, z


def world_bounds(obj: Object) -> tuple[Vector, Vector]:
    """The lowest and highest corner of a box round the object, in Blender units."""
    axes = list(zip(*(obj.matrix_world @ Vector(corner) for corner in obj.bound_box), strict=True))
    return Vector([min(axis) for axis in axes]), Vector([max(axis) for axis in axes])


def lowest_point(obj: Object) -> float:
    """The least Z of the mesh's vertices in the world, in Blender units. A turned bounding box would reach lower."""
    up = obj.matrix_world[2].copy()
    return float(min((up.dot(vertex.co.to_4d()) for vertex in obj.data.vertices), default=math.inf))


def length_in_metres(obj: Object, scene: Scene) -> float:
    """The longest side of the object's own bounding box."""
    return float(max(obj.dimensions)) * metres_per_unit(scene)


def mass_text(kilograms: float) -> str:
    if kilograms >= 0.9995:
        return f"{kilograms:,.2f} kg"
    return f"{kilograms * 1e6:.3g} mg" if 0 < kilograms < 1e-4 else f"{kilograms * 1e3:.3g} g"


def force_text(newtons: float, whole: float) -> str:
    """To four figures of the force `whole` that it is a part of, so that rounding noise reads as zero."""
    scale, unit = (1e-3, "kN") if whole >= 1e4 else (1.0, "N") if whole >= 0.1 else (1e3, "mN")
    places = min(3, max(0, 3 - math.floor(math.log10(max(whole * scale, 1e-3)))))
    return f"{round(newtons * scale, places) + 0.0:.{places}f}\u00a0{unit}"
