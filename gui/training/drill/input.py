"""The mouse and the arrow keys during a drill, in place of the plot's own pan, zoom and marker."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from ....core.arrays import Point
from ...plot.chart import Chart
from ...plot.marker_chart import ARROWS

_Type = QEvent.Type


class DrillInput(QObject):
    pointed = Signal(object)  # a click or a drag, at this point
    stepped = Signal(object)  # an arrow key's direction, with its repeats
    spaced = Signal()

    def __init__(self, chart: Chart) -> None:
        super().__init__(chart)
        self._chart = chart
        self._held: set[int] = set()
        self._tapped: set[int] = set()
        chart.installEventFilter(self)
        chart.viewport().installEventFilter(self)

    def heading(self) -> Point | None:
        """Of the keys that are down, or were since the last call, so that a quick tap counts too."""
        keys, self._tapped = self._held | self._tapped, set()
        return (sum(ARROWS[key][0] for key in keys), sum(ARROWS[key][1] for key in keys)) if keys else None

    def forget_taps(self) -> None:
        """Those made while the clock stood still must not act once it runs."""
        self._tapped.clear()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() in (_Type.KeyPress, _Type.KeyRelease):
            return self._key(event)
        if isinstance(event, QMouseEvent) and (event.buttons() or event.button() != Qt.MouseButton.NoButton):
            point = self._chart.point_under(event.position())
            if point and event.buttons() & Qt.MouseButton.LeftButton:
                self.pointed.emit(point)
            return True
        if event.type() == _Type.FocusOut:
            self._held.clear()
        return event.type() == _Type.Wheel

    def _key(self, event: QKeyEvent) -> bool:
        key, down = event.key(), event.type() == _Type.KeyPress
        if key in ARROWS and down:
            self._held.add(key)
            self._tapped.add(key)
            self.stepped.emit(ARROWS[key])
        elif key in ARROWS and not event.isAutoRepeat():
            self._held.discard(key)
        elif key == Qt.Key.Key_Space and down and not event.isAutoRepeat():
            self.spaced.emit()
        return key in ARROWS or key == Qt.Key.Key_Space
