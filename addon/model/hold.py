"""Parts of an organ's surface that are kept at a given displacement, firmly or by springs."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats, Indices
from ..checks import Coordinates, positive
from ..cutting.skin import Skin
from ..errors import OrganCutError
from ..lattice.bisection import element_limit, refine_near
from ..lattice.lattice import Lattice
from ..solver.anchors import FIRMNESS, FIRMNESS_INSIDE, Anchor, pull
from ..solver.body import SHARES, Body
from .loads import area_of
from .selection import Selection

LEAST_AREA = 0.05  # in squared elements: a smaller held area grips as firmly as this
# For `settle`: the width of the elements that held faces pass through, and the factor by which the count may grow.
FINEST, MOST = 0.4, 4.0


class Hold:
    """Made by `Organ.hold`. It stays on its own tissue through any cut.

    A held rest position X is taken to pivot + transform @ (X - pivot) + displacement, during the next
    `step` or `settle`. `name` labels it in a recording.
    """

    displacement = Coordinates("The hold's displacement", (3,))  # in m
    transform = Coordinates("The hold's transform", (3, 3))
    pivot = Coordinates("The hold's pivot", (3,))  # in m
    firm = True

    def __init__(
        self, body: Body, skin: Callable[[], Skin], selection: Selection, displacement: ArrayLike, axes: str
    ) -> None:
        if not isinstance(axes, str) or not axes or not set(axes.lower()) <= set("xyz"):
            raise OrganCutError(f'The axes of the hold are {axes!r}. Give one or more of x, y and z, as in "xz".')
        self._body, self._skin, self.selection = body, skin, selection
        self._axes = "".join(axis for axis in "xyz" if axis in axes.lower())
        self.displacement, self.transform, self.pivot = displacement, np.eye(3), np.zeros(3)
        self.name = ""
        self._gripped: tuple[int, Indices, Floats] | None = None
        self._anchor: tuple[object, tuple[object, ...], Anchor] | None = None
        self._ended: tuple[Anchor, Indices, Floats] | None = None

    @property
    def axes(self) -> str:
        """The axes along which the tissue is held. It is free along the others."""
        return self._axes

    @property
    def reaction(self) -> Floats:
        """The force that the hold put on the tissue at the end of the last `step` or `settle`, (3,), in N."""
        if self._ended is None:
            return np.zeros(3)
        gradient = np.zeros(self._ended[2].shape)
        pull(*self._ended, gradient)
        return -gradient.sum(axis=0)

    def anchor(self) -> Anchor:
        """The hold as the solver sees it."""
        body, lattice = self._body, self._body.lattice
        if body.slip is not None:
            body.slip = lattice.extended(body.slip)
        pose = self.displacement.tobytes(), self.transform.tobytes(), self.pivot.tobytes()
        key, sources = (lattice.revision, self._firmness(), *pose), (body.slip, lattice.attributes.get(SHARES))
        if self._anchor is None or self._anchor[0] != key or not all(map(operator.is_, self._anchor[1], sources)):
            self._anchor = key, sources, self._made_anchor()
        return self._anchor[2]

    def record(self, anchor: Anchor) -> None:
        """Note the body's present state, for the reaction of `anchor`."""
        self._ended = anchor, self._body.newton.mesh.elements, self._body.state.displacement

    def points_inside_elements(self) -> Floats:
        """The middle of the held faces in each element that they pass through, at rest, (k, 3)."""
        lattice, (elements, products, on_a_face) = self._body.lattice, self._faces()
        weights = products[~on_a_face].sum(axis=2)
        return lattice.interpolate(lattice.nodes, elements[~on_a_face], weights / weights.sum(axis=1, keepdims=True))

    def _made_anchor(self) -> Anchor:
        lattice, (elements, stiffness) = self._body.lattice, self._springs()
        nodes = lattice.elements[elements]
        targets = (lattice.nodes[nodes] - self.pivot) @ (self.transform - np.eye(3)).T + self.displacement
        if self._body.slip is not None:
            targets -= self._body.slip[nodes]
        return Anchor(elements, stiffness, targets, np.array([float(axis in self._axes) for axis in "xyz"]), self.firm)

    def _firmness(self) -> object:
        """What the springs' stiffness follows."""
        return tuple(self._body.laws)

    def _springs(self) -> tuple[Indices, Floats]:
        body = self._body
        if self._gripped is None or self._gripped[0] != body.lattice.revision:
            self._gripped = (body.lattice.revision, *self._grip())
        _, elements, grips = self._gripped
        moduli = body.mixed([law.stiffness for law in body.laws])[elements]
        return elements, (moduli / body.lattice.element_size)[:, None, None] * grips

    def _faces(self) -> tuple[Indices, Floats, Flags]:
        """Elements (k,), the integrals of NᵢNⱼ where they are held (k, 4, 4), and if that is on their faces."""
        elements, products, _ = self.selection.patch.integrals
        areas = products.sum(axis=(1, 2))
        real = areas > 1e-9 * self._body.lattice.element_size**2
        return elements[real], products[real], (np.einsum("kii->ki", products).min(axis=1) < 1e-8 * areas)[real]

    def _grip(self) -> tuple[Indices, Floats]:
        """Elements (k,), and the firmness times the integrals of NᵢNⱼ where they are held (k, 4, 4)."""
        lattice, lone = self._body.lattice, self.selection.lone
        t, square, (elements, products, on_a_face) = lattice.tissue, lattice.element_size**2, self._faces()
        firmness = np.where(on_a_face, FIRMNESS, FIRMNESS_INSIDE) * (
            LEAST_AREA * square / products.sum(axis=(1, 2))
        ).clip(1)
        wounded = t.vertices["on_wound"][lone] != 0
        _, owners, weights = lattice.carriers(lone[~wounded])
        if wounded.any():  # each lip has a copy
            skin = self._skin()
            held = np.isin(skin.tissue_vertices, lone[wounded])
            owners, weights = np.append(owners, skin.elements[held]), np.vstack([weights, skin.weights[held]])
        pins = FIRMNESS * square * weights[:, :, None] * weights[:, None]
        return np.concatenate([elements, owners]), np.concatenate([firmness[:, None, None] * products, pins])


class Support(Hold):
    """Made by `Organ.support`: a hold that gives, like a bed of springs."""

    firm = False

    def __init__(
        self,
        body: Body,
        skin: Callable[[], Skin],
        selection: Selection,
        stiffness: float,
        displacement: ArrayLike,
        axes: str,
    ) -> None:
        super().__init__(body, skin, selection, displacement, axes)
        self.stiffness, self._area = stiffness, area_of(selection.patch, "A support")

    @property
    def stiffness(self) -> float:
        """Of all its springs together, in N/m."""
        return self._stiffness

    @stiffness.setter
    def stiffness(self, value: float) -> None:
        self._stiffness = positive(value, "The support's stiffness", "N/m")

    def _firmness(self) -> object:
        return self._stiffness

    def _springs(self) -> tuple[Indices, Floats]:
        elements, products, _ = self._faces()
        return elements, self._stiffness / self._area * products


def refine_holds(lattice: Lattice, holds: Sequence[Hold]) -> None:
    """Held faces stiffen the elements that they pass through, so make those small."""
    points = np.concatenate([np.empty((0, 3))] + [hold.points_inside_elements() for hold in holds if hold.firm])
    room = element_limit(lattice, MOST) - len(lattice.elements)
    if len(points) and room > 0:
        size = lattice.element_size
        refine_near(lattice, np.stack([points, points], axis=1), FINEST * size, size, room)
