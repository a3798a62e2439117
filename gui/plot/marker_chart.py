"""What the mouse and the keys move in the cross-section plot: the marker, and the labels."""

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent

from ...core.arrays import Point
from ...core.geometry import View
from .chart import CLICK_PIXELS, Chart
from .labels import Caption, Labels

GRIP_PIXELS = 14
NUDGE = 0.005  # of the view; ten times as far with Shift
ARROWS: dict[int, Point] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
HIDING = Qt.Key.Key_Delete, Qt.Key.Key_Backspace
LETTING_GO = Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape


class MarkerChart(Chart):
    """A chart whose marker can be dragged and nudged. The owner moves it, by setting `marker`."""

    marker_dragged = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.marker: Point | None = None
        self._dragging = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def on_marker(self, point: Point | None) -> bool:
        if point is None or self.marker is None:
            return False
        return bool(np.hypot(*(np.subtract(point, self.marker) * self.screen_map.scale)) <= GRIP_PIXELS)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        left = event.button() == Qt.MouseButton.LeftButton
        self._dragging = left and self.on_marker(self.point_under(event.position()))
        if not self._dragging:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)  # a click and then a quick drag

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._dragging:
            super().mouseMoveEvent(event)
        elif point := self.point_under(event.position()):
            self.marker_dragged.emit(point)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._dragging:
            super().mouseReleaseEvent(event)
        elif point := self.point_under(event.position()):
            self.marker_dragged.emit(point)
        self._dragging = False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in ARROWS:
            event.ignore()
            return
        view, modifiers = self.screen_map.view, event.modifiers()
        step = np.multiply(ARROWS[event.key()], NUDGE * view.extent)
        if modifiers & Qt.KeyboardModifier.ControlModifier:
            self.view_dragged.emit(View(*(np.array(view) + 20 * np.tile(step, 2)).tolist()))
        elif self.marker:
            step *= 10 if modifiers & Qt.KeyboardModifier.ShiftModifier else 1
            self.marker_dragged.emit(tuple((self.marker + step).tolist()))


class LabelChart(MarkerChart):
    """Given `labels`, they can be dragged and nudged too. A mere click goes through to what lies beneath."""

    label_moved = Signal(str, object, bool)  # its name, its middle, and whether more steps may follow
    label_deleted = Signal(str)
    labels: Labels | None = None

    def __init__(self) -> None:
        super().__init__()
        self._gripped: tuple[Caption, QPointF] | None = None  # and where the button went down

    def label_at(self, point: Point | None) -> Caption | None:
        return self.labels.caption_at(point) if self.labels and not self.on_marker(point) else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.labels:
            self.labels.select(None)
        caption = self.label_at(self.point_under(event.position()))
        if caption and event.buttons() == Qt.MouseButton.LeftButton:
            self._gripped = caption, event.position()
        elif not self._gripped:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not (self._gripped and self.labels):
            super().mouseMoveEvent(event)
            return
        (caption, start), screen = self._gripped, self.screen_map
        step = event.position() - start
        if self.labels.held or step.manhattanLength() > CLICK_PIXELS:
            self.labels.hold(caption.centred(screen, caption.box_on(screen).center() + step))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not (self._gripped and self.labels):
            super().mouseReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._gripped, held, screen = None, self.labels.held, self.screen_map
            self.labels.drop()
            if held:
                self.label_moved.emit(held.name, screen.point(held.box_on(screen).center()), False)
            elif point := self.point_under(event.position()):
                self.clicked.emit(point, event.globalPosition().toPoint())

    def event(self, event: QEvent) -> bool:
        selected = self.labels and self.labels.selected
        if selected and isinstance(event, QKeyEvent) and event.key() in LETTING_GO:
            event.accept()  # before Esc can stop a computation
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        labels, key, modifiers = self.labels, event.key(), event.modifiers()
        if not (labels and labels.selected) or modifiers & Qt.KeyboardModifier.ControlModifier:
            super().keyPressEvent(event)
        elif key in HIDING:
            self.label_deleted.emit(labels.selected)
        elif key in LETTING_GO:
            labels.select(None)
        elif key in ARROWS and (middle := labels.middle_of(labels.selected)):
            view, far = self.screen_map.view, modifiers & Qt.KeyboardModifier.ShiftModifier
            step = NUDGE * view.extent
            point = np.clip(
                middle + step * ARROWS[key] * (10 if far else 1), view.low + step, view.high - step
            )
            self.label_moved.emit(labels.selected, tuple(point.tolist()), True)
        else:
            event.ignore()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if self.labels and event.reason() not in (
            Qt.FocusReason.PopupFocusReason,
            Qt.FocusReason.MenuBarFocusReason,
        ):
            self.labels.select(None)
        super().focusOutEvent(event)
