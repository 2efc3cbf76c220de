"""Keep, in the lattice's elements, the stress that tissue carries from its past; and tell the solver of it."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats
from ..materials.tensors import SMALL_VOLUME
from .body import Body
from .elasticity import Elasticity, deform
from .memory import Memory, prestrain_pressures, strains_of
from .newton import Newton

# Names of the lattice's attributes, each followed by the number of a material.
PRESTRESS = "prestress"  # (m, 3, 3) in Pa
RELAXING = "relaxing"  # (m, 1 + terms, 3, 3): the law's own stress, then what each Prony term has yet to lose

NOW, FOR_EVER = 0.0, math.inf  # the lengths of step at which stress is read, and at which tissue settles


def recall(body: Body, dt: float, newton: Newton | None = None) -> None:
    """Give each material of a solver its memory for a step of `dt` seconds from the present state."""
    for index, part in enumerate((newton or body.newton).materials):
        law, attributes = part.law, body.lattice.attributes
        prestress, relaxing = attributes.get(f"{PRESTRESS}{index}"), _relaxing(body, index, part)
        viscosity = 0.0 if dt == NOW else body.damping * law.shear_modulus / dt
        part.memory = None
        if prestress is None and viscosity == 0 and (relaxing is None or dt == FOR_EVER):
            continue
        count = len(part.mesh.elements)
        gain, stresses, pressures = 1.0, np.zeros((count, 3, 3)), np.zeros(count)
        if prestress is not None:
            stresses += prestress[part.members]
            if not law.small_strain:
                pressures = prestrain_pressures(stresses, law.shear_modulus)
                stresses += pressures[:, None, None] * np.eye(3)
        if viscosity > 0:
            gradients = np.empty((count, 3, 3))
            deform(part.mesh, body.state.displacement, gradients)
            stresses -= 2 * viscosity * strains_of(gradients, law.small_strain)
        if relaxing is not None:
            for term, (gamma, tau) in enumerate(law.relaxation, start=1):
                kept, taken = _fading(dt / tau)
                gain += gamma * taken
                stresses += gamma * (kept * relaxing[:, term] - taken * relaxing[:, 0])
        part.memory = Memory(gain, stresses, viscosity, pressures, law.small_strain)


def remember(body: Body, dt: float) -> None:
    """Bring what is relaxing up to the present state, `dt` seconds after the last."""
    for index, part in enumerate(body.newton.materials):
        relaxing = _relaxing(body, index, part)
        if relaxing is None:
            body.lattice.attributes.pop(f"{RELAXING}{index}", None)
            continue
        part.memory = None
        part.examine(body.state.displacement)
        own, whole = _second_stresses(part), np.zeros((len(body.lattice.elements), *relaxing.shape[1:]))
        whole[part.members, 0] = own
        for term, (_, tau) in enumerate(part.law.relaxation, start=1):
            kept, taken = _fading(dt / tau)
            whole[part.members, term] = kept * relaxing[:, term] + taken * (own - relaxing[:, 0])
        body.lattice.attributes[f"{RELAXING}{index}"] = whole


def _relaxing(body: Body, index: int, part: Elasticity) -> Floats | None:
    if not part.law.relaxation:
        return None
    shape, kept = (1 + len(part.law.relaxation), 3, 3), body.lattice.attributes.get(f"{RELAXING}{index}")
    if kept is not None and kept.shape[1:] == shape:
        return kept[part.members]
    # A law that has only now begun to relax starts from rest in its present shape.
    part.memory, relaxed = None, np.zeros((len(part.gradients), *shape))
    part.examine(body.state.displacement)
    relaxed[:, 0] = _second_stresses(part)
    whole = np.zeros((len(body.lattice.elements), *shape))
    whole[part.members] = relaxed
    body.lattice.attributes[f"{RELAXING}{index}"] = whole
    return relaxed


def _fading(lifetimes: float) -> tuple[float, float]:
    """Over a step: the share that is left of an earlier stress, and of one that builds up evenly during it."""
    return math.exp(-lifetimes), -math.expm1(-lifetimes) / lifetimes if lifetimes else 1.0


def _second_stresses(part: Elasticity) -> Floats:
    """The second Piola-Kirchhoff stress. An element that is crushed has none worth remembering."""
    if part.law.small_strain:
        return part.stresses.copy()
    sound = (np.linalg.det(part.gradients) > SMALL_VOLUME)[:, None, None]
    stresses = np.linalg.solve(np.where(sound, part.gradients, np.eye(3)), part.stresses * sound)
    return (stresses + stresses.transpose(0, 2, 1)) / 2
