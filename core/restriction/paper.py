"""The envelopes of Lee et al. (2019), appendix, with ρ = 1 and every bound over the box's corners.

The residuals are rC, rS and rQ. The box's rows are each corridor's δ and each bus's change of voltage.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from .expansion import Expansion


@dataclass(frozen=True, eq=False)
class PaperEnvelope:
    """Holds while each δ stays between `least` and `most`, which lie within ±π."""

    expansion: Expansion
    least: Floats
    most: Floats

    @cached_property
    def bends(self) -> tuple[Floats, Floats]:
        """k such that δ + k_lo·δ² ≤ sin δ ≤ δ + k_hi·δ², as columns."""
        return _bend(np.maximum(self.most, 0))[:, None], _bend(np.minimum(self.least, 0))[:, None]

    def __call__(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        return self._bounds(low, high, less_linear=True)

    def function_bounds(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Bounds on the change of the three kinds of function themselves, which the reactive limits use."""
        return self._bounds(low, high, less_linear=False)

    def _bounds(self, low: Floats, high: Floats, less_linear: bool) -> tuple[Floats, Floats]:
        lines, pq = self.expansion.corridors, self.expansion.network.pq
        vf, vt = self.expansion.end_voltages
        product, count = vf * vt, len(lines)
        box = np.stack([low, high])
        delta, dv = box[:, :count], box[:, count : count + len(lines.free)]

        # The leading axis runs over the box's corners.
        at_f, at_t = dv[:, lines.f], dv[:, lines.t]
        a, c = at_f[[0, 0, 1, 1]], at_t[[0, 1, 0, 1]]
        w, under, over = vt * a + vf * c, (a - c) ** 2 / 4, (a + c) ** 2 / 4
        vv_low, vv_high = (w - under).min(axis=0), (w + over).max(axis=0)
        cos = -(delta**2).max(axis=0) / 2
        c_low, c_high = (-under.max(axis=0), over.max(axis=0)) if less_linear else (vv_low, vv_high)
        c_low = c_low + np.minimum(
            -(np.maximum(vv_high, -vv_low) ** 2) / 4,
            product * cos - np.maximum(vv_high - cos, cos - vv_low) ** 2 / 4,
        )

        bend = (np.stack(self.bends)[:, None] * delta**2).reshape(4, count, -1)
        sin = delta[[0, 1, 0, 1]] + bend
        kept = product * (bend if less_linear else sin)
        s_high = (kept + np.maximum(vv_high + sin, -vv_low - sin) ** 2 / 4).max(axis=0)
        s_low = (kept - np.maximum(vv_high - sin, sin - vv_low) ** 2 / 4).min(axis=0)

        dv = dv[:, pq]
        linear = np.zeros_like(dv) if less_linear else 2 * self.expansion.vm[pq, None] * dv
        q_low, q_high = linear[0], (linear + dv**2).max(axis=0)
        return np.concatenate([c_low, s_low, q_low]), np.concatenate([c_high, s_high, q_high])


def _bend(limit: Floats) -> Floats:
    small = np.abs(limit) < 1e-2  # the quotient loses its digits, and −limit/6 is on the safe side of it
    return np.where(small, -limit / 6, (np.sin(limit) - limit) / np.where(small, 1, limit) ** 2)
