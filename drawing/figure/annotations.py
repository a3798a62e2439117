"""The notes and labels inside a plot. Lengths are in points from the plot's lower left corner."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...core.arrays import Floats
from ...core.geometry import View
from ..items import Spot
from ..palette import LIGHT
from ..picture import Picture
from ..placement import Label, Placement, place_labels
from .layers import LABEL
from .style import SMALL, stroke, text_size
from .text import Lettering


def draw_labels(axes: Axes, picture: Picture, size: Floats) -> None:
    def in_points(points: Floats) -> Floats:
        return (points - picture.view.low) / picture.view.extent * size

    spots = [in_points(np.array(mark.point)) for mark in picture.marks if isinstance(mark, Spot)]
    reserved = [View(*(at - 2.5 * stroke()), *(at + 2.5 * stroke())) for at in spots]
    top = size[1] - 0.5 * text_size()
    for note in picture.notes:
        words = Lettering.of(note, text_size()).wrapped(0.9 * size[0])
        width, height = words.size
        reserved.append(View((size[0] - width) / 2, top - height, (size[0] + width) / 2, top))
        _write(axes, size, words, Placement(reserved[-1], None), LIGHT.text, LIGHT.background)
        top -= height
    callouts, (lines, shape) = picture.callouts(picture.view), picture.obstacles
    lines += [ring for area in picture.areas if area.style.colour for ring in area.rings]
    texts = [Lettering.of(text, SMALL * text_size()).wrapped(0.45 * size[0], 2) for text, _, _ in callouts]
    placements = place_labels(
        [
            Label(in_points(callout.anchor), (text.size[0] + 2 * stroke(), text.size[1]))
            for callout, text in zip(callouts, texts, strict=True)
        ],
        View(0, 0, *size),
        reserved,
        [in_points(line) for line in lines],
        shapely.transform(shape, in_points),
        gap=2.5 * stroke(),
    )
    for callout, text, placement in zip(callouts, texts, placements, strict=True):
        if placement is not None:
            corners = picture.view.low + np.reshape(placement.box, (2, 2)) / size * picture.view.extent
            fill = _fill_under(picture, shapely.box(*corners.ravel()))
            _write(axes, size, text, placement, callout.colour, fill)


def _write(
    axes: Axes, size: Floats, text: Lettering, place: Placement, colour: str, fill: str | None
) -> None:
    """On a patch of the colour beneath, which fades any curve that runs through the text."""
    backing = fill and {"boxstyle": "square,pad=0", "facecolor": fill, "linewidth": 0, "alpha": 0.8}
    shared: dict[str, Any] = {
        "color": colour,
        "transform": axes.transAxes,
        "zorder": LABEL,
        "in_layout": False,
    }
    x, y = place.centre / size
    axes.text(x, y, text.text, ha="center", va="center", bbox=backing, **shared, **text.keywords)
    if place.leader:
        xs, ys = (place.leader / size).T
        axes.add_artist(Line2D(xs, ys, linewidth=0.45 * stroke(), **shared))


def _fill_under(picture: Picture, box: shapely.Polygon) -> str | None:
    """White across a region's edge: the colour of either side would redraw the region."""
    for shape, style, _ in reversed(picture.areas):
        if style.fill and style.fill_opacity == 1 and shape.intersects(box):
            return style.fill if shape.contains(box) else LIGHT.background
    return None if picture.heat else LIGHT.background
