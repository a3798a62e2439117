"""The AC power flow as a learner's meters. Every score and every verdict of a drill comes from here."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from random import Random

import numpy as np

from ...arrays import Floats, Ints, Point
from ...continuation.collapse import collapses
from ...continuation.march import solve_at
from ...continuation.solver import Solver
from ...continuation.space import Plane
from ...network.limits import DROP, TOLERANCE, Limit, Reading
from ...network.switching import AT_QMAX, HOLDING
from ...progress import Progress, silent
from .area import FeasibleArea, as_point

METERS = 6
FEWEST_METERS = 4
SPACING = 0.002  # between the power flows along a move, as a share of the view
ALARMS = ((0.0, "broken"), (0.06, "urgent"), (0.18, "warning"))  # below these shares of a meter's headroom
NOSE = Limit("solvability")


@dataclass(frozen=True)
class Exit:
    """Where a straight line first leaves the feasible set."""

    share: float  # of the line
    point: Point
    limit: Limit


class LimitMonitor:
    """*Headroom* is how far one side of one limit is from breaking, in per unit; upper sides come first.

    A meter's margin is its headroom as a share of the most that it has anywhere in the area. A share
    of the limit's own range would sound alarms all day on a grid that is run near its limits.
    """

    def __init__(self, plane: Plane, area: FeasibleArea, progress: Progress = silent) -> None:
        self._solver, self._table, self._area = Solver(plane), plane.table, area
        self.limit, self.side_of = cache(self._limit), cache(self._side_of)
        # A limit that bounds the area all round has its headroom only in the middle.
        headroom = self.headroom(np.r_[area.edge_points(0.1), area.scatter(Random(0), 30)], progress)
        headroom = headroom[~np.isnan(headroom).any(axis=1)]
        most = headroom.max(axis=0, initial=0.0)
        finite = np.flatnonzero(np.isfinite(most))
        self._moving = finite[
            most[finite] - headroom[:, finite].min(axis=0, initial=np.inf) > 100 * TOLERANCE
        ]
        self._scale = np.where(np.isfinite(most), np.maximum(most, 1e-3), 1.0)
        shares = headroom[:, self._moving] / self._scale[self._moving]
        met = Counter(int(self._moving[row.argmin()]) for row in shares if row.min(initial=1) < 0.05)
        nearest = self._moving[np.argsort(shares.min(axis=0, initial=1), kind="stable")[:FEWEST_METERS]]
        self._watched = list(met)
        shown = list(dict.fromkeys([*(side for side, _ in met.most_common()), *nearest.tolist()]))
        self.panel = sorted(shown[: min(METERS, max(FEWEST_METERS, len(met)))], key=self._order)

    def headroom(self, points: Floats, progress: Progress = silent) -> Floats:
        """(points, sides). All NaN at a point that has no solution."""
        return self.solve(points, progress)[0]

    def solve(self, points: Floats, progress: Progress = silent) -> tuple[Floats, Ints]:
        """The headroom, and at each point the modes of the generators that switch."""
        solutions, reached = solve_at(self._solver, np.array(points, float), progress)
        values = self._solver.values(solutions)
        headroom = np.c_[self._table.upper - values, values - self._table.lower, np.full(len(values), np.inf)]
        headroom[~reached] = np.nan  # the last column is there to hold this when no limit is switched on
        return headroom, solutions.modes[:, : len(self._table.switching)]

    def saturated(self, modes: Ints) -> tuple[Limit, ...]:
        """The reactive limits that generators hold. One with no range at all never held its voltage."""
        switching, numbers = self._table.switching, self._table.network.numbers
        return tuple(
            Limit("q", int(numbers[switching.buses[at]]), "upper" if modes[at] == AT_QMAX else "lower")
            for at in np.flatnonzero((modes != HOLDING) & ~switching.pinned)
        )

    def _side_of(self, limit: Limit) -> int | None:
        row = self._table.row_of(limit)
        return None if row is None else row + len(self._table) * (limit.side != "upper")

    def between(self, start: Floats | Point, end: Floats | Point) -> Floats:
        """The points at which a move is judged. The last is its end."""
        count = max(1, math.ceil(min(self._area.distance(start, end), 4) / SPACING))
        return np.linspace(start, end, count + 1)[1:] if count > 1 else np.array([end])

    def first_exit(self, start: Point, end: Point, progress: Progress = silent) -> Exit | None:
        points = np.r_[[start], self.between(start, end)]
        headroom = self.headroom(points, progress)
        outside = np.flatnonzero(~(headroom >= -TOLERANCE).all(axis=1))
        if not outside.size:
            return None
        at = int(outside[0])
        sides = np.flatnonzero(headroom[at] < -TOLERANCE)
        before = headroom[max(at - 1, 0), sides]
        crossings = before / (before - headroom[at, sides]) if at else headroom[at, sides]
        limit = self.limit(int(sides[crossings.argmin()])) if sides.size else self.collapse(points[at])
        return Exit(at / (len(points) - 1), as_point(points[at]), limit)

    def collapse(self, point: Floats | Point) -> Limit:
        """How the solutions end on the way to a point that has none."""
        solutions, reached = solve_at(self._solver, np.array([point], float))
        return NOSE if reached[0] else collapses(self._solver, solutions)[0]

    def margin(self, headroom: Floats) -> float:
        """The least of any limit that is broken or that bounds the area."""
        sides = [*self._watched, *np.flatnonzero(headroom < -TOLERANCE)]
        return float((headroom[sides] / self._scale[sides]).min(initial=1.0))

    def meters(self, headroom: Floats, kept: Iterable[Limit] = ()) -> tuple[Reading, ...]:
        """The panel in its fixed order. A limit in alarm that is not on it takes the calmest one's place.

        The `kept` limits are treated as in alarm, so that a meter does not vanish when it is mended.
        """
        if np.isnan(headroom[-1]):
            return ()
        margins, shown = headroom / self._scale, list(self.panel)
        broken = np.flatnonzero(headroom < -TOLERANCE)
        alarmed = {side for side in self._watched if margins[side] < ALARMS[-1][0]}
        alarmed.update(side for side in map(self.side_of, kept) if side is not None)
        alarmed.update(broken[np.argsort(margins[broken])[:METERS]].tolist())
        for side in sorted(alarmed - set(shown), key=margins.__getitem__):
            if len(shown) < METERS:
                shown.append(side)
            elif margins[side] < margins[shown].max():
                shown[int(margins[shown].argmax())] = side
        return tuple(self.reading(side, headroom[side]) for side in shown)

    def reading(self, side: int, room: float) -> Reading:
        table, limit = self._table, self.limit(side)
        row, upper = side % len(table), side < len(table)
        bound = float((table.upper if upper else table.lower)[row])
        unit = {"v": 1.0, DROP: 1.0, "angle": 180 / math.pi}.get(limit.kind, table.network.base_mva)
        margin = (room if room < -TOLERANCE else max(room, 0.0)) / self._scale[side]
        return Reading(
            limit, float(bound - room if upper else bound + room) * unit, bound * unit, float(margin)
        )

    def _limit(self, side: int) -> Limit:
        return self._table.limit(side % len(self._table), side < len(self._table))

    def _order(self, side: int) -> tuple[int, int]:
        return side % len(self._table), side


def alarm_of(margin: float) -> str:
    """A name from `ALARMS`, or nothing."""
    return next((name for below, name in ALARMS if margin < below), "")
