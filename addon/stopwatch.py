"""Add up the time that named parts of the work take. No result ever depends on it."""

from __future__ import annotations

from time import perf_counter

SOLVER, CONTACT, CUTTING, MESH = "Solver", "Contact", "Cutting", "Mesh"


class Stopwatch:
    """`with watch(name):` counts towards that part, and not towards the one that it lies in."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self._open: list[str] = []
        self._name, self._since = "", 0.0

    def __call__(self, name: str) -> Stopwatch:
        self._name = name
        return self

    def __enter__(self) -> None:
        self._charge()
        self._open.append(self._name)

    def __exit__(self, *_: object) -> None:
        self._charge()
        self._open.pop()

    def add(self, other: Stopwatch) -> None:
        for name, seconds in other.seconds.items():
            self.seconds[name] = self.seconds.get(name, 0.0) + seconds

    def _charge(self) -> None:
        now = perf_counter()
        if self._open:
            self.seconds[self._open[-1]] = self.seconds.get(self._open[-1], 0.0) + now - self._since
        self._since = now
