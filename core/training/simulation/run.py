"""Playing a timed drill on simulated time.

The learner gives set-points, and the operating point follows in a straight line at the ramp limit.
The power flow is solved all along each tick's move, so that no ramp is fast enough to jump a violation.
An action takes effect at the next tick.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, Point
from ...errors import GridleewayError
from ...network.limits import TOLERANCE, Limit
from ...progress import Progress, silent
from .alarms import Alarm, AlarmList
from .area import as_point
from .grids import NONE, Taken
from .moment import Moment
from .monitor import METERS
from .scenario import TICKS_PER_SECOND, Orders, Scenario, Switchings
from .security import Threat

REACH = 0.02  # the target's radius, as a share of the view
HOLD_SECONDS = 2  # inside and at rest, before a grid counts as restored
SCAN_TICKS = 5  # between contingency analyses on the move. A grid at rest always has its own
BATCH = 100  # ticks solved together


class Run:
    def __init__(self, scenario: Scenario, progress: Progress = silent) -> None:
        self.scenario = scenario
        self.orders: list[tuple[int, Point]] = []
        self.switchings: list[tuple[int, int]] = []
        self.pending: Taken = NONE  # the offers that will be in force at the next tick
        self.ending = ""  # "arrived", "restored", "collapsed" or "time"
        self.cut_short = False  # the clock ran out on an order, which was followed to its end
        self.moments: list[Moment] = []
        self._order = self._scanned = start = scenario.task.start
        self._grid, self._taken, self._spent = scenario.grid, NONE, 0.0
        self._span = np.array([start, start])  # the least and the most that each axis has been at
        self._list = AlarmList(scenario)
        self._solve([(start, np.array([start]))], progress)

    @classmethod
    def played(
        cls,
        scenario: Scenario,
        orders: Orders,
        ticks: int | None = None,
        progress: Progress = silent,
        switchings: Switchings = (),
    ) -> "Run":
        """To its end, or for so many ticks."""
        run, until = cls(scenario, progress), scenario.ticks if ticks is None else ticks
        for tick, index in sorted(switchings, key=lambda switching: switching[0]):
            run._play(dict(orders), min(tick, until), progress)
            if tick <= until:
                run.take(index)
        run._play(dict(orders), until, progress)
        return run

    @property
    def now(self) -> Moment:
        return self.moments[-1]

    @property
    def alarms(self) -> list[Alarm]:
        """The oldest first."""
        return self._list.up_to_date(self.moments)

    def advance(self, order: Point, ticks: int = 1, progress: Progress = silent) -> None:
        self._play({self.now.tick: order}, self.now.tick + ticks, progress)

    def take(self, index: int) -> None:
        """Order an offered action, or take it back."""
        if not 0 <= index < len(self.scenario.drill.offers):
            raise GridleewayError(f"The drill offers no action {index + 1}.")
        if not self.ending:
            self.switchings.append((self.now.tick, index))
            self.pending ^= {index}

    def _play(self, orders: dict[int, Point], until: int, progress: Progress) -> None:
        view = self.scenario.task.view
        while not self.ending and self.now.tick < until:
            self._switch(progress)
            point, order, moves = np.array(self.now.point), self._order, []
            for tick in range(self.now.tick, min(until, self.now.tick + BATCH, self.scenario.ticks)):
                if tick in orders:
                    order = as_point(np.clip(orders[tick], view.low, view.high))
                before, point = point, self._step(point, order, tick + 1)
                moves.append((order, self._grid.monitor.between(before, point)))
            self._solve(moves, progress)

    def _switch(self, progress: Progress) -> None:
        """Switching that would split the grid, or leave it with no solution anywhere, is refused."""
        if self.pending == self._taken:
            return
        scenario = self.scenario
        try:
            self._grid = scenario.grid_with(self.pending, progress)
        except GridleewayError as error:
            self._list.refusals[self.now.tick + 1] = str(error)
            self.pending = self._taken
        self._spent += scenario.cost_of(self.pending ^ self._taken)
        self._taken = self.pending

    def _step(self, point: Floats, order: Point, tick: int) -> Floats:
        scenario, goal = self.scenario, np.array(order)
        if scenario.task.drift:
            point = point.copy()
            k = scenario.drill.drift
            point[k] = goal[k] = scenario.drift_at(tick / TICKS_PER_SECOND)
        far, most = np.abs(goal - point).max(), scenario.task.ramp / TICKS_PER_SECOND
        settles = scenario.is_priced and tick == scenario.ticks  # or the bell would stop an order halfway
        return goal if far <= most or settles else point + (goal - point) * (most / far)

    def _solve(self, moves: list[tuple[Point, Floats]], progress: Progress) -> None:
        """Each move is a tick's order, and the points on its way."""
        headroom, modes = self._grid.monitor.solve(np.concatenate([way for _, way in moves]), progress)
        threats, end = self._threats([as_point(way[-1]) for _, way in moves], progress), 0
        for (order, way), found in zip(moves, threats, strict=True):
            if order != self._order:
                self._order = order
                self.orders.append((self.now.tick, order))
            start, end = end, end + len(way)
            self._record(self._moment(as_point(way[-1]), headroom[start:end], modes[end - 1], found))
            if self.ending:
                break

    def _threats(self, points: list[Point], progress: Progress) -> list[tuple[Threat, ...]]:
        """For the coming ticks. Each takes a power flow, so a grid on the move is scanned at intervals."""
        if (security := self._grid.security) is None:
            return [()] * len(points)
        same = bool(self.moments) and self.now.grid is self._grid
        known = {self._scanned: self.now.threats} if same else {}
        before, scans = self.now.point if same else None, []
        for tick, point in enumerate(points, len(self.moments)):
            if before in (None, point) or tick % SCAN_TICKS == 0 or tick >= self.scenario.ticks - 1:
                self._scanned = point
            before = point
            scans.append(self._scanned)
        if new := [point for point in dict.fromkeys(scans) if point not in known]:
            known.update(zip(new, security.threats(np.array(new), progress), strict=True))
        return [known[point] for point in scans]

    def _moment(self, point: Point, headroom: Floats, modes: Ints, threats: tuple[Threat, ...]) -> Moment:
        grid, monitor, least = self._grid, self._grid.monitor, headroom.min(axis=0)
        readings = (monitor.reading(int(side), least[side]) for side in np.flatnonzero(least < -TOLERANCE))
        broken = {reading.limit: reading for reading in readings}
        if np.isnan(least[-1]):
            verdict = "unsolved"
        elif broken:
            verdict = "violated"
        else:
            verdict = "certified" if any(r.contains(point) for r in grid.section.regions) else "feasible"
        saturated = () if verdict == "unsolved" else monitor.saturated(modes)
        return Moment(
            len(self.moments),
            point,
            self._order,
            grid,
            self._taken,
            verdict,
            headroom[-1].copy(),
            self._kept(),
            monitor.margin(least),
            broken,
            saturated,
            threats,
        )

    def _kept(self) -> tuple[Limit, ...]:
        """A meter must not vanish because a move or an action has mended its limit."""
        if not self.moments:
            return ()
        first = self.scenario.grid.monitor
        return (
            *tuple(self.moments[0].broken)[:METERS],
            *map(first.limit, first.panel if self._taken else ()),
        )

    def _record(self, now: Moment) -> None:
        """With the running totals. An axis is paid for as far as it went, so giving back is free."""
        scenario = self.scenario
        if self.moments:
            last = self.now
            steps = [abs(now.point[k] - last.point[k]) for k in scenario.controls]
            moved = cost = last.moved + sum(steps)
            if scenario.is_priced:
                self._span = np.array(
                    [np.minimum(self._span[0], now.point), np.maximum(self._span[1], now.point)]
                )
                cost = self._spent + float(np.ptp(self._span, axis=0) @ scenario.prices)
                self.cut_short = max(steps) > 1.001 * scenario.task.ramp / TICKS_PER_SECOND
            now = replace(
                now,
                moved=moved,
                cost=cost,
                ticks_outside=last.ticks_outside + now.outside,
                ticks_held=(last.ticks_held + 1) * now.secure,
                ticks_still=(last.ticks_still + 1) * (not any(steps) and now.taken == last.taken),
            )
        self.moments.append(now)
        self.ending = self._ending()

    def _ending(self) -> str:
        """A run is judged where its order settles. Only rule 1 judges it at a point that it passes."""
        scenario, now = self.scenario, self.now
        target, late, settling = scenario.task.target, now.tick >= scenario.ticks, scenario.task.rule > 1
        if now.verdict == "unsolved":
            return "collapsed"
        ends = (now.point, now.order) if settling else (now.point,)
        if target and all(scenario.grid.area.distance(end, target) <= REACH for end in ends):
            return "arrived"
        held = min(now.ticks_held, now.ticks_still) if settling else now.ticks_held
        in_time = late and now.ticks_held > self.cut_short  # the jump to a late order restores nothing
        if scenario.task.trip and (in_time or held >= HOLD_SECONDS * TICKS_PER_SECOND):
            return "restored"
        return "time" if late else ""


def nudged(scenario: Scenario, order: Point, heading: Point, ticks: int) -> Point:
    """The set-point after an arrow key has been held for so long. It keeps pace with the ramp."""
    view, stride = scenario.task.view, ticks * scenario.task.ramp / TICKS_PER_SECOND
    return as_point(np.clip(order + stride * np.array(heading), view.low, view.high))
