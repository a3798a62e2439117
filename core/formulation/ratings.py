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
from ..certify.system import Condition
from .assembly import Assembly, Changes, Part, Rows
from .expansion import ALLOWANCE, Expansion
from .layout import Layout
from .products import Extents
from .tight import HIGHEST_RISE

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

    p_rows: slice
    q_rows: slice
    p_start: Floats  # at the expansion point
    q_start: Floats
    rating: Floats

    def __call__(self, low: Floats, high: Floats, points: Floats) -> Floats:
        p = np.maximum(self.p_start + high[self.p_rows], -self.p_start - low[self.p_rows])
        q = np.maximum(self.q_start + high[self.q_rows], -self.q_start - low[self.q_rows])
        return np.sqrt(p * p + q * q) - self.rating


@dataclass(frozen=True, eq=False)
class RoughFlows:
    """The bound on the power at some branch ends, as shares of their ratings. The factors are columns."""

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
        return cls(near, corridor, start, by_drop, by_voltage, by_angle)

    def __call__(self, delta: Floats, dv: Floats, e: Floats) -> Floats:
        """From the largest |δ| and |e| of each corridor, and the largest change of each voltage."""
        by_corridor = self.by_drop * e[self.corridor] + self.by_angle * delta[self.corridor]
        return self.start + by_corridor + self.by_voltage * dv[self.bus]


@dataclass(frozen=True, eq=False)
class WithinAmpleRatings:
    expansion: Expansion
    rows: Layout
    flows: RoughFlows

    def __call__(self, low: Floats, high: Floats, points: Floats) -> Floats:
        box = Extents.of(self.expansion, self.rows, low, high)
        return self.flows(np.maximum(box.d_up, box.d_down), box.dv, box.e) - 1


def rated_ends(expansion: Expansion) -> Ints:
    return np.flatnonzero(np.isfinite(_ratings(expansion)))


def has_ample_room(expansion: Expansion, ends: Ints, vm: Floats, va: Floats) -> Bools:
    """Which ends the rough bound should clear all the way to these solved states, given as rows."""
    lines, dv, da = expansion.corridors, SPREAD * (vm - expansion.vm).T, SPREAD * (va - expansion.va).T
    delta, e = (np.abs(change[lines.f] - change[lines.t]) + LEAST_WIDTH for change in (da, dv))
    return RoughFlows.of(expansion, ends)(delta, np.abs(dv), e).max(axis=1) < 1 - SPARE


def _ratings(expansion: Expansion) -> Floats:
    """Of every branch end, infinite where there is none."""
    table, ratings = expansion.space.table, np.full(len(expansion.network.f), np.inf)
    ratings[table.elements("flow")] = table.upper[table.rows["flow"]] + ALLOWANCE
    return np.tile(ratings, 2)
