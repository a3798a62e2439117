"""pyqtgraph's axes, pan and zoom, with canvases to paint on in pixels.

Thousands of scene items would stall the window, so all that belongs together is painted on one canvas.
"""

import html
import sys
from collections.abc import Callable, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QGraphicsItem, QGraphicsWidget, QStyleOptionGraphicsItem, QWidget

from ...core.arrays import Point
from ...core.geometry import View
from ...drawing.names import AxisTitle
from ...drawing.palette import LIGHT, Palette
from .paint import Screen

CLICK_PIXELS = 4  # a press that moves less is a click
TITLE_MARGIN = 80  # pixels of the widget that a title cannot use: the other axis takes them
TITLE_GAP = "\N{NO-BREAK SPACE}" * 5
REST_MS = 150  # a view that has not moved for so long is at rest


Paint = Callable[[QPainter, Screen], None]


class Canvas(QGraphicsWidget):
    """Covers the plot area. Unless `live`, it keeps its pixels until `update` or a change of view."""

    def __init__(self, chart: "Chart", paint: Paint, z: float, live: bool) -> None:
        super().__init__(chart.box)
        self._chart, self._paint = chart, paint
        self.setZValue(z)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self._live = live
        self.keep_pixels(True)

    def keep_pixels(self, keep: bool) -> None:
        modes = QGraphicsItem.CacheMode
        self.setCacheMode(modes.DeviceCoordinateCache if keep and not self._live else modes.NoCache)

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


class _ZoomBox(pg.ViewBox):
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
    rested = Signal()  # after the user has moved the view

    def __init__(self, *, movable: bool = True) -> None:
        super().__init__(viewBox=_ZoomBox(enableMenu=False), enableMenu=False)
        self.box = self.plotItem.vb
        self.colours = LIGHT
        self._canvases: list[Canvas] = []
        self._pressed: QPointF | None = None
        self._titles: dict[str, str | AxisTitle] = {"bottom": "", "left": ""}
        self._moving = QTimer(self, singleShot=True, interval=REST_MS)
        self._moving.timeout.connect(self._rest)
        self.box.sigRangeChangedManually.connect(self._move)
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
        return Screen(
            View(left, bottom, right, top), self.box.width(), self.box.height(), self._moving.isActive()
        )

    def add_canvas(self, paint: Paint, z: float = 0, live: bool = False) -> Canvas:
        canvas = Canvas(self, paint, z, live)
        canvas.resize(self.box.size())
        self._canvases.append(canvas)
        return canvas

    def set_view(self, view: View) -> None:
        if view != self.screen_map.view:
            self.box.setRange(xRange=(view.left, view.right), yRange=(view.bottom, view.top), padding=0)

    def set_titles(self, bottom: str | AxisTitle, left: str | AxisTitle) -> None:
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

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if "_titles" in vars(self):  # pyqtgraph resizes while it is being made
            self._title_axes()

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
            axis, room = self.plotItem.getAxis(side), self.width() if side == "bottom" else self.height()
            text = html.escape(title if isinstance(title, str) else self._fitted(title, room - TITLE_MARGIN))
            if (text, self.colours.text) != (axis.labelText, axis.labelStyle.get("color")):
                axis.setLabel(text or None, color=self.colours.text)
                axis.resizeEvent()  # only there does pyqtgraph centre a title

    def _fitted(self, title: AxisTitle, room: int) -> str:
        """Where room is short the words give way, and the unit and the arrow stay."""
        metrics = self.fontMetrics()
        room -= metrics.horizontalAdvance(title._replace(words="").line(TITLE_GAP))
        words = metrics.elidedText(" ".join(title.words.split()), Qt.TextElideMode.ElideMiddle, room)
        return title._replace(words=words).line(TITLE_GAP)

    def _move(self) -> None:
        """Pixels that serve for one frame are not worth keeping."""
        self._moving.start()
        for canvas in self._canvases:
            canvas.keep_pixels(False)

    def _rest(self) -> None:
        for canvas in self._canvases:
            canvas.keep_pixels(True)
            canvas.update()
        self.rested.emit()

    def _redraw(self) -> None:
        for canvas in self._canvases:
            canvas.resize(self.box.size())
            canvas.update()
        self.screen_changed.emit()
