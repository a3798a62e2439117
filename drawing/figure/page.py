"""The page around the plots: its size, and the legend and caption at its foot. Lengths are in points."""

import math
from dataclasses import replace

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend_handler import HandlerTuple

from ...core.errors import GridleewayError
from ..items import LegendEntries
from .layers import legend_samples
from .options import FigureOptions
from .style import SMALL, text_size
from .text import Lettering

LAYOUT_DPI = 288  # fine enough that rounding to pixels does not move any text
MARGIN = 0.35  # in text sizes, like the next two
LEAST_WIDTH = 14
LEAST_HEIGHT = 9  # of the plots with their axes


def blank_page(options: FigureOptions) -> Figure:
    if options.width * 72 < LEAST_WIDTH * options.font_size:
        raise GridleewayError("The figure is too narrow for its text: widen it, or use smaller text.")
    figure = Figure((options.width, options.height), dpi=LAYOUT_DPI)
    FigureCanvasAgg(figure)
    pad = MARGIN * options.font_size / 72
    figure.set_layout_engine(ConstrainedLayoutEngine(w_pad=pad, h_pad=pad))
    return figure


def add_foot(figure: Figure, entries: LegendEntries, caption: str) -> float:
    """Put the legend and the caption at the bottom, and leave the rest to the plots. Returns its height."""
    (width, height), margin = figure.get_size_inches() * 72, MARGIN * text_size()
    used = 0.0
    if caption:
        words = Lettering.of(caption, SMALL * text_size()).wrapped(0.99 * width - 2 * margin)
        text = figure.text(margin / width, margin / height, words.text, va="bottom", **words.keywords)
        used = text.get_window_extent().y1 * 72 / figure.dpi + margin
    if entries:
        used = add_legend(figure, entries, used + margin, width - 2 * margin) + margin
    if height - used < LEAST_HEIGHT * text_size():
        raise GridleewayError(
            "The figure has no room left for the plot: make it larger, use smaller text, "
            "or leave out the legend or the caption."
        )
    engine = figure.get_layout_engine()
    assert isinstance(engine, ConstrainedLayoutEngine)
    engine.set(rect=(0, used / height, 1, 1 - used / height))
    return float(height - used)


def add_legend(figure: Figure, entries: LegendEntries, bottom: float, width: float) -> float:
    """In as few rows as fit the width. Returns the height of its top."""
    height, size = figure.get_figheight() * 72, SMALL * text_size()
    sample, gap, spacing = 2.4, 0.45, 1.0  # in text sizes
    names, columns = _in_columns(list(entries), (sample + gap + spacing) * size, width + spacing * size)
    legend = figure.legend(
        legend_samples(entries),
        names,
        loc="lower center",
        bbox_to_anchor=(0.5, bottom / height),
        ncols=math.ceil(len(entries) / math.ceil(len(entries) / columns)),
        fontsize=size,
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        labelspacing=0.3,
        handlelength=sample,
        handletextpad=gap,
        columnspacing=spacing,
        handler_map={tuple: HandlerTuple(ndivide=None, pad=0.45)},
    )
    for text in legend.get_texts():
        if "\n" in text.get_text():
            text.set_linespacing(1.0)
    return float(legend.get_window_extent().y1 * 72 / figure.dpi)


def _in_columns(names: list[str], beside: float, room: float) -> tuple[list[str], int]:
    """One column would crowd the plot out, so the longest names first put their brackets on a second line."""
    texts = [Lettering.of(name, SMALL * text_size()) for name in names]
    for longest in np.argsort([-text.size[0] for text in texts])[: len(names) // 2 + 1]:
        widths = [text.size[0] + beside for text in texts]
        if columns := next((n for n in range(len(names), 1, -1) if _width_in(n, widths) <= room), None):
            return [text.text for text in texts], columns
        texts[longest] = replace(texts[longest], text=texts[longest].text.replace(" (", "\n(", 1))
    return names, 1


def _width_in(columns: int, widths: list[float]) -> float:
    columns = math.ceil(len(widths) / math.ceil(len(widths) / columns))
    return sum(part.max() for part in np.array_split(widths, columns))
