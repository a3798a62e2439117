"""The alarm list: a time-stamped line for each thing that changes on the grid."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...network.contingency import label_of
from ...network.limits import Limit
from ...section.probe import state_at
from .. import words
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
        self.alarms: list[Alarm] = []
        self._scenario = scenario
        self._broken: list[Limit] = []
        self._warned: set[Limit] = set()
        self._fatal: list[str] = []
        self._saturated: tuple[Limit, ...] = ()
        if len((plane := scenario.intact.section.plane).switching):  # those from before the trip are no news
            self._saturated = state.saturated if (state := state_at(plane, scenario.task.start)) else ()
        if scenario.task.trip:
            self.add(0, "trip", f"{words.outage(scenario.task.trip)} tripped")

    def add(self, tick: int, kind: str, text: str) -> None:
        self.alarms.append(Alarm(tick, self._scenario.time(tick), kind, text))

    def follow(self, now: Moment) -> None:
        if now.verdict == "unsolved":
            self.add(now.tick, "collapse", f"Voltage collapse: {now.grid.monitor.collapse(now.point).label}")
            return
        for kind, text in (*self._generators(now), *self._limits(now), *self._next_outages(now)):
            self.add(now.tick, kind, text)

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
