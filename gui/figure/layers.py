"""Drawing a picture's regions, curves and points into matplotlib axes."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from ...core.arrays import Point
from ...core.geometry import rings
from ..palette import CURVE_NAMES, LIGHT
from .picture import Area, Picture, is_faint
from .style import stroke

Keys = dict[str, Artist | tuple[Artist, ...]]
"""The legend's entries: each name with its sample."""

FILL, FAINT, OUTLINE, CURVE, LABEL, POINT = 1.0, 1.2, 1.6, 1.4, 3.0, 4.0  # the order of drawing


def draw_layers(axes: Axes, picture: Picture) -> Keys:
    keys: Keys = {}
    for area in picture.areas:
        keys[area.name] = _draw_area(axes, picture, area)
    return keys | _draw_points(axes, picture) | _draw_curves(axes, picture)


def _draw_area(axes: Axes, picture: Picture, area: Area) -> Patch:
    loops = [Path(ring * picture.scale, closed=True) for part in rings(area.shape) for ring in part]
    path = Path.make_compound_path(*loops)
    # A fill would hide the heat map, so there an area shows only its outline.
    fill = None if picture.shows("heat") else area.fill
    outline = area.outline or (None if fill else LIGHT.text)
    line: dict[str, Any] = {
        "edgecolor": outline or "none",
        "linewidth": (0.9 if area.outline else 0.5) * stroke(),
        "linestyle": (0, area.dashes) if area.dashes else "solid",
        "joinstyle": "round",
    }
    # `add_patch` would walk every vertex to update limits that are set by the view anyway.
    if fill:
        axes.add_artist(PathPatch(path, facecolor=fill, linewidth=0, zorder=FILL))
    if outline:
        axes.add_artist(PathPatch(path, fill=False, zorder=OUTLINE, **line))
    return Patch(facecolor=fill or "none", **line)


def _draw_curves(axes: Axes, picture: Picture) -> Keys:
    groups = defaultdict(list)
    for curve in picture.curves:
        groups[curve.limit.kind, curve.limit.side, is_faint(curve)].append(curve.points * picture.scale)
    for (kind, side, faint), lines in groups.items():
        # The more faint curves there are, the fainter each, or they would bury the picture.
        alpha = float(np.clip(1.6 / np.sqrt(len(picture.curves)), 0.16, 0.4)) if faint else 1.0
        look = _curve_look(kind, side, faint)
        axes.add_collection(
            LineCollection(lines, alpha=alpha, zorder=FAINT if faint else CURVE, **look), False
        )
    keys: Keys = {}
    for kind, name in CURVE_NAMES.items():
        sides = [side for side in ("upper", "lower", None) if any(key[:2] == (kind, side) for key in groups)]
        if sides:
            ends = ", ".join("max" if side == "upper" else "min" for side in sides)
            name += "" if kind in ("solvability", "flow") else f" ({ends})"
            keys[name] = tuple(Line2D([], [], **_curve_look(kind, side, False)) for side in sides)
    return keys


def _curve_look(kind: str, side: str | None, faint: bool) -> dict[str, Any]:
    return {
        "color": LIGHT.curves[kind],
        "linewidth": stroke() * (0.55 if faint else {"solvability": 2.0, "p": 0.7}.get(kind, 1.1)),
        "linestyle": (0, (3.5, 1.8)) if side == "lower" else "solid",
    }


def points_of(picture: Picture) -> list[tuple[str, Point]]:
    """The kind and place of each symbol in view."""
    study, view = picture.study, picture.view
    points = [("Base point", picture.section.base)] if picture.shows("base") else []
    points += [("Probed point", study.marker)] if study.marker else []
    points += [("Pin", pin.point) for pin in study.pins]
    return [
        (kind, (x, y))
        for kind, (x, y) in points
        if view.left <= x <= view.right and view.bottom <= y <= view.top
    ]


def _draw_points(axes: Axes, picture: Picture) -> Keys:
    looks = {
        "Base point": ("o", 5.5, LIGHT.base),
        "Probed point": ("X", 7, LIGHT.text),
        "Pin": ("D", 4.4, LIGHT.text),
    }
    keys: Keys = {}
    for kind, (x, y) in points_of(picture):
        marker, size, colour = looks[kind]
        (keys[kind],) = axes.plot(
            x * picture.scale,
            y * picture.scale,
            linestyle="none",
            marker=marker,
            markersize=size * stroke(),
            markerfacecolor=colour,
            markeredgecolor=LIGHT.background,
            markeredgewidth=0.6 * stroke(),
            zorder=POINT + (kind == "Base point"),
        )
    keys.pop("Pin", None)  # each carries its own name
    return keys
