"""An organ against itself: the lips of a wound, cut pieces, and folds."""

from itertools import pairwise

import numpy as np
import pytest

import organcut as oc
from support.shapes import box, organ_of, ring, weightless
from support.touching import centre, move, run

BAR = (0.08, 0.03, 0.03)


def squeezed(cut_down_to, self_contact=True):
    """The force that shortens a bar by 5 %."""
    organ = oc.Organ(box(BAR), oc.NeoHookean(20e3, 0.0), elements=1200, self_contact=self_contact)
    organ.hold(lambda p: p[:, 0] == 0)
    grip = organ.hold(lambda p: p[:, 0] == BAR[0], displacement=(-0.004, 0, 0))
    simulation = weightless(organ)
    if cut_down_to is not None:
        simulation.cut(*([(0.043, y, cut_down_to), (0.043, y, 1)] for y in (-1, 1)))
    simulation.settle()
    return -grip.reaction[0]


@pytest.mark.parametrize("depth", [0.012, -1])
def test_a_wound_that_is_pressed_shut_carries_the_load_of_whole_tissue(depth):
    assert squeezed(depth) == pytest.approx(squeezed(None), rel=0.02)


def test_without_self_contact_the_pieces_pass_through_each_other():
    assert squeezed(-1, self_contact=False) == pytest.approx(0, abs=1e-6)


def test_a_cut_that_nothing_loads_moves_nothing():
    organ = organ_of(box(BAR), 800)
    simulation = weightless(organ)
    edges = [[(0.04 + 0.01 * np.sin(200 * y), y, z) for z in (-1, 1)] for y in np.linspace(-0.002, 0.032, 12)]
    for before, after in pairwise(edges):
        simulation.cut(before, after)
    run(simulation, 10)
    assert len(organ.piece_masses) == 2
    assert np.abs(organ.surface.vertices - organ.rest_surface.vertices).max() < 1e-6


def test_a_slice_stays_on_top_of_what_it_was_cut_from():
    organ, floor = organ_of(box((0.05, 0.05, 0.04)), 800), oc.Floor()
    simulation = oc.Simulation([organ], [floor])
    simulation.cut(*([(-1, y, 0.027), (1, y, 0.027)] for y in (-1, 1)))
    run(simulation, 60)
    before = organ.surface.vertices
    run(simulation, 60)
    assert np.abs(organ.surface.vertices - before).max() < 1e-5
    assert centre(organ, 1) == pytest.approx((0.025, 0.025, 0.0335), abs=6e-4)
    assert floor.force[2] == pytest.approx(-9.81 * organ.mass, rel=1e-3)


def test_a_half_that_is_pushed_against_the_other_moves_it():
    organ, probe = organ_of(box(BAR), 800), oc.Probe(0.012, (-0.013, 0.015, 0.013))
    simulation = oc.Simulation([organ], [oc.Floor(0.0, 0.3), probe])
    simulation.cut(*([(0.043, y, -1), (0.043, y, 1)] for y in (-1, 1)))
    move(simulation, probe, "position", (0.012, 0.015, 0.013), 50)
    near, far = centre(organ, 0)[0] - 0.0215, centre(organ, 1)[0] - 0.0615
    assert 0.018 < far < near < far + 0.001
    assert probe.force[0] == pytest.approx(-0.3 * 9.81 * organ.mass, rel=0.1)


def test_the_walls_of_a_ring_that_is_squeezed_flat_meet_and_do_not_cross():
    organ = organ_of(ring(0.02, 0.008, 48, 16), 1500)
    plates = [oc.Floor(-0.028, 0.5, (0, side, 0)) for side in (1, -1)]
    simulation, rest = weightless(organ, tools=plates), organ.rest_surface.vertices
    for height in np.linspace(-0.028, -0.013, 25):
        plates[0].height = plates[1].height = height
        simulation.step(1 / 60)
    one, other = (np.argmin(np.linalg.norm(rest - (0, y, 0), axis=1)) for y in (0.012, -0.012))
    now = organ.surface.vertices
    assert now[one, 1] - now[other, 1] == pytest.approx(0, abs=0.15 * organ.element_size)


def test_a_stab_and_the_incision_that_goes_on_from_it_are_one_wound_in_tissue_that_moves():
    organ = oc.Organ(box((0.06, 0.04, 0.03)), oc.NeoHookean(2e4, 0.45), elements=1000)
    grips = [organ.hold(lambda p, y=y: p[:, 1] == y) for y in (0, 0.04)]
    edge = np.array([(0.0251, 0.0203, 0.031), (0.0251, 0.0203, 0.06)])
    scalpel = oc.Scalpel(edge, back=(-0.008, 0, 0))
    simulation = oc.Simulation([organ], [scalpel], gravity=(1, 2, -9.81))
    move(simulation, scalpel, "edge", edge - (0, 0, 0.02), 4)
    move(simulation, scalpel, "edge", scalpel.edge + (0.02, 0, 0), 6)
    simulation.tools.clear()
    grips[1].displacement = (0, 0.004, 0)
    run(simulation, 10)
    lips = [organ.displacement([(x, y, 0.03) for x in (0.0251, 0.032)])[:, 1] for y in (0.019, 0.0216)]
    at_the_stab, further_on = lips[1] - lips[0]
    assert at_the_stab > 0.7 * further_on > 0.001
