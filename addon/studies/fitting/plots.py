"""Pictures of fits."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from ..figures import COLOURS, literal, new_figure

if TYPE_CHECKING:
    from .curve_fit import Fit
    from .sample_fit import SampleFit

MOST_POINTS = 400


def curves_figure(fits: Sequence[Fit]) -> Figure:
    figure, first = new_figure(7, 5.2), fits[0]
    curves, misfits = figure.subplots(2, 1, sharex=True, height_ratios=(3, 1))
    shown = slice(None, None, -(-len(first.stretch) // MOST_POINTS))
    stretch, stress = first.stretch[shown], first.stress[shown]
    dense = np.linspace(min(stretch.min(), 1), max(stretch.max(), 1), 120)
    curves.plot(stretch, stress / 1e3, "o", color="0.2", mfc="none", ms=4.5, label="measured", zorder=3)
    for fit, colour in zip(fits, cycle(COLOURS)):
        label = f"{fit.name}, error {100 * fit.relative_error:.2g} %"
        curves.plot(dense, fit.stress_at(dense) / 1e3, color=colour, lw=2 if fit is first else 1, label=label)
        misfits.plot(stretch, (fit.stress_at(stretch) - stress) / 1e3, ".", color=colour, ms=5 if fit is first else 3)
    misfits.axhline(0, color="0.5", lw=0.6)
    curves.set_ylabel(f"{'nominal' if first.nominal else 'true'} stress (kPa)")
    misfits.set(xlabel="stretch", ylabel="misfit (kPa)")
    curves.legend(frameon=False)
    return figure


def sample_figure(fit: SampleFit) -> Figure:
    columns = min(len(fit.measured), 3)
    rows = -(-len(fit.measured) // columns)
    figure = new_figure(max(3.2 * columns, 5), 3 * rows)
    for place, (heading, values) in enumerate(fit.measured.items(), start=1):
        axes, numbers = figure.add_subplot(rows, columns, place), np.arange(1, len(values) + 1, dtype=np.int64)
        axes.plot(numbers, values, "o", color="0.2", mfc="none", ms=8, label="measured")
        axes.plot(numbers, fit.simulated[heading], "+-", color=COLOURS[0], ms=8, label="simulated")
        axes.axhline(0, color="0.5", lw=0.6)
        axes.set(xlabel="row of the table", ylabel=literal(heading), xticks=numbers[:: -(-len(numbers) // 8)])
    figure.axes[0].legend(frameon=False)
    return figure
