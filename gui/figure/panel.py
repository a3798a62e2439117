"""One cross-section in given axes. A figure, a sheet or a report's page is made of these.

Inside `figure_style`: call `draw_panel` for each, then `finish_panels` once. Titles and labels
can be fitted only when the layout has given the axes their size.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...core.arrays import Floats
from ...core.export.labels import Label, edges_to_label, longest_part_in, place_labels
from ...core.geometry import View, rings
from ..palette import LIGHT
from .heat import draw_heat
from .layers import LABEL, draw_layers
from .picture import Picture, is_faint
from .style import SMALL, stroke, text_size
from .text import Lettering

# Amber reads well as a line but not as small text on white.
TEXT_COLOURS = LIGHT.curves | {"q": "#8f5c00"}


@dataclass(frozen=True, eq=False)
class Panel:
    axes: Axes
    picture: Picture
    titles: tuple[str, str]

    @property
    def size(self) -> Floats:
        """Of the axes, in points."""
        return np.array(self.axes.bbox.size) * 72 / self.axes.figure.dpi


def draw_panel(axes: Axes, picture: Picture, titles: tuple[str, str] | None = None) -> Panel:
    """`titles` replace the section's own words for its axes, and get the units too."""
    if picture.shows("heat"):
        draw_heat(axes, picture)
    draw_layers(axes, picture)
    left, bottom, right, top = np.multiply(picture.view, picture.scale)
    axes.set(xlim=(left, right), ylim=(bottom, top))
    return Panel(axes, picture, titles or picture.section.titles)


def finish_panels(figure: Figure, panels: Sequence[Panel]) -> None:
    """Lay the figure out for good, and put in the text that depends on the layout."""
    engine = figure.get_layout_engine()
    for _ in range(2):  # titles and ticks take room from the axes, and must then fit what is left
        for panel in panels:
            _fit_axes(panel)
        if engine is not None:
            engine.execute(figure)
    figure.set_layout_engine("none")
    for panel in panels:
        _draw_labels(panel)


def _fit_axes(panel: Panel) -> None:
    axes, size = panel.axes, text_size()
    for axis, title, unit, length in zip(
        (axes.xaxis, axes.yaxis), panel.titles, panel.picture.units, panel.size, strict=True
    ):
        words = Lettering.of(f"{title[:300]} ({unit})", size).wrapped(length, 2, keep=f" ({unit})")
        axis.set_label_text(words.text, **words.keywords)
        # A view zoomed far in has long numbers, which need more room along the x axis.
        low, high = axis.get_view_interval()
        digits = len(f"{-max(abs(low), abs(high)):.{max(0, 1 - int(np.log10(high - low) // 1))}f}")
        room = size * (max(3.6, 0.62 * digits + 1) if axis is axes.xaxis else 2.8)
        axis.set_major_locator(MaxNLocator(int(np.clip(length / room, 2, 9)), steps=[1, 2, 2.5, 5, 10]))


def _draw_labels(panel: Panel) -> None:
    picture, size, axes = panel.picture, panel.size, panel.axes

    def in_points(points: Floats) -> Floats:
        return (points - picture.view.low) / picture.view.extent * size

    named = _named(picture)
    texts = [Lettering.of(name, SMALL * text_size()).wrapped(0.5 * size[0], 2) for name, _, _ in named]
    symbols = in_points(np.reshape([point for _, point in picture.points], (-1, 2)))
    lines = [curve.points for curve in picture.curves if not is_faint(curve)]
    lines += [ring for area in picture.areas if area.outline for part in rings(area.shape) for ring in part]
    placements = place_labels(
        [Label(in_points(anchor), text.size) for (_, anchor, _), text in zip(named, texts, strict=True)],
        View(0, 0, *size),
        [View(*(at - 2.5 * stroke()), *(at + 2.5 * stroke())) for at in symbols],
        [in_points(line) for line in lines],
        shapely.transform(picture.true_set.feasible, in_points),
        gap=2.5 * stroke(),
    )
    backing = {"boxstyle": "round,pad=0.08", "facecolor": LIGHT.background, "linewidth": 0, "alpha": 0.8}
    for (_, _, colour), text, placement in zip(named, texts, placements, strict=True):
        if placement is None:
            continue
        shared = {"color": colour, "transform": axes.transAxes, "zorder": LABEL, "in_layout": False}
        x, y = placement.centre / size
        axes.text(x, y, text.text, ha="center", va="center", bbox=backing, **shared, **text.keywords)
        if placement.leader:
            axes.add_artist(Line2D(*(placement.leader / size).T, linewidth=0.45 * stroke(), **shared))


def _named(picture: Picture) -> list[tuple[str, Floats, str]]:
    """Each text with what it names and its colour, the most important first."""
    named = [(pin.name, np.array([pin.point]), LIGHT.text) for pin in picture.study.pins if pin.name.strip()]
    if picture.shows("labels"):
        named += [(*edge, area.outline or LIGHT.text) for area in picture.areas for edge in area.edges]
        named += [
            (limit.label, edge, TEXT_COLOURS[limit.kind])
            for limit, edge in edges_to_label(picture.curves, picture.view)
        ]
    seen = ((name, longest_part_in(anchor, picture.view), colour) for name, anchor, colour in named)
    return [(name, anchor, colour) for name, anchor, colour in seen if anchor is not None]
