"""A drill as one seed deals it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Point
from ...errors import GridleewayError
from ...geometry import View
from ...progress import Progress
from ...section.engine import Engine
from ...section.request import Request
from ...section.result import Section
from ...trueset.model import TrueSet
from ..content.model import Drill
from .area import FeasibleArea
from .monitor import LimitMonitor

TICKS_PER_SECOND = 20

Orders = tuple[tuple[int, Point], ...]
"""Each set-point, after the tick at which it was given."""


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


@dataclass(frozen=True, eq=False)
class SimulatedGrid:
    """A cross-section made ready to play on. Its area and monitor belong to one thread."""

    section: Section
    true_set: TrueSet  # traced for the area's view
    area: FeasibleArea
    monitor: LimitMonitor

    @classmethod
    def of(cls, engine: Engine, section: Section, view: View, progress: Progress) -> "SimulatedGrid":
        true_set = section.true_set if view == section.view else engine.refine(section, view, progress)
        area = FeasibleArea(true_set.feasible, view)
        monitor = LimitMonitor(section.plane, area, progress)
        if not monitor.panel:
            raise GridleewayError("'grid.limits': A drill needs a limit that changes along its axes.")
        return cls(section, true_set, area, monitor)


@dataclass(frozen=True, eq=False)
class Scenario:
    drill: Drill
    task: Task
    grid: SimulatedGrid  # after any trip
    intact: SimulatedGrid  # before it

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

    def drift_at(self, seconds: Floats | float) -> Floats:
        """It eases into each turn, as load does."""
        turns = np.array(self.task.drift)
        place = np.clip(np.divide(seconds, self.drill.seconds), 0, 1) * (len(turns) - 1)
        eased = np.floor(place) + (1 - np.cos(np.pi * (place % 1))) / 2
        return np.interp(eased, np.arange(len(turns)), turns)


def tripped(request: Request, trip: str) -> Request:
    return replace(request, outages=(*request.outages, trip))


def orders_along(way: list[Point], ramp: float) -> Orders:
    """Each waypoint is ordered when the one before is reached."""
    ticks = np.ceil(np.abs(np.diff(way, axis=0)).max(axis=1) / ramp * TICKS_PER_SECOND).astype(int)
    return tuple(zip((np.cumsum(ticks) - ticks).tolist(), way[1:], strict=True))


def ramp_for(drill: Drill, way: list[Point], share: float) -> float:
    """The drill's own, or one at which this way takes that share of the clock."""
    return drill.ramp or round_up(np.abs(np.diff(way, axis=0)).max(axis=1).sum() / (share * drill.seconds))


def round_up(value: float) -> float:
    """To a number that is easy to read out."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(
        float(f"{n * decade:.2g}") for n in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if n * decade >= value
    )
