"""FEBio itself solves what is written for it. These tests skip unless `febio4` is on the path."""

import numpy as np
import pytest

import organcut as oc
from support.real_febio import PROGRAM, solved_by_febio
from support.shapes import SOFT, box, organ_of

pytestmark = pytest.mark.skipif(PROGRAM is None, reason="febio4 is not on the path")

LAWS = [
    SOFT,
    oc.StVenantKirchhoff(2e4, 0.3),
    oc.MooneyRivlin(3e3, 1e3, 2e5),
    oc.Yeoh(4e3, 0, 0, 2e5),
    oc.Ogden((8e3, 1e3), (4, -2), 2e5),
    oc.HolzapfelGasserOgden(8e3, 2e4, 2, 0.1, (1, 0, 0), 2e5),
    oc.HolzapfelGasserOgden(8e3, 2e4, 2, 0.1, [(1, 0.5, 0), (1, -0.5, 0)], 2e5),
    oc.Viscoelastic(SOFT, (0.5, 1), (0.1, 3)),
    oc.Viscoelastic(oc.Ogden(8e3, 6.5, 2e5), 0.5, 2),
]


@pytest.mark.parametrize("law", LAWS, ids=lambda law: type(law).__name__)
def test_a_block_in_uniform_tension_stretches_alike(tmp_path, law):
    organ = organ_of(box((0.04, 0.02, 0.02), 2), 100, law)
    for axis, letter in enumerate("xyz"):
        organ.hold(lambda p, axis=axis: p[:, axis] == 0, (0, 0, 0), letter)
    organ.press(lambda p: p[:, 0] == 0.04, -3000)
    simulation = oc.Simulation([organ], gravity=(0, 0, 0))
    simulation.settle()
    oc.write_febio(tmp_path / "block.feb", simulation)
    nodes, moves = solved_by_febio(tmp_path / "block.feb")
    assert np.linalg.norm(organ.displacement(nodes) - moves) < 1e-3 * np.linalg.norm(moves)
