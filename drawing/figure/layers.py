"""A picture's items as matplotlib's artists."""

from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from ..curves import curve_lines
from ..heat import HEAT_NAME, HeatMap
from ..items import Area, Item, LegendEntries, Lines, Spot, Style
from ..picture import Picture
from .style import stroke, text_size

HEAT, FILL, FAINT, OUTLINE, CURVE, PATH, LABEL, POINT = 0.5, 1, 1.2, 1.3, 1.4, 2, 3, 4  # the order of drawing
HATCHES = 3  # slashes of matplotlib, where an ordinary line is one point wide
DOTS = "#948880"  # on the margin map: darker than any band, and paler than any curve
MARKERS = {None: "none", "dot": "o", "diamond": "D", "square": "s", "cross": "X", "marker": "X"}


def draw_layers(axes: Axes, picture: Picture) -> None:
    if picture.heat:
        _draw_heat(axes, picture.heat, picture.scale)
    for item in (*picture.areas, *curve_lines(picture.curves, picture.colours), *picture.marks):
        for artist in _artists(item, picture.scale):
            axes.add_artist(artist)  # `add_patch` would walk every vertex for limits that the view sets


def legend_samples(entries: LegendEntries) -> list[Any]:
    """For a legend with a `HandlerTuple`. Matplotlib's types omit the tuples that it takes."""
    return [tuple(map(_sample, samples)) for samples in entries.values()]


def _artists(item: Item, scale: float) -> list[Artist]:
    style = item.style
    if isinstance(item, Spot):
        x, y = np.multiply(item.point, scale)
        return [Line2D([x], [y], zorder=POINT, **_spot_look(style))]
    if isinstance(item, Lines):
        lines, look = [np.multiply(line, scale) for line in item.lines], _line_look(style)
        if style.symbol:
            return [Line2D(xy[:, 0], xy[:, 1], zorder=PATH, **look, **_corner_look(style)) for xy in lines]
        return [LineCollection(lines, zorder=FAINT if item.faint else CURVE, **look)]
    path = Path.make_compound_path(*(Path(ring * scale, closed=True) for ring in item.rings))
    fill = PathPatch(path, facecolor=_tinted(style.fill, style.fill_opacity), linewidth=0, zorder=FILL)
    level = FILL if style.opacity < 1 or style.hatched else OUTLINE  # what is pale stays beneath later fills
    outline = PathPatch(path, fill=False, zorder=level, **_outline_look(style))
    return [artist for artist, colour in ((fill, style.fill), (outline, style.colour)) if colour]


def _sample(item: Item) -> Artist:
    style = item.style
    if isinstance(item, Area):
        return Patch(facecolor=_tinted(style.fill, style.fill_opacity), **_outline_look(style))
    look = _spot_look(style) if isinstance(item, Spot) else _line_look(style) | _corner_look(style)
    return Line2D([], [], **look)


def _draw_heat(axes: Axes, heat: HeatMap, scale: float) -> None:
    """In filled contours, so that it stays a vector drawing."""
    rows, columns = heat.percent.shape
    left, bottom, right, top = np.multiply(heat.view, scale)
    xs = left + (np.arange(columns) + 0.5) / columns * (right - left)
    ys = bottom + (np.arange(rows) + 0.5) / rows * (top - bottom)
    pattern = "." * max(1, int(27 / text_size()))  # in grey, broken bands would look like met ones
    dots = [pattern if top <= 0 else "" for top in heat.levels]
    with rc_context({"hatch.color": DOTS, "hatch.linewidth": 0}):
        bands = axes.contourf(
            xs, ys, heat.percent, heat.levels, colors=heat.colours, hatches=dots, extend="min", zorder=HEAT
        )
        axes.figure.colorbar(bands, ax=axes, aspect=28, pad=0.025).set_label(f"{HEAT_NAME} (% of range)")


def _tinted(colour: str | None, opacity: float) -> tuple[float, float, float, float]:
    return to_rgba(colour or "none", opacity)


def _line_look(style: Style, colour: str = "color") -> dict[str, Any]:
    return {
        colour: _tinted(style.colour, style.opacity),
        "linewidth": style.width * stroke(),
        "linestyle": (0, style.dashes) if style.dashes else "solid",
    }


def _outline_look(style: Style) -> dict[str, Any]:
    slashes = "/" * max(1, round(HATCHES / stroke())) if style.hatched else None
    return _line_look(style, "edgecolor") | {"joinstyle": "round", "hatch": slashes}


def _corner_look(style: Style) -> dict[str, Any]:
    return {
        "marker": MARKERS[style.symbol],
        "markersize": style.size * stroke(),
        "markerfacecolor": style.fill or "none",
        "markeredgewidth": 0.75 * style.width * stroke(),
    }


def _spot_look(style: Style) -> dict[str, Any]:
    rim = {"markeredgecolor": style.colour or "none", "markeredgewidth": style.width * stroke()}
    return _corner_look(style) | rim | {"linestyle": "none"}
