"""Drawing a picture's regions, curves, path and points into matplotlib axes, and their legend samples."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from ...core.geometry import rings
from ..palette import CURVE_NAMES, LIGHT, is_faint
from .picture import Area, Picture
from .style import stroke

Keys = dict[str, Artist | tuple[Artist, ...]]
"""The legend's entries: each name with its sample."""

FILL, FAINT, OUTLINE, CURVE, PATH, LABEL, POINT = 1.0, 1.2, 1.3, 1.4, 2.0, 3.0, 4.0  # the order of drawing
SYMBOLS = {"base": ("o", 5.5, LIGHT.base), "marker": ("X", 7.0, LIGHT.text), "pin": ("D", 4.4, LIGHT.text)}
SYMBOL_NAMES = {"base": "Base point", "marker": "Probed point"}  # a pin carries its own


def draw_layers(axes: Axes, picture: Picture) -> None:
    for area in picture.areas:
        _draw_area(axes, picture, area)
    _draw_curves(axes, picture)
    if picture.path is not None:
        xs, ys = picture.path.T * picture.scale
        axes.add_artist(Line2D(xs, ys, zorder=PATH, **_path_look()))
    for kind, (x, y) in reversed(picture.points):
        axes.add_artist(Line2D([x * picture.scale], [y * picture.scale], zorder=POINT, **_point_look(kind)))


def legend_keys(pictures: Sequence[Picture]) -> Keys:
    """An entry for each thing that any of the pictures shows."""
    keys: Keys = {}
    for picture in pictures:
        keys |= {
            area.name: Patch(facecolor=area.fill or "none", **_outline_look(area)) for area in picture.areas
        }
    points = {kind for picture in pictures for kind, _ in picture.points}
    keys |= {
        name: Line2D([], [], **_point_look(kind)) for kind, name in SYMBOL_NAMES.items() if kind in points
    }
    if any(picture.path is not None for picture in pictures):
        keys["Certified path"] = Line2D([], [], **_path_look())
    drawn = {(curve.limit.kind, curve.limit.side) for picture in pictures for curve in picture.curves}
    for kind, name in CURVE_NAMES.items():
        if sides := [side for side in ("upper", "lower", None) if (kind, side) in drawn]:
            ends = ", ".join("max" if side == "upper" else "min" for side in sides)
            name += "" if kind in ("solvability", "flow") else f" ({ends})"
            keys[name] = tuple(Line2D([], [], **_curve_look(kind, side, False)) for side in sides)
    return keys


def _draw_area(axes: Axes, picture: Picture, area: Area) -> None:
    loops = [Path(ring * picture.scale, closed=True) for part in rings(area.shape) for ring in part]
    path = Path.make_compound_path(*loops)
    # `add_patch` would walk every vertex to update limits that the view sets anyway.
    if area.fill:
        axes.add_artist(PathPatch(path, facecolor=area.fill, linewidth=0, zorder=FILL))
    if area.outline:
        axes.add_artist(PathPatch(path, fill=False, zorder=OUTLINE, **_outline_look(area)))


def _draw_curves(axes: Axes, picture: Picture) -> None:
    groups = defaultdict(list)
    for curve in picture.curves:
        groups[curve.limit.kind, curve.limit.side, is_faint(curve)].append(curve.points * picture.scale)
    for (kind, side, faint), lines in groups.items():
        # The more faint curves there are, the fainter each, or they would bury the picture.
        alpha = float(np.clip(1.8 / np.sqrt(len(picture.curves)), 0.16, 0.45)) if faint else None
        look = _curve_look(kind, side, faint)
        curves = LineCollection(lines, alpha=alpha, zorder=FAINT if faint else CURVE, **look)
        axes.add_collection(curves, autolim=False)


def _outline_look(area: Area) -> dict[str, Any]:
    return {
        "edgecolor": area.outline or "none",
        "linewidth": 0.9 * stroke(),
        "linestyle": (0, area.dashes) if area.dashes else "solid",
        "joinstyle": "round",
    }


def _curve_look(kind: str, side: str | None, faint: bool) -> dict[str, Any]:
    return {
        "color": LIGHT.curves[kind],
        "linewidth": stroke() * (0.6 if faint else {"solvability": 2.0, "p": 0.7}.get(kind, 1.0)),
        "linestyle": (0, (3.2, 1.6)) if side == "lower" else "solid",
    }


def _path_look() -> dict[str, Any]:
    return {
        "color": LIGHT.text,
        "linewidth": 1.2 * stroke(),
        "marker": "o",
        "markersize": 3.4 * stroke(),
        "markerfacecolor": LIGHT.background,
        "markeredgewidth": 0.9 * stroke(),
    }


def _point_look(kind: str) -> dict[str, Any]:
    marker, size, colour = SYMBOLS[kind]
    return {
        "linestyle": "none",
        "marker": marker,
        "markersize": size * stroke(),
        "markerfacecolor": colour,
        "markeredgecolor": LIGHT.background,
        "markeredgewidth": 0.6 * stroke(),
    }
