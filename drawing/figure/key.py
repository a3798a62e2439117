"""The key to a plot's numbered edges. Lengths are in points."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ...core.arrays import Floats
from ...core.errors import GridleewayError
from ...core.geometry import View
from ..callouts import key_of
from ..items import Callout
from ..picture import Picture
from .annotations import is_crowded
from .style import SMALL, text_size
from .text import Lettering

SPACE, GUTTER, CLEARANCE = 0.45, 1.0, 0.5  # in text sizes: after a number, a column, and around the key
LEAST_PLOT = 6.5  # in text sizes: the shortest side that a key may leave the plot
WIDEST_BESIDE = 0.4  # of the plot


def add_key(figure: Figure, picture: Picture, plot: Floats, edge_labels: str) -> list[Callout]:
    """If the edges are to be numbered, draw their key in room taken from the layout, and return them."""
    edges = key_of(picture.callouts(picture.view), picture.view) if edge_labels != "words" else []
    if not edges or (edge_labels == "auto" and not is_crowded(picture, plot)):
        return []
    engine, page = figure.get_layout_engine(), figure.get_size_inches() * 72
    assert isinstance(engine, ConstrainedLayoutEngine)
    corner, extent = np.reshape(engine.get()["rect"], (2, 2)) * page
    room = View(*corner, *(corner + extent))
    if key := _EdgeKey.fitting(edges, room, plot):
        rest = key.draw(figure, room)
        engine.set(rect=(*(rest.low / page), *(rest.extent / page)))
        return edges
    if edge_labels == "numbers":
        raise GridleewayError(
            "The figure has no room for the key to its edges: make it larger, use smaller text, "
            "hide some labels, or leave out the legend or the caption."
        )
    return []


class _Entry(NamedTuple):
    number: Lettering
    words: Lettering
    colour: str


@dataclass(frozen=True)
class _EdgeKey:
    columns: list[list[_Entry]]
    beside: bool  # the plot, or else below it

    @classmethod
    def fitting(cls, callouts: Sequence[Callout], room: View, plot: Floats) -> "_EdgeKey | None":
        """The arrangement that leaves most of a `plot` of this size. `room` holds it with its axes."""
        width, height = room.extent
        keys = [
            *(key for key in cls._each(callouts, WIDEST_BESIDE * plot[0], True) if key.size[1] <= height),
            *(key for key in cls._each(callouts, 0.9 * width, False) if key.size[0] <= width),
        ]
        keys = [key for key in keys if key._left_of(plot).min() >= LEAST_PLOT * text_size()]
        return max(keys, key=lambda key: key._left_of(plot).min(), default=None)

    @classmethod
    def _each(cls, callouts: Sequence[Callout], widest: float, beside: bool) -> Iterator["_EdgeKey"]:
        size = SMALL * text_size()
        entries = [
            _Entry(
                Lettering.of(str(number), size, bold=True),
                Lettering.of(each.text, size).wrapped(widest),
                each.colour,
            )
            for number, each in enumerate(callouts, 1)
        ]
        for rows in sorted({math.ceil(len(entries) / columns) for columns in range(1, 3 if beside else 7)}):
            yield cls([entries[at : at + rows] for at in range(0, len(entries), rows)], beside)

    @property
    def size(self) -> tuple[float, float]:
        """With the space around it."""
        width = sum(sum(_widths(column)) for column in self.columns)
        height = max(sum(entry.words.size[1] for entry in column) for column in self.columns)
        return width, height + CLEARANCE * text_size()

    def draw(self, figure: Figure, room: View) -> View:
        """Returns what is left of the room."""
        (width, height), page = self.size, figure.get_size_inches() * 72
        if self.beside:
            left, top = room.right - width, (room.bottom + room.top + height) / 2
            rest = room._replace(right=left)
        else:
            left, top = (room.left + room.right - width) / 2, room.bottom + height
            rest = room._replace(bottom=top)
        left += GUTTER / 2 * text_size()
        for column in self.columns:
            (numbers, words), y = _widths(column), top
            for entry in column:
                ends = (entry.number, numbers - SPACE * text_size(), "right"), (entry.words, numbers, "left")
                for text, x, side in ends:
                    size = text.font.get_size_in_points()
                    last = y - text.size[1] + 0.25 * size  # matplotlib sets a text by its last baseline
                    figure.text(
                        (left + x) / page[0],
                        last / page[1],
                        text.text,
                        color=entry.colour,
                        ha=side,
                        **text.keywords,
                    )
                y -= entry.words.size[1]
            left += numbers + words
        return rest

    def _left_of(self, plot: Floats) -> Floats:
        width, height = self.size
        return plot - ((width, 0) if self.beside else (0, height))


def _widths(column: Sequence[_Entry]) -> tuple[float, float]:
    """Of its numbers and of its words, each with the space that follows."""
    numbers = max(entry.number.size[0] for entry in column)
    words = max(entry.words.size[0] for entry in column)
    return numbers + SPACE * text_size(), words + GUTTER * text_size()
