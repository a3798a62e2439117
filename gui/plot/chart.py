"""pyqtgraph's axes, pan and zoom, with sheets to paint on in pixels.

Thousands of scene items would stall the window, so all that belongs together is painted by one sheet.
"""

import html
import sys
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPainterPath, QPen, QPolygonF, QRegion, QTransform
from PySide6.QtWidgets import QGraphicsItem, QGraphicsWidget, QStyleOptionGraphicsItem, QWidget

from ...core.arrays import Floats, Point
from ...core.geometry import View
from ..palette import LIGHT, Palette

CLICK_PIXELS = 4  # a press that moves less is a click
DASHES = (4.0, 2.5)


class Screen(NamedTuple):
    """How the axes' units map to a sheet's pixels."""

    view: View
    width: float
    height: float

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


Paint = Callable[[QPainter, Screen], None]


class Sheet(QGraphicsWidget):
    """Covers the plot area. Unless `live`, it keeps its pixels until `update` or a change of view."""

    def __init__(self, chart: "Chart", paint: Paint, z: float, live: bool) -> None:
        super().__init__(chart.box)
        self._chart, self._paint = chart, paint
        self.setZValue(z)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        if not live:
            self.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)

    def paint(
        self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None
    ) -> None:
        screen = self._chart.screen_map
        if screen.width > 0 and screen.height > 0:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(self._chart.font())
            try:
                self._paint(painter, screen)
            except Exception as fault:  # PySide can crash when one passes up through a scene's painting
                sys.excepthook(type(fault), fault, fault.__traceback__)


class _Box(pg.ViewBox):
    def scaleBy(
        self,
        s: Sequence[float | None] | None = None,
        center: object = None,
        x: float | None = None,
        y: float | None = None,
    ) -> None:
        """pyqtgraph limits the range after zooming about the cursor, which makes the view slide away."""
        limits, factors = self.state["limits"], []
        for factor, (low, high), name in zip(
            s or (x, y), self.viewRange(), ("xRange", "yRange"), strict=True
        ):
            least, most = (limits[name][0] or 0) / (high - low), (limits[name][1] or np.inf) / (high - low)
            factors.append(1.0 if factor is None else min(max(factor, least), most))
        super().scaleBy(factors, center)


class Chart(pg.PlotWidget):
    """Signals carry points in the axes' units."""

    clicked = Signal(object, QPoint)  # and the place on the desktop
    menu_requested = Signal(object, QPoint)
    hovered = Signal(object)  # None when the cursor leaves
    view_dragged = Signal(object)  # a `View`, by the user's pan or zoom
    screen_changed = Signal()

    def __init__(self, *, movable: bool = True) -> None:
        super().__init__(viewBox=_Box(enableMenu=False), enableMenu=False)
        self.box = self.plotItem.vb
        self.colours = LIGHT
        self._sheets: list[Sheet] = []
        self._pressed: QPointF | None = None
        self._titles = {"bottom": "", "left": ""}
        self.plotItem.hideButtons()
        self.box.disableAutoRange()
        self.box.setMouseEnabled(movable, movable)
        self.box.sigRangeChanged.connect(self._redraw)
        self.box.sigResized.connect(self._redraw)
        self.box.sigRangeChangedManually.connect(lambda: self.view_dragged.emit(self.screen_map.view))
        self.setAcceptDrops(False)  # files dropped here belong to the window
        self.viewport().setAcceptDrops(False)
        for side in self._titles:
            axis = self.plotItem.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=1, tickLength=4, tickAlpha=255)
            axis.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)

    @property
    def screen_map(self) -> Screen:
        (left, right), (bottom, top) = self.box.viewRange()
        return Screen(View(left, bottom, right, top), self.box.width(), self.box.height())

    def add_sheet(self, paint: Paint, z: float = 0, live: bool = False) -> Sheet:
        sheet = Sheet(self, paint, z, live)
        sheet.resize(self.box.size())
        self._sheets.append(sheet)
        return sheet

    def set_view(self, view: View) -> None:
        if view != self.screen_map.view:
            self.box.setRange(xRange=(view.left, view.right), yRange=(view.bottom, view.top), padding=0)

    def set_titles(self, bottom: str, left: str) -> None:
        if (titles := {"bottom": bottom, "left": left}) != self._titles:
            self._titles = titles
            self._title_axes()

    def set_colours(self, colours: Palette) -> None:
        self.colours = colours
        self.setBackground(colours.background)
        for side in self._titles:
            self.plotItem.getAxis(side).setPen(colours.muted)
            self.plotItem.getAxis(side).setTextPen(colours.muted)
        self._title_axes()
        self._redraw()

    def point_under(self, position: QPointF) -> Point | None:
        """Of a position in the widget. None outside the plot area."""
        pixel = self.box.mapFromScene(self.mapToScene(position.toPoint()))
        return self.screen_map.point(pixel) if self.box.rect().contains(pixel) else None

    def position_of(self, point: Point) -> QPoint:
        """In the widget."""
        return self.mapFromScene(self.box.mapToScene(self.screen_map.at(point)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position()
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None and (event.position() - self._pressed).manhattanLength() > CLICK_PIXELS:
            self._pressed = None
        if event.buttons():
            super().mouseMoveEvent(event)
        self.hovered.emit(None if event.buttons() else self.point_under(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        pressed, self._pressed = self._pressed, None
        if pressed is not None and (point := self.point_under(pressed)):
            if event.button() == Qt.MouseButton.LeftButton:
                self.clicked.emit(point, event.globalPosition().toPoint())
            elif event.button() == Qt.MouseButton.RightButton:
                self.menu_requested.emit(point, event.globalPosition().toPoint())

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit(None)

    def _title_axes(self) -> None:
        for side, title in self._titles.items():
            self.plotItem.getAxis(side).setLabel(html.escape(title) or None, color=self.colours.text)

    def _redraw(self) -> None:
        for sheet in self._sheets:
            sheet.resize(self.box.size())
            sheet.update()
        self.screen_changed.emit()


def pen(colour: str, width: float = 1.0, dashed: bool = False, opacity: float = 1.0) -> QPen:
    made = QPen(tinted(colour, opacity), width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.BevelJoin)
    if dashed:
        made.setDashPattern([length * 1.6 / width for length in DASHES])
    made.setCosmetic(made.widthF() <= 1)  # Qt's fast way, which thousands of lines need
    return made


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
