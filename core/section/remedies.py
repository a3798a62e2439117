"""What would help: single actions, ranked by the MW that they gain on the line through the marker.

Sensitivities choose the devices to try. Every figure then comes from power flows with the action taken.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ..arrays import Floats, Point
from ..case.topology import parts_of
from ..continuation.space import InjectionSpace
from ..errors import GridleewayError
from ..network.actions import OPEN, SAME, Action, with_action
from ..network.limits import Limit, Reading
from ..network.model import Network
from ..network.outage import element_rows
from ..network.plant import Device, devices_of
from ..progress import Progress, silent
from ..wording import counted
from .moves import decimals_for
from .planes import space_of
from .reach import Stop, first_stop
from .relief import Relief
from .result import Section

STAGE = "Trying actions"
MOST_LISTED = 8
TRIED = {"vg": 5, "shunt": 4, "tap": 4, "branch": 16}  # devices of each kind, on a large grid
SMALL = 60  # buses: up to here, power flows are cheap enough to try three times as many
WORTH = 2e-3  # of the distance, or of the violation: less is no help, and is within the search's accuracy
LEAST_GAIN = 1e-5  # p.u.


@dataclass(frozen=True)
class Remedy:
    action: Action
    actions: tuple[Action, ...]  # the request's, with this one taken too
    order: str  # in words, from the present setting
    gain: float  # in the axes' units along the line
    reach: float  # from the base point to the next stop
    limit: Limit | None  # what stops the line then. None if there is no line, or the base point is infeasible
    broken: tuple[Reading, ...] = ()  # what the base point still breaks, if it only eases that

    def effect(self, unit: str) -> str:
        """In a few words."""
        if self.broken:
            return f"eases it to {self.broken[0]}"
        if self.limit is None:
            return "clears it"
        return f"+{_amount(self.gain)} {unit}, then {self.limit.label}"


@dataclass(frozen=True)
class Remedies:
    limit: Limit  # what stops the line now, or the one that the base point breaks most
    reach: float  # how far from the base point it does
    marker: float  # the marker's distance
    unit: str
    base_is_broken: bool
    found: tuple[Remedy, ...]  # the best first, and one for each device
    tried: int  # devices

    @property
    def summary(self) -> str:
        stop = f"{self.limit.label} stops the line through the marker {_amount(self.reach)} {self.unit} out"
        stop += f", and the marker is {_amount(self.marker)} {self.unit} out."
        stop = f"The base point itself breaks {self.limit.label}." if self.base_is_broken else stop
        if self.found:
            return stop
        return f"{stop} No single action helps, of {counted(self.tried, 'device')} tried."


@dataclass(frozen=True, eq=False)
class _Trial:
    broken: tuple[Reading, ...]  # at the base point
    stop: Stop | None = None

    @property
    def score(self) -> float:
        """The distance reached. While the base point is infeasible it is negative: what its limits lack."""
        return self.stop.distance if self.stop else sum(reading.margin for reading in self.broken)


def what_would_help(section: Section, marker: Point, progress: Progress = silent) -> Remedies:
    """No action is listed that breaks another limit at the base point, has one waived, or cuts a bus off.

    If the base point is infeasible, those that clear it come first, and then those that ease it.
    """
    search = _Rehearsal(section, marker, progress)
    now, devices = search.now, list(search.candidates())
    found = []
    for count, ladders in enumerate(devices):
        search.share = count / len(devices)
        tried = [best for ladder in ladders if (best := search.best_of(ladder))]
        found += [max(tried, key=lambda best: best[1].score)] if tried else []
    found.sort(key=lambda best: -best[1].score)
    units = dict.fromkeys(
        axis.unit for axis, part in zip(section.request.axes, search.heading, strict=True) if part
    )
    return Remedies(
        search.limit,
        max(now.score, 0.0),
        math.dist(marker, section.base),
        next(iter(units)) if len(units) == 1 else "MVA",
        bool(now.broken),
        tuple(search.remedy(*best) for best in found[:MOST_LISTED]),
        len(devices),
    )


class _Rehearsal:
    def __init__(self, section: Section, marker: Point, progress: Progress) -> None:
        self.section, self.plane, self.share = section, section.plane, 0.0
        self._progress: Progress = lambda *_: progress(STAGE, self.share)
        if self.plane.anchor != self.plane.base:
            raise GridleewayError("The base point has no power flow solution, so there is no line to follow.")
        self._expected = math.dist(marker, section.base)
        self.heading: Floats = np.subtract(marker, section.base) / (self._expected or 1)
        if not (self._expected or self.plane.broken):
            raise GridleewayError("Move the marker off the base point, to show which way you want to go.")
        self.now = self._followed(self.plane)
        if (stop := self.now.stop) and stop.distance:  # the steps suit the stop better than the marker
            self._expected = stop.distance
            self.now = self._followed(self.plane)
        self.limit = self.now.stop.limit if self.now.stop else self.now.broken[0].limit

    def candidates(self) -> Iterator[list[list[Action]]]:
        """For each device that is worth trying, its settings in each way that may help, the nearest first."""
        base_point, state = self.section.base_point, self.now.stop or self.plane.flow
        relief = Relief(self.plane, self.limit, state.vm, state.va, self.heading)
        set_to = {action.target: action.value for action in self.section.request.actions}
        live, promising = set(self.plane.network.numbers.tolist()), []
        for device in devices_of(base_point.flow.network, base_point.limits, base_point.flow.vm):
            if not live.issuperset(device.buses):
                continue
            value, slope = (
                set_to.get(device.present.target, device.present.value),
                relief.slope(device.present),
            )
            # What a device at the limit does to it directly is not in the slope, so both ways are tried.
            at_limit = not relief.buses.isdisjoint(device.buses)
            room = device.highest - value if slope > 0 else value - device.lowest
            ways = (1, -1) if at_limit else (np.sign(slope),)
            promising.append((not at_limit, -abs(slope) * room, device, value, ways))
        promising.sort(key=lambda each: each[:2])
        for kind, count in TRIED.items():
            every = (self._ladders(*each[2:]) for each in promising if each[2].present.kind == kind)
            yield from islice(filter(None, every), count * (3 if self.plane.network.size <= SMALL else 1))

    def best_of(self, ladder: list[Action]) -> tuple[Action, _Trial] | None:
        """The nearest setting that gains most. The search takes the gain to have one peak."""
        least = max(
            WORTH * abs(self.now.score), LEAST_GAIN * self.plane.network.base_mva * (not self.now.broken)
        )
        trials: dict[int, _Trial | None] = {-1: self.now}
        below, best, above = -1, -1, len(ladder)  # the rungs tried on either side of the best
        while above - best > 1 or best - below > 1:
            rung = (best + above) // 2 if above - best >= best - below else (below + best) // 2
            trials[rung] = trial = self._tried(ladder[rung])
            leader = trials[best]
            assert leader is not None
            helps = trial is not None and trial.score > self.now.score + least
            if trial and helps and trial.score > leader.score + (least if rung > best else -least / 2):
                below, best, above = (best, rung, above) if rung > best else (below, rung, best)
            else:
                below, above = (below, rung) if rung > best else (rung, above)
        return (ladder[best], trial) if best >= 0 and (trial := trials[best]) else None

    def remedy(self, action: Action, trial: _Trial) -> Remedy:
        reach, limit = max(trial.score, 0.0), trial.stop.limit if trial.stop else None
        gain, order = reach - max(self.now.score, 0.0), action.order(self.section.intact)
        return Remedy(action, self._with(action), order, gain, reach, limit, trial.broken)

    def _ladders(self, device: Device, value: float, ways: tuple[float, ...]) -> list[list[Action]]:
        settings = sorted((device.present, *device.settings), key=lambda each: abs(each.value - value))
        ladders = [[each for each in settings if way * (each.value - value) > SAME] for way in ways]
        ladders = list(filter(None, ladders))
        opening = ladders and device.present.kind == "branch" and value != OPEN
        return [] if opening and not _can_open(self.plane.network, device.present.element) else ladders

    def _with(self, action: Action) -> tuple[Action, ...]:
        return with_action(self.section.request.actions, action, self.section.base_point.flow.network)

    def _tried(self, action: Action) -> _Trial | None:
        """None if it does harm at the base point."""
        self._progress(STAGE, self.share)
        request = replace(self.section.request, actions=self._with(action))
        try:
            space = space_of(self.section.base_point, request, self._progress)
            if space.anchor != space.base or space.network.size < self.plane.network.size:
                return None
            return self._followed(space) if _unmet(space) <= _unmet(self.plane) else None
        except GridleewayError:  # it splits the grid, or leaves it with no solution
            return None

    def _followed(self, space: InjectionSpace) -> _Trial:
        if space.broken or not self.heading.any():
            return _Trial(space.broken)
        if (stop := first_stop(space, self.heading, self._expected, self._progress)) is None:
            raise GridleewayError("No limit stops the line from the base point through the marker.")
        return _Trial((), stop)


def _unmet(space: InjectionSpace) -> set[tuple[str, str]]:
    """A violation that comes to be waived is new too: it would pass for cleared."""
    broken = {("broken", reading.limit.label) for reading in space.broken}
    return broken | {("waived", waiver.limit) for waiver in space.table.waived}


def _can_open(network: Network, element: str) -> bool:
    """Whether it is in service, and on a loop."""
    left = ~np.isin(network.branch_rows, element_rows(network.case, element)[1])
    star_points = np.count_nonzero(~left) > 1  # a three-winding transformer takes its own with it
    parts = parts_of(network.size, network.f[left], network.t[left]).max()
    return not left.all() and parts == network.islands.max() + star_points


def _amount(size: float) -> str:
    """Rounded down, so that no gain is overstated."""
    decimals = decimals_for(size)
    return f"{math.floor(size * 10**decimals) / 10**decimals:,.{decimals}f}"
