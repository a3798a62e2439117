"""Playing a steer, restore or ride drill on simulated time.

The learner gives set-points, and the operating point follows in a straight line at the ramp limit.
The power flow is solved all along each tick's move, so that no ramp is fast enough to jump a violation.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Point
from ...network.limits import TOLERANCE, Reading
from ...progress import Progress, silent
from .area import as_point
from .monitor import METERS
from .scenario import TICKS_PER_SECOND, Orders, Scenario

REACH = 0.02  # the target's radius, as a share of the view
HOLD_SECONDS = 2  # inside, before a grid counts as restored
BATCH = 200  # ticks solved together


@dataclass(frozen=True, eq=False)
class Moment:
    """The end of one tick."""

    tick: int
    point: Point
    order: Point
    verdict: str
    meters: tuple[Reading, ...]
    margin: float  # the least on the way here; NaN without a solution
    broken: dict[int, float]  # the least headroom of each side of a limit that was broken on the way here
    moved: float  # by the learner so far, summed over the axes
    ticks_outside: int  # so far
    ticks_held: int  # inside, without a break

    @property
    def seconds(self) -> float:
        return self.tick / TICKS_PER_SECOND

    @property
    def outside(self) -> bool:
        return self.verdict in ("violated", "unsolved")

    @property
    def seconds_outside(self) -> float:
        return self.ticks_outside / TICKS_PER_SECOND


class Run:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.orders: list[tuple[int, Point]] = []
        self.ending = ""  # "arrived", "restored", "collapsed" or "time"
        self._order = start = scenario.task.start
        self.moments: list[Moment] = []
        self._record(start, scenario.grid.monitor.headroom(np.array([start])))

    @classmethod
    def played(
        cls, scenario: Scenario, orders: Orders, ticks: int | None = None, progress: Progress = silent
    ) -> "Run":
        """To its end, or for so many ticks."""
        run = cls(scenario)
        run._play(dict(orders), scenario.ticks if ticks is None else ticks, progress)
        return run

    @property
    def now(self) -> Moment:
        return self.moments[-1]

    def advance(self, order: Point, ticks: int = 1, progress: Progress = silent) -> None:
        self._play({self.now.tick: order}, self.now.tick + ticks, progress)

    def _play(self, orders: dict[int, Point], until: int, progress: Progress) -> None:
        monitor, view = self.scenario.grid.monitor, self.scenario.task.view
        while not self.ending and self.now.tick < until:
            point, order, moves = np.array(self.now.point), self._order, []
            for tick in range(self.now.tick, min(until, self.now.tick + BATCH)):
                if tick in orders:
                    order = as_point(np.clip(orders[tick], view.low, view.high))
                before, point = point, self._step(point, order, tick + 1)
                moves.append((order, monitor.between(before, point)))
            headroom = monitor.headroom(np.concatenate([points for _, points in moves]), progress)
            for order, points in moves:
                if order != self._order:
                    self._order = order
                    self.orders.append((self.now.tick, order))
                self._record(as_point(points[-1]), headroom[: len(points)])
                headroom = headroom[len(points) :]
                if self.ending:
                    break

    def _step(self, point: Floats, order: Point, tick: int) -> Floats:
        scenario, goal = self.scenario, np.array(order)
        if scenario.task.drift:
            point = point.copy()
            point[scenario.drill.drift] = goal[scenario.drill.drift] = scenario.drift_at(
                tick / TICKS_PER_SECOND
            )
        far, most = np.abs(goal - point).max(), scenario.task.ramp / TICKS_PER_SECOND
        return goal if far <= most else point + (goal - point) * (most / far)

    def _record(self, point: Point, headroom: Floats) -> None:
        scenario, grid = self.scenario, self.scenario.grid
        least = headroom.min(axis=0)
        broken = {int(side): float(least[side]) for side in np.flatnonzero(least < -TOLERANCE)}
        if np.isnan(least[-1]):
            verdict = "unsolved"
        elif broken:
            verdict = "violated"
        else:
            verdict = "certified" if any(r.contains(point) for r in grid.section.regions) else "feasible"
        moved, ticks_outside, ticks_held = 0.0, 0, 0
        if self.moments:
            last, outside = self.now, verdict in ("violated", "unsolved")
            moved = last.moved + sum(abs(point[k] - last.point[k]) for k in scenario.controls)
            ticks_outside, ticks_held = last.ticks_outside + outside, 0 if outside else last.ticks_held + 1
        kept = list(self.moments[0].broken)[:METERS] if self.moments else []
        meters, margin = grid.monitor.meters(headroom[-1], kept), grid.monitor.margin(least)
        self.moments.append(
            Moment(
                len(self.moments),
                point,
                self._order,
                verdict,
                meters,
                margin,
                broken,
                moved,
                ticks_outside,
                ticks_held,
            )
        )
        self.ending = self._ending()

    def _ending(self) -> str:
        scenario, now = self.scenario, self.now
        target, late = scenario.task.target, now.tick >= scenario.ticks
        if now.verdict == "unsolved":
            return "collapsed"
        if target and scenario.grid.area.distance(now.point, target) <= REACH:
            return "arrived"
        if scenario.task.trip and now.ticks_held >= (1 if late else HOLD_SECONDS * TICKS_PER_SECOND):
            return "restored"
        return "time" if late else ""


def nudged(scenario: Scenario, order: Point, heading: Point, ticks: int) -> Point:
    """The set-point after an arrow key has been held for so long. It keeps pace with the ramp."""
    view, stride = scenario.task.view, ticks * scenario.task.ramp / TICKS_PER_SECOND
    return as_point(np.clip(order + stride * np.array(heading), view.low, view.high))
