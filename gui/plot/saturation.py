"""The sign of a saturated generator: a triangle that points up at Qmax and down at Qmin."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPolygonF

from ...core.arrays import Floats, Ints
from ...core.network.switching import AT_QMAX, AT_QMIN
from ...drawing.palette import Palette
from .layer import Key
from .paint import pen

LIMIT_NAMES = {AT_QMAX: "Qmax", AT_QMIN: "Qmin"}
CORNERS = np.array([(0, -0.6), (0.55, 0.4), (-0.55, 0.4)])  # pointing up, for a size of 1
SAMPLE_SIZE = 9


def draw_triangles(painter: QPainter, pixels: Floats, modes: Ints, size: float, fill: str, rim: str) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen(rim))
    painter.setBrush(QColor(fill))
    for at, mode in zip(pixels, modes.tolist(), strict=True):
        corners = at + CORNERS * (size if mode == AT_QMAX else -size)
        painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in corners.tolist()]))


def saturation_keys(fill: str, colours: Palette, words: str = "At {}") -> list[Key]:
    def paint(mode: int, painter: QPainter, at: QPointF) -> None:
        draw_triangles(painter, np.array([at.toTuple()]), np.array([mode]), SAMPLE_SIZE, fill, colours.text)

    return [Key(words.format(name), partial(paint, mode), SAMPLE_SIZE) for mode, name in LIMIT_NAMES.items()]


def saturation_line(mode: int) -> str:
    """To end a hover's text. Empty for a bus that is not saturated."""
    return f"\nSaturated at {LIMIT_NAMES[mode]}: its voltage is free" if mode in LIMIT_NAMES else ""
