"""The figure as it will be saved, scaled to fit."""

from PySide6.QtCore import QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ...drawing.figure.options import RESOLUTIONS, FigureOptions

BORDER = 12


class Preview(QWidget):
    resized = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.image: QImage | None = None
        self.message = "Drawing…"
        self.setAccessibleName("Preview of the figure")
        self.setMinimumSize(320, 240)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_image(self, image: QImage) -> None:
        self.image, self.message = image, ""
        self.update()

    def show_message(self, message: str) -> None:
        self.image, self.message = None, message
        self.update()

    def fitting_dpi(self, options: FigureOptions) -> int:
        """The resolution at which the figure fills this widget pixel for pixel."""
        room = self._room().size() * self.devicePixelRatioF()
        dpi = int(min(room.width() / options.width, room.height() / options.height))
        return min(max(dpi, RESOLUTIONS[0]), RESOLUTIONS[1])

    def sizeHint(self) -> QSize:
        return QSize(720, 500)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().mid())
            room = self._room()
            if self.image is None:
                painter.fillRect(room, self.palette().base())
                room.adjust(3 * BORDER, 0, -3 * BORDER, 0)
                painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.message)
                return
            size = QSizeF(self.image.size()).scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio)
            exact = QSizeF(self.image.size()) / self.devicePixelRatioF()
            if 0 <= size.width() - exact.width() < 0.02 * size.width():  # stretching so little only blurs
                size = exact
            corner = room.center().toPoint() - QRectF(0, 0, size.width(), size.height()).center().toPoint()
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(QRectF(corner, size), self.image)

    def _room(self) -> QRectF:
        return QRectF(self.rect()).adjusted(BORDER, BORDER, -BORDER, -BORDER)
