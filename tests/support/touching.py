"""What the tests of contact have in common."""

import numpy as np

import organcut as oc

from .shapes import SOFT, box

SLAB = (0.08, 0.06, 0.03)


def run(simulation, steps):
    for _ in range(steps):
        simulation.step(1 / 60)


def move(simulation, tool, name, to, steps):
    """Take an attribute of a tool to a new value, evenly."""
    for value in np.linspace(getattr(tool, name), to, steps + 1)[1:]:
        setattr(tool, name, value)
        simulation.step(1 / 60)


def centre(organ, piece=None):
    """Of the volume that the surface encloses."""
    surface = organ.surface
    faces = surface.faces if piece is None else surface.faces[organ.vertex_pieces[surface.faces[:, 0]] == piece]
    cones = np.linalg.det(surface.vertices[faces])
    return cones @ surface.vertices[faces].sum(axis=1) / (4 * cones.sum())


def sheet(half):
    """A square in the plane z = 0."""
    return oc.Surface(half * np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]), [(0, 1, 2), (0, 2, 3)])


def held_slab(elements=1200, material=SOFT, **settings):
    organ = oc.Organ(box(SLAB, (8, 6, 3)), material, density=1000, elements=elements, **settings)
    return organ, organ.hold(lambda p: p[:, 2] == 0)
