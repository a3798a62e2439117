"""The meters: for each limit, a bar of the room that is left."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ....core.network.limits import Reading
from ....core.training.simulation.monitor import alarm_of
from ....drawing.palette import LIGHT, Palette
from ...plot.paint import pen
from ...widgets.text import number, tip
from ...widgets.theme import mixed

ZERO = 0.16  # where the limit stands along a bar
BAR_PIXELS, GAP_PIXELS = 9, 8
SIGNS = {"broken": "✕ ", "urgent": "▲ ", "warning": "△ ", "": ""}


def alarm_colour(alarm: str, colours: Palette) -> str:
    named = {
        "broken": colours.verdicts["violated"],
        "urgent": colours.stress[3],
        "warning": colours.curves["q"],
    }
    return named.get(alarm, colours.stress[0])


def reading_text(reading: Reading) -> str:
    digits = 4 if reading.limit.kind == "v" else 1
    value = number(reading.value, digits)
    bound = number(reading.bound, digits).rstrip("0").rstrip(".")
    return f"{value}{'' if reading.unit == '°' else ' '}{reading.unit}, limit {bound}"


class Meters(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.readings: tuple[Reading, ...] = ()
        self._earlier: tuple[Reading, ...] = ()
        self._colours = LIGHT
        self.setAccessibleName("Meters")
        self.setToolTip(tip("Each bar is the room left to one limit. The limit breaks at the upright line."))

    def show_readings(
        self, readings: tuple[Reading, ...], colours: Palette, earlier: tuple[Reading, ...] = ()
    ) -> None:
        """Where a limit stood `earlier` is marked on its bar."""
        self.readings, self._colours, self._earlier = readings, colours, earlier
        if len(readings) * self._pitch > self.minimumHeight():  # it only grows, so that nothing below jumps
            self.setFixedHeight(len(readings) * self._pitch)
        self.setAccessibleDescription("; ".join(map(str, readings)))
        self.update()

    def clear(self) -> None:
        self.setFixedHeight(0)

    @property
    def _pitch(self) -> int:
        return self.fontMetrics().height() + BAR_PIXELS + GAP_PIXELS

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, height = self._colours, self.fontMetrics().height()
        earlier = {reading.limit: reading.margin for reading in self._earlier}
        with QPainter(self) as painter:
            for row, reading in enumerate(self.readings):
                alarm = alarm_of(reading.margin)
                colour = alarm_colour(alarm, colours)
                words = QRectF(0, row * self._pitch, self.width(), height)
                painter.setPen(QColor(colour if alarm else colours.text))
                painter.drawText(words, Qt.AlignmentFlag.AlignLeft, SIGNS[alarm] + reading.limit.label)
                painter.setPen(QColor(colour if alarm else colours.muted))
                painter.drawText(words, Qt.AlignmentFlag.AlignRight, reading_text(reading))
                top, zero, end = words.bottom() + 1, self._place(0), self._place(reading.margin)
                painter.fillRect(QRectF(0, top, self.width(), BAR_PIXELS), QColor(colours.border))
                if reading.limit in earlier:
                    was = QRectF(zero, top, self._place(earlier[reading.limit]) - zero, BAR_PIXELS)
                    painter.fillRect(was, QColor(mixed(colours.border, colours.muted, 0.5)))
                painter.fillRect(QRectF(min(zero, end), top, abs(end - zero), BAR_PIXELS), QColor(colour))
                painter.setPen(pen(colours.text, 2))
                painter.drawLine(QPointF(zero, top - 1), QPointF(zero, top + BAR_PIXELS + 2))

    def _place(self, margin: float) -> float:
        """A broken limit's bar is squeezed, so that it still moves when it is far out."""
        share = (1 - ZERO) * min(margin, 1) if margin >= 0 else ZERO * math.atan(6 * margin) * 2 / math.pi
        return self.width() * (ZERO + share)
