"""Two ways to bound the main term of rS: the change of v_f·v_t, which is w + a·c, times δ.

Both rest on x·y ≤ (ρ·x + y/ρ)²/4, which is exact where y = ρ²·x. Any positive weights ρ are sound.
They only decide where the bounds are tight.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .expansion import Corridors, Expansion
from .layout import Layout

# A corridor that hardly moves in the boxes fitted to may yet move elsewhere, so ρ is kept in a range.
LEAST_WEIGHT, MOST_WEIGHT = 0.1, 30.0
LEAST_SIZE = 1e-12  # keeps the ratio of two rows that never move defined
HIGHEST_RISE = 0.45  # of a voltage above the expansion point's, as a share: it keeps w below V
SCALED_DROP = "scaled drop"  # rows of e·(v_f + v_t)/(v_f0 + v_t0), in place of e
DEEPEST_SAG = 0.45  # with those, no voltage may fall by more than this share of the expansion point's


class Extents(NamedTuple):
    """How far each corridor's quantities may go up and down in some boxes, or else either way."""

    d_up: Floats  # δ
    d_down: Floats
    w_up: Floats
    w_down: Floats
    v_up: Floats  # of each bus
    dv: Floats  # of each bus
    e: Floats
    e_squared: Floats

    @classmethod
    def of(cls, expansion: Expansion, rows: Layout, low: Floats, high: Floats) -> "Extents":
        lines, (vf, vt) = expansion.corridors, expansion.end_voltages
        v_up, v_down = high[rows["voltage"]], -low[rows["voltage"]]
        w_up, w_down = (vt * v[lines.f] + vf * v[lines.t] for v in (v_up, v_down))
        dv = np.maximum(v_up, v_down)
        e = dv[lines.f] + dv[lines.t]  # exact where one end is held
        both, drops = lines.both_free, rows[SCALED_DROP if SCALED_DROP in rows else "drop"]
        e[both] = np.maximum(high[drops], -low[drops])
        e_squared = e * e
        if SCALED_DROP in rows:
            # e is the row over 1 − sag. Since (1 − sag)² ≥ 1 − 2·sag, its square has a convex bound.
            sag = (v_down[lines.f] + v_down[lines.t])[both] / (vf + vt)[both]
            e_squared[both] /= 1 - 2 * np.minimum(sag, DEEPEST_SAG)
            e[both] /= 1 - DEEPEST_SAG
        return cls(high[rows["angle"]], -low[rows["angle"]], w_up, w_down, v_up, dv, e, e_squared)


@dataclass(frozen=True, eq=False)
class OneWeight:
    """w·δ and a·c·δ apart, with one ρ for each corridor. The paper's model keeps its results by this."""

    lines: Corridors
    rho: Floats  # a column

    @classmethod
    def fitted(cls, expansion: Expansion, boxes: Extents) -> "OneWeight":
        lines, (vf, vt) = expansion.corridors, expansion.end_voltages
        delta, dv = _size(np.maximum(boxes.d_up, boxes.d_down)), _size(boxes.dv)
        return cls(lines, _weight(vt * dv[lines.f] + vf * dv[lines.t], delta))

    @cached_property
    def factors(self) -> tuple[Floats, Floats, Floats]:
        """What multiplies the bound on w·δ, and the cubes of a and c and of δ in the bound on a·c·δ."""
        f_free, t_free = self.lines.free[self.lines.f, None], self.lines.free[self.lines.t, None]
        k = 2 * self.rho**2  # w is about twice a
        return (f_free | t_free) / 4, (f_free & t_free) * k / 3, (f_free & t_free) / (3 * k**2)

    def __call__(self, box: Extents) -> tuple[Floats, Floats]:
        """How far the product may go down and up."""
        pair, voltage_cube, angle_cube = self.factors
        w_up, w_down = self.rho * box.w_up, self.rho * box.w_down
        ahead, behind = box.d_up / self.rho, box.d_down / self.rho
        alike, unlike = np.maximum(w_up + ahead, w_down + behind), np.maximum(w_up + behind, w_down + ahead)
        cubes, delta = box.dv * box.dv * box.dv, np.maximum(box.d_up, box.d_down)
        triple = (
            voltage_cube * (cubes[self.lines.f] + cubes[self.lines.t]) + angle_cube * delta * delta * delta
        )
        return pair * unlike * unlike + triple, pair * alike * alike + triple


@dataclass(frozen=True, eq=False)
class CornerWeights:
    """The whole product, with a ρ for each of its four corners.

    Once generators saturate, voltages sag far more than they rise, and no one ρ suits both.
    """

    lines: Corridors
    rho: Floats  # (4, corridors, 1), in the order of `_corners`
    least: ClassVar[float] = LEAST_WEIGHT

    @classmethod
    def fitted(cls, expansion: Expansion, boxes: Extents) -> "CornerWeights":
        corners = _corners(expansion.corridors, boxes)
        weights = [
            _weight(_size(np.maximum(vv, 0)), _size(np.maximum(delta, 0)), cls.least) for vv, delta in corners
        ]
        return cls(expansion.corridors, np.array(weights))

    @cached_property
    def pair(self) -> Floats:
        """A quarter, or nothing where both voltages are held."""
        return (self.lines.free[self.lines.f, None] | self.lines.free[self.lines.t, None]) / 4

    def __call__(self, box: Extents) -> tuple[Floats, Floats]:
        """How far the product may go down and up."""
        sums = [
            rho * vv + delta / rho
            for rho, (vv, delta) in zip(self.rho, _corners(self.lines, box), strict=True)
        ]
        # A negative sum has a negative factor, and so a negative product or a corner that the box lacks.
        alike, unlike = (np.maximum(np.maximum(*two), 0) for two in (sums[:2], sums[2:]))
        return self.pair * unlike * unlike, self.pair * alike * alike


class FineCornerWeights(CornerWeights):
    """For boxes that are well foreseen. On a very short line, δ is far smaller than the change of voltage."""

    least = 1e-3


class FlatEnvelope(NamedTuple):
    """A tight envelope with either kind of weights, as compiled code takes it."""

    # Rows of the box: the first δ, each corridor's end voltages and drop (−1 if none), and the free voltages.
    angle: int
    f: Ints
    t: Ints
    drop: Ints
    free: Ints
    vf: Floats
    vt: Floats
    rho: Floats  # (corridors, 4), in the order of `_corners`
    over_rho: Floats
    pair: Floats
    cubes: Floats  # (corridors, 2): the last two of `OneWeight.factors`
    is_by_corner: bool
    is_scaled: bool


def _corners(lines: Corridors, box: Extents) -> list[tuple[Floats, Floats]]:
    """The extents of w + a·c and of δ: first with like signs, then with unlike ones."""
    both = (lines.free[lines.f, None] & lines.free[lines.t, None]) / 4
    rise = np.maximum(box.v_up[lines.f] + box.v_up[lines.t], 0)
    up, down = box.w_up + both * rise * rise, box.w_down + both * box.e_squared  # −e²/4 ≤ a·c ≤ (a + c)²/4
    return [(up, box.d_up), (down, box.d_down), (up, box.d_down), (down, box.d_up)]


def _size(extents: Floats) -> Floats:
    return np.sqrt((extents**2).mean(axis=1, keepdims=True)) + LEAST_SIZE


def _weight(voltage: Floats, delta: Floats, least: float = LEAST_WEIGHT) -> Floats:
    return np.clip(np.sqrt(delta / voltage), least, MOST_WEIGHT)
