"""How far a pass over the frames has come, and how long the rest will take."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterator

from ..stages import Preparing

_SECONDS_PER_STAGE = 0.4
_RECENT_FRAMES = 24  # Frames get slower as a cut grows, so only the latest say how long the next will take.


class Progress:
    def __init__(self, label: str, first: int, last: int, done: int | None = None) -> None:
        self._label, self._first, self._last = label, first, last
        self._marks = deque([(first if done is None else done, time.perf_counter())], _RECENT_FRAMES)
        self._due = 0.0

    def at(self, frame: int) -> Iterator[Preparing]:
        """Yields only now and then, since each notice costs a redraw."""
        now, (earlier, then) = time.perf_counter(), self._marks[0]
        self._marks.append((frame, now))
        if now >= self._due:
            left = (
                f", {duration_text((now - then) / (frame - earlier) * (self._last - frame))} left"
                if frame > earlier
                else ""
            )
            share = (frame - self._first) / max(self._last - self._first, 1)
            yield Preparing(f"{self._label} {frame} of {self._last}{left}", share)
            self._due = time.perf_counter() + _SECONDS_PER_STAGE


def duration_text(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
