"""A blade that cuts along its path."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..checks import Amount, Coordinates
from ..contact.edge import Edge
from ..contact.flat import Flat
from ..contact.parts import Part
from ..cutting.stroke import Stroke
from ..errors import OrganCutError
from .organ import Organ
from .tool import Engagement, Tool, checked_pose

STAB_ANGLE = math.radians(15)  # a movement this near the direction of the point is a stab
CATCH, FREEDOM = 0.3, 1.0  # see Flat
LAP = 0.03  # elements: how far ahead of the edge a stab reaches
BEVEL = 0.5  # elements: how far behind the edge the flats begin


class Scalpel(Tool):
    """A straight edge, (2, 3) in m: its point, then its heel. It cuts what it passes and what passes it.

    `back`, (3,) in m, leads from the edge across the blade to its spine. Pushed in point first, the blade
    makes a slit that wide. In any other movement only the edge cuts.

    With `resistance`, tissue dents until the force on the edge reaches the organ's toughness times the length of
    edge in it, times 1 + `friction` for the rubbing of the bevel. A blade with a back then cuts only edge first.
    With `flat_pushes`, the two sides of such a blade, `thickness` metres apart at the spine, push tissue aside
    and rub on it; None does as `resistance` does. With neither, no force acts, and the cut lies exactly on the path.
    """

    back = Coordinates("The scalpel's back", (3,))
    thickness = Amount("The scalpel's thickness", "m", least=0.0)
    wounds = True

    def __init__(
        self,
        edge: ArrayLike,
        resistance: bool = False,
        back: ArrayLike = (0, 0, 0),
        friction: float = 0.0,
        thickness: float = 4e-4,
        flat_pushes: bool | None = None,
    ) -> None:
        self.edge, self.back, self.thickness, self.friction = edge, back, thickness, friction
        self.resistance, self.flat_pushes = resistance, flat_pushes
        self.arrive()

    @property
    def edge(self) -> Floats:
        return self._edge

    @edge.setter
    def edge(self, value: ArrayLike) -> None:
        edge = checked_pose(value, "The scalpel's edge", (2, 3))
        if np.array_equal(edge[0], edge[1]):
            raise OrganCutError("The scalpel's edge has no length. Give two different points.")
        self._edge = edge

    def outline(self) -> Floats:
        """The heel, the point, and where the slope up from the point meets the spine; (3, 3)."""
        point, heel = checked_pose(self._edge, "The scalpel's edge", (2, 3))  # it may have been changed in place
        back = checked_pose(self.back, "The scalpel's back", (3,))
        rise = min(1.0, float(np.linalg.norm(back) / (np.linalg.norm(heel - point) + 1e-300)))
        return np.stack([heel, point, point + back + rise * (heel - point)])

    def engage(self, organ: Organ) -> _Cutting:
        return _Cutting(self, organ, self._reached)

    def arrive(self) -> None:
        self._reached = self.outline()


class _Cutting(Engagement):
    def __init__(self, scalpel: Scalpel, organ: Organ, outline: Floats) -> None:
        self._scalpel, self._organ, self._body, self._outline = scalpel, organ, organ.body, outline
        self._resisted = {stabs: Edge(organ.body) for stabs in (False, True)}
        self._resisting: Edge | None = None  # in the present step
        self._edge = Stroke(organ.body.lattice, outline[[1, 0]], organ.body.positions)
        self._stab = Stroke(organ.body.lattice, self._slope(outline), organ.body.positions)

    @property
    def blade(self) -> Floats | None:
        return self._edge.blade

    def parts(self) -> Sequence[Part]:
        scalpel, before, after = self._scalpel, self._outline, self._scalpel.outline()
        parts: list[Part] = []
        self._resisting = None
        if scalpel.resistance:
            loaded = self._resisted[True].is_loaded and np.array_equal(before, after)
            stabs = loaded or _stabs(before, after)
            ends, toughness = [1, 2] if stabs else [1, 0], self._organ.toughness * (1 + scalpel.friction)
            self._resisting = self._resisted[stabs]
            self._resisting.aim(before[ends], after[ends], np.zeros(3) if stabs else -_axes(after)[0], toughness)
            self._resisted[not stabs] = Edge(self._body)
            parts.append(self._resisting)
        if (scalpel.resistance if scalpel.flat_pushes is None else scalpel.flat_pushes) and _have_backs(before, after):
            parts += self._flats(before, after)
        return parts

    def catch_up(self) -> None:
        before, after, body = self._outline, self._scalpel.outline(), self._body
        self._outline, resisting, self._resisting = after, self._resisting, None
        if resisting is not None and not resisting.cuts():
            return
        if _stabs(before, after):
            self._stab.follow(self._slope(after), body.positions)
        else:
            self._stab = Stroke(body.lattice, self._slope(after), body.positions)
        self._edge.follow(after[[1, 0]], body.positions)

    def _slope(self, outline: Floats) -> Floats:
        """What cuts in a stab. If the slit only butted on the edge's cut, moving tissue would leave a film between."""
        reach = LAP * self._body.lattice.element_size if self._body.state.velocity.any() else 0.0
        return np.stack([outline[1] - reach * _axes(outline)[0], outline[2]])

    def _flats(self, before: Floats, after: Floats) -> list[Part]:
        """The two sides of a wedge from the edge to the spine. They begin a little behind the edge."""
        size = self._organ.element_size

        def flat(outline: Floats, sign: int) -> Floats:
            backward, aside = _axes(outline)
            width = (outline[2] - outline[1]) @ backward
            start, spine = min(BEVEL * size, width / 2), width * backward + sign * self._scalpel.thickness / 2 * aside
            normal = sign * aside - self._scalpel.thickness / (2 * width) * backward
            middle = outline[:2].mean(axis=0) + spine * (1 + start / width) / 2
            return np.stack([middle, normal, (outline[0] - outline[1]) / 2, spine * (1 - start / width) / 2])

        return [Flat(flat(before, sign), flat(after, sign), side, CATCH, FREEDOM) for side, sign in enumerate((1, -1))]


def _stabs(before: Floats, after: Floats) -> bool:
    """Whether a blade with a back moves point first, between two outlines."""
    move, forward = after[1] - before[1], after[1] - after[0]
    ahead = move @ forward > math.cos(STAB_ANGLE) * np.linalg.norm(move) * np.linalg.norm(forward)
    return bool(ahead and (after[2] != after[1]).any())


def _have_backs(*outlines: Floats) -> bool:
    return all(_axes(outline)[0].any() for outline in outlines)


def _axes(outline: Floats) -> tuple[Floats, Floats]:
    """Unit vectors from the edge to the spine, and out of the flat. Both are zero for a blade with no back."""
    along = outline[0] - outline[1]
    aside = np.cross(along, outline[2] - outline[1])
    if np.linalg.norm(aside) <= 1e-12 * (along @ along):
        return np.zeros(3), np.zeros(3)
    aside /= np.linalg.norm(aside)
    return np.cross(aside, along / np.linalg.norm(along)), aside
