"""In the network diagram: the buses that have a range, and what an operator has changed."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from ...core.arrays import Floats
from ...drawing.items import Style
from ...drawing.palette import Palette
from .layer import Key
from .paint import draw_dots, draw_symbol


def draw_picked(painter: QPainter, pixels: Floats, size: float, colours: Palette) -> None:
    """A ring beneath each bus's dot of this size."""
    draw_dots(painter, pixels, colours.ranges, 1.6 * size + 5)
    draw_dots(painter, pixels, colours.background, 1.6 * size + 1.5)


def picked_key(colours: Palette) -> Key:
    return Key("Range", lambda painter, at: draw_picked(painter, np.array([at.toTuple()]), 3.5, colours), 11)


def draw_changed(painter: QPainter, at: QPointF, colours: Palette, size: float = 9.0) -> None:
    """An open diamond, which leaves the element's own colour in sight."""
    draw_symbol(painter, at, Style(colours.background, 2.6, symbol="diamond", size=size))
    draw_symbol(painter, at, Style(colours.accent, 1.3, symbol="diamond", size=size))


def changed_key(colours: Palette) -> Key:
    return Key("Changed", lambda painter, at: draw_changed(painter, at, colours, 4.0), 11)
