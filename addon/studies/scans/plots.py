"""The picture of a comparison with a scan."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ..figures import COLOURS, new_figure
from ..views import draw_surface, frame_towards
from .profiles import Profile
from .target import Target

if TYPE_CHECKING:
    from .comparison import ScanComparison

MOST_POINTS = 40_000


def scan_figure(comparison: ScanComparison, profile: Profile) -> Figure:
    figure, mark = new_figure(8, 8), 1e3 * comparison.tolerance
    panels = figure.subplot_mosaic("ab;cc;dd", height_ratios=(3, 2.2, 1.3))
    worst = np.abs(comparison.distances).argmax()
    shown = np.append(
        np.arange(0, len(comparison.points), -(-len(comparison.points) // MOST_POINTS), dtype=np.int64), worst
    )
    points, distances = comparison.points[shown], 1e3 * comparison.distances[shown]
    normals, reach = Target(comparison.surface).measure(points)[1], max(1e3 * comparison.maximum, mark)
    towards = normals[-1] + 0.5 * normals.mean(axis=0)
    for key, way, title in (("a", 1, "facing the worst point"), ("b", -1, "from behind")):
        frame = frame_towards(way * towards)
        draw_surface(panels[key], comparison.surface, frame)
        seen = np.flatnonzero(normals @ frame[2] > 0)
        seen = seen[np.argsort(points[seen] @ frame[2])]
        dots = panels[key].scatter(
            *(1e3 * frame[:2] @ points[seen].T), c=distances[seen], s=np.clip(3e4 / len(points), 1.5, 14), lw=0,
            cmap="coolwarm", vmin=-reach, vmax=reach, rasterized=True,
        )  # fmt: skip
        panels[key].set_title(title, fontsize=10)
    figure.colorbar(dots, ax=panels["b"], label="scan outside the tissue by (mm)", shrink=0.8)
    slice_axes, gaps = panels["c"], panels["d"]
    slice_axes.add_collection(LineCollection(1e3 * profile.outline, colors=COLOURS[0], label="simulated"))
    slice_axes.plot(*(1e3 * profile.points.T), ".", color=COLOURS[1], ms=2.5, label="scan")
    slice_axes.set_aspect("equal", adjustable="datalim")
    slice_axes.set_ylabel("height (mm)")
    slice_axes.legend(frameon=False, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    gaps.axhspan(-mark, mark, color=COLOURS[2], alpha=0.15, lw=0)
    gaps.plot(1e3 * profile.points[:, 0], 1e3 * profile.distances, ".", color=COLOURS[1], ms=2.5)
    subject = "the incision" if comparison.surface.cut_faces.any() else "the worst point"
    gaps.set(xlabel=f"across {subject} (mm); the band is the pass mark", ylabel="distance (mm)")
    figure.draw_without_rendering()
    gaps.set_xlim(slice_axes.get_xlim())
    return figure
