"""Power flows at the worst corners of proved ranges. They say how tight the proof is, and prove nothing."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..continuation.march import solve_at
from ..continuation.solver import Solver
from ..continuation.space import InjectionSpace
from ..formulation.naming import NO_LIMIT
from ..network.limits import TOLERANCE, Limit
from ..progress import Progress
from ..section.waivers import slopes_of
from .model import Binding

MOST_NAMED = 12
NEAREST = 8  # further limits whose corners are tried: those that the ranges use most, to first order
WIDEST = 16.0  # times the ranges: the search for a broken limit ends here
HALVINGS = 9  # of the logarithm of that: to 0.5%


class WorstCorners:
    def __init__(self, space: InjectionSpace, low: Floats, high: Floats, sides: Ints) -> None:
        """`sides` are the limits that bind, as `limit_sides` numbers them."""
        self._sides, table = sides[:MOST_NAMED].tolist(), space.table
        up, down = high - space.base, space.base - low
        slopes, values = slopes_of(space).T, space.values(space.base, space.flow.vm, space.flow.va)
        rising = np.r_[slopes, -slopes]
        room = np.maximum(np.r_[table.upper - values, values - table.lower], TOLERANCE)
        used = (np.maximum(rising, 0) @ up + np.maximum(-rising, 0) @ down) / room
        tried = np.r_[[side for side in self._sides if side != NO_LIMIT], np.argsort(-used)[:NEAREST]]
        worst = np.r_[rising[tried.astype(int)] > 0, np.ones((1, len(up)), bool)]
        # A flow may turn round, so the opposite corners count too.
        moves = np.where(np.unique(np.r_[worst, ~worst], axis=0), up, -down)
        self._solver, self._each = Solver(_along(space, moves)), np.eye(len(moves))

    def binding(self, progress: Progress) -> tuple[Binding, ...]:
        table, (solutions, reached) = self._solver.space.table, solve_at(self._solver, self._each, progress)
        values, found = self._solver.values(solutions)[reached], []
        for side in self._sides:
            if side == NO_LIMIT:
                found.append(Binding(Limit("solvability"), None))
                continue
            row, upper = side % len(table), side < len(table)
            reading = table.reading(row, values[(np.argmax if upper else np.argmin)(values[:, row])])
            limit = table.limit(row, upper)
            found.append(Binding(limit, reading if reading.limit == limit else None))
        return tuple(found)

    def bound(self, progress: Progress) -> float | None:
        """How many times as wide the ranges are when one of these corners is not feasible."""
        holds, breaks, corners = 1.0, WIDEST, self._each
        for _ in range(HALVINGS):
            scale = float(np.sqrt(holds * breaks))
            solutions, reached = solve_at(self._solver, scale * corners, progress)
            excess = self._solver.space.table.excess(self._solver.values(solutions))
            if (broken := ~reached | (excess > TOLERANCE).any(axis=1)).any():
                breaks, corners = scale, corners[broken]
            else:
                holds = scale
        return breaks if breaks < WIDEST else None


def _along(space: InjectionSpace, moves: Floats) -> InjectionSpace:
    """With a control for each of these moves from the base point, since every solve pays for each control."""
    origin, before = (0.0,) * len(moves), space.intact_vm
    return replace(
        space,
        directions=moves @ space.directions,
        generated=moves @ space.generated,
        base=origin,
        anchor=origin,
        intact_vm=before and (lambda points: before(space.base + points @ moves)),
        ceiling=None,
    )
