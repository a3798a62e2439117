"""A drill as one seed deals it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import Floats, Point
from ...errors import GridleewayError
from ...export.provisos import criteria_in_words, import_in_words, outages_in_words, section_provisos
from ...geometry import View
from ...progress import Progress
from ...section.moves import move_in_words
from ...section.probe import relaxed_in_words
from ...wording import counted
from ..content.grid import view_of
from ..content.keys import Keys, each, line, number, point, table, text, whole
from ..content.model import MOST_CONTINGENCIES, SECURE_MINUTES, WITH_TRIP, Drill
from .controls import SHEDDING_PRICE
from .grids import NONE, Grids, SimulatedGrid, Taken

TICKS_PER_SECOND = 20
RULE = 2
"""Of scoring. Rule 1 ended a run wherever the point was passing, and put no price on shedding load."""
SLIGHT = 0.005  # of the view: a move that is not worth an order

Orders = tuple[tuple[int, Point], ...]
"""Each set-point, after the tick at which it was given."""
Switchings = tuple[tuple[int, int], ...]
"""The index of each offer that was taken or taken back, after the tick at which that was ordered."""


@dataclass(frozen=True)
class Task:
    """The numbers that the seed chose. An attempt keeps them, so that its replay cannot change."""

    view: View  # also the range of the controls
    start: Point
    ramp: float = 0.0
    target: Point | None = None
    trip: str = ""
    drift: tuple[float, ...] = ()  # where the drifting axis turns, evenly spaced in time
    points: tuple[Point, ...] = ()  # to call
    next_outages: tuple[str, ...] = ()  # to be secure against
    left_out: tuple[str, ...] = ()  # of those, since no move could make them survivable
    rule: int = RULE


def read_task(value: Any, kind: str) -> Task:
    """From an attempt's file, in which `asdict` has written it."""
    keys = Keys(table(value))
    task = Task(
        keys.get("view", view_of),
        keys.get("start", point),
        keys.get("ramp", number(0)),
        keys.get("target", point, None),
        keys.get("trip", text),
        keys.get("drift", each(number())),
        keys.get("points", each(point)),
        keys.get("next_outages", each(line), ()),
        keys.get("left_out", each(line), ()),
        keys.get("rule", whole(1, RULE), 1),
    )
    held = task.points, task.target, task.trip, task.drift, task.next_outages, task.ramp
    needed = (
        kind == "call",
        kind == "steer",
        kind in WITH_TRIP,
        kind == "ride",
        kind == "secure",
        kind != "call",
    )
    if tuple(map(bool, held)) != needed or len(task.next_outages) > MOST_CONTINGENCIES:
        raise GridleewayError(f"It is not that of a {kind} drill.")
    if task.start in task.points:
        raise GridleewayError("'points': One of them is the start.")
    return task


@dataclass(frozen=True, eq=False)
class Scenario:
    drill: Drill
    task: Task
    grid: SimulatedGrid  # after any trip, with no action taken
    intact: SimulatedGrid  # before it
    grids: Grids
    shown: bool = False  # its grids have their certified regions

    def for_showing(self, progress: Progress) -> "Scenario":
        intact = self.grids.proved(self.intact, progress)
        grid = self.grids.proved(self.grid, progress) if self.task.trip else intact
        return replace(self, grid=grid, intact=intact, shown=True)

    def grid_with(self, taken: Taken, progress: Progress) -> SimulatedGrid:
        """Raises `GridleewayError` if these actions split the grid or leave it without a solution."""
        if taken == NONE:
            return self.grid
        grid = self.grids.after(self.task.trip, taken, self.task.next_outages, progress)
        return self.grids.proved(grid, progress) if self.shown else grid

    @property
    def ticks(self) -> int:
        return round(self.drill.seconds * TICKS_PER_SECOND)

    @property
    def controls(self) -> tuple[int, ...]:
        """The axes that the learner works."""
        return (1 - self.drill.drift,) if self.drill.kind == "ride" else (0, 1)

    @property
    def unit(self) -> str:
        """Of the amount moved."""
        return " + ".join(sorted({self.drill.grid.axes[k].unit for k in self.controls}, reverse=True))

    @property
    def is_priced(self) -> bool:
        """Whether economy is a matter of cost, and not only of the power moved."""
        return self.drill.has_trip and self.task.rule > 1

    @property
    def prices(self) -> Floats:
        return np.array([control.price if self.is_priced else 1.0 for control in self.grids.controls])

    def cost_of(self, taken: Taken) -> float:
        return sum(self.drill.offers[at].cost for at in taken)

    def drift_at(self, seconds: Floats | float) -> Floats:
        """It eases into each turn, as load does."""
        turns = np.array(self.task.drift)
        place = np.clip(np.divide(seconds, self.drill.seconds), 0, 1) * (len(turns) - 1)
        eased = np.floor(place) + (1 - np.cos(np.pi * (place % 1))) / 2
        return np.interp(eased, np.arange(len(turns)), turns)

    def time(self, tick: int) -> str:
        """By the grid's own clock, which in a Secure drill runs faster than the learner's."""
        if self.drill.kind != "secure":
            return f"{tick / TICKS_PER_SECOND:.1f} s"
        return "{:02}:{:02}".format(*divmod(round(60 * SECURE_MINUTES * tick / self.ticks), 60))

    def duration(self, ticks: int) -> str:
        """A spell that lasted at all is never shown as none."""
        secure = self.drill.kind == "secure"
        length = SECURE_MINUTES * ticks / self.ticks if secure else ticks / TICKS_PER_SECOND
        return f"{max(length, 0.1 * bool(ticks)):.1f} {'min' if secure else 's'}"

    @property
    def ramp_in_words(self) -> str:
        unit = self.unit.replace("+", "or")
        if self.drill.kind == "secure":
            return f"{self.task.ramp * self.drill.seconds / SECURE_MINUTES:.4g} {unit} a minute"
        return f"{self.task.ramp:g} {unit} a second"

    @property
    def prices_in_words(self) -> str:
        if not self.is_priced:
            return ""
        others = [f"a {c.axis.unit} of redispatch costs 1" for c in self.grids.controls if c.price == 1]
        shedding = [f"a MW of load costs {SHEDDING_PRICE:g}"] * (len(others) < 2)
        return f"A{', and '.join([*others[:1], *shedding])[1:]}."

    def place(self, at: Point) -> str:
        """Such as `125 MW of load at bus 9, 85 MW of generation at bus 3`."""
        return ", ".join(control.level(value) for control, value in zip(self.grids.controls, at, strict=True))

    def order_in_words(self, start: Point, end: Point, least: float = SLIGHT) -> str:
        """Such as `shed 31 MW at bus 9`, for the learner's axes. Nothing if the move is slight."""
        worth = (np.abs(np.subtract(end, start)) > least * self.task.view.extent) & np.isin(
            (0, 1), self.controls
        )
        order = move_in_words(self.grid.section, start, np.where(worth, end, start).tolist())
        return order.replace(" (constant power factor)", "")  # the axis says so, and no operator would

    @property
    def provisos(self) -> str:
        """What the verdicts hold to, and what they do not."""
        section, task, secure = self.grid.section, self.task, self.grid.secure
        sentences = [relaxed_in_words(section.relaxed), *section_provisos(section)]
        sentences.append(import_in_words(section.request.case))
        sentences += [section.cut_off.sentence] if section.cut_off else []
        if task.next_outages:
            sentences += criteria_in_words(section.request)[:1]
            listed = outages_in_words(task.next_outages)
            sentences.append(f"Next outages watched: {listed}.")
        if task.left_out:
            sentences.append(f"Left out, since no move here can help: {outages_in_words(task.left_out)}.")
        if secure and secure.waived:
            sentences.append(f"Waived after them: {counted(len(secure.waived), 'pre-existing violation')}.")
        if secure and secure.islanding:
            sentences.append(f"Buses are cut off by {counted(secure.islanding.outages, 'next outage')}.")
        return " ".join(filter(None, dict.fromkeys(sentences)))


def orders_along(way: list[Point], ramp: float) -> Orders:
    """Each waypoint is ordered when the one before is reached."""
    ticks = np.ceil(np.abs(np.diff(way, axis=0)).max(axis=1) / ramp * TICKS_PER_SECOND).astype(int)
    return tuple(zip((np.cumsum(ticks) - ticks).tolist(), way[1:], strict=True))


def ramp_for(drill: Drill, way: list[Point], share: float, least: float = 0.0) -> float:
    """The drill's own, or one at which this way, or the `least` length, takes that share of the clock."""
    length = max(least, np.abs(np.diff(way, axis=0)).max(axis=1).sum())
    return drill.ramp or round_up(length / (share * drill.seconds))


def round_up(value: float) -> float:
    """To a number that is easy to read out."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(
        float(f"{n * decade:.2g}") for n in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if n * decade >= value
    )
