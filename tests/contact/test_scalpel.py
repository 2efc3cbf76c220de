"""A scalpel that the tissue resists, and whose flats push."""

import numpy as np
import pytest

import organcut as oc
from support.measures import wound_area, wound_vertices
from support.shapes import weightless
from support.touching import held_slab, move, run

FIRM = oc.NeoHookean(60e3, 0.45)
ACROSS = np.array([(0.041, -0.02, 0.031), (0.041, 0.08, 0.031)])


def upright(x, depth):
    return np.array([(x, 0.031, 0.03 - depth), (x, 0.031, 0.06)])


def steady_force(depth=0.015, toughness=150, **settings):
    organ, _ = held_slab(900, FIRM, toughness=toughness)
    scalpel = oc.Scalpel(upright(-0.001, depth), **settings)
    simulation, forces = weightless(organ, tools=[scalpel]), []
    move(simulation, scalpel, "edge", upright(0.03, depth), 16)
    for x in np.linspace(0.03, 0.054, 13)[1:]:
        move(simulation, scalpel, "edge", upright(x, depth), 1)
        forces.append(-scalpel.force[0])
    return np.mean(forces), organ


def test_without_resistance_there_is_no_force_and_the_cut_lies_on_the_path():
    force, organ = steady_force(back=(-0.005, 0, 0), friction=0.5)
    assert force == 0
    assert wound_vertices(organ.surface)[:, 1] == pytest.approx(0.031, abs=1e-9)
    assert wound_area(organ) == pytest.approx(2 * 0.054 * 0.015)


@pytest.mark.parametrize(("depth", "toughness"), [(0.01, 150), (0.02, 150), (0.02, 40)])
def test_the_force_is_the_toughness_times_the_length_of_edge_in_tissue(depth, toughness):
    assert steady_force(depth, toughness, resistance=True)[0] == pytest.approx(toughness * depth, rel=0.15)


def test_friction_adds_to_the_force():
    plain, rubbing = (steady_force(resistance=True, back=(-0.005, 0, 0), friction=f)[0] for f in (0, 0.4))
    assert rubbing > 1.35 * plain


def test_tissue_dents_before_it_gives_way_and_is_unharmed_if_the_blade_is_lifted_in_time():
    (organ, _), scalpel = held_slab(), oc.Scalpel(ACROSS, resistance=True)
    simulation = weightless(organ, tools=[scalpel])
    move(simulation, scalpel, "edge", ACROSS - (0, 0, 0.005), 10)
    assert organ.displacement([(0.041, 0.03, 0.03)])[0, 2] == pytest.approx(-0.004, abs=0.1 * organ.element_size)
    assert 0 < scalpel.force[2] < organ.toughness * 0.06
    for height in np.linspace(-0.005, 0.005, 11):
        move(simulation, scalpel, "edge", ACROSS + (0, 0, height), 1)
        assert scalpel.force[2] >= 0
    assert not organ.surface.cut_faces.any()


def test_a_blade_meets_no_resistance_in_its_own_wound():
    (organ, _), scalpel = held_slab(900, FIRM, toughness=100), oc.Scalpel(ACROSS, resistance=True)
    simulation = weightless(organ, tools=[scalpel])
    move(simulation, scalpel, "edge", ACROSS - (0, 0, 0.02), 15)
    move(simulation, scalpel, "edge", ACROSS, 15)
    run(simulation, 10)
    area = wound_area(organ)
    assert area > 2 * 0.06 * 0.014
    for depth in np.linspace(0, 0.012, 7):
        move(simulation, scalpel, "edge", ACROSS - (0, 0, depth), 1)
        assert np.linalg.norm(scalpel.force) < 0.05
    assert wound_area(organ) == pytest.approx(area, rel=0.02)


def test_the_flat_of_a_blade_pushes_a_lip_aside_and_cuts_nothing():
    organ, _ = held_slab()
    scalpel = oc.Scalpel(ACROSS, resistance=True, back=(0, 0, 0.02))
    simulation = weightless(organ, tools=[scalpel])
    simulation.cut(*([(0.041, y, 0.005), (0.041, y, 1)] for y in (-1, 1)))
    area = wound_area(organ)
    move(simulation, scalpel, "edge", ACROSS - (0, 0, 0.012), 6)
    move(simulation, scalpel, "edge", ACROSS + (0.004, 0, -0.012), 10)
    assert organ.displacement([(0.0411, 0.03, 0.022)])[0, 0] == pytest.approx(0.004, abs=0.001)
    assert scalpel.force[0] < -0.3
    assert wound_area(organ) == pytest.approx(area, rel=0.02)


def test_a_stab_dents_and_then_pierces():
    organ, _ = held_slab(1200, FIRM)
    start = upright(0.04, -0.001)
    scalpel = oc.Scalpel(start, resistance=True, back=(-0.008, 0, 0))
    simulation = weightless(organ, tools=[scalpel])
    move(simulation, scalpel, "edge", start - (0, 0, 0.02), 30)
    assert scalpel.force[2] == pytest.approx(organ.toughness * 0.008, rel=0.3)
    assert wound_area(organ) > 0.008 * 0.015
