"""Where to expand for ranges.

One box must hold every combination, so each residual counts at its largest at every corner. That is
exact at both ends when the expansion point lies in the middle of the ranges. So the search starts from
the ranges that the true limits allow to first order, and then expands in the middle of what it proved.
"""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..certify.equations import SingularError
from ..certify.magnitudes import AMPLE
from ..certify.system import RangeSystem
from ..continuation.solver import Solver
from ..continuation.space import InjectionSpace
from ..formulation.build import build_restriction, parts_of
from ..formulation.expansion import Expansion, corridors_of
from ..network.limits import TOLERANCE
from ..progress import Progress, held_at
from ..section.waivers import slopes_of
from .allocation import STAGE, Allocation
from .sizing import Proved, Sizing, present

log = logging.getLogger(__name__)

LARGEST_ANGLE, LARGEST_VOLTAGE = 0.3, 0.2  # rad and p.u.: about the most change that a proof can bear
SHARES_OF_GUESS = (1, 0.6, 0.35, 0.2, 0.1, 0.03, 0)  # the ranges in whose middle to expand, in turn
FILLED = 0.8  # of those ranges: once so much is proved, smaller ones will do no better
FARTHEST = 4.0  # times the ranges aimed at
CENTRINGS, WORTH_CENTRING = 3, 0.02  # at most so many, while each gains this share of the size
RANDOM_CORNERS = 10


@dataclass(frozen=True, eq=False)
class Search:
    """The space's base point must be feasible."""

    space: InjectionSpace
    allocation: Allocation
    method: str
    uncertainty: float

    def run(self, progress: Progress) -> Proved | None:
        """None if not even the present values are proved."""
        steps = CENTRINGS + 2

        def within(step: int) -> Progress:
            return lambda _, share: progress(STAGE, (step + share) / steps)

        starts: list[Proved | None] = []
        if not self.allocation.equal:  # where the limits' slopes mislead, equal ranges are the better start
            alike = replace(self.allocation, equal=True)
            if equal := replace(self, allocation=alike).run(within(0)):
                sizing = replace(equal.sizing, allocation=self.allocation)
                starts.append(Proved(sizing, alike.spread @ equal.unknowns, equal.proof))
        starts.append(self._start(within(1)))
        if (start := _largest(starts)) is None:
            return None
        best = start.sizing.largest(start, within(2))
        for step in range(3, steps):
            exact = best.crowded_ends
            start = self._around(best.unknowns, True, held_at(within(step), STAGE, 0), exact)
            if start is None:
                break
            before, again = best.size, start.sizing.largest(start, within(step))
            best = max(best, again, key=lambda each: each.size)
            if best.size < before * (1 + WORTH_CENTRING) and set(best.crowded_ends) <= set(exact):
                break
        return best

    def _start(self, progress: Progress) -> Proved | None:
        guess, best = self._guess(held_at(progress, STAGE, 0)), None
        for tried, share in enumerate(SHARES_OF_GUESS if self.method == "tight" else (0,), 1):
            report = held_at(progress, STAGE, tried / len(SHARES_OF_GUESS))
            if (found := self._around(guess * (share or 1), bool(share), report)) is None:
                continue
            log.debug("Expanded amid %g of the guess, ranges of size %.5g are proved", share, found.size)
            best = _largest([best, found])
            if found.size >= FILLED * self.allocation.size(share * guess):
                break
        return best

    def _guess(self, progress: Progress) -> Floats:
        space, table = self.space, self.space.table
        slopes, values = slopes_of(space).T, space.values(space.base, space.flow.vm, space.flow.va)
        room = np.maximum(np.r_[table.upper - values, values - table.lower], 0) + TOLERANCE / 2
        by_rise = np.r_[slopes, -slopes] / room[:, None]
        delta, dv, _ = corridors_of(space).sizes(*Solver(space).slopes())
        either_way = np.r_[delta / LARGEST_ANGLE, dv / LARGEST_VOLTAGE] / 2
        uses = np.block([[np.maximum(by_rise, 0), np.maximum(-by_rise, 0)], [either_way, either_way]])
        return self.allocation.largest(uses @ self.allocation.spread, progress)[0]

    def _around(
        self, unknowns: Floats, centred: bool, progress: Progress, exact: Sequence[int] = ()
    ) -> Proved | None:
        """What a restriction made for these ranges proves in their proportions."""
        base, (up, down) = np.array(self.space.base), np.split(self.allocation.spread @ unknowns, 2)
        centred &= self.method == "tight"
        if (expansion := Expansion.at(self.space, base + centred * (up - down) / 2)) is None:
            return None
        corners = base + np.where(corner_signs(len(base)) > 0, up, -down)
        with suppress(SingularError):
            parts = parts_of(expansion, self.method, corners, many=True, exact=exact)
            restriction = build_restriction(expansion, self.method, corners, progress, AMPLE, parts)
            ranges = present(restriction, self.uncertainty) + np.r_[up, down, 0][:, None]
            boxes, best = RangeSystem.of(restriction.system).linear(ranges), None
            for _ in range(2):  # the second fit sees what the residuals add to the box
                sizing = Sizing.of(restriction.fitted_to(boxes), self.allocation, self.uncertainty, progress)
                if sizing is None:
                    break
                found = sizing.toward(unknowns, progress, FARTHEST)
                best, boxes = _largest([best, found]), found.proof.boxes
            return best
        return None


def _largest(found: list[Proved | None]) -> Proved | None:
    return max(filter(None, found), key=lambda each: each.size, default=None)


def corner_signs(count: int) -> Floats:
    """Rows of ±1: all together both ways, and some at random."""
    return np.r_[
        np.ones((1, count)),
        -np.ones((1, count)),
        np.random.default_rng(0).choice([-1.0, 1.0], (RANDOM_CORNERS, count)),
    ]
