"""Proved ranges. Values are net injections in MW, so more load is lower."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..geometry import View
from ..network.limits import Limit, Reading
from ..section.result import Section, Terms
from .choice import RangeChoice


class BusRange(NamedTuple):
    bus: int
    present: float
    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low


class Binding(NamedTuple):
    """A limit that keeps the ranges from growing. The kind `solvability` is where the proof itself ends."""

    limit: Limit
    reading: Reading | None  # by a power flow, at the combination that is worst for it

    def __str__(self) -> str:
        if self.limit.kind == "solvability":
            return "The proof's own reach"
        return str(self.reading or self.limit.label)


@dataclass(frozen=True, eq=False)
class Ranges(Terms):
    """The request's axes are the buses."""

    choice: RangeChoice
    ranges: tuple[BusRange, ...] = ()  # in the order of the choice; none if nothing is proved
    binding: tuple[Binding, ...] = ()  # the one that costs most room first. Caps are not among them
    # Power flows break a limit once all ranges are this many times as wide, if they were found to.
    bound: float | None = None
    notes: tuple[str, ...] = ()  # sentences the user should read, such as why there are no ranges

    def bus_name(self, number: int) -> str:
        """Empty if the file has none. It is the user's text."""
        return self.intact.bus_name(self.intact.index(number))

    def rectangle_in(self, section: Section) -> View | None:
        """The ranges of the section's axes, if both have one and they hold in its plane too.

        They may not: a generator with a range takes no share of the balance, and axes decide waivers.
        """
        places = {axis: at for at, axis in enumerate(self.request.axes)}
        if not self.ranges or not all(axis in places for axis in section.request.axes):
            return None
        same_balance = np.array_equal(self.space.table.responding, section.plane.table.responding)
        if not same_balance or {w.limit for w in self.waived} - {w.limit for w in section.waived}:
            return None
        x, y = (self.ranges[places[axis]] for axis in section.request.axes)
        return View(x.low, y.low, x.high, y.high)
