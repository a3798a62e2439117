"""The limit curves, and the glow behind the selected and the hovered one."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtGui import QPainter

from ...core.arrays import Floats, Point
from ...core.network.limits import Limit
from ...drawing.curves import DrawnCurve, curve_entries, curve_lines, curve_style
from ...drawing.items import Area, Lines, Style
from ...drawing.picture import Picture
from .layer import Key, Layer, Mark, keys_of, same_quantity
from .paint import Screen, line_pen, nearest_segment, path_of

REACH_PIXELS = 5
FEW = 40  # curves: with no more, faint ones need not be hairlines, which are quick but thin on a fine screen
MOST_SMOOTHED = 300  # more faint curves than this are too slow to antialias, and too pale to need it
GLOW_WIDTH = 5.0


def passes(screen: Screen, point: Point, line: Floats) -> bool:
    """Whether a click at the point is on the line."""
    return nearest_segment(screen, point, line[:-1], line[1:], REACH_PIXELS) is not None


class Curves(Layer):
    z = 20

    def __init__(self) -> None:
        super().__init__()
        self._curves: list[DrawnCurve] = []
        self._segments: tuple[Floats, Floats, Floats] | None = None

    def inputs(self, picture: Picture) -> object:
        return picture.true_set, picture.study.hidden

    def items(self, picture: Picture) -> list[Lines]:
        return curve_lines(picture.curves, picture.colours)

    def mark(self, item: Area | Lines) -> Mark:
        assert isinstance(item, Lines)
        count = len(self._curves)
        if item.faint and count > FEW:
            return Mark.of(item)._replace(pen=line_pen(item.style, 1), smooth=count <= MOST_SMOOTHED)
        # A wide pen's time grows as the square of the strokes in one path, so each curve has its own.
        paths = [path_of([np.asarray(line, float)]) for line in item.lines]
        return Mark(paths, line_pen(item.style, 1.05 if item.faint else None), replaces=item.faint)

    def paint(self, painter: QPainter, screen: Screen) -> None:
        """Hairlines are several times quicker, and stand in for faint curves while the view moves."""
        for item, mark in zip(self.shown, self._marks, strict=True):
            assert mark and isinstance(item, Lines)
            if screen.moving and item.faint:
                mark = mark._replace(
                    pen=line_pen(item.style, 1), replaces=False
                )  # it has no pixels of its own
            mark.paint(painter, map(screen.transform.map, mark.paths))

    def rebuild(self, picture: Picture | None) -> None:
        self._curves, self._segments = picture.curves if picture else [], None
        super().rebuild(picture)

    def legend(self) -> list[Key]:
        return keys_of(curve_entries(self._curves, self.picture.colours)) if self.picture else []

    def label_of(self, limit: Limit) -> str:
        return next((curve.label for curve in self._curves if curve.limit == limit), limit.label)

    def limit_at(self, screen: Screen, point: Point) -> Limit | None:
        curve = self.curve_at(screen, point)
        return curve.limit if curve else None

    def curve_at(self, screen: Screen, point: Point) -> DrawnCurve | None:
        if not self._curves:
            return None
        if self._segments is None:
            lines = [curve.points for curve in self._curves]
            starts, ends = np.concatenate([p[:-1] for p in lines]), np.concatenate([p[1:] for p in lines])
            self._segments = starts, ends, np.cumsum([len(p) - 1 for p in lines])
        starts, ends, stops = self._segments
        found = nearest_segment(screen, point, starts, ends, REACH_PIXELS)
        return None if found is None else self._curves[int(np.searchsorted(stops, found, "right"))]


class Highlight(Layer):
    z = 25

    def __init__(self) -> None:
        super().__init__()
        self.selected: Limit | None = None
        self.hovered: Limit | None = None

    def inputs(self, picture: Picture) -> object:
        return picture.true_set, picture.study.hidden, self.selected

    def items(self, picture: Picture) -> Iterator[Lines]:
        for curve in picture.curves if self.selected or self.hovered else ():
            selected = same_quantity(curve.limit, self.selected)
            if selected or curve.limit == self.hovered:
                style = curve_style(curve.kind, curve.limit.side, picture.colours)
                colour, opacity = (picture.colours.highlight, 0.75) if selected else (style.colour, 0.2)
                yield Lines([curve.points], Style(colour, GLOW_WIDTH, opacity=opacity))
                yield Lines([curve.points], style)
