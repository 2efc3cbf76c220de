"""Synthetic scans of simulated surfaces."""

import numpy as np
from scipy.spatial.transform import Rotation

import organcut as oc

from .measures import areas
from .shapes import box, organ_of, weightless


def pulled_block(elements):
    """The incised block, at rest. Its faces are small, so that its surface shows how it bends."""
    block = organ_of(box((0.1, 0.08, 0.017), (25, 20, 4)), elements, oc.NeoHookean(38.5e3, 0.4739))
    block.hold(lambda p: p[:, 1] == 0).name = "clamp"
    block.hold(lambda p: p[:, 1] == 0.08, (0, 0.0066, 0)).name = "grip"
    simulation = weightless(block)
    simulation.cut(*([(x, 0.045, 0.0085), (x, 0.045, 0.04)] for x in (-0.01, 0.11)))
    simulation.settle()
    return simulation


def sampled(surface, count, random, towards=None):
    """Points on the faces that look `towards` a scanner, or on all, and their normals."""
    corners = surface.vertices[surface.faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-300)
    weights = areas(surface) * (1 if towards is None else normals @ towards > 0.05)
    faces = random.choice(len(corners), count, p=weights / weights.sum())
    return np.einsum("nc,nck->nk", random.dirichlet((1, 1, 1), count), corners[faces]), normals[faces]


def bumped(points, normals, centre, height=2e-3, width=4e-3):
    return points + normals * height * np.exp(-((points - centre) ** 2).sum(axis=1, keepdims=True) / (2 * width**2))


def displaced(points, random, noise=5e-5):
    """Turned any way, moved, and given noise."""
    moved = Rotation.random(random_state=random).apply(points) + random.normal(0, 0.2, 3)
    return moved + random.normal(0, noise, points.shape)
