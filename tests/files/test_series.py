"""The time series for ParaView."""

from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

import organcut as oc
from support.shapes import ball, organ_of, pulled_cube, weightless


def states(path):
    sets = list(ElementTree.parse(path).iter("DataSet"))
    return [float(s.get("timestep")) for s in sets], [meshio.read(path.parent / s.get("file")) for s in sets]


def test_each_step_and_settle_is_written_with_its_fields(tmp_path):
    cube, grip = pulled_cube(oc.Linear(1e4, 0.25), 1.01)
    simulation = weightless(cube)
    with oc.VtuSeries(tmp_path / "a&b.pvd", simulation, "mm"):
        simulation.step(0.5)
        simulation.settle()
    simulation.step(0.5)
    times, meshes = states(tmp_path / "a&b.pvd")
    assert times == [0, 0.5, 1]
    last = meshes[-1]
    assert last.point_data["displacement"] == pytest.approx(last.points * (-0.0025, -0.0025, 0.01), abs=1e-4)
    assert last.cell_data["stress"][0][:, 2] == pytest.approx(grip.reaction[2] / 1e-4, rel=1e-3)
    assert len(states(tmp_path / "a&b-surface.pvd")[1]) == 3


def test_tissue_shares_add_up_to_the_volume_before_and_after_a_cut(tmp_path):
    organ = organ_of(ball(0.02), 600)
    simulation = weightless(organ)
    oc.VtuSeries(tmp_path / "ball.pvd", simulation)
    simulation.cut([(0.003, -1, 0), (0.003, -1, 1)], [(0.003, 1, 0), (0.003, 1, 1)])
    simulation.step()
    for mesh in states(tmp_path / "ball.pvd")[1]:
        corners = mesh.points[mesh.cells[0].data]
        volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
        assert volumes @ mesh.cell_data["tissue_share"][0] == pytest.approx(organ.mass / 1000)
