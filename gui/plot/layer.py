"""A picture's items in Qt's terms, and the base of the plot's layers."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from ...core.network.limits import Limit
from ...drawing.items import Area, Item, LegendEntries, Lines, Spot, Style, entries_of
from ...drawing.picture import Picture
from .paint import Screen, draw_symbol, hatching, line_pen, path_of, tinted

SWATCH = 22  # the width of a legend's sample
SWATCH_GAP = 4  # between the samples of one entry
LARGEST_SAMPLE = 4.8  # of a symbol's `Style.size`


def same_quantity(first: Limit | None, second: Limit | None) -> bool:
    """A selection takes in both the upper and the lower limit."""
    return bool(first and second and (first.kind, first.element) == (second.kind, second.element))


class Key(NamedTuple):
    """An entry of the legend. `paint` draws a sample around a point."""

    name: str
    paint: Callable[[QPainter, QPointF], None]
    width: int = SWATCH


class Mark(NamedTuple):
    """An area or some lines, ready to paint."""

    paths: Sequence[QPainterPath] = ()  # in the axes' units
    pen: QPen | None = None
    fill: QColor | None = None
    smooth: bool = True
    replaces: bool = False  # what is on its canvas, so that pale paths do not darken where they overlap
    hatch: str | None = None  # its colour

    @classmethod
    def of(cls, item: Area | Lines) -> "Mark":
        style = item.style
        if isinstance(item, Lines):
            return cls([path_of([np.asarray(line, float) for line in item.lines])], line_pen(style))
        fill = tinted(style.fill, style.fill_opacity) if style.fill else QColor(Qt.GlobalColor.transparent)
        return cls(
            [path_of(item.rings)], line_pen(style), fill, hatch=style.colour if style.hatched else None
        )

    def paint(self, painter: QPainter, paths: Iterable[QPainterPath]) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self.smooth)
        painter.setPen(self.pen or Qt.PenStyle.NoPen)
        painter.setBrush(self.fill if self.fill and self.fill.alpha() else Qt.BrushStyle.NoBrush)
        if self.replaces:
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Source)
        for path in paths:
            painter.drawPath(path)
            if self.hatch:
                painter.fillPath(path, hatching(self.hatch, painter.device().devicePixelRatioF()))
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)

    def paint_sample(self, painter: QPainter, centre: QPointF) -> None:
        path = QPainterPath(centre - QPointF(SWATCH / 2, 0))
        if self.fill is None:
            path.lineTo(centre + QPointF(SWATCH / 2, 0))
        else:
            path.addRect(centre.x() - 9, centre.y() - 5.5, 18, 11)
        self.paint(painter, [path])


def paint_area_sample(painter: QPainter, centre: QPointF, style: Style) -> None:
    Mark.of(Area(shapely.Polygon(), style)).paint_sample(painter, centre)


def line_key(name: str, pen: QPen) -> Key:
    return Key(name, Mark(pen=pen).paint_sample)


def keys_of(entries: LegendEntries) -> list[Key]:
    return [
        Key(name, partial(_paint_samples, samples), len(samples) * (SWATCH + SWATCH_GAP) - SWATCH_GAP)
        for name, samples in entries.items()
    ]


def _paint_samples(samples: Sequence[Item], painter: QPainter, centre: QPointF) -> None:
    for place, item in enumerate(samples):
        at = centre + QPointF((place - (len(samples) - 1) / 2) * (SWATCH + SWATCH_GAP), 0)
        if not isinstance(item, Spot):
            Mark.of(item).paint_sample(painter, at)
        draw_symbol(painter, at, item.style._replace(size=min(item.style.size, LARGEST_SAMPLE)))


class Layer:
    """Paints a part of the picture: give `items`, and `inputs` too if those are costly to list.

    Call `refresh` when something outside the picture has changed.
    """

    z = 0.0  # fills are at 10, curves at 20, labels at 40 and points at 50
    live = False  # changes on every frame of a drag, so keeping its pixels would not pay

    def __init__(self) -> None:
        self.picture: Picture | None = None
        self.on_change: Callable[[], None] = lambda: None  # set by the plot
        self.shown: list[Item] = []
        self._marks: list[Mark | None] = []  # for each item but a spot
        self._inputs: object = None

    def items(self, picture: Picture) -> Iterable[Item]:
        return ()

    def inputs(self, picture: Picture) -> object:
        """All of the picture that the layer depends on. It is rebuilt only when this changes."""
        return self.items(picture)

    def mark(self, item: Area | Lines) -> Mark:
        return Mark.of(item)

    def rebuild(self, picture: Picture | None) -> None:
        self.shown = list(self.items(picture)) if picture else []
        self._marks = [None if isinstance(item, Spot) else self.mark(item) for item in self.shown]

    def paint(self, painter: QPainter, screen: Screen) -> None:
        transform = screen.transform
        for item, mark in zip(self.shown, self._marks, strict=True):
            if mark:
                mark.paint(painter, map(transform.map, mark.paths))
            if isinstance(item, Spot):
                draw_symbol(painter, screen.at(item.point), item.style)
            elif isinstance(item, Lines) and item.style.symbol:
                for corner in (corner for line in item.lines for corner in line):
                    draw_symbol(painter, screen.at(corner), item.style)

    @property
    def blank(self) -> bool:
        """Whether there is nothing to paint. Even a clear canvas takes time to lay over the plot."""
        return not (self.live or self.shown)

    def changed_box(self, screen: Screen) -> QRectF:
        """What the last `rebuild` may have changed, in pixels."""
        return QRectF(0, 0, screen.width, screen.height)

    def legend(self) -> list[Key]:
        return keys_of(entries_of(self.shown))

    def show(self, picture: Picture | None) -> None:
        self.picture = picture
        if (inputs := picture and (self.inputs(picture), picture.colours)) != self._inputs:
            self._inputs = inputs
            self.refresh()

    def refresh(self) -> None:
        self.rebuild(self.picture)
        self.on_change()
