"""The legend, in rows under the plot, where it hides nothing."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from ...drawing.palette import LIGHT, Palette
from .layer import Key
from .paint import draw_dots

MARGIN, GAP = 10, 12


def dot_key(name: str, colour: str, size: int = 9) -> Key:
    return Key(name, lambda painter, at: draw_dots(painter, np.array([[at.x(), at.y()]]), colour, size), size)


class Legend(QWidget):
    def __init__(self, rows: int) -> None:
        """It keeps room for `rows`, so that the plot does not jump as entries come and go."""
        super().__init__()
        self._rows = rows
        self.keys: list[Key] = []
        self._colours = LIGHT
        self._boxes: list[QRectF] = []

    def show_keys(self, keys: list[Key], colours: Palette) -> None:
        same = [key.name for key in keys] == [key.name for key in self.keys] and colours is self._colours
        self.keys, self._colours = keys, colours
        if not same:
            self.setAccessibleName("Legend: " + ", ".join(key.name for key in keys))
            self._arrange()
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self._colours.background))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for key, box in zip(self.keys, self._boxes, strict=True):
                key.paint(painter, QPointF(box.left() + key.width / 2, box.center().y()))
                painter.setPen(QColor(self._colours.text))
                painter.drawText(
                    box.adjusted(key.width + 5, 0, GAP, 0), Qt.AlignmentFlag.AlignVCenter, key.name
                )

    def _arrange(self) -> None:
        metrics, left, row = self.fontMetrics(), MARGIN, 0
        height, self._boxes = metrics.height() + 5, []
        for key in self.keys:
            width = key.width + 5 + metrics.horizontalAdvance(key.name)
            if left > MARGIN and left + width > self.width() - MARGIN:
                left, row = MARGIN, row + 1
            self._boxes.append(QRectF(left, 2 + row * height, width, height))
            left += width + GAP
        self.setFixedHeight(max(self._rows, row + 1) * height + 8)
