"""Every grid that a drill can come to: before its trip, after it, and with each set of actions."""

from dataclasses import dataclass, replace

import numpy as np

from ...errors import GridleewayError
from ...geometry import View
from ...network.actions import network_after, parse_actions
from ...network.contingency import elements_of
from ...network.outage import buses_of, with_outages
from ...progress import Progress
from ...screening.secure import Secure
from ...section.engine import Engine
from ...section.planes import plane_of
from ...section.request import Request
from ...section.result import Section
from ...trueset.model import TrueSet
from ...trueset.trace import trace_view
from ..content.keys import blaming, prefixed
from ..content.model import Drill
from .area import FeasibleArea
from .controls import Control, within_plant
from .monitor import LimitMonitor
from .security import SecurityMonitor

CALL_PADDING = 0.06  # more room around the set, so that the frame does not give its edges away

Taken = frozenset[int]
"""The offers that are in force, by their place in the drill's list."""
NONE: Taken = frozenset()


@dataclass(frozen=True, eq=False)
class SimulatedGrid:
    """A cross-section made ready to play on. Its areas and monitors belong to one thread."""

    section: Section
    true_set: TrueSet  # traced for the area's view
    area: FeasibleArea  # if nothing is feasible, that of the grid it came from, which scales the meters
    monitor: LimitMonitor
    goal: FeasibleArea | None  # where a learner must get after a trip, if there is such a place
    security: SecurityMonitor | None = None

    @classmethod
    def of(
        cls, section: Section, view: View, progress: Progress, former: FeasibleArea | None = None
    ) -> "SimulatedGrid":
        true_set = section.true_set if view == section.view else trace_view(section.plane, view, progress)
        goal = FeasibleArea.if_any(true_set.feasible, view)
        if (area := goal or former) is None:
            raise GridleewayError("'grid': There is no feasible point in the view.")
        monitor = LimitMonitor(section.plane, area, progress)
        if not monitor.panel:
            raise GridleewayError("'grid.limits': A drill needs a limit that changes along its axes.")
        return cls(section, true_set, area, monitor, goal)

    @property
    def secure(self) -> Secure | None:
        return self.security.secure if self.security else None


class Grids:
    """Computes each when it is first asked for, so use it from one thread.

    Proofs only colour the picture and the verdict, so a grid gets its own only when it is to be shown.
    """

    def __init__(self, drill: Drill, view: View | None, engine: Engine, progress: Progress) -> None:
        """A `view` is that of an earlier attempt, and is taken as it is."""
        self._drill, self._engine, self._request = drill, engine, drill.grid.request(progress)
        self._kept: dict[tuple[str, Taken, tuple[str, ...] | None], SimulatedGrid | GridleewayError] = {}
        with blaming("grid"):
            self._base_point = engine.base_point(self._request, progress)
            whole = None if view or drill.grid.view else engine.section(self._request, progress)
        self._check_names()
        network = self._base_point.flow.network
        if view is None:
            view = whole.view.padded(CALL_PADDING * (drill.kind == "call")) if whole else drill.grid.view
            assert view is not None
            view = within_plant(view, drill.grid.axes, network) if drill.within_plant else view
        self.view = view
        with blaming("grid"):
            section = whole or self._unproved(self._request, progress)
        self.intact = SimulatedGrid.of(section, view, progress)
        self.controls = tuple(
            Control.of(axis, network, top) for axis, top in zip(drill.grid.axes, view.high, strict=True)
        )

    def after(
        self, trip: str, taken: Taken, next_outages: tuple[str, ...], progress: Progress
    ) -> SimulatedGrid:
        """Raises `GridleewayError` if the grid splits, or has no solution on these axes."""
        key = trip, taken, next_outages
        if key not in self._kept:
            try:
                self._kept[key] = self._after(trip, taken, next_outages, progress)
            except GridleewayError as error:
                self._kept[key] = error
        if isinstance(kept := self._kept[key], GridleewayError):
            raise kept
        return kept

    def sort_out(self, trip: str, outages: tuple[str, ...], progress: Progress) -> tuple[str, ...]:
        """Those next outages that a learner can be asked to survive. With actions, that may be more."""
        grid = self.after(trip, NONE, (), progress)
        lenient = not (self._drill.offers and self._drill.contingencies)
        if grid.goal is None:
            return () if lenient else outages
        watched = self._watched(grid, outages, lenient, progress)
        assert watched.secure is not None
        possible = {each.outage for each in watched.secure.included if each.status in ("ok", "empty")}
        kept = tuple(outage for outage in outages if outage in possible)
        if lenient or kept == outages:
            self._kept[trip, NONE, kept] = watched
        return kept

    def proved(self, grid: SimulatedGrid, progress: Progress) -> SimulatedGrid:
        """With its certified region, except in a Secure drill, where green would be taken for secure."""
        if self._drill.kind == "secure":
            return replace(grid, section=replace(grid.section, restriction=None, final=True))
        return replace(grid, section=self._engine.section(grid.section.request, progress))

    def _after(
        self, trip: str, taken: Taken, next_outages: tuple[str, ...], progress: Progress
    ) -> SimulatedGrid:
        if next_outages:
            return self._watched(self.after(trip, taken, (), progress), next_outages, False, progress)
        request, offers = self._request, self._drill.offers
        actions = (*request.actions, *(offers[at].action for at in sorted(taken)))
        request = replace(
            request,
            outages=(*request.outages, trip),
            actions=parse_actions(actions, self._base_point.flow.network),
        )
        return SimulatedGrid.of(self._unproved(request, progress), self.view, progress, self.intact.area)

    def _watched(
        self, grid: SimulatedGrid, outages: tuple[str, ...], lenient: bool, progress: Progress
    ) -> SimulatedGrid:
        if grid.goal is None:  # no point is within limits, so none can be taken for secure
            return grid
        security = SecurityMonitor(grid.section, outages, lenient, progress)
        return replace(grid, goal=FeasibleArea.if_any(security.secure.feasible, self.view), security=security)

    def _unproved(self, request: Request, progress: Progress) -> Section:
        plane = plane_of(self._base_point, request, progress)
        return Section(request, self._base_point, plane, trace_view(plane, self.view, progress))

    def _check_names(self) -> None:
        request, drill, network = self._request, self._drill, self._base_point.flow.network
        for key, outages in (("trips", drill.trips), ("contingencies", drill.contingencies)):
            with blaming(key):
                for outage in outages:
                    with_outages(request.outage_case, (*request.outages, outage))
        set_outputs = {bus for axis in request.axes if axis.kind == "p" for bus in axis.buses}
        for element in elements_of(drill.trips) if drill.within_plant else ():
            if element.lower().startswith("gen") and buses_of(element) & set_outputs:
                raise GridleewayError(
                    f"'trips': The learner could go on ordering the output of {element}, since it is "
                    "on an axis: trip something else, or use other axes."
                )
        before, targets = network_after(network, request.actions), set()
        for at, offer in enumerate(drill.offers, 1):
            with prefixed(f"action {at}"), blaming("set"):
                (action,) = parse_actions([offer.action], network)
                network_after(before, [action])
                if action.target in targets:
                    raise GridleewayError(f"Another action sets the {action.subject} already.")
                if np.isclose(action.present(before), action.value):
                    raise GridleewayError(f"The {action.subject} is {action.amount(action.value)} already.")
                targets.add(action.target)
