"""Keep what a search of tissue against tissue found, for as long as neither has moved far.

That spares the search. It also keeps a contact at the rim of a facet from coming and going in an organ at rest.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Floats, Records
from .figure import Figure, farthest_move
from .search import hits_between


@dataclass(frozen=True)
class _Found:
    rests: tuple[Floats, Floats]  # a cut replaces these
    places: tuple[Floats, Floats]
    hits: Records


class Nearness:
    """Of one organ's samples to the facets of one organ."""

    def __init__(self) -> None:
        self._kept: _Found | None = None
        self._latest: _Found | None = None

    def hits(self, a: Figure, b: Figure, slack: float, size: float, drift: float) -> Records:
        """As `hits_between`, to within a movement of `drift` metres."""
        kept = self._kept
        if kept is None or not all(
            rest is figure.base and farthest_move(then, figure.after) <= drift
            for rest, then, figure in zip(kept.rests, kept.places, (a, b), strict=True)
        ):
            kept, self._kept = (
                _Found((a.base, b.base), (a.after, b.after), hits_between(a, b, a is b, slack, size)),
                None,
            )
        self._latest = kept
        return kept.hits

    def keep(self) -> None:
        """Nothing had sunk in where the latest hits were found, so they will serve again."""
        self._kept = self._latest
