"""The gradient and the Hessian are those of the energy, for every law, also where elements are inside out."""

import numpy as np
import pytest

import organcut as oc
from organcut.solver.history import recall
from organcut.solver.loads import add_pressure_stiffness
from organcut.solver.matrix import SLICES, clear, empty_matrix, multiply
from organcut.threads import ALONE
from support.laws import LAWS
from support.shapes import SOFT, ball, organ_of


def distorted(organ, distortion):
    """Squeezed, so that no node swells to where the volume term is not convex and its curvature is left out."""
    random, nodes = np.random.default_rng(1), organ.body.lattice.nodes
    at = -0.3 * distortion * nodes + 0.4 * distortion * organ.element_size * random.uniform(-1, 1, nodes.shape)
    return at, 1e-7 * organ.element_size * random.normal(size=nodes.shape)


def times(matrix, step):
    vector, scratch, product = np.zeros((3, len(step), 4), matrix.stiffness.dtype)
    vector[:, :3] = step
    curvature = multiply(matrix, vector, scratch, product, np.empty(SLICES), ALONE)
    assert curvature == pytest.approx((vector * product).sum(), rel=1e-4, abs=0)
    return product[:, :3].ravel()


def cleared(mesh, materials, precision=np.float64):
    matrix = empty_matrix(mesh, materials, precision)
    clear(matrix, ALONE)
    return matrix


def assert_derivatives(organ, at, step, precision=np.float64):
    parts, terms = organ.body.newton.materials, np.empty((3, len(at)))
    behind, ahead, here = np.zeros((3, *at.shape))
    rise = sum(part.evaluate(at + step, ahead, terms)[0] - part.evaluate(at - step, behind, terms)[0] for part in parts)
    matrix = cleared(organ.body.newton.mesh, len(parts), precision)
    for index, part in enumerate(parts):
        part.evaluate(at, here, terms)
        part.assemble(matrix, index, at, terms, caution=0.0)
    product = times(matrix, step)
    assert rise / 2 == pytest.approx((here * step).sum(), rel=1e-5, abs=1e-16)
    assert product == pytest.approx((ahead - behind).ravel() / 2, abs=float(1e-5 * np.abs(product).max()))


@pytest.mark.parametrize("name", ["neo-Hookean", "Yeoh"])
def test_single_precision_is_as_good_with_one_material_or_two(name):
    organ = organ_of(ball(0.03), 200, LAWS[name])
    assert_derivatives(organ, *distorted(organ, 0.25), np.float32)
    organ.fill(lambda p: p[:, 0] > 0.007, oc.NeoHookean(5e4, 0.3))
    assert_derivatives(organ, *distorted(organ, 0.25), np.float32)


@pytest.mark.parametrize("distortion", [0.05, 1.0])
def test_the_short_way_to_the_neo_hookean_energy_ends_where_the_general_one_does(distortion):
    organ = organ_of(ball(0.03), 200, LAWS["neo-Hookean"])
    at, (part,) = distorted(organ, distortion)[0], organ.body.newton.materials
    forces, terms = np.zeros((2, *at.shape)), np.empty((2, 3, len(at)))
    assert part.evaluate(at, forces[0], terms[0])[0] == pytest.approx(part.examine(at, forces[1], terms[1]), rel=1e-11)
    assert forces[0] == pytest.approx(forces[1], abs=1e-11 * np.abs(forces).max())
    assert terms[0] == pytest.approx(terms[1], abs=1e-11 * np.abs(terms).max())


@pytest.mark.parametrize("distortion", [0.05, 0.25, 1.0])
@pytest.mark.parametrize("name", LAWS)
def test_a_law_agrees_with_finite_differences(name, distortion):
    organ = organ_of(ball(0.03), 200, LAWS[name])
    assert_derivatives(organ, *distorted(organ, distortion))
    organ.body.newton.materials[0].examine(distorted(organ, distortion)[0])
    assert (np.linalg.det(organ.body.newton.materials[0].gradients) < 0).any() == (distortion == 1)


@pytest.mark.parametrize("name", [name for name in LAWS if "Holzapfel" not in name])
def test_a_law_at_rest_is_linear_elasticity_with_its_moduli(name):
    """Where the stretches are equal, the tangent is a limit."""
    law, products = LAWS[name], []
    for each in (law, oc.Linear(law.young_modulus, law.young_modulus / (2 * law.shear_modulus) - 1)):
        organ = organ_of(ball(0.03), 200, each)
        assert_derivatives(organ, *distorted(organ, 0))
        swelling = 1e-7 * organ.body.lattice.nodes @ np.array([(1, 2, 0), (0, 3, 1), (-1, 0, 2)])
        products.append(np.zeros_like(swelling))
        organ.body.newton.materials[0].evaluate(swelling, products[-1], np.empty((3, len(swelling))))
    assert products[0] == pytest.approx(products[1], abs=1e-5 * np.abs(products[1]).max())


@pytest.mark.parametrize("name", ["linear", "neo-Hookean", "Ogden"])
def test_memory_and_mixtures_agree_with_finite_differences(name):
    organ = oc.Organ(
        ball(0.03), oc.Viscoelastic(LAWS[name], (0.5, 2), (0.1, 0.01)), elements=200, damping=0.02, under_gravity=True
    )
    organ.fill(lambda p: p[:, 0] > 0.007, LAWS["Yeoh"])
    organ.pretension(0.1)
    organ.hold(lambda p: p[:, 2] > 0.02, displacement=(0.01, 0, 0))
    oc.Simulation([organ]).step()
    recall(organ.body, 1 / 60)
    assert_derivatives(organ, *distorted(organ, 0.25))


def test_the_stiffness_of_a_pressure_all_round_is_the_derivative_of_its_forces():
    organ = organ_of(ball(0.03), 200, SOFT)
    organ.press(lambda p: np.ones(len(p), bool), 1e3)
    (at, step), mesh, loading = distorted(organ, 0.25), organ.body.newton.mesh, organ.loading(np.zeros(3))
    matrix = cleared(mesh, 1)
    add_pressure_stiffness(loading.pressures[0], mesh, at, matrix.stiffness)
    change = (loading.outer_forces(mesh, at - step) - loading.outer_forces(mesh, at + step)) / 2
    assert times(matrix, step) == pytest.approx(change.ravel(), abs=1e-5 * np.abs(change).max())
