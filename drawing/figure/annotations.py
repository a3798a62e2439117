"""The names of curves and pins inside a plot. Lengths are in points from the plot's lower left corner."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...core.arrays import Floats
from ...core.export.labels import Label, Placement, edges_to_label, longest_part_in, place_labels
from ...core.geometry import View, rings
from ..palette import LIGHT, is_faint
from .layers import LABEL
from .picture import Picture
from .style import SMALL, stroke, text_size
from .text import Lettering

TEXT_COLOURS = LIGHT.curves | {"v": "#164fa8", "q": "#855500"}  # small text needs more contrast than a line
NOTHING_FEASIBLE = "No point meets every limit"
NOTHING_SECURE = "No point is secure against the chosen outages"


def draw_labels(axes: Axes, picture: Picture, size: Floats) -> None:
    def in_points(points: Floats) -> Floats:
        return (points - picture.view.low) / picture.view.extent * size

    named = _named(picture)
    texts = [Lettering.of(name, SMALL * text_size()).wrapped(0.45 * size[0], 2) for name, _, _ in named]
    symbols = in_points(np.reshape([point for _, point in picture.points], (-1, 2)))
    reserved = [View(*(at - 2.5 * stroke()), *(at + 2.5 * stroke())) for at in symbols]
    if absence := _absence(picture):  # or the figure would look as if a layer were missing
        notice = Lettering.of(absence, text_size()).wrapped(0.9 * size[0])
        (width, height), top = notice.size, size[1] - 0.5 * text_size()
        reserved.append(View((size[0] - width) / 2, top - height, (size[0] + width) / 2, top))
        _write(axes, size, notice, Placement(reserved[-1], None), LIGHT.text, LIGHT.background)
    lines = [curve.points for curve in picture.curves if not is_faint(curve)]
    lines += [ring for area in picture.areas if area.outline for part in rings(area.shape) for ring in part]
    lines += [] if picture.path is None else [picture.path]
    subject = (picture.secure and picture.secure.feasible) or picture.true_set.feasible
    placements = place_labels(
        [
            Label(in_points(anchor), (text.size[0] + 2 * stroke(), text.size[1]))
            for (_, anchor, _), text in zip(named, texts, strict=True)
        ],
        View(0, 0, *size),
        reserved,
        [in_points(line) for line in lines],
        shapely.transform(subject, in_points),
        gap=2.5 * stroke(),
    )
    for (_, _, colour), text, placement in zip(named, texts, placements, strict=True):
        if placement is not None:
            corners = picture.view.low + np.reshape(placement.box, (2, 2)) / size * picture.view.extent
            _write(axes, size, text, placement, colour, _fill_under(picture, shapely.box(*corners.ravel())))


def _absence(picture: Picture) -> str:
    if picture.section.feasible.is_empty:
        return NOTHING_FEASIBLE
    secure = picture.secure
    return NOTHING_SECURE if secure and secure.included and secure.feasible.is_empty else ""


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
    for area in reversed(picture.areas):
        if area.fill and area.shape.intersects(box):
            return area.fill if area.shape.contains(box) else LIGHT.background
    return None if picture.shows("heat") else LIGHT.background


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
