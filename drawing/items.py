"""What a picture is made of, and all that a renderer needs to know. Places are in MW or MVAr."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import shapely

from ..core.arrays import Floats, Point
from ..core.geometry import rings

Symbol = Literal["dot", "diamond", "square", "cross", "marker"]
DASHED = (3.2, 1.6)


class Style(NamedTuple):
    """Lengths are multiples of an ordinary line's width, which each renderer sets for its medium."""

    colour: str | None = None  # of the line or the outline
    width: float = 1.0
    dashes: tuple[float, ...] = ()  # drawn and skipped in turn
    opacity: float = 1.0
    fill: str | None = None  # of the area or the symbol
    fill_opacity: float = 1.0
    symbol: Symbol | None = None  # at a spot, or at each corner of a line
    size: float = 0.0  # of the symbol
    hatched: bool = False  # an area, in the colour of its outline


class Area(NamedTuple):
    shape: shapely.Geometry
    style: Style
    name: str = ""  # in the legend, which leaves out an item that has none

    @property
    def rings(self) -> list[Floats]:
        return [ring for part in rings(self.shape) for ring in part]


class Lines(NamedTuple):
    lines: Sequence[Floats | Sequence[Point]]
    style: Style
    name: str = ""
    faint: bool = False  # only context, so it lies beneath the others


class Spot(NamedTuple):
    point: Point
    style: Style
    name: str = ""
    label: str = ""  # written beside it


Item = Area | Lines | Spot


class Callout(NamedTuple):
    """Words to write beside a line, or beside a single point."""

    text: str
    anchor: Floats
    colour: str
    name: str  # in the study, which keeps the labels that are moved or hidden
    role: Literal["point", "outage", "limit", "saturation"]
    moved_to: Point | None = None


LegendEntries = dict[str, tuple[Item, ...]]
"""Each name with its samples, of which only the kind and the style count."""


def entries_of(items: Iterable[Item]) -> LegendEntries:
    return {item.name: (item,) for item in items if item.name}
