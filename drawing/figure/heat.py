"""The map of the smallest margin, in filled contours so that it stays a vector drawing."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...core.section.readouts import margin_map
from .picture import Picture

# Orange where a limit is broken and blue where none is, all pale enough to carry curves and labels.
BROKEN = ["#eeb48c", "#f3c6a6", "#f7d7c0", "#fae6d8", "#fdf4ed"]
MET = ["#e1eefa", "#c8e0f5", "#aed0ee", "#93bfe6", "#79aede"]


def draw_heat(axes: Axes, picture: Picture) -> None:
    heat = margin_map(picture.true_set)
    percent = np.ma.masked_invalid(100 * heat.margin)
    if not percent.count():  # no limit is switched on, or nothing in view has a solution
        return
    largest = percent.max() if percent.max() > 0 else -percent.min() or 1.0
    step = MaxNLocator(len(MET), steps=[1, 2, 4, 5, 10]).tick_values(0, float(largest))[1]
    rows, columns = percent.shape
    left, bottom, right, top = np.multiply(heat.view, picture.scale)
    contours = axes.contourf(
        left + (np.arange(columns) + 0.5) / columns * (right - left),
        bottom + (np.arange(rows) + 0.5) / rows * (top - bottom),
        percent,
        levels=step * np.arange(1 - len(BROKEN), len(MET) + 1),
        colors=BROKEN + MET,
        extend="min",
        zorder=0.5,
    )
    bar = axes.figure.colorbar(contours, ax=axes, aspect=28, pad=0.025)
    bar.set_label("Smallest margin (% of range)")
