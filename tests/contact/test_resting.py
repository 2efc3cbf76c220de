"""Tissue that lies on a floor, on an obstacle, and on other tissue."""

import numpy as np
import pytest

import organcut as oc
from support.shapes import ball, box, organ_of
from support.touching import centre, run, sheet

CUBE = (0.04, 0.04, 0.04)
GROUNDS = {
    "floor": lambda: oc.Floor(0.0, 0.5),
    "solid": lambda: oc.Obstacle(box((0.4, 0.4, 0.05), origin=(-0.2, -0.2, -0.05))),
    "inside out": lambda: oc.Obstacle(box((0.4, 0.4, -0.05), origin=(-0.2, -0.2, 0))),
    "fine": lambda: oc.Obstacle(box((0.2, 0.2, 0.05), (70, 70, 1), origin=(-0.1, -0.1, -0.05))),
    "thin plate": lambda: oc.Obstacle(box((0.4, 0.4, 2e-4), origin=(-0.2, -0.2, -2e-4))),
    "sheet": lambda: oc.Obstacle(sheet(0.2)),
}


@pytest.mark.parametrize("ground", GROUNDS)
def test_a_dropped_organ_comes_to_rest_and_the_ground_carries_its_weight(ground):
    organ, tool = organ_of(box(CUBE, 3, origin=(0, 0, 0.03)), 400), GROUNDS[ground]()
    simulation = oc.Simulation([organ], [tool])
    for _ in range(60):
        simulation.step(1 / 60)
        assert organ.surface.vertices[:, 2].min() > -0.05 * organ.element_size
    before = organ.surface.vertices
    run(simulation, 60)
    assert np.abs(organ.surface.vertices - before).max() < 1e-6
    assert tool.force == pytest.approx((0, 0, -9.81 * organ.mass), abs=1e-3 * organ.mass)


@pytest.mark.parametrize("ground", ["floor", "thin plate", "sheet"])
def test_an_organ_that_falls_many_times_its_size_in_a_step_does_not_pass_through(ground):
    organ = organ_of(box((0.01, 0.01, 0.01), origin=(0, 0, 1.5)), 200, oc.NeoHookean(1e6, 0.4))
    run(oc.Simulation([organ], [GROUNDS[ground]()]), 45)
    assert organ.surface.vertices[:, 2].min() > -1e-3


@pytest.mark.parametrize("ground", ["floor", "solid", "sheet"])
def test_settle_lays_a_loose_organ_on_the_ground(ground):
    organ, tool = organ_of(box(CUBE, origin=(0, 0, 0.05)), 400), GROUNDS[ground]()
    oc.Simulation([organ], [tool]).settle()
    assert organ.surface.vertices[:, 2].min() == pytest.approx(0, abs=0.01 * organ.element_size)
    assert tool.force[2] == pytest.approx(-9.81 * organ.mass, rel=1e-3)


def test_it_is_the_surface_that_touches_and_not_the_lattice():
    organ, normal = organ_of(ball(0.02, 10), 500, oc.NeoHookean(1e7, 0.3)), np.array([1, 2, 2]) / 3
    oc.Simulation([organ], [oc.Floor(-0.021, 1.0, normal)], gravity=-9.81 * normal).settle()
    assert (organ.lattice_mesh()[0] @ normal).min() < -0.021 - 0.2 * organ.element_size
    assert (organ.surface.vertices @ normal).min() == pytest.approx(-0.021, abs=0.04 * organ.element_size)


def test_a_block_does_not_creep_down_a_slope_that_friction_holds():
    organ = organ_of(box((0.06, 0.06, 0.02)), 400)
    simulation = oc.Simulation([organ], [oc.Floor(0.0, 0.5)], gravity=(4, 0, -9))
    run(simulation, 60)
    before = centre(organ)
    run(simulation, 240)
    assert centre(organ) == pytest.approx(before, abs=1e-6)


def test_a_moving_obstacle_carries_an_organ_by_friction_alone():
    for friction, way in ((0.8, 0.03), (0.0, 0.0)):
        organ, tray = organ_of(box((0.04, 0.04, 0.02)), 300), oc.Obstacle(sheet(0.2), friction)
        simulation = oc.Simulation([organ], [tray])
        run(simulation, 10)
        for x in 0.015 * (1 - np.cos(np.linspace(0, np.pi, 30))):
            tray.position = (x, 0, 0)
            simulation.step(1 / 60)
        run(simulation, 10)
        assert centre(organ)[0] - 0.02 == pytest.approx(way, abs=3e-4)


def test_an_obstacle_that_is_turned_tips_an_organ_off_at_the_angle_of_friction():
    organ, flat = organ_of(box((0.04, 0.04, 0.01), origin=(-0.02, -0.02, 0)), 200), sheet(0.2)
    tray = oc.Obstacle(flat, friction=0.3)
    simulation = oc.Simulation([organ], [tray])
    slid = {}
    for degrees in np.arange(0, 22.1, 0.25):
        c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        tray.vertices = flat.vertices @ [[c, 0, -s], [0, 1, 0], [s, 0, c]]
        simulation.step(1 / 60)
        slid[degrees] = centre(organ) @ (c, 0, -s)
    assert slid[15] < 2e-4  # tan 16.7° is 0.3
    assert slid[22] > 5e-3


def test_an_organ_hangs_on_a_spike_that_is_finer_than_its_lattice():
    organ = organ_of(box((0.06, 0.06, 0.02)), 300, oc.NeoHookean(2e5, 0.4))
    organ.hold(lambda p: p[:, 0] == 0, axes="xy")
    spike = oc.Obstacle(box((0.001, 0.001, 0.05), origin=(0.033, 0.033, -0.05)))
    run(oc.Simulation([organ], [spike]), 40)
    assert spike.force[2] == pytest.approx(-9.81 * organ.mass, rel=0.02)
    assert organ.displacement([(0.0335, 0.0335, 0)])[0, 2] > -1e-3


def test_organs_that_collide_keep_their_momentum_and_stay_apart():
    left, right = organ_of(box(CUBE), 400), organ_of(box(CUBE, origin=(0.05, 0.003, 0.002)), 700)
    push = left.load(lambda p: p[:, 0] == 0, (0.2, 0, 0))
    simulation = oc.Simulation([left, right], gravity=(0, 0, 0))
    run(simulation, 3)
    left.loads.remove(push)
    for _ in range(20):
        before = centre(left) + centre(right)
        simulation.step(1 / 60)
        assert left.surface.vertices[:, 0].max() < right.surface.vertices[:, 0].max() - 0.035
    assert left.mass * (centre(left) + centre(right) - before) * 60 == pytest.approx((0.2 * 3 / 60, 0, 0), abs=2e-4)
    assert centre(right)[0] > 0.08


@pytest.mark.parametrize("width", [1e-3, 3e-5, 3e-6])
def test_a_crumb_lands_on_the_floor_or_if_it_is_too_small_to_see_clings(width):
    organ = oc.Organ(box((0.06, 0.04, 0.03)), oc.NeoHookean(1e4, 0.45), elements=300)
    simulation = oc.Simulation([organ], [oc.Floor(0.0, 0.5)])
    corner, along, across = (
        np.array([0.06 - width, 0, 0.03]),
        np.array([0.01, 0.01, 0]),
        np.array([0.005, -0.005, -0.01]),
    )
    simulation.cut(*([corner - along + way, corner + along + way] for way in (-across, across)))
    assert len(organ.piece_masses) == 2
    run(simulation, 40)
    assert organ.surface.vertices[:, 2].min() > -1e-4
    assert centre(organ, 1)[2] == pytest.approx(0.03 * (width < 1e-4), abs=0.001)
    simulation.settle()
