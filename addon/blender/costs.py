"""Where the time of a frame goes."""

from __future__ import annotations

from ..stopwatch import Stopwatch

SCENE = "Scene"
_WEIGHT = 0.15  # of the latest frame in the average


class Costs:
    """Seconds for each part of a frame, averaged over the last few so that they can be read."""

    def __init__(self) -> None:
        self.latest: dict[str, float] = {}
        self._averages: dict[str, float] = {}

    def note(self, watch: Stopwatch) -> None:
        latest = self.latest = watch.seconds
        weight = _WEIGHT if self._averages else 1.0
        for part in latest | self._averages:
            known = self._averages.get(part, 0.0)
            self._averages[part] = known + weight * (latest.get(part, 0.0) - known)

    def totals(self) -> dict[str, float]:
        """The dearest first."""
        return dict(sorted(self._averages.items(), key=lambda item: -item[1]))
