"""Time against error, for each engine."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure


class Dot(NamedTuple):
    engine: str
    elements: int
    seconds: float
    error: float


def draw(dots: Sequence[Dot], path: Path) -> None:
    figure = Figure((6.4, 4), dpi=110, layout="constrained")
    axes = figure.subplots()
    for engine, marker in zip(dict.fromkeys(dot.engine for dot in dots), "os^", strict=False):
        own = [dot for dot in dots if dot.engine == engine]
        places = [(1e3 * dot.seconds, 100 * abs(dot.error)) for dot in own]
        axes.loglog(*zip(*places, strict=True), marker=marker, label=engine)
        for dot, place in zip(own, places, strict=True):
            axes.annotate(f"{dot.elements:,}", place, (5, 4), textcoords="offset points", fontsize=8)
    axes.axvline(1e3 / 60, color="grey", linestyle=":", label="real time")
    axes.set(
        xlabel="Time of a step (ms)", ylabel="Error of the sag at rest (%)", title="The slab, by count of elements"
    )
    axes.margins(0.12)
    axes.legend()
    figure.savefig(path)
