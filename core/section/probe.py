"""The verdict on one point, and the state of the grid there. Quick enough to follow a drag."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Point
from ..basepoint.model import Change
from ..case import columns as col
from ..continuation.collapse import collapses
from ..continuation.march import solve_at
from ..continuation.solver import Solver
from ..continuation.space import Plane
from ..errors import GridleewayError
from ..network.criteria import Waiver
from ..network.limits import TOLERANCE, Limit, Limits, Reading, limit_table
from ..network.switching import AT_QMAX, HOLDING
from ..network.unenforced import Breach, all_limits, breaches_in_words
from ..wording import in_words
from .result import Section, values_of_all

BINDING = 0.01  # a limit binds when less than this share of its range is left
MOST_RELAXED = 4  # named in a sentence


@dataclass(frozen=True, eq=False)
class State:
    """A solved point. Arrays run over the plane's buses or branches, in MATPOWER's units."""

    plane: Plane
    point: Point
    vm: Floats
    va: Floats  # radians

    @cached_property
    def values(self) -> Floats:
        """The quantity of each row of the plane's limit table."""
        return self.plane.values(self.point, self.vm, self.va)

    @cached_property
    def violations(self) -> tuple[Reading, ...]:
        """The broken limits, the worst first."""
        return self.plane.table.violations(self.values)

    @cached_property
    def breaches(self) -> tuple[Breach, ...]:
        """The limits that are broken but switched off or not monitored, the worst first."""
        return all_limits(self.plane.table).breaches(self._all_values)

    @cached_property
    def _all_values(self) -> Floats:
        return values_of_all(self.plane, self.point, self.vm, self.va)

    @cached_property
    def generator_margins(self) -> Floats:
        """For each bus, its generators' least margin: of the limits in force, and of any that is broken.

        Dispatch puts units at the ends of their P ranges, so only the slack's counts before it breaks.
        """
        margins, table, every = np.full(len(self.vm), np.inf), self.plane.table, all_limits(self.plane.table)
        for kind in ("q", "slack"):
            np.minimum.at(margins, table.elements(kind), table.margins(self.values)[table.rows[kind]])
        past = every.generators_past(self._all_values)
        margins[every.table.element[past]] = -np.inf
        return margins

    def generator_readings(self, bus: int) -> tuple[Reading, ...]:
        """Of the bus with this index: the limits that `generator_margins` speaks of, the tightest first."""
        table, every = self.plane.table, all_limits(self.plane.table)
        past = np.flatnonzero(every.generators_past(self._all_values) & (every.table.element == bus))
        rows = (
            row for row in np.flatnonzero(table.element == bus).tolist() if table.kind[row] in ("q", "slack")
        )
        found = [every.table.reading(row, self._all_values) for row in past.tolist()]
        found = found or [table.reading(row, self.values) for row in rows]
        return tuple(sorted(found, key=lambda reading: reading.margin))

    def readings(self, most: int | None = None) -> tuple[Reading, ...]:
        """The limits that are switched on, the tightest first. Set-points within their band are left out."""
        table = self.plane.table
        held = np.zeros(len(table), bool)
        held[table.rows["v"]] = np.isin(table.element[table.rows["v"]], self._holding)
        order = np.argsort(table.margins(self.values), kind="stable")
        shown = ~held | (table.excess(self.values) > TOLERANCE)
        return tuple(table.reading(row, self.values) for row in order[shown[order]][:most])

    @cached_property
    def modes(self) -> Ints:
        """For each bus: `AT_QMAX` or `AT_QMIN` if its generators are saturated, and otherwise 0."""
        switching, modes = self.plane.switching, np.zeros(len(self.vm), np.int8)
        modes[switching.buses] = switching.modes(self.vm)
        return modes

    @property
    def saturated(self) -> tuple[Limit, ...]:
        """The reactive limits that generators hold in place of their voltage."""
        numbers = self.plane.network.numbers
        return tuple(
            Limit("q", int(numbers[bus]), "upper" if self.modes[bus] == AT_QMAX else "lower")
            for bus in np.flatnonzero(self.modes)
        )

    @cached_property
    def saturated_readings(self) -> tuple[Reading, ...]:
        """Those limits with the generators' output. No margin is left, and none is broken."""
        if not self.modes.any():
            return ()
        outputs = self.plane.reactive_outputs(self.point, self.vm, self.va)[self.modes != HOLDING]
        held = (outputs * self.plane.network.base_mva).tolist()
        return tuple(Reading(limit, q, q, 0.0) for limit, q in zip(self.saturated, held, strict=True))

    @property
    def _holding(self) -> Ints:
        regulated = self.plane.network.regulated
        return regulated[self.modes[regulated] == HOLDING]

    @cached_property
    def voltage_band(self) -> tuple[Floats, Floats]:
        """Each bus's limits: those in force, or the file's where none is."""
        network = self.plane.network
        band = np.array([[-np.inf], [np.inf]]).repeat(network.size, axis=1)
        for table in (limit_table(network, Limits(frozenset({"v"}))), self.plane.table):
            buses, rows = table.elements("v"), table.rows["v"]
            bounds = np.array([table.lower[rows], table.upper[rows]])
            band[:, buses] = np.where(np.isfinite(bounds), bounds, band[:, buses])
        return band[0], band[1]

    @property
    def voltage_margins(self) -> Floats:
        """The room to the nearer limit as a share of the band: 0.5 in its middle, negative outside."""
        lower, upper = self.voltage_band
        width = np.where(np.isfinite(upper - lower), np.maximum(upper - lower, 1e-3), 1.0)
        return np.minimum(np.minimum(upper - self.vm, self.vm - lower) / width, 0.5)

    @property
    def reactive_outputs(self) -> tuple[Floats, Floats, Floats]:
        """Output, lower limit and upper limit in MVAr, for each bus of `network.regulated`."""
        network = self.plane.network
        output = self.plane.reactive_outputs(self.point, self.vm, self.va)
        parts = output, *network.reactive_range
        q, lower, upper = (part[network.regulated] * network.base_mva for part in parts)
        return q, lower, upper

    @cached_property
    def branch_flows(self) -> Floats:
        """The larger apparent power of each branch's two ends, in MVA."""
        network = self.plane.network
        return np.abs(network.branch_powers(self.vm * np.exp(1j * self.va))).max(axis=0) * network.base_mva

    @property
    def branch_loadings(self) -> Floats:
        """Flow as a share of the rating in force, or else of rating A. NaN for a branch that has none."""
        network, table = self.plane.network, self.plane.table
        rating = network.case.branch[network.branch_rows, col.RATE_A]
        rating[table.elements("flow")] = table.upper[table.rows["flow"]] * network.base_mva
        return self.branch_flows / np.where(rating > 0, rating, np.nan)


@dataclass(frozen=True, eq=False)
class Probe:
    point: Point
    verdict: str  # "certified", "feasible", "violated" or "unsolved"
    state: State | None  # None where no solution was found
    proved_voltages: tuple[Floats, Floats] | None = None  # at a certified point: bounds on each bus's voltage
    collapse: Limit | None = None  # where no solution was found: how the solutions end on the way there
    relaxed: tuple[Change, ...] = ()  # the limits that the verdict does not hold to
    waived: tuple[Waiver, ...] = ()  # nor to these, after an outage
    unmonitored: str = ""  # nor to those that this sentence names

    @property
    def violations(self) -> tuple[Reading, ...]:
        return self.state.violations if self.state else ()

    @property
    def breaches(self) -> tuple[Breach, ...]:
        """The limits that are broken here, but are switched off or not monitored."""
        return self.state.breaches if self.state else ()

    @property
    def tone(self) -> str:
        """The verdict, or `excepted` where a good one must not reassure."""
        return "excepted" if self.breaches and self.verdict != "violated" else self.verdict

    @property
    def binding(self) -> tuple[Reading, ...]:
        """The limits that are met with almost nothing to spare."""
        if self.state is None:
            return ()
        nearest = self.state.readings(len(self.violations) + 8)[len(self.violations) :]
        return tuple(reading for reading in nearest if reading.margin < BINDING)

    @property
    def explanation(self) -> str:
        """What the verdict means here, and which limits it does not hold to."""
        sentences = (
            self.meaning,
            breaches_in_words(self.breaches),
            relaxed_in_words(self.relaxed),
            waived_in_words(self.waived),
            self.unmonitored,
        )
        return " ".join(filter(None, sentences))

    @property
    def meaning(self) -> str:
        """Of the verdict alone, in a sentence or two."""
        if self.verdict == "unsolved" and self.collapse and self.collapse.element:
            where = "the nose"
            if self.collapse.side:
                where = f"a collapse that {replace(self.collapse, kind='q').label} induces"
            return f"No power flow solution was found: the point lies beyond {where}."
        if self.verdict == "violated":
            more = len(self.violations) - 1
            others = f" {more} more limit{'s are' if more > 1 else ' is'} broken." if more else ""
            return f"{self.violations[0]}.{others}"
        return {
            "certified": "Proved to have a power flow solution within every limit that is switched on.",
            "feasible": "A power flow solves within the limits, but the proof does not reach this point.",
            "unsolved": "No power flow solution was found: the point lies beyond the solvability boundary.",
        }[self.verdict]


def relaxed_in_words(relaxed: tuple[Change, ...]) -> str:
    """A sentence, or nothing if no limit is relaxed."""
    if not relaxed:
        return ""
    names = in_words([change.label for change in relaxed], MOST_RELAXED, "other limit")
    return f"Relaxed to fit the file's dispatch: {names}."


def waived_in_words(waived: tuple[Waiver, ...]) -> str:
    """A sentence, or nothing if no violation is waived."""
    if not waived:
        return ""
    return (
        f"Waived as pre-existing: {in_words([each.limit for each in waived], MOST_RELAXED, 'other limit')}."
    )


def state_at(plane: Plane, point: Point) -> State | None:
    """The solution reached from the base point, or None if the nose comes first."""
    found = _state_or_collapse(plane, point)
    return found if isinstance(found, State) else None


def probe(section: Section, point: Point) -> Probe:
    """The verdict on a point of the cross-section."""
    point = float(point[0]), float(point[1])
    found = _state_or_collapse(section.plane, point)
    unmonitored = section.request.limits.monitoring.sentence()
    result = Probe(
        point, "unsolved", None, relaxed=section.relaxed, waived=section.waived, unmonitored=unmonitored
    )
    if isinstance(found, State):
        result = replace(result, verdict="feasible", state=found)
        if (section.plane.table.excess(found.values) > TOLERANCE).any():
            return replace(result, verdict="violated")
    else:
        result = replace(result, collapse=found)
    for region in section.regions:
        if region.contains(point):
            return replace(result, verdict="certified", proved_voltages=region.voltage_bounds(point))
    return result


def _state_or_collapse(plane: Plane, point: Point) -> State | Limit:
    if not all(map(math.isfinite, point)):
        raise GridleewayError("A point needs two finite numbers.")
    solver = Solver(plane)
    solutions, reached = solve_at(solver, np.array([point], float))
    vm, va = solver.voltages(solutions)
    return State(plane, point, vm[0], va[0]) if reached[0] else collapses(solver, solutions)[0]
