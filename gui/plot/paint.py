"""Pens, paths and small drawings, in the pixels of a canvas."""

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPainterPath, QPen, QPolygonF, QRegion, QTransform

from ...core.arrays import Floats, Point
from ...core.geometry import View
from ...drawing.items import Style
from ...drawing.palette import Palette

DASHES = (4.0, 2.5)
LINE, DASH, SYMBOL = 1.6, 2.0, 1.9  # pixels for each unit of a style's width, dashes and size
HATCH = 9  # pixels from one line of a hatching to the next
THINNEST_RIM = 1.3  # pixels
SIDES = (QPointF(0, 1), QPointF(1, 0), QPointF(0, -1), QPointF(-1, 0))


class Screen(NamedTuple):
    """How the axes' units map to a canvas's pixels."""

    view: View
    width: float
    height: float
    moving: bool = False  # the user is panning or zooming, and will get a last frame at rest

    @property
    def scale(self) -> Floats:
        return np.array([self.width, -self.height]) / self.view.extent

    @property
    def transform(self) -> QTransform:
        x, y = self.scale.tolist()
        return QTransform(x, 0, 0, y, -x * self.view.left, -y * self.view.top)

    def pixels(self, points: Floats | Point) -> Floats:
        return (np.asarray(points) - (self.view.left, self.view.top)) * self.scale

    def at(self, point: Floats | Point) -> QPointF:
        return QPointF(*self.pixels(point).tolist())

    def point(self, pixel: QPointF) -> Point:
        x, y = (np.array([pixel.x(), pixel.y()]) / self.scale + (self.view.left, self.view.top)).tolist()
        return x, y


def pen(colour: str, width: float = 1.0, dashed: bool = False, opacity: float = 1.0) -> QPen:
    made = QPen(tinted(colour, opacity), width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.BevelJoin)
    if dashed:
        made.setDashPattern([length * LINE / width for length in DASHES])
    made.setCosmetic(made.widthF() <= 1)  # Qt's fast way, which thousands of lines need
    return made


def line_pen(style: Style, width: float | None = None) -> QPen | None:
    """`width`, in pixels, overrides the style's."""
    if style.colour is None:
        return None
    made = pen(style.colour, width or LINE * style.width, opacity=style.opacity)
    if style.dashes:
        made.setDashPattern([DASH * length / made.widthF() for length in style.dashes])
    return made


@cache
def hatching(colour: str, pixel_ratio: float) -> QBrush:
    """Qt's own patterns are jagged, and do not grow with the screen's scale."""
    side = round(HATCH * pixel_ratio)
    tile = QImage(side, side, QImage.Format.Format_ARGB32_Premultiplied)
    tile.fill(Qt.GlobalColor.transparent)
    with QPainter(tile) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(colour), 0.9 * pixel_ratio))
        for shift in (-side, 0, side):  # the neighbouring lines reach into the corners
            painter.drawLine(shift - side, 2 * side, shift + 2 * side, -side)
    tile.setDevicePixelRatio(pixel_ratio)
    return QBrush(tile)


def tinted(colour: str, opacity: float) -> QColor:
    made = QColor(colour)
    made.setAlphaF(opacity)
    return made


def path_of(lines: Sequence[Floats]) -> QPainterPath:
    """One path for many lines. If they are closed rings it can be filled, and inner ones make holes."""
    if not len(lines):
        return QPainterPath()
    points = np.concatenate(lines)
    joined = np.ones(len(points), np.int32)
    joined[np.cumsum([len(line) for line in lines]) - 1] = 0
    return pg.arrayToQPath(points[:, 0], points[:, 1], joined, finiteCheck=False)


def segments_of(starts: Floats, ends: Floats) -> QPainterPath:
    points = np.stack([starts, ends], axis=1).reshape(-1, 2)
    return pg.arrayToQPath(points[:, 0], points[:, 1], "pairs", finiteCheck=False)


def draw_symbol(painter: QPainter, at: QPointF, style: Style) -> None:
    radius, path = SYMBOL * style.size / 2, QPainterPath()
    if style.symbol == "marker":  # a sight, which is easy to grip and hides nothing
        path.addEllipse(at, 1.28 * radius, 1.28 * radius)
        for side in SIDES:
            path.moveTo(at + side * 0.9 * radius)
            path.lineTo(at + side * 1.95 * radius)
        painter.strokePath(path, pen(style.colour or "", 0.6 * radius))
        painter.strokePath(path, pen(style.fill or "", 0.26 * radius))
        return
    if style.symbol == "cross":
        for corner in (QPointF(radius, radius), QPointF(radius, -radius)):
            path.moveTo(at - corner)
            path.lineTo(at + corner)
        painter.strokePath(path, pen(style.fill or "", radius / 2))
        return
    painter.setPen(line_pen(style, max(THINNEST_RIM, LINE * style.width)) or Qt.PenStyle.NoPen)
    painter.setBrush(QColor(style.fill) if style.fill else Qt.BrushStyle.NoBrush)
    if style.symbol == "dot":
        painter.drawEllipse(at, radius, radius)
    elif style.symbol == "square":
        painter.drawRect(QRectF(at.x() - radius, at.y() - radius, 2 * radius, 2 * radius))
    elif style.symbol == "diamond":
        painter.drawPolygon(QPolygonF([at + side * 2**0.5 * radius for side in SIDES]))


def draw_dots(painter: QPainter, pixels: Floats, colour: str, size: float, square: bool = False) -> None:
    if not len(pixels):
        return
    points: QPolygonF = pg.functions.create_qpolygonf(len(pixels))
    pg.functions.ndarray_from_qpolygonf(points)[:] = pixels
    painter.setPen(
        QPen(QColor(colour), size, c=Qt.PenCapStyle.SquareCap if square else Qt.PenCapStyle.RoundCap)
    )
    painter.drawPoints(points)


def draw_names(painter: QPainter, pixels: Floats, names: Sequence[str], size: float) -> None:
    """Each at a free corner of its dot of this size, or not at all."""
    metrics, taken = painter.fontMetrics(), QRegion()
    dots = [
        QRect(round(x - size / 2), round(y - size / 2), round(size), round(size)) for x, y in pixels.tolist()
    ]
    for dot in dots:
        taken += dot
    for dot, name in zip(dots, names, strict=True):
        width, height = metrics.horizontalAdvance(name) + 2, metrics.capHeight() + 2
        for x, y in product((dot.right() + 1, dot.left() - width), (dot.top() - height, dot.bottom() + 1)):
            if not taken.intersects(box := QRect(x, y, width, height)):
                painter.drawText(box.bottomLeft() + QPoint(1, 0), name)
                taken += box
                break


def draw_tag(painter: QPainter, screen: Screen, point: Point, text: str, colours: Palette) -> None:
    """Plain text in a box beside the cursor, kept inside the plot."""
    size, at = painter.fontMetrics().size(0, text), screen.at(point)
    width, height = size.width() + 12, size.height() + 6
    left = at.x() + 14 if at.x() + 16 + width < screen.width else max(1.0, at.x() - 10 - width)
    top = at.y() - height - 8 if at.y() > height + 9 else at.y() + 18
    box = QRectF(round(left) + 0.5, round(top) + 0.5, width, height)
    painter.setPen(pen(colours.muted))
    painter.setBrush(QColor(colours.background))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(QColor(colours.text))
    painter.drawText(box.adjusted(6, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)


def draw_words(painter: QPainter, box: QRectF, text: str, colour: str, colours: Palette) -> None:
    """On a patch that fades the curves beneath."""
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(tinted(colours.background, 0.82))
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(QColor(colour))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text)


def draw_message(painter: QPainter, screen: Screen, text: str, colours: Palette) -> None:
    painter.setPen(QColor(colours.muted))
    box = QRectF(0.1 * screen.width, 0, 0.8 * screen.width, screen.height)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text)


def nearest_segment(screen: Screen, point: Point, starts: Floats, ends: Floats, reach: float) -> int | None:
    """The segment that passes nearest to a point, if within `reach` pixels."""
    slack, left, right = reach / screen.scale[0], starts[:, 0], ends[:, 0]
    near = np.flatnonzero(
        (np.minimum(left, right) <= point[0] + slack) & (point[0] - slack <= np.maximum(left, right))
    )
    if not near.size:
        return None
    offset, along = (point - starts[near]) * screen.scale, (ends[near] - starts[near]) * screen.scale
    share = ((offset * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12)).clip(0, 1)
    distance = np.hypot(*(offset - share[:, None] * along).T)
    return int(near[distance.argmin()]) if distance.min() <= reach else None
