"""Branch ratings: exactly, by rows of their own, or roughly, by the rows that a box has anyway.

Four rows for each rated branch would be most of K on a real grid, though few branches come near
their ratings in any one cross-section. For the others, with y′ the mutual admittance turned by the
branch's angle at the expansion point, the current at an end is at most

    |I₀| + |y′|·|e| + |y_own + y′|·|a| + |y′|·v_far·|δ|

and its power at most that times the end's voltage. Both voltages are taken at their highest limits.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..certify.system import AtPoints, Condition
from ..continuation.march import solve_at
from ..continuation.solver import Solver
from .assembly import Assembly, Changes, Part, Rows
from .expansion import ALLOWANCE, Expansion
from .layout import Layout
from .products import DEEPEST_SAG, HIGHEST_RISE, Extents

SPREAD = 2.0  # a box may be this many times as large as the true change at its point
LEAST_WIDTH = 5e-5  # rad or p.u.: and this wide where nothing changes, which a very short branch cannot bear
SPARE = 0.02  # of a rating: what a rough bound must leave even so


@dataclass(frozen=True, eq=False)
class Ratings(Part):
    """Rows for the P and Q at some branch ends, which a circle bounds together."""

    ends: Ints  # among all from ends and then all to ends

    def rows(self, changes: Changes) -> Iterable[Rows]:
        if self.ends.size:
            powers = self.expansion.end_powers[self.ends]
            yield Rows("active flow", powers.real @ changes.functions)
            yield Rows("reactive flow", powers.imag @ changes.functions)

    def conditions(self, assembly: Assembly) -> Iterable[Condition]:
        if self.ends.size:
            expansion = self.expansion
            start = np.concatenate(expansion.network.branch_powers(expansion.voltage))[self.ends, None]
            yield WithinRatings(
                ends=self.ends,
                p_rows=assembly.rows["active flow"],
                q_rows=assembly.rows["reactive flow"],
                p_start=start.real.copy(),
                q_start=start.imag.copy(),
                rating=_ratings(expansion)[self.ends, None],
            )


@dataclass(frozen=True, eq=False)
class AmpleRatings(Part):
    """Branch ends with so much room that the rough bound will do. It needs the tight method's rows."""

    ends: Ints

    def conditions(self, assembly: Assembly) -> Iterable[Condition]:
        if self.ends.size:
            yield WithinAmpleRatings(self.expansion, assembly.rows, RoughFlows.of(self.expansion, self.ends))


@dataclass(frozen=True, eq=False)
class WithinRatings:
    """|P + jQ| ≤ rating at the box's worst corner. The arrays are columns."""

    ends: Ints
    p_rows: slice
    q_rows: slice
    p_start: Floats  # at the expansion point
    q_start: Floats
    rating: Floats

    def __call__(self, low: Floats, high: Floats, at_points: AtPoints) -> Floats:
        p = np.maximum(self.p_start + high[self.p_rows], -self.p_start - low[self.p_rows])
        q = np.maximum(self.q_start + high[self.q_rows], -self.q_start - low[self.q_rows])
        return np.sqrt(p * p + q * q) - self.rating


@dataclass(frozen=True, eq=False)
class RoughFlows:
    """The bound on the power at some branch ends, as shares of their ratings. The factors are columns."""

    ends: Ints
    bus: Ints
    corridor: Ints
    start: Floats
    by_drop: Floats
    by_voltage: Floats
    by_angle: Floats

    @classmethod
    def of(cls, expansion: Expansion, ends: Ints) -> "RoughFlows":
        network, vm, va = expansion.network, expansion.vm, expansion.va
        near, far = np.r_[network.f, network.t][ends], np.r_[network.t, network.f][ends]
        own = np.r_[network.yff, network.ytt][ends]
        mutual = np.r_[network.yft, network.ytf][ends] * np.exp(1j * (va[far] - va[near]))
        highest = np.minimum(expansion.voltage_limits[1], (1 + HIGHEST_RISE) * vm)
        scale = highest[near] / _ratings(expansion)[ends]
        start, by_drop, by_voltage, by_angle = (
            (scale * np.abs(factor))[:, None]
            for factor in (own * vm[near] + mutual * vm[far], mutual, own + mutual, mutual * highest[far])
        )
        corridor = np.tile(expansion.corridors.of_branch, 2)[ends]
        return cls(ends, near, corridor, start, by_drop, by_voltage, by_angle)

    def __call__(self, delta: Floats, dv: Floats, e: Floats) -> Floats:
        """From the largest |δ| and |e| of each corridor, and the largest change of each voltage."""
        by_corridor = self.by_drop * e[self.corridor] + self.by_angle * delta[self.corridor]
        return self.start + by_corridor + self.by_voltage * dv[self.bus]


@dataclass(frozen=True, eq=False)
class WithinAmpleRatings:
    expansion: Expansion
    rows: Layout
    flows: RoughFlows

    def __call__(self, low: Floats, high: Floats, at_points: AtPoints | None = None) -> Floats:
        box = Extents.of(self.expansion, self.rows, low, high)
        return self.flows(np.maximum(box.d_up, box.d_down), box.dv, box.e) - 1


def rated_ends(expansion: Expansion) -> Ints:
    return np.flatnonzero(np.isfinite(_ratings(expansion)))


def has_ample_room(expansion: Expansion, ends: Ints, targets: Floats) -> Bools:
    """Which ends the rough bound should clear all the way to these points, given as rows."""
    solver = Solver(expansion.space)
    vm, va = solver.voltages(solve_at(solver, targets)[0])
    return _clears(expansion, ends, *expansion.corridors.sizes(vm - expansion.vm, va - expansion.va))


def has_ample_room_around(expansion: Expansion, ends: Ints, targets: Floats) -> Bools:
    """The same to first order, at every combination of the targets' coordinates, and for scaled drops."""
    moves = np.abs(targets - expansion.point).max(axis=0)[:, None]
    delta, dv, e = (size @ moves for size in expansion.corridors.sizes(*Solver(expansion.space).slopes()))
    return _clears(expansion, ends, delta, dv, e / (1 - DEEPEST_SAG))


def _clears(expansion: Expansion, ends: Ints, delta: Floats, dv: Floats, e: Floats) -> Bools:
    flows = RoughFlows.of(expansion, ends)(
        SPREAD * delta + LEAST_WIDTH, SPREAD * dv, SPREAD * e + LEAST_WIDTH
    )
    return flows.max(axis=1) < 1 - SPARE


def _ratings(expansion: Expansion) -> Floats:
    """Of every branch end, infinite where there is none."""
    table, ratings = expansion.space.table, np.full(len(expansion.network.f), np.inf)
    ratings[table.elements("flow")] = table.upper[table.rows["flow"]] + ALLOWANCE
    return np.tile(ratings, 2)
