"""A figure of proved ranges: a bar for each bus, lying if there are few, and standing if there are many."""

import math
from pathlib import Path
from typing import Literal

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...core.export.ranges import binding_in_words, ranges_table
from ...core.files import format_of, write_atomically
from ...core.ranges.model import Ranges
from ..items import Area, Spot, Style, entries_of
from ..palette import LIGHT
from ..ranges import NO_RANGES, RANGE_NAME, Bars
from .caption import ranges_caption, ranges_heading
from .options import FORMATS, PRESETS, FigureOptions
from .page import add_foot, blank_page
from .save import encoded
from .style import SMALL, figure_style, stroke, text_size
from .text import Lettering

BAR = Style(LIGHT.restriction_edge, 0.7, fill=LIGHT.restriction)
PRESENT = Style(fill=LIGHT.base, symbol="dot", size=4.2)
THICKNESS = 0.62  # of the room that each bus has
ROW = 1.25  # text sizes that a lying bar needs, for its values
AROUND = 4.0  # text sizes of the page's height that go to the axis


def save_ranges_figure(ranges: Ranges, path: str | Path, options: FigureOptions = PRESETS["double"]) -> None:
    """In the format that the suffix names. A failure leaves any old file whole."""
    write_atomically(path, render_ranges(ranges, options, format_of(path, FORMATS)))


def render_ranges(ranges: Ranges, options: FigureOptions, form: str) -> bytes:
    with figure_style(options):
        return encoded(ranges_figure(ranges, options), options, form)


def ranges_figure(ranges: Ranges, options: FigureOptions) -> Figure:
    """Call it inside `figure_style`."""
    figure = blank_page(options)
    axes, width = figure.add_subplot(), 72 * options.width
    samples = Area(shapely.Polygon(), BAR, RANGE_NAME), Spot((0, 0), PRESENT, "Present value")
    entries = entries_of(samples) if options.legend and ranges.ranges else {}
    height = add_foot(figure, entries, ranges_caption(ranges) if options.caption else "")
    heading = " ".join(filter(None, (ranges_heading(ranges), binding_in_words(ranges))))
    words = Lettering.of(heading, SMALL * text_size()).wrapped(width - 2 * text_size())
    figure.suptitle(words.text, **words.keywords)
    if not ranges.ranges:
        words = Lettering.of(" ".join([f"{NO_RANGES}.", *ranges.notes]), text_size()).wrapped(0.9 * width, 6)
        axes.text(0.5, 0.5, words.text, ha="center", va="center", **words.keywords)
        axes.set_axis_off()
    elif len(ranges.ranges) * ROW * text_size() < height - words.size[1] - AROUND * text_size():
        _draw_lying(axes, Bars(ranges), width - 3 * text_size())
    else:
        _draw_standing(axes, Bars(ranges), width - 6 * text_size())
    return figure


def _draw_lying(axes: Axes, bars: Bars, length: float) -> None:
    """`length` is about that of the axes, in points."""
    (present, low, high), places, size = bars.values.T, np.arange(len(bars.values)), SMALL * text_size()
    axes.barh(places, high - low, THICKNESS, low, fc=BAR.fill, ec=BAR.colour, lw=BAR.width * stroke())
    axes.plot(present, places, "o", color=PRESENT.fill, ms=PRESENT.size * stroke(), mew=0)
    widest = 0.0
    for place, ends, texts in zip(places, bars.values[:, 1:], bars.texts, strict=True):
        for end, text, side in zip(ends, texts, (-1, 1), strict=True):
            words = Lettering.of(text, size)
            widest = max(widest, words.size[0] + size)
            look = {"ha": "right" if side < 0 else "left", "va": "center_baseline", **words.keywords}
            axes.annotate(
                words.text, (end, place), (0.5 * side * size, 0), textcoords="offset points", **look
            )
    names = [str(each.bus) for each in bars.ranges.ranges]
    if bars.relative:  # or the present values would be nowhere
        names = [f"{bus} ({now})" for bus, _, now, *_ in ranges_table(bars.ranges)[1:]]
    length -= max(Lettering.of(name, text_size()).size[0] for name in names)
    first, last = bars.span
    margin = (last - first) * widest / max(length - 2 * widest, widest)
    spare = max(0.6, (5 - len(places)) / 2 + 0.5)  # a few bars must not swell to fill the plot
    axes.set(xlim=(first - margin, last + margin), ylim=(places[-1] + spare, -spare))
    axes.set_ylabel("Bus (present MW)" if bars.relative else "Bus")
    axes.set_yticks(places, names)
    axes.xaxis.set_major_locator(MaxNLocator(max(2, int(length / (5 * text_size()))), steps=[1, 2, 5, 10]))
    axes.set_xlabel(f"{bars.title}\n← more load          more generation →")
    _rule(axes, "x")


def _draw_standing(axes: Axes, bars: Bars, length: float) -> None:
    (present, low, high), places = bars.values.T, np.arange(len(bars.values))
    pitch = length / len(places)
    if pitch > 4 * stroke():
        axes.bar(places, high - low, THICKNESS, low, fc=BAR.fill, ec=BAR.colour, lw=BAR.width * stroke())
    else:  # outlines would run together
        axes.bar(places, high - low, 0.8, low, fc=LIGHT.secure, lw=0)
    dot = float(np.clip(0.6 * pitch, 1.2 * stroke(), PRESENT.size * stroke()))
    axes.plot(places, present, "o", color=PRESENT.fill, ms=dot, mew=0)
    names = [str(each.bus) for each in bars.ranges.ranges]
    size = SMALL * text_size()
    upright = pitch > Lettering.of(max(names, key=len), size).size[0] + 0.3 * size
    step = 1 if upright else math.ceil(1.1 * size / pitch)
    axes.set_xticks(places[::step], names[::step], rotation=0 if upright else 90, fontsize=size)
    first, last = bars.span
    margin = 0.04 * (last - first)
    axes.set(xlim=(-1, len(places)), ylim=(first - margin, last + margin))
    axes.set_xlabel("Bus" if step == 1 else f"Bus (one in {step} is named)")
    axes.set_ylabel(f"{bars.title}\n← more load")
    _rule(axes, "y")


def _rule(axes: Axes, along: Literal["x", "y"]) -> None:
    axes.grid(axis=along, color=LIGHT.border, linewidth=0.4 * stroke())
    axes.set_axisbelow(True)
