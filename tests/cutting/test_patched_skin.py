"""The surface is patched near each stroke. How often it is looked at changes nothing."""

import numpy as np
import pytest

from support.shapes import ball, box, organ_of, weightless


def wandering(seed):
    """Edges of a blade that crosses its own path."""
    random = np.random.default_rng(seed)
    tips = np.cumsum(random.normal(0, 0.008, (25, 3)) * (1, 1, 0.3), axis=0)
    return np.stack([tips, tips + (0, 0, 0.1)], axis=1)


def cut_surface(shape, edges, looks):
    organ = organ_of(shape.moved_to(shape.vertices - shape.vertices.mean(axis=0)), elements=600)
    simulation = weightless(organ)
    for index in range(len(edges) - 1):
        simulation.cut(edges[index], edges[index + 1])
        if index == 12:
            simulation.burn(edges[3, 0], edges[5, 0], 0.004)
        if looks:
            assert len(organ.rest_surface.faces) >= len(shape.faces)
    assert len(organ.rest_surface.faces) > len(shape.faces) + 100
    return organ.rest_surface


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shape", [box((0.08, 0.07, 0.04), 3), ball(0.04)], ids=["box", "ball"])
def test_a_surface_that_is_read_after_every_stroke_ends_as_one_that_is_read_once(shape, seed):
    patched, whole = (cut_surface(shape, wandering(seed), looks) for looks in (True, False))
    assert np.array_equal(patched.vertices, whole.vertices)
    assert np.array_equal(patched.faces, whole.faces)
