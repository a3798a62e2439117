"""Contingency analysis while a drill runs: whether the grid as it stands would survive each next outage."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely import MultiPolygon

from ...arrays import Floats
from ...continuation.march import solve_at
from ...continuation.solver import Solver
from ...errors import GridleewayError
from ...geometry import areas_of
from ...network.contingency import elements_of, label_of
from ...network.limits import RESERVE, TOLERANCE, Reading
from ...progress import Progress
from ...screening.assess import CRUMB, AfterOutage, outcome_of
from ...screening.model import Intact, Outcome
from ...screening.secure import Secure, secure_region
from ...screening.so_far import rim_of
from ...section.result import Section


@dataclass(frozen=True)
class Threat:
    """What one next outage would do."""

    outage: str
    reading: Reading | None  # of the tightest limit. None if no power flow would solve
    fatal: bool
    splits: bool = False  # the grid, where the criteria allow no island

    @property
    def margin(self) -> float:
        """As a share of the limit's range, and not below 0 unless it is broken."""
        if self.reading is None:
            return -1.0 if self.fatal else 1.0
        return self.reading.margin if self.fatal else max(self.reading.margin, 0.0)

    def __str__(self) -> str:
        loss = "the grid splits" if self.splits else "the voltage collapses"
        outcome = self.reading or (loss if self.fatal else "no limit is near")
        return f"If {label_of(self.outage)} trips: {outcome}"


class SecurityMonitor:
    """Each verdict is a power flow with that outage too, under the request's criteria.

    `secure` is for the picture and the reference. It belongs to one thread, but its `secure` to any.
    """

    def __init__(self, section: Section, outages: Sequence[str], lenient: bool, progress: Progress) -> None:
        """If `lenient`, an outage that leaves nothing secure is left out. Otherwise it is always a threat."""
        self._out, self._lenient = elements_of(section.request.outages), lenient
        self._intact = Intact.of(replace(section, request=replace(section.request, outages=())))
        self._afters: dict[str, AfterOutage] = {}
        self._solvers: dict[str, Solver] = {}
        outcomes = {outage: outcome_of(outage, lambda: self._open(outage, progress)) for outage in outages}  # noqa: B023
        self._splitting = {outage for outage, outcome in outcomes.items() if outcome.status == "split"}
        outcomes |= self._traced(progress)
        self.secure: Secure = secure_region(self._intact, outcomes.values(), lenient, progress)
        self._outages = [outcome.outage for outcome in self.secure.included]

    def threats(self, points: Floats, progress: Progress) -> list[tuple[Threat, ...]]:
        """For each point, the worst first."""
        columns = [self._threats(outage, points, progress) for outage in self._outages]
        rows = ([column[at] for column in columns] for at in range(len(points)))
        return [tuple(sorted(row, key=lambda threat: threat.margin)) for row in rows]

    def _open(self, outage: str, progress: Progress) -> Outcome:
        together = ",".join(dict.fromkeys((*self._out, *elements_of([outage]))))
        after = AfterOutage(self._intact, together, progress)
        if not after.lost_unit.stays:
            raise GridleewayError("It takes a generator off an axis.")
        self._afters[outage], self._solvers[outage] = after, Solver(after.plane)
        return replace(after.at_base(), outage=outage, feasible=self._intact.feasible, traced=False)

    def _traced(self, progress: Progress) -> dict[str, Outcome]:
        """Only those that take something off the secure set so far, as in the quick way of screening."""
        left: MultiPolygon = self._intact.feasible
        traced, rim = {}, rim_of(left)
        failures = {outage: self._failures(outage, rim, progress) for outage in self._solvers}
        for outage in sorted(filter(failures.get, failures), key=lambda outage: -failures[outage]):
            if not self._failures(outage, rim, progress):
                continue
            after = self._afters[outage]
            outcome = after.traced(progress)
            self._solvers[outage] = Solver(after.plane)  # tracing may have waived what nothing cures
            edges = tuple(edge._replace(outage=outage) for edge in outcome.edges)
            traced[outage] = replace(outcome, outage=outage, edges=edges)
            narrowed = areas_of(left.intersection(outcome.feasible))
            if narrowed.area > CRUMB * left.area:
                left, rim = narrowed, rim_of(narrowed)
            elif self._lenient:
                traced[outage] = replace(traced[outage], status="empty")
            else:
                break
        return traced

    def _failures(self, outage: str, points: Floats, progress: Progress) -> int:
        return sum(threat.fatal for threat in self._threats(outage, points, progress))

    def _threats(self, outage: str, points: Floats, progress: Progress) -> list[Threat]:
        if (solver := self._solvers.get(outage)) is None:
            return [Threat(outage, None, True, outage in self._splitting)] * len(points)
        solutions, reached = solve_at(solver, np.array(points, float), progress)
        table, values = solver.space.table, solver.values(solutions)
        broken, margins = table.excess(values) > TOLERANCE, table.margins(values)
        # A unit that is run at its full output would hide the limit that the outage brings near.
        for kind in ("p", RESERVE):
            margins[:, table.rows[kind]] = np.where(broken, margins, np.inf)[:, table.rows[kind]]
        margins[~broken & broken.any(axis=1, keepdims=True)] = np.inf
        return [
            Threat(outage, table.reading(int(margins[at].argmin()), values[at]), bool(broken[at].any()))
            if solved and len(table)
            else Threat(outage, None, not solved)
            for at, solved in enumerate(reached)
        ]
