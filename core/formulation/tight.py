"""Tighter envelopes that are still convex. docs/method.md derives them.

The residuals are rD, rS and rQ, where rC = (rQ_f + rQ_t)/2 − rD: the large parts of rC and rQ
then cancel inside K, before its absolute value is taken. That takes one more row for each corridor
with two free voltages: its voltage drop, e = a − c.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..certify.system import Envelope
from .assembly import Assembly, Changes, Part, Rows
from .expansion import Corridors, Expansion
from .layout import Expression, Layout
from .parts import LOWEST_VOLTAGE
from .products import HIGHEST_RISE, SCALED_DROP, CornerWeights, Extents, FlatEnvelope, OneWeight


@dataclass(frozen=True, eq=False)
class TightResiduals(Part):
    weights: type[OneWeight | CornerWeights]

    def residuals(self) -> dict[str, int]:
        return {"network": self.expansion.corridors.functions.size}

    def terms(self, variables: Layout) -> dict[str, Expression]:
        return {"functions": folding(self.expansion.corridors) @ variables.pick("network")}

    def rows(self, changes: Changes) -> Iterable[Rows]:
        lines = self.expansion.corridors
        yield Rows("drop", changes.vm[lines.f[lines.both_free]] - changes.vm[lines.t[lines.both_free]])

    def envelopes(self, assembly: Assembly, low: Floats, high: Floats) -> dict[str, Envelope]:
        product = self.weights.fitted(self.expansion, Extents.of(self.expansion, assembly.rows, low, high))
        return {"network": TightEnvelope(self.expansion, assembly.rows, product)}


class ScaledResiduals(TightResiduals):
    """For boxes in which neighbouring voltages both swing widely, as they do over ranges on a feeder.

    A box bounds rQ_f and rQ_t apart, so e takes up their whole size though they nearly cancel. A short
    line turns that into huge losses. In e·(v_f + v_t) = e·(v_f0 + v_t0) + rQ_f − rQ_t they do cancel.
    """

    def rows(self, changes: Changes) -> Iterable[Rows]:
        lines, vm = self.expansion.corridors, self.expansion.vm
        f, t = lines.f[lines.both_free], lines.t[lines.both_free]
        residuals = changes.variables.pick("network")
        r_f, r_t = (residuals[lines.function_of("square", end)] for end in (f, t))
        scaled = sparse.diags_array(1 / (vm[f] + vm[t])) @ (r_f - r_t)
        yield Rows(SCALED_DROP, changes.vm[f] - changes.vm[t] + scaled)


@dataclass(frozen=True, eq=False)
class TightEnvelope:
    expansion: Expansion
    rows: Layout
    product: OneWeight | CornerWeights

    def __call__(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        lines, (vf, vt) = self.expansion.corridors, self.expansion.end_voltages
        box = Extents.of(self.expansion, self.rows, low, high)

        # 1/(v_f·v_t) lies above its tangent, so this is at least v_f·v_t, and δ² times it is convex.
        start = vf * vt
        vv = start / np.maximum(1 - box.w_up / start, 1 - 2 * HIGHEST_RISE)
        delta = np.maximum(box.d_up, box.d_down)
        d_high = (box.e_squared + vv * delta * delta) / 2

        # rS = (w + a·c)·δ + v_f·v_t·(sin δ − δ)
        (down, up), sixth = self.product(box), vv / 6
        ahead, behind = np.maximum(box.d_up, 0), np.maximum(box.d_down, 0)
        r_low = np.zeros((lines.functions.size, low.shape[1]))
        r_low[lines.functions["sine"]] = -(down + sixth * ahead * ahead * ahead)
        s_high = up + sixth * behind * behind * behind
        return r_low, np.concatenate([d_high, s_high, box.dv[lines.free_buses] ** 2])

    def quick(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        from .quick import bound_residuals  # numba is slow to load, and some commands never need it

        r_low, r_high = np.empty((2, self.expansion.corridors.functions.size, low.shape[1]))
        bound_residuals(self._flat, np.ascontiguousarray(low), np.ascontiguousarray(high), r_low, r_high)
        return r_low, r_high

    @cached_property
    def _flat(self) -> FlatEnvelope:
        lines, rows, product = self.expansion.corridors, self.rows, self.product
        (vf, vt), voltage = self.expansion.end_voltages, rows["voltage"].start
        drop = np.full(len(lines), -1)
        drop[lines.both_free] = np.r_[rows[SCALED_DROP if SCALED_DROP in rows else "drop"]]
        rho = np.broadcast_to(product.rho[..., 0], (4, len(lines))).T.copy()
        is_by_corner = isinstance(product, CornerWeights)
        pair, *cubes = (product.pair,) * 3 if isinstance(product, CornerWeights) else product.factors
        return FlatEnvelope(
            angle=rows["angle"].start,
            f=voltage + lines.f.astype(np.int64),
            t=voltage + lines.t.astype(np.int64),
            drop=drop,
            free=voltage + lines.free_buses,
            vf=vf[:, 0].copy(),
            vt=vt[:, 0].copy(),
            rho=rho,
            over_rho=1 / rho,
            pair=pair[:, 0].copy(),
            cubes=np.hstack(cubes),
            is_by_corner=is_by_corner,
            is_scaled=SCALED_DROP in rows,
        )

    def tangents(self, gains: Floats, touch: Floats) -> "SquareTangents":
        """rD and rQ are sums of squares, which take room off a row where its gain from them is negative."""
        lines, rows = self.expansion.corridors, self.rows
        weights = np.maximum(-gains, 0) @ _squares(lines, rows)
        angles, others = rows["angle"], np.r_[rows["voltage"], rows["drop"]]
        vf, vt = self.expansion.end_voltages
        return SquareTangents(
            envelope=self,
            others=others,
            angle_weights=weights[:, angles],
            angle_touch=touch[:, angles] * (vf * vt).T,
            other_weights=weights[:, others],
            other_touch=touch[:, others],
        )


@dataclass(frozen=True, eq=False)
class SquareTangents:
    """Lower bounds on weighted sums of squares. For any z₀ and t ≥ 0, and likewise for t < 0:

        z² ≥ 2·z₀·z − z₀²        2·v_f·v_t·(1 − cos δ) ≥ 2·t·(δ − max(δ,0)³/24) − t²/(v_f·v_t)

    The second is the square that belongs to δ. Weights and touches have a row for each sum.
    """

    envelope: TightEnvelope
    others: Ints  # the box's rows of voltages and drops
    angle_weights: Floats
    angle_touch: Floats  # t
    other_weights: Floats
    other_touch: Floats  # z₀

    @cached_property
    def coefficients(self) -> tuple[Floats, Floats, Floats]:
        """Of the inner bounds as `__call__` stacks them, of 1/(v_f·v_t), and the constants as a column."""
        angle, other = 2 * self.angle_weights * self.angle_touch, 2 * self.other_weights * self.other_touch
        by_inner = np.maximum(np.c_[angle, -angle, other, -other], 0)
        constant = (other * self.other_touch).sum(axis=1, keepdims=True) / 2
        return by_inner, angle * self.angle_touch / 2, constant

    def __call__(self, low: Floats, high: Floats) -> Floats:
        expansion, rows = self.envelope.expansion, self.envelope.rows
        lines, (by_inner, by_inverse, constant) = expansion.corridors, self.coefficients
        angle = np.concatenate([low[rows["angle"]], -high[rows["angle"]]])
        positive = np.maximum(angle, 0)
        chord = angle - positive * positive * positive / 24  # 2·sin(δ/2) is at least this
        inner = np.concatenate([chord, low[self.others], -high[self.others]])
        vm = np.maximum(expansion.vm[:, None] + low[rows["voltage"]], LOWEST_VOLTAGE)
        return by_inner @ inner - by_inverse @ (1 / (vm[lines.f] * vm[lines.t])) - constant


@lru_cache(maxsize=4)
def folding(lines: Corridors) -> sparse.csr_array:
    """The matrix that gives rC, rS and rQ from rD, rS and rQ."""
    size = lines.functions.size
    corridor, bus = np.tile(np.arange(len(lines)), 2), np.r_[lines.f, lines.t]
    corridor, bus = corridor[lines.free[bus]], bus[lines.free[bus]]
    places = lines.function_of("cosine", corridor), lines.function_of("square", bus)
    signs = np.ones(size)
    signs[lines.functions["cosine"]] = -1
    return sparse.csr_array((np.full(len(bus), 0.5), places), shape=(size, size)) + sparse.diags_array(signs)


@lru_cache(maxsize=4)
def _squares(lines: Corridors, rows: Layout) -> sparse.csr_array:
    """(residuals, box rows): rD and rQ as sums of the rows' squares."""
    angles, voltages, drops = (np.r_[rows[name]] for name in ("angle", "voltage", "drop"))
    # With one end held, e is the other's change of voltage. With both held, that is zero.
    e = voltages[np.where(lines.free[lines.f], lines.f, lines.t)]
    e[lines.both_free] = drops
    r_d, r_q = np.r_[lines.functions["cosine"]], np.r_[lines.functions["square"]]
    weights = np.r_[np.full(2 * len(lines), 0.5), np.ones(len(r_q))]
    places = np.r_[r_d, r_d, r_q], np.r_[angles, e, voltages[lines.free_buses]]
    return sparse.csr_array((weights, places), shape=(lines.functions.size, rows.size))
