"""The debrief's time line: the least margin through the run, with a cursor to play or drag."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractSlider, QWidget

from ....core.arrays import Floats
from ....core.geometry import View
from ....core.training.drills.debrief import Debrief, margin_trace
from ....core.training.simulation.scenario import TICKS_PER_SECOND
from ....drawing.palette import LIGHT, Palette
from ...plot.paint import Screen, path_of, pen, tinted
from ...widgets.basic import row
from ..widgets.parts import push

_Align = Qt.AlignmentFlag
FRAME_MS = 40
INSET = 8  # pixels at each end, so that the cursor can be seen there
REPLAY_FRAMES = 200  # a longer run is replayed faster


class Timeline(QAbstractSlider):
    def __init__(self) -> None:
        super().__init__()
        self._traces: list[Floats] = [np.zeros((1, 2))] * 2
        self.colours = LIGHT
        self._time: Callable[[int], str] = str
        self._caption = ""
        self.setOrientation(Qt.Orientation.Horizontal)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Time in the replay")
        self.setFixedHeight(6 * self.fontMetrics().height())
        self.setPageStep(5 * TICKS_PER_SECOND)
        self.setSingleStep(2)

    def show_debrief(self, debrief: Debrief) -> None:
        self._traces = [margin_trace(moments) for moments in (debrief.reference, debrief.moments)]
        self._time = debrief.scenario.time
        self._caption = ", now or after a next outage" * bool(debrief.scenario.task.next_outages)
        self.setRange(0, max(map(len, self._traces)) - 1)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.sliderPressed.emit()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.setValue(round((event.position().x() - INSET) / (self.width() - 2 * INSET) * self.maximum()))

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, line = self.colours, self.fontMetrics().height() + 2
        top = max(0.2, *(trace[:, 1].max() for trace in self._traces))
        # A deep breach is squeezed, or it would flatten the rest.
        traces = [
            np.c_[t, np.where(m < 0, top * np.arctan(m / top), m)] for t, m in map(np.transpose, self._traces)
        ]
        bottom = min(-0.3 * top, *(1.1 * trace[:, 1].min() for trace in traces))
        seconds = max(1, self.maximum()) / TICKS_PER_SECOND
        screen = Screen(
            View(0, bottom, seconds, 1.1 * top), self.width() - 2 * INSET, self.height() - 2 * line
        )
        zero, now = screen.at((0, 0)).y(), screen.at((self.value() / TICKS_PER_SECOND, 0)).x()
        looks = pen(colours.curves["p"], 1.8, dashed=True), pen(colours.text, 1.8)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(colours.background))
            painter.setPen(pen(colours.accent if self.hasFocus() else colours.border, 2))
            painter.drawRect(self.rect())
            painter.translate(INSET, line)
            broken = QRectF(0, zero, screen.width, screen.height - zero)
            painter.fillRect(broken, tinted(colours.verdicts["violated"], 0.16))
            for trace, look in zip(traces, looks, strict=True):
                painter.strokePath(path_of([screen.pixels(trace)]), look)
            painter.setPen(pen(colours.accent, 3))
            painter.drawLine(QPointF(now, 0), QPointF(now, screen.height))
            painter.setPen(QColor(colours.muted))
            above, below = (QRectF(0, y, screen.width, line) for y in (1 - line, screen.height))
            painter.drawText(
                above,
                f"Room to the nearest limit{self._caption}. It is broken in the red band. Drag to replay.",
            )
            for share, side in ((0, _Align.AlignLeft), (0.5, _Align.AlignHCenter), (1, _Align.AlignRight)):
                painter.drawText(below, side, self._time(round(share * self.maximum())))


class Replay(QWidget):
    moved = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.timeline, self.button = Timeline(), push("Re&play", self.toggle)
        self._timer = QTimer(self, interval=FRAME_MS)
        self._timer.timeout.connect(self._frame)
        self.timeline.valueChanged.connect(self.moved)
        self.timeline.sliderPressed.connect(self.stop)
        layout = row(self.button, self.timeline, stretch=(0, 1))
        layout.setContentsMargins(10, 6, 10, 6)
        self.setLayout(layout)

    def show_debrief(self, debrief: Debrief) -> None:
        with QSignalBlocker(self):  # the cursor passes through values of the run before
            self.timeline.show_debrief(debrief)
            self.seek(len(debrief.moments) - 1)

    def set_colours(self, colours: Palette) -> None:
        self.timeline.colours = colours
        self.timeline.update()

    def seek(self, tick: int) -> None:
        self.stop()
        self.timeline.setValue(tick)

    def toggle(self) -> None:
        if self._timer.isActive():
            self.stop()
        else:
            self.timeline.setValue(0)
            self.button.setText("Sto&p")
            self._timer.start()

    def stop(self) -> None:
        self._timer.stop()
        self.button.setText("Re&play")

    def _frame(self) -> None:
        line = self.timeline
        line.setValue(line.value() + max(1, round(line.maximum() / REPLAY_FRAMES)))
        if line.value() == line.maximum():
            self.stop()
