"""Springs that keep points of tissue on one side of a plane, with Coulomb friction: how contact acts on a lattice.

A contact weighs the displacements of up to eight nodes into one vector v, which is the movement of one side
less that of the other. Its gap is `gap` + normal·v, and it has slipped by `slip` + the rest of v. Friction is a
spring that yields at a fixed force, `grip`, so the whole has a convex energy. Coulomb's law holds once `grip`
has been brought up to date with the push.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Flags, Floats, Indices, Records, Vector
from ..compiled import arithmetic, kernel, leaf
from ..geometry.vectors import ZERO, add, add_to_row, dot, norm, row, scale, sub, vector_of, write_vector
from ..lanes import add_to, lane, lanes, like, load, sum_of

CONTACT = np.dtype(
    [
        ("count", "i4"),  # of nodes
        ("tool", "i4"),  # the number of the tool on the other side, or -1
        ("key", "i8"),  # names it from one step to the next
        ("nodes", "u4", 8),
        ("weights", "f8", 8),
        ("normal", "f8", 3),
        ("gap", "f8"),  # m
        ("slip", "f8", 3),  # m
        ("stiffness", "f8"),  # N/m
        ("least", "f8"),  # the push lies between these, in N. A tie has no least, and never slips.
        ("most", "f8"),
        ("friction", "f8"),
        ("grip", "f8"),  # N
        ("push", "f8"),  # N, along the normal, as last measured
        ("drag", "f8", 3),  # N, against the slip, as last measured
        ("state", "i8"),  # as last linearized: OPEN, PRESSED or YIELDING
        ("heading", "f8", 3),  # the direction in which it was then sliding, or zero
    ],
    align=True,
)
LINK = np.dtype([("count", "i8"), ("nodes", "u4", 8), ("weights", "f8", 8), ("stiffness", "f8", (3, 4))], align=True)
NO_CONTACTS, NO_LINKS = np.zeros(0, CONTACT), np.zeros(0, LINK)
OPEN, PRESSED, YIELDING = range(3)
SLIDING = 1e-3  # what yields has no stiffness along its way. It is given this share of its secant.


def joined(parts: Sequence[Records]) -> Records:
    """One table from several. NumPy would copy them field by field."""
    return np.concatenate([part.view(np.uint8) for part in (NO_CONTACTS, *parts)]).view(CONTACT)


def acting(contacts: Records) -> Flags:
    """Which measured contacts put a force on tissue."""
    return (contacts["push"] != 0) | (contacts["grip"] > 0)


def ends_of(contacts: Records, chosen: Flags | slice = slice(None)) -> Indices:
    """A node on each side of the chosen contacts."""
    nodes, counts = contacts["nodes"][chosen], contacts["count"][chosen]
    return np.concatenate([nodes[:, 0], nodes[np.arange(len(nodes)), counts - 1]])


@leaf
def _strain(contacts: Records, k: int, displacement: Floats) -> tuple[float, Vector]:
    """How deep a contact is pressed, and how far it has slipped."""
    c, move = contacts[k], ZERO
    for i in range(c.count):
        move = add(move, scale(row(displacement, c.nodes[i]), c.weights[i]))
    normal = vector_of(c.normal)
    along = dot(normal, move)
    return -(c.gap + along), add(vector_of(c.slip), sub(move, scale(normal, along)))


@leaf
def _forces(contacts: Records, k: int, depth: float, slip: Vector) -> tuple[float, Vector, float]:
    """The push, the drag and the energy."""
    c, length = contacts[k], norm(slip)
    push, drag = min(max(c.stiffness * depth, c.least), c.most), min(c.stiffness * length, c.grip)
    energy = push * (depth - push / (2 * c.stiffness)) + drag * (length - drag / (2 * c.stiffness))
    return push, scale(slip, drag / (length + 1e-300)), energy


@leaf
def _spread(contacts: Records, k: int, push: float, drag: Vector, gradient: Floats) -> None:
    c = contacts[k]
    force = sub(drag, scale(vector_of(c.normal), push))
    for i in range(c.count):
        add_to_row(gradient, c.nodes[i], scale(force, c.weights[i]))


@arithmetic
def press(contacts: Records, displacement: Floats, gradient: Floats) -> float:
    """The energy of the contacts. Its gradient is added to `gradient`, (n, 3)."""
    total = 0.0
    for k in range(len(contacts)):
        depth, slip = _strain(contacts, k, displacement)
        if depth > 0 or contacts[k].grip > 0:
            push, drag, energy = _forces(contacts, k, depth, slip)
            _spread(contacts, k, push, drag, gradient)
            total += energy
    return total


@arithmetic
def measure(contacts: Records, displacement: Floats) -> float:
    """Fill in each push and drag. Returns the greatest depth of a contact that is not meant to yield."""
    deepest = 0.0
    for k in range(len(contacts)):
        depth, slip = _strain(contacts, k, displacement)
        contacts[k].push, drag, _ = _forces(contacts, k, depth, slip)
        write_vector(contacts[k].drag, drag)
        deepest = max(deepest, depth) if contacts[k].most == math.inf else deepest
    return deepest


@arithmetic
def compression(contacts: Records, displacement: Floats) -> tuple[float, float]:
    """Of the contacts that push: twice the energy of their springs, and their stiffness together."""
    energy = stiffness = 0.0
    for k in range(len(contacts)):
        depth, c = _strain(contacts, k, displacement)[0], contacts[k]
        if 0 < c.stiffness * depth < c.most:
            energy, stiffness = energy + c.stiffness * depth * depth, stiffness + c.stiffness
    return energy, stiffness


@kernel
def linearize(contacts: Records, displacement: Floats, gradient: Floats, again: bool) -> Records:
    """The stiffness of the contacts that act, as links. Their forces are added to `gradient`.

    With `again`, this follows a full step from the last linearization. A contact that this step threw from one
    side of its narrow elastic range to the other is taken to be inside it, or the steps would cycle.
    """
    links, count = np.empty(len(contacts), NO_LINKS.dtype), 0
    for k in range(len(contacts)):
        c = contacts[k]
        depth, slip = _strain(contacts, k, displacement)
        push, drag, _ = _forces(contacts, k, depth, slip)
        state = YIELDING if push >= c.most else PRESSED if push > c.least else OPEN
        if again and abs(state - c.state) == YIELDING - OPEN:
            state, push = PRESSED, c.stiffness * depth
        c.state, heading, length = state, ZERO, norm(slip)
        firm = c.stiffness if state == PRESSED else SLIDING * push / depth if state == YIELDING else 0.0
        sticky = c.stiffness if c.grip > 0 else 0.0
        if sticky * length > c.grip:
            if again and dot(slip, vector_of(c.heading)) < 0:
                drag = scale(slip, sticky)
            else:
                heading, sticky = scale(slip, 1 / length), c.grip / length
        write_vector(c.heading, heading)
        if firm + sticky > 0:
            _spread(contacts, k, push, drag, gradient)
            link, count = links[count], count + 1
            link.count = c.count
            for i in range(c.count):
                link.nodes[i], link.weights[i] = c.nodes[i], c.weights[i]
            for i in range(3):
                link.stiffness[i, 3] = 0.0
                for j in range(3):
                    across = (i == j) - (1 - SLIDING) * heading[i] * heading[j]
                    link.stiffness[i, j] = sticky * across + (firm - sticky) * c.normal[i] * c.normal[j]
    return links[:count]


@arithmetic
def add_link_products(links: Records, vector: Floats, product: Floats) -> float:
    """Add the links' stiffness times a vector to a product, both (n, 4). Returns the vector times what was added."""
    total = lanes(0.0, 0.0, 0.0, 0.0)
    for k in range(len(links)):
        link, move = links[k], lanes(0.0, 0.0, 0.0, 0.0)
        for i in range(link.count):
            move += like(link.weights, load(vector, link.nodes[i])) * link.weights[i]
        s = link.stiffness
        force = load(s, 0) * lane(move, 0) + load(s, 1) * lane(move, 1) + load(s, 2) * lane(move, 2)
        total += force * move
        for i in range(link.count):
            add_to(product, link.nodes[i], force * link.weights[i])
    return sum_of(total)
