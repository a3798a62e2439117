"""The layer that paints a lesson's or a drill's sketch."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from ....drawing.items import Item
from ....drawing.palette import LIGHT
from ....drawing.picture import Picture
from ....drawing.sketch import Sketch, Tag
from ...plot.layer import Layer
from ...plot.paint import Screen, draw_words, pen


class Overlay(Layer):
    z = 45
    live = True

    def __init__(self) -> None:
        super().__init__()
        self.sketch = Sketch()
        self._colours = LIGHT

    def draw(self, sketch: Sketch) -> None:
        self.sketch = sketch
        self.refresh()

    def items(self, picture: Picture) -> list[Item]:
        return list(self.sketch.items(picture.colours))

    def paint(self, painter: QPainter, screen: Screen) -> None:
        """The words are not left to the labels' worker, since they must keep up with the play."""
        if self.picture is None:
            return
        sketch, self._colours = self.sketch, self.picture.colours
        for row, rail in enumerate(sketch.rails):
            self._paint_rail(painter, screen, row, *rail)
        if sketch.target:
            gap = sketch.reach[0] * screen.scale[0] + 4
            self._paint_words(painter, screen, screen.at(sketch.target), "Target", self._colours.text, gap)
        if sketch.aim and sketch.point:
            self._paint_arrow(painter, screen.at(sketch.point), screen.at(sketch.aim))
        super().paint(painter, screen)
        for tag in sketch.tags:
            if tag.text:
                self._paint_tag(painter, screen, tag)

    def _paint_arrow(self, painter: QPainter, start: QPointF, end: QPointF) -> None:
        painter.setPen(pen(self._colours.curves["q"], 3))
        painter.drawLine(start, end)
        back = complex(start.x() - end.x(), start.y() - end.y())
        for turn in (0.9 + 0.45j, 0.9 - 0.45j):
            barb = 13 * turn * back / (abs(back) or 1)
            painter.drawLine(end, end + QPointF(barb.real, barb.imag))

    def _paint_rail(
        self, painter: QPainter, screen: Screen, row: int, k: int, value: float, name: str
    ) -> None:
        at, colours = screen.at((value, value)), self._colours
        painter.setPen(pen(colours.muted, 1.2, dashed=row > 0, opacity=0.8))
        if k == 0:
            painter.drawLine(QPointF(at.x(), 0), QPointF(at.x(), screen.height))
            foot = QPointF(at.x(), 12 + 20 * row)
        else:
            painter.drawLine(QPointF(0, at.y()), QPointF(screen.width, at.y()))
            foot = QPointF(4 + 60 * row, at.y())
        self._paint_words(painter, screen, foot, name, colours.muted, 3)

    def _paint_tag(self, painter: QPainter, screen: Screen, tag: Tag) -> None:
        style = tag.spot(self._colours).style
        rising = self.sketch.guide and self.sketch.guide[-1][1] > tag.point[1]
        lift = (-15 if rising else 15) if tag.look == "dot" else 0  # clear of the path that leaves it
        at = screen.at(tag.point) - QPointF(0, lift)
        self._paint_words(painter, screen, at, tag.text, style.colour or style.fill or "", 11)

    def _paint_words(
        self, painter: QPainter, screen: Screen, at: QPointF, text: str, colour: str, gap: float
    ) -> None:
        width, height = painter.fontMetrics().horizontalAdvance(text) + 8, painter.fontMetrics().height() + 2
        left = at.x() + gap if at.x() + gap + width < screen.width else at.x() - gap - width
        box = QRectF(left, min(max(0.0, at.y() - height / 2), screen.height - height), width, height)
        draw_words(painter, box, text, colour, self._colours)
