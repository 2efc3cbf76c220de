"""An adult liver, 0.21 m wide, facing -Y with its large right lobe towards -X."""

from __future__ import annotations

import numpy as np
from bpy.types import Mesh

from ...arrays import Floats
from .quad_sphere import quad_sphere, smooth_mesh

# The outline from the front, (x, z) in mm: from the tip of the left lobe, over the dome, and along the lower margin.
_OUTLINE = (
    (118, 47), (92, 58), (52, 62), (14, 64), (-22, 73), (-58, 70), (-85, 48), (-96, 10),
    (-96, -38), (-85, -72), (-52, -58), (-18, -38), (14, -24), (44, -12), (74, 5), (102, 28),
)  # fmt: skip
_MILLIMETRE = 1e-3


def liver_mesh(divisions: int = 32, metres_per_unit: float = 1.0) -> Mesh:
    """A closed mesh of 6 × divisions² quads, with a UV map."""
    directions, quads, uv = quad_sphere(divisions)
    scale = _MILLIMETRE / metres_per_unit
    return smooth_mesh("Liver", _shape(directions) * scale, quads, uv)


def _shape(directions: Floats) -> Floats:
    """Points of the unit sphere, moved onto the liver, in mm."""
    x, z = _fill_outline(directions[:, 0] + 1j * directions[:, 2])
    above_margin = z - (0.52 * x - 32)
    # A wedge: thick in the dome of the right lobe, and thin at the lower margin and the left tip.
    half_thickness = (11 + 41 * _ramp(above_margin, -12, 95)) * (1 - 0.3 * _ramp(x, -20, 110))
    # It curves back at both ends, like the ribs that it lies behind, and its lower margin lies in front.
    middle = 0.0021 * (x + 10) ** 2 + 0.72 * half_thickness - 30
    y = middle + half_thickness * directions[:, 1]

    # The falciform ligament runs down a groove between the lobes, which ends in a notch.
    from_groove: Floats = x - (27 - 0.1 * z + 0.0012 * z**2)
    groove = np.exp(-np.hypot(from_groove, 2.0) / 7)
    y += 7 * groove * _ramp(-directions[:, 1], -0.2, 0.5)
    z += groove * (19 * (1 - _ramp(above_margin, -5, 38)) - 6 * _ramp(z, 35, 65))
    return np.stack([x, y, z], axis=1)


def _fill_outline(disc: Floats) -> tuple[Floats, Floats]:
    """Map the unit disc, as complex numbers, into the outline. A harmonic map is smooth all over."""
    terms = np.fft.fft([complex(x, z) for x, z in _OUTLINE]) / len(_OUTLINE)
    orders = np.fft.fftfreq(len(_OUTLINE), 1 / len(_OUTLINE))
    phases = np.angle(disc)[:, None] * orders
    waves = np.abs(disc)[:, None] ** np.abs(orders) * (np.cos(phases) + 1j * np.sin(phases))
    points = waves @ (terms * np.exp(-((orders / 7) ** 4)))
    return points.real.copy(), points.imag.copy()


def _ramp(values: Floats, low: float, high: float) -> Floats:
    """Rises smoothly from 0 to 1."""
    t = np.clip((values - low) / (high - low), 0, 1)
    return t * t * (3 - 2 * t)
