"""The notes and labels inside a plot. Lengths are in points from the plot's lower left corner."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...core.arrays import Floats, Point
from ...core.geometry import View
from ..callouts import numbered
from ..items import Callout, Spot
from ..palette import LIGHT
from ..picture import Picture
from ..placement import Label, Placement, Surroundings, place_labels
from .layers import LABEL
from .style import SMALL, stroke, text_size
from .text import Lettering

CROWDED = 0.13  # of the plot: labels that would cover more are numbered


def draw_labels(axes: Axes, picture: Picture, size: Floats, key: Sequence[Callout] = ()) -> None:
    """The edges in the `key` get its numbers in place of their words."""
    for words, box in _notes(picture, size):
        _write(axes, size, words, Placement(box, None), LIGHT.text, LIGHT.background)
    for callout, text, placement in _placed(picture, size, key):
        if placement is not None:
            fill = _fill_under(picture, _covered(placement, picture.view, size))
            _write(axes, size, text, placement, callout.colour, fill)


def is_crowded(picture: Picture, size: Floats) -> bool:
    """Whether the edges' words would bury a plot of this size, hide a secure edge, or not all fit."""
    edges = [each for each in _placed(picture, size, ()) if each[0].role != "point"]
    if sum(np.prod(text.size) for _, text, _ in edges) > CROWDED * np.prod(size):
        return True
    if any(not place and callout.role != "saturation" for callout, _, place in edges):
        return True
    boxes = [_covered(place, picture.view, size) for each, _, place in edges if place and not each.moved_to]
    secure = (picture.secure.feasible, picture.secure.certified) if picture.secure else ()
    return any(box.intersects(region.boundary) for box in boxes for region in secure)


def _covered(place: Placement, view: View, size: Floats) -> shapely.Polygon:
    """In the axes' units."""
    return shapely.box(*(view.low + np.reshape(place.box, (2, 2)) / size * view.extent).ravel())


def _notes(picture: Picture, size: Floats) -> Iterator[tuple[Lettering, View]]:
    top = size[1] - 0.5 * text_size()
    for note in picture.notes:
        words = Lettering.of(note, text_size()).wrapped(0.9 * size[0])
        width, height = words.size
        yield words, View((size[0] - width) / 2, top - height, (size[0] + width) / 2, top)
        top -= height


def _placed(
    picture: Picture, size: Floats, key: Sequence[Callout]
) -> list[tuple[Callout, Lettering, Placement | None]]:
    def in_points(points: Floats | Point) -> Floats:
        return (points - picture.view.low) / picture.view.extent * size

    def symbol_of(spot: Spot) -> View:
        at, radius = in_points(spot.point), max(2.5, spot.style.size / 2) * stroke()
        return View(*(at - radius), *(at + radius))

    callouts, (lines, shape, regions) = picture.callouts(picture.view), picture.obstacles
    callouts = numbered(callouts, key) if key else callouts
    lines += [ring for area in picture.areas if area.style.colour for ring in area.rings]
    texts = [
        Lettering.of(each.text, SMALL * text_size(), bold=bool(key) and each.role != "point").wrapped(
            0.45 * size[0], 2
        )
        for each in callouts
    ]
    labels = [
        Label(
            in_points(each.anchor),
            (text.size[0] + 2 * stroke(), text.size[1]),
            in_points(each.moved_to) if each.moved_to else None,
        )
        for each, text in zip(callouts, texts, strict=True)
    ]
    around = Surroundings(
        View(0, 0, *size),
        [box for _, box in _notes(picture, size)],
        [symbol_of(mark) for mark in picture.marks if isinstance(mark, Spot)],
        [in_points(line) for line in lines],
        shapely.transform(shape, in_points),
        [shapely.transform(region, in_points) for region in regions],
        gap=2.5 * stroke(),
    )
    return list(zip(callouts, texts, place_labels(labels, around), strict=True))


def _write(axes: Axes, size: Floats, text: Lettering, place: Placement, colour: str, fill: str) -> None:
    """On a patch of the colour beneath, which fades any curve that runs through the text."""
    backing = {"boxstyle": "square,pad=0", "facecolor": fill, "linewidth": 0, "alpha": 0.8}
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


def _fill_under(picture: Picture, box: shapely.Polygon) -> str:
    """White across a region's edge: the colour of either side would redraw the region."""
    for shape, style, _ in reversed(picture.areas):
        if style.fill and style.fill_opacity == 1 and shape.intersects(box):
            return style.fill if shape.contains(box) else LIGHT.background
    return LIGHT.background
