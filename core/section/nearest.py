"""The way back: the least move from a point outside to a certified one."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Point
from .moves import decimals_for, move_in_words
from .result import Section

AROUND = 8  # last digits either way from the exact least move, among which a rounded one is sought
CLEARANCE = 0.01  # of the last digit: room for the rounding of whoever adds the move to the point
MOST_DECIMALS = 9


@dataclass(frozen=True)
class SafePoint:
    point: Point
    move: Point  # exactly as the words give it
    words: str  # such as `shed 31 MW at bus 9`

    @property
    def distance(self) -> float:
        return math.hypot(*self.move)

    @property
    def sentence(self) -> str:
        return f"{self.words[0].upper()}{self.words[1:]}."


def nearest_safe(section: Section, point: Point, within: shapely.Geometry | None = None) -> SafePoint | None:
    """In all that the section certifies, or `within` a part of that. None if the point is, or nothing is.

    The move is a round number on each axis, so that it is the move as said that ends at a certified point.
    """
    shape, here = section.certified if within is None else within, shapely.Point(point)
    if shape.is_empty or shape.intersects(here):
        return None
    least = np.subtract(shapely.shortest_line(here, shape).coords[1], point)
    digits = np.mgrid[-AROUND : AROUND + 1, -AROUND : AROUND + 1].reshape(2, -1).T
    for decimals in range(decimals_for(float(np.abs(least).max())), MOST_DECIMALS + 1):
        step = 10.0**-decimals
        moves = np.round(np.round(least, decimals) + step * digits, decimals) + 0.0
        ends = shapely.points(point + moves)
        # Not `contains_xy`: it prepares the shape, which threads share.
        inside = (shapely.distance(shape, ends) == 0) & (
            shapely.distance(shape.boundary, ends) > CLEARANCE * step
        )
        if inside.any():
            dx, dy = moves[inside][np.hypot(*moves[inside].T).argmin()].tolist()
            end = point[0] + dx, point[1] + dy
            return SafePoint(end, (dx, dy), move_in_words(section, point, end, decimals))
    return None
