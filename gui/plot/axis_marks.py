"""In the network diagram: the buses that the axes move."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ...core.arrays import Floats, Ints
from ...core.network.model import Network
from ...core.section.request import Request
from ...core.section.result import Section
from ...core.section.transfers import Transfer
from ...drawing.palette import Palette
from ..widgets.theme import mixed
from .paint import draw_dots, pen

MOST_RINGED = 4  # buses of one side: more are shaded, and share one badge
SHADES = "flow", "p"  # the kinds of curve whose colours X and Y borrow: no stress has them
BADGE, DOT = 15, 4  # pixels: the height of a badge, and the radius of a bus


class MovedBuses(NamedTuple):
    which: int  # the axis
    words: str  # "X", or for a transfer "X from" and "X to"
    buses: tuple[int, ...]  # by position

    @property
    def shaded(self) -> bool:
        return len(self.buses) > MOST_RINGED


def moved_buses(request: Request, section: Section | None, network: Network) -> list[MovedBuses]:
    """Without a picture, only the buses that the axes name are known."""
    found = []
    for which, (letter, axis) in enumerate(zip("XY", request.axes, strict=True)):
        if section and isinstance(axis, Transfer):
            moves, numbers = section.plane.directions[which].real, section.plane.network.numbers
            ends = {f"{letter} from": numbers[moves > 0], f"{letter} to": numbers[moves < 0]}
            sides = {words: np.isin(network.numbers, buses) for words, buses in ends.items()}
        else:
            sides = {letter: np.isin(network.numbers, axis.buses)}
        for words, moved in sides.items():
            if moved.any():
                found.append(MovedBuses(which, words, tuple(np.flatnonzero(moved).tolist())))
    return found


def draw_shades(
    painter: QPainter, pixels: Floats, sides: list[MovedBuses], size: float, colours: Palette
) -> None:
    """Beneath the network. X's are the wider, so that a bus on both axes shows both."""
    for side in sides:
        if side.shaded:
            shade = mixed(colours.background, colours.curves[SHADES[side.which]], 0.3)
            draw_dots(painter, pixels[list(side.buses)], shade, size + (6 if side.which else 9))


def draw_badges(
    painter: QPainter, pixels: Floats, sides: list[MovedBuses], canvas: QRectF, colours: Palette
) -> None:
    """An axis that shades any buses has its colour on every badge."""
    taken: list[QRectF] = []
    coloured = {side.which for side in sides if side.shaded}
    for side in sides:
        buses = np.array(side.buses)
        colour = colours.curves[SHADES[side.which]] if side.which in coloured else colours.text
        width = max(BADGE, painter.fontMetrics().horizontalAdvance(side.words) + 6)
        for x, y in pixels[_central(pixels, buses) if side.shaded else buses].tolist():
            lefts = (x + 5, x - 5 - width) if side.which else (x - 5 - width, x + 5)
            corners = [QRectF(left, top, width, BADGE) for top in (y + 5, y - 5 - BADGE) for left in lefts]
            beside = [QRectF(left, y - BADGE / 2, width, BADGE) for left in (x - 10 - width, x + 10)]
            badge = emptiest(corners + beside, canvas, taken, pixels)
            taken.append(badge)
            painter.setPen(pen(colour, 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(QPointF(x, y), 7.5, 7.5)
            painter.setBrush(QColor(colour))
            painter.drawRoundedRect(badge, 3, 3)
            painter.setPen(QColor(colours.background))
            painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, side.words)


def emptiest(boxes: list[QRectF], canvas: QRectF, taken: list[QRectF], pixels: Floats) -> QRectF:
    """Whole on the canvas if it can be, then clear of other badges, then over the fewest buses."""
    return min(
        boxes,
        key=lambda box: (not canvas.contains(box), any(map(box.intersects, taken)), _covered(pixels, box)),
    )


def _covered(pixels: Floats, box: QRectF) -> int:
    reach = np.array([box.width(), box.height()]) / 2 + DOT
    return int((np.abs(pixels - (box.center().x(), box.center().y())) < reach).all(axis=1).sum())


def _central(pixels: Floats, buses: Ints) -> Ints:
    away = np.hypot(*(pixels[buses] - np.median(pixels[buses], axis=0)).T)
    return buses[[away.argmin()]]
