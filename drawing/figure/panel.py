"""One cross-section in given axes. A figure, a sheet or a report's page is made of these.

Inside `figure_style`: call `draw_panel` for each, then `finish_panels` once. Titles and labels
can be fitted only when the layout has given the axes their size.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...core.arrays import Floats
from ..names import AxisTitle
from ..picture import Picture
from .annotations import draw_labels
from .caption import heading_of
from .key import add_key
from .layers import draw_layers
from .style import SMALL, text_size
from .text import Lettering

GAP = " " * 5


@dataclass(frozen=True, eq=False)
class Panel:
    axes: Axes
    picture: Picture
    titles: list[AxisTitle]
    heading: str

    @property
    def size(self) -> Floats:
        """Of the axes, in points."""
        return np.array(self.axes.bbox.size) * 72 / self.axes.figure.dpi


def draw_panel(axes: Axes, picture: Picture, titles: Sequence[str] = (), *, headed: bool = True) -> Panel:
    """`titles` replace the section's own words for its axes, and get the units too.

    Unless `headed`, the place above the axes is left to the caller.
    """
    picture = picture.printed
    draw_layers(axes, picture)
    left, bottom, right, top = np.multiply(picture.view, picture.scale)
    axes.set(xlim=(left, right), ylim=(bottom, top))
    return Panel(axes, picture, picture.titles(titles), heading_of(picture) if headed else "")


def finish_panels(figure: Figure, panels: Sequence[Panel], edge_labels: str = "words") -> None:
    """Lay the figure out for good, and put in the text that depends on the layout.

    Only a figure of one panel can number its edges. `edge_labels` is as in `FigureOptions`.
    """
    _lay_out(figure, panels)
    key = add_key(figure, panels[0].picture, panels[0].size, edge_labels) if len(panels) == 1 else []
    if key:
        _lay_out(figure, panels)
    figure.set_layout_engine("none")
    for panel in panels:
        draw_labels(panel.axes, panel.picture, panel.size, key)


def _lay_out(figure: Figure, panels: Sequence[Panel]) -> None:
    engine = figure.get_layout_engine()
    for _ in range(2):  # titles and ticks take room from the axes, and must then fit what is left
        for panel in panels:
            _fit_axes(panel)
        if engine is not None:
            engine.execute(figure)


def _fitted(title: AxisTitle, length: float) -> Lettering:
    """The way goes beside the title, or else on a line of its own."""
    whole = Lettering.of(title.line(GAP), text_size())
    named = Lettering.of(title.named, text_size())
    beside = replace(whole, text=title.line(GAP).replace(title.named, named.text))  # with the gap left wide
    if beside.size[0] <= length:
        return beside
    lines = named.wrapped(length, 2, keep=f" ({title.unit})").text, title.way
    return replace(whole, text="\n".join(filter(None, lines)))


def _fit_axes(panel: Panel) -> None:
    axes, size = panel.axes, text_size()
    if panel.heading:
        words = Lettering.of(panel.heading, SMALL * size).wrapped(panel.size[0])
        axes.set_title(words.text, pad=0.5 * size, **words.keywords)
    for axis, title, length in zip((axes.xaxis, axes.yaxis), panel.titles, panel.size, strict=True):
        words = _fitted(title, length)
        axis.set_label_text(words.text, **words.keywords)
        # A view zoomed far in has long numbers, which need more room along the x axis.
        low, high = axis.get_view_interval()
        digits = len(f"{-max(abs(low), abs(high)):.{max(0, 1 - int(np.log10(high - low) // 1))}f}")
        room = size * (max(3.6, 0.62 * digits + 1) if axis is axes.xaxis else 2.8)
        axis.set_major_locator(MaxNLocator(int(np.clip(length / room, 2, 9)), steps=[1, 2, 2.5, 5, 10]))
