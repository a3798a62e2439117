"""The filled layers: the regions, and the map of margins."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from ...drawing.heat import BANDS, HEAT_NAME, HeatMap
from ...drawing.items import Area
from ...drawing.picture import Picture
from ...drawing.regions import area_entries
from .layer import SWATCH, Key, Layer, keys_of
from .paint import Screen


class Areas(Layer):
    z = 10

    def items(self, picture: Picture) -> list[Area]:
        return picture.areas

    def legend(self) -> list[Key]:
        return keys_of(area_entries(self.picture.areas)) if self.picture else []


class Heat(Layer):
    z = 5

    def __init__(self) -> None:
        super().__init__()
        self._heat: HeatMap | None = None
        self._image = QImage()

    def inputs(self, picture: Picture) -> object:
        return picture.margins, picture.shows("heat")

    def rebuild(self, picture: Picture | None) -> None:
        self._heat = heat = picture.heat if picture else None
        if heat:
            table = np.array([QColor(colour).rgba() for colour in heat.colours], np.uint32)
            pixels = table[np.searchsorted(heat.levels[:-1], heat.percent[::-1])]
            pixels[np.isnan(heat.percent[::-1])] = 0
            rows, columns = pixels.shape
            self._image = QImage(pixels.data, columns, rows, QImage.Format.Format_ARGB32).copy()

    @property
    def blank(self) -> bool:
        return self._heat is None

    def paint(self, painter: QPainter, screen: Screen) -> None:
        if self._heat:
            left, bottom, right, top = self._heat.view
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(QRectF(screen.at((left, top)), screen.at((right, bottom))), self._image)

    def legend(self) -> list[Key]:
        """In place of a figure's colour bar."""
        if self._heat is None:
            return []
        levels, colours = self._heat.levels, self._heat.colours
        return [
            Key(f"{HEAT_NAME}, 0 to {levels[-1]:g}%", partial(_paint_ramp, colours[BANDS:])),
            Key(f"Broken, by 0 to {-levels[0]:g}% or more", partial(_paint_ramp, colours[BANDS - 1 :: -1])),
        ]


def _paint_ramp(colours: Sequence[str], painter: QPainter, centre: QPointF) -> None:
    width = SWATCH // BANDS
    for step, colour in enumerate(colours):
        box = QRectF(centre.x() + (step - BANDS / 2) * width, centre.y() - 6, width, 12)
        painter.fillRect(box, QColor(colour))
