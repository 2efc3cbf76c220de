"""Clocks, and the rows of the table of results."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

TURN = 10  # calls in a row. With fewer, each engine would find its data thrown out of the cache by the others.


@dataclass
class Times:
    """Of repeated calls, in s."""

    values: list[float] = field(default_factory=list)

    def take(self, call: Callable[[], object]) -> None:
        began = time.perf_counter()
        call()
        self.values.append(time.perf_counter() - began)

    @property
    def mean(self) -> float:
        return float(np.mean(self.values))

    @property
    def median(self) -> float:
        return float(np.median(self.values))

    @property
    def p95(self) -> float:
        return float(np.percentile(self.values, 95))

    def __str__(self) -> str:
        return f"{milliseconds(self.median)}, p95 {milliseconds(self.p95)}"


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1e3:,.0f} ms" if seconds >= 0.1 else f"{seconds * 1e3:.3g} ms"


def interleaved(calls: Mapping[str, Callable[[], object]], count: int, turn: int = TURN) -> dict[str, Times]:
    """Call each `count` times, taking turns, so that a busy spell of the computer slows all alike."""
    times = {name: Times() for name in calls}
    for done in range(0, count, turn):
        for name, call in calls.items():
            for _ in range(min(turn, count - done)):
                times[name].take(call)
    return times


@dataclass(frozen=True)
class Row:
    """A figure. With a target, it is to reach `must` and `aim`; from above if the aim is the smaller."""

    what: str
    value: float
    unit: str
    detail: str = ""
    must: float | None = None
    aim: float | None = None

    @property
    def verdict(self) -> str:
        if self.must is None:
            return ""
        aim = self.must if self.aim is None else self.aim
        sign = 1 if aim > self.must else -1
        if sign * self.value < sign * self.must:
            return f"MISSED {self.must:g}"
        return f"meets {self.must:g}" + (
            f" and {aim:g}" if aim != self.must and sign * self.value >= sign * aim else ""
        )

    def __str__(self) -> str:
        value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return f"| {self.what} | {value} {self.unit} | {self.verdict} | {self.detail} |"
