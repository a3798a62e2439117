"""Tighter envelopes that are still convex. docs/method.md derives them.

The residuals are rD, rS and rQ, where rC = (rQ_f + rQ_t)/2 − rD: the large parts of rC and rQ
then cancel inside K, before its absolute value is taken. The box's rows are each corridor's δ,
each bus's change of voltage, and e = a − c for the corridors between two PQ buses.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..network.model import Network
from .expansion import Expansion, corridors_of

HIGHEST_RISE = 0.45  # of a voltage above the expansion point's, as a share: it keeps w below V


@dataclass(frozen=True, eq=False)
class TightEnvelope:
    """Any positive weights are sound. They only decide where the bounds on products are tight."""

    expansion: Expansion
    rho: Floats  # a column: w·δ is bounded exactly where |δ| = ρ²·|w|

    @classmethod
    def fitted(cls, expansion: Expansion, low: Floats, high: Floats) -> "TightEnvelope":
        """With weights that suit these boxes."""
        lines, (vf, vt) = expansion.corridors, expansion.end_voltages
        size = np.sqrt((np.maximum(-low, high) ** 2).mean(axis=1, keepdims=True)) + 1e-12
        delta, dv = size[: len(lines)], size[len(lines) :]
        return cls(expansion, np.clip(np.sqrt(delta / (vt * dv[lines.f] + vf * dv[lines.t])), 0.1, 30))

    @cached_property
    def factors(self) -> tuple[Floats, Floats, Floats]:
        """What multiplies the bound on w·δ, and the cubes of a and c and of δ in the bound on a·c·δ."""
        lines = self.expansion.corridors
        f_free, t_free = lines.free[lines.f, None], lines.free[lines.t, None]
        k = 2 * self.rho**2  # w is about twice a
        return (f_free | t_free) / 4, (f_free & t_free) * k / 3, (f_free & t_free) / (3 * k**2)

    def __call__(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        lines, (vf, vt) = self.expansion.corridors, self.expansion.end_voltages
        count, buses, pq = len(lines), len(lines.free), self.expansion.network.pq
        angles, voltages = slice(count), slice(count, count + buses)
        drops = slice(voltages.stop, voltages.stop + len(lines.both_free))
        pair, voltage_cube, angle_cube = self.factors

        d_up, d_down, v_up, v_down = high[angles], -low[angles], high[voltages], -low[voltages]
        delta, dv = np.maximum(d_up, d_down), np.maximum(v_up, v_down)
        w_up, w_down = (vt * v[lines.f] + vf * v[lines.t] for v in (v_up, v_down))
        a, c = dv[lines.f], dv[lines.t]
        e = a + c
        e[lines.both_free] = np.maximum(high[drops], -low[drops])
        # 1/(v_f·v_t) lies above its tangent, so this is at least v_f·v_t, and δ² times it is convex.
        product = vf * vt
        vv = product / np.maximum(1 - w_up / product, 1 - 2 * HIGHEST_RISE)

        squared = delta * delta
        triple = voltage_cube * (a * a * a + c * c * c) + angle_cube * squared * delta
        w_up, w_down, ahead, behind = self.rho * w_up, self.rho * w_down, d_up / self.rho, d_down / self.rho
        alike, unlike = np.maximum(w_up + ahead, w_down + behind), np.maximum(w_up + behind, w_down + ahead)
        d_up, d_down, sixth = np.maximum(d_up, 0), np.maximum(d_down, 0), vv / 6

        r_low = np.zeros((2 * count + len(pq), low.shape[1]))
        r_low[count : 2 * count] = -(pair * unlike * unlike + triple + sixth * d_up * d_up * d_up)
        s_high = pair * alike * alike + triple + sixth * d_down * d_down * d_down
        return r_low, np.concatenate([(e * e + vv * squared) / 2, s_high, dv[pq] ** 2])


@lru_cache(maxsize=4)
def folding(network: Network) -> sparse.csr_array:
    """The matrix that gives rC, rS and rQ from rD, rS and rQ."""
    lines = corridors_of(network)
    count, size = len(lines), 2 * len(lines) + len(network.pq)
    corridor, bus = np.tile(np.arange(count), 2), np.r_[lines.f, lines.t]
    corridor, bus = corridor[lines.free[bus]], bus[lines.free[bus]]
    halves = (np.full(len(bus), 0.5), (corridor, 2 * count + np.searchsorted(network.pq, bus)))
    signs = sparse.diags_array(np.where(np.arange(size) < count, -1.0, 1.0))
    return sparse.csr_array(halves, shape=(size, size)) + signs
