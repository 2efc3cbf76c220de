"""Between an object's own coordinates and the simulation's, which are the world's in metres."""

from __future__ import annotations

import numpy as np
from bpy.types import Object, Scene

from ..arrays import Floats
from ..errors import OrganCutError
from .units import metres_per_unit


class Placement:
    """Where an object stands at one moment: any affine map, so shear from a parent and mirroring are exact."""

    def __init__(self, obj: Object, scene: Scene) -> None:
        matrix = np.array(obj.matrix_world, dtype=np.float64)[:3] * metres_per_unit(scene)
        if not np.isfinite(matrix).all():
            raise OrganCutError(f'The transform of "{obj.name}" is not finite. Clear its location, rotation and scale.')
        self.linear: Floats = matrix[:, :3]
        self.origin: Floats = matrix[:, 3]

    @property
    def is_flat(self) -> bool:
        """Whether some direction is scaled to nothing, so that there is no way back."""
        stretches = np.linalg.svd(self.linear, compute_uv=False)
        return bool(stretches[-1] <= 1e-9 * stretches[0])

    def to_world(self, points: Floats) -> Floats:
        return _mapped(points, self.linear) + self.origin

    def to_local(self, points: Floats) -> Floats:
        return _mapped(points - self.origin, np.linalg.inv(self.linear))


def _mapped(points: Floats, matrix: Floats) -> Floats:
    """Not by `@`: on many points that wakes BLAS's threads, which then spin through the rest of the frame."""
    return points if np.array_equal(matrix, np.eye(3)) else np.einsum("...j,ij->...i", points, matrix)


def rotation_in(matrix: Floats) -> Floats:
    """The rotation that is nearest to a matrix."""
    left, _, right = np.linalg.svd(matrix)
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    rotation = left @ right
    # Blender's single precision must not strain an organ that stands still.
    return np.eye(3) if np.abs(rotation - np.eye(3)).max() < 1e-6 else rotation
