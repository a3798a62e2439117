"""Matplotlib's settings while a figure is built and saved."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style

from ..palette import LIGHT
from .options import FigureOptions

SMALL = 0.9  # labels, legend and caption, as a share of the text size

# Matplotlib's settings and font cache are global, so only one thread may draw at a time.
_drawing = threading.RLock()


@contextmanager
def figure_style(options: FigureOptions) -> Iterator[None]:
    """Build and save every figure inside this. The user's own matplotlibrc has no say."""
    with _drawing, matplotlib.style.context(["default", _settings(options)]):
        yield


def text_size() -> float:
    return float(matplotlib.rcParams["font.size"])


def stroke() -> float:
    """The width in points of an ordinary line. Every other width and symbol is a multiple."""
    return float(matplotlib.rcParams["lines.linewidth"])


def _settings(options: FigureOptions) -> dict[str, Any]:
    size, line = options.font_size, options.font_size / 9
    ticks = {"major.width": 0.6 * line, "major.size": 3 * line, "major.pad": 3.5 * line, "color": LIGHT.text}
    return {
        # The first of each list comes with matplotlib. The rest are for an SVG's editable text.
        "font.family": ["serif" if options.serif else "sans-serif"],
        "font.serif": ["STIXGeneral", "Times New Roman", "Times", "Liberation Serif"],
        "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
        "font.size": size,
        "text.color": LIGHT.text,
        "text.parse_math": False,  # a name such as $x$ stays text
        "text.hinting": "no_hinting",  # so that a text has the same size at every resolution
        "lines.linewidth": line,
        "hatch.linewidth": 0.45 * line,
        "axes.linewidth": 0.6 * line,
        "axes.edgecolor": LIGHT.text,
        "axes.labelcolor": LIGHT.text,
        "axes.labelpad": 3 * line,
        "axes.titlesize": size,
        "axes.titlepad": 4 * line,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-9, 9),
        **{f"{axis}tick.{name}": value for axis in "xy" for name, value in ticks.items()},
        "figure.facecolor": LIGHT.background,
        "pdf.fonttype": 42,  # journals refuse Type 3 fonts
        "svg.fonttype": "none" if options.editable_text else "path",
        "svg.hashsalt": "gridleeway",  # the same figure gives the same file
    }
