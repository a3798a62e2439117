"""In a Secure drill: the next outages that would do the most harm, and the limit that each would break."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ....core.network.contingency import label_of
from ....core.training.simulation.security import Threat
from ....drawing.palette import LIGHT, Palette
from ...widgets.text import tip
from ..widgets.meters import reading_text
from ..widgets.parts import enlarged

ROWS = 4


class Threats(QWidget):
    """Painted, since it changes at every tick."""

    def __init__(self) -> None:
        super().__init__()
        self.threats: Sequence[Threat] = ()
        self._colours = LIGHT
        self.setAccessibleName("Next outages")

    @property
    def heading(self) -> str:
        fatal = sum(threat.fatal for threat in self.threats)
        return f"Next outages: {f'{fatal} of {len(self.threats)} not' if fatal else 'all'} survived"

    def show_threats(self, threats: Sequence[Threat], colours: Palette) -> None:
        if (threats, colours) != (self.threats, self._colours):
            self.threats, self._colours = threats, colours
            self.setAccessibleDescription(said := "\n".join(map(str, threats)))
            self.setToolTip(tip(said))
            self.setFixedHeight((1 + min(len(threats), ROWS)) * self._pitch)
            self.update()
        self.setVisible(bool(threats))

    @property
    def _pitch(self) -> int:
        return self.fontMetrics().height() + 3

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, metrics = self._colours, self.fontMetrics()
        with QPainter(self) as painter:
            for at, threat in enumerate(self.threats[:ROWS], 1):
                box, reading = QRectF(0, at * self._pitch, self.width(), self._pitch), threat.reading
                value = reading_text(reading) if reading else ""
                what = (
                    reading.limit.label
                    if reading
                    else "voltage collapse"
                    if threat.fatal
                    else "no limit is near"
                )
                words = f"{'✕' if threat.fatal else '✓'} {label_of(threat.outage)}: {what}"
                room = self.width() - metrics.horizontalAdvance(f" {value}")
                painter.setPen(QColor(colours.verdicts["violated"] if threat.fatal else colours.text))
                painter.drawText(box, metrics.elidedText(words, Qt.TextElideMode.ElideMiddle, room))
                painter.setPen(QColor(colours.verdicts["violated"] if threat.fatal else colours.muted))
                painter.drawText(box, Qt.AlignmentFlag.AlignRight, value)
            painter.setPen(QColor(colours.text))
            painter.setFont(enlarged(self.font(), 1.0))
            painter.drawText(QRectF(0, 0, self.width(), self._pitch), self.heading)
