"""The alarm list: a time-stamped line for each thing that changes on the grid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...network.contingency import label_of
from ...network.limits import Limit
from .. import words
from .grids import NONE
from .moment import Moment
from .monitor import ALARMS
from .scenario import Scenario

WARNING = ALARMS[-1][0]
CALM = 1.3 * WARNING  # a warning clears only here, so that a point on the threshold does not chatter


@dataclass(frozen=True)
class Alarm:
    tick: int
    time: str
    kind: str  # trip, warning, violation, saturation, action, cleared or collapse
    text: str


class AlarmList:
    def __init__(self, scenario: Scenario) -> None:
        self.refusals: dict[int, str] = {}  # why the switching that was ordered for a tick was not done
        self._scenario, self._seen, self._taken = scenario, 0, NONE
        self._alarms: list[Alarm] = []
        self._broken: list[Limit] = []
        self._warned: set[Limit] = set()
        self._fatal: list[str] = []
        self._saturated: tuple[Limit, ...] = ()

    def up_to_date(self, moments: Sequence[Moment]) -> list[Alarm]:
        for now in moments[self._seen :]:
            self._alarms += (
                Alarm(now.tick, self._scenario.time(now.tick), *news) for news in self._news(now)
            )
        self._seen = len(moments)
        return self._alarms

    def _news(self, now: Moment) -> Iterator[tuple[str, str]]:
        scenario = self._scenario
        if now.tick == 0:  # a generator that was saturated all along is no news
            monitor = scenario.intact.monitor
            self._saturated = monitor.saturated(monitor.solve(np.array([now.point]))[1][0])
            yield from [("trip", f"{words.outage(scenario.task.trip)} tripped")] if scenario.task.trip else ()
        if now.tick in self.refusals:
            yield "action", f"Refused. {self.refusals[now.tick]}"
        for at in sorted(now.taken ^ self._taken):
            yield "action", f"{'Done' if at in now.taken else 'Undone'}: {scenario.drill.offers[at].label}"
        self._taken = now.taken
        if now.verdict == "unsolved":
            yield "collapse", f"Voltage collapse: {now.grid.monitor.collapse(now.point).label}"
        else:
            yield from (*self._generators(now), *self._limits(now), *self._next_outages(now))

    def _generators(self, now: Moment) -> Iterator[tuple[str, str]]:
        before, self._saturated = self._saturated, now.saturated
        for limit in before:
            if limit not in now.saturated:
                yield "cleared", f"Generator at bus {limit.element} holds its voltage again"
        for limit in now.saturated:
            if limit not in before:
                state = "is out of VArs (Qmax)" if limit.side == "upper" else "can absorb no more VArs (Qmin)"
                yield "saturation", f"Generator at bus {limit.element} {state}"

    def _limits(self, now: Moment) -> Iterator[tuple[str, str]]:
        """A violation that is mended stays near its limit, and that needs no second line."""
        for limit in self._broken:
            if limit not in now.broken:
                yield "cleared", f"{limit.label} is met again"
        fresh = [reading for limit, reading in now.broken.items() if limit not in self._broken]
        for reading in sorted(fresh, key=lambda reading: reading.margin):
            yield "violation", str(reading)
        self._broken = list(now.broken)
        self._warned.update(now.broken)
        margins = {reading.limit: reading.margin for reading in now.meters}
        for reading in now.meters:
            if reading.margin < WARNING and reading.limit not in self._warned:
                self._warned.add(reading.limit)
                yield "warning", str(reading)
        self._warned = {
            limit for limit in self._warned if limit in now.broken or margins.get(limit, CALM) < CALM
        }

    def _next_outages(self, now: Moment) -> Iterator[tuple[str, str]]:
        for threat in now.threats:
            if threat.fatal and threat.outage not in self._fatal:
                self._fatal.append(threat.outage)
                yield "violation", f"Not secure. {threat}"
            elif not threat.fatal and threat.outage in self._fatal:
                self._fatal.remove(threat.outage)
                yield "cleared", f"The loss of {label_of(threat.outage)} would now be survived"
