"""The incised block: `settle` against FElupe."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np

from organcut.arrays import Floats

from .timing import Row, milliseconds


def settling() -> Iterator[Row]:
    """FElupe gets its best: half the block by symmetry, and quadratic hexahedra graded towards the cut's front."""
    from felupe_blocks import solve

    from support.incised_blocks import BLOCKS, incised, measured

    block = BLOCKS["published"]

    def ours(elements: int) -> Floats:
        simulation, grip = incised(block, elements)
        simulation.settle()
        return measured(block, simulation, grip)

    def timed(run: Callable[[], Floats]) -> tuple[float, float]:
        """The lesser of two times, and the largest error of lift, gape and force."""
        times = []
        for _ in range(2):
            began, answer = time.perf_counter(), run()
            times.append(time.perf_counter() - began)
        return min(times), float(np.abs(answer / block.answer - 1).max())

    peers = [timed(partial(solve, block, 2))]
    for elements in (3_000, 10_000, 30_000):
        seconds, error = timed(partial(ours, elements))
        for fineness in count(len(peers) + 2):
            if peers[-1][1] <= error or fineness > 5:
                break
            peers.append(timed(partial(solve, block, fineness)))
        peer = next((peer for peer in peers if peer[1] <= error), peers[-1])
        detail = (
            f"ours {milliseconds(seconds)}, off by {error:.1%}; FElupe {milliseconds(peer[0])}, off by {peer[1]:.1%}"
        )
        yield Row(f"settling the incised block, {elements:,} elements", peer[0] / seconds, "× as fast", detail, 3, 20)
