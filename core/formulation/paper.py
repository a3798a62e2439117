"""The envelopes of Lee et al. (2019), appendix, with ρ = 1 and every bound over the box's corners.

The residuals are rC, rS and rQ, as `Expansion` defines them.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..certify.system import AtPoints, Condition, Envelope
from .assembly import CONTROLS, LOAD_ERRORS, Assembly, Part
from .expansion import Expansion
from .layout import Expression, Layout

SMALL_ANGLE = 1e-2  # rad: below this (sin δ − δ)/δ² loses its digits, and −δ/6 is on the safe side of it


class PaperResiduals(Part):
    def residuals(self) -> dict[str, int]:
        return {"network": self.expansion.corridors.functions.size}

    def terms(self, variables: Layout) -> dict[str, Expression]:
        return {"functions": variables.pick("network")}

    def envelopes(self, assembly: Assembly, low: Floats, high: Floats) -> dict[str, Envelope]:
        return {"network": PaperEnvelope.of(self.expansion, assembly)}


class PaperReactiveOutputs(Part):
    """The paper bounds each reactive output from the functions' own bounds, and gives it no row."""

    def conditions(self, assembly: Assembly) -> Iterable[Condition]:
        room, changes = self.expansion.room("q"), assembly.changes
        if not room.elements.size:
            return
        # The upper sides, and then the lower ones negated.
        both = np.r_[room.above, -room.below]
        limited = np.flatnonzero(np.isfinite(both))
        reactive, output = self.expansion.bus_powers[room.elements].imag, changes.q[room.elements]
        signed = sparse.vstack([reactive, -reactive], format="csr")[limited]
        by_control = output[:, changes.variables[CONTROLS]].toarray()
        by_error = output[:, changes.variables[LOAD_ERRORS]].sum(axis=1)[:, None]
        yield PaperReactiveLimits(
            envelope=PaperEnvelope.of(self.expansion, assembly),
            positive=signed.maximum(0),
            negative=signed.minimum(0),
            by_point=np.block([[by_control, by_error], [-by_control, by_error]])[limited],
            room=both[limited, None],
        )


@dataclass(frozen=True, eq=False)
class PaperEnvelope:
    """Holds while each δ stays between `least` and `most`, which lie within ±π."""

    expansion: Expansion
    rows: Layout
    least: Floats
    most: Floats

    @classmethod
    def of(cls, expansion: Expansion, assembly: Assembly) -> "PaperEnvelope":
        angles = assembly.rows["angle"]
        return cls(expansion, assembly.rows, assembly.lower[angles], assembly.upper[angles])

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
        lines, (vf, vt) = self.expansion.corridors, self.expansion.end_voltages
        product = vf * vt
        # The leading axis runs over the box's corners.
        delta, dv = (np.stack([low[self.rows[name]], high[self.rows[name]]]) for name in ("angle", "voltage"))

        # The change of v_f·v_t is w + a·c, and −(a − c)²/4 ≤ a·c ≤ (a + c)²/4.
        a, c = dv[:, lines.f][[0, 0, 1, 1]], dv[:, lines.t][[0, 1, 0, 1]]
        w, under, over = vt * a + vf * c, (a - c) ** 2 / 4, (a + c) ** 2 / 4
        vv_low, vv_high = (w - under).min(axis=0), (w + over).max(axis=0)

        # The same bounds serve its product with cos δ − 1, which lies between `cos` and 0.
        cos = -(delta**2).max(axis=0) / 2
        c_low, c_high = (-under.max(axis=0), over.max(axis=0)) if less_linear else (vv_low, vv_high)
        c_low = c_low + np.minimum(
            -(np.maximum(vv_high, -vv_low) ** 2) / 4,
            product * cos - np.maximum(vv_high - cos, cos - vv_low) ** 2 / 4,
        )

        # And its product with sin δ.
        bend = (np.stack(self.bends)[:, None] * delta**2).reshape(4, len(lines), -1)
        sin = delta[[0, 1, 0, 1]] + bend
        kept = product * (bend if less_linear else sin)
        s_high = (kept + np.maximum(vv_high + sin, -vv_low - sin) ** 2 / 4).max(axis=0)
        s_low = (kept - np.maximum(vv_high - sin, sin - vv_low) ** 2 / 4).min(axis=0)

        dv = dv[:, lines.free_buses]
        linear = np.zeros_like(dv) if less_linear else 2 * self.expansion.vm[lines.free_buses, None] * dv
        q_low, q_high = linear[0], (linear + dv**2).max(axis=0)
        return np.concatenate([c_low, s_low, q_low]), np.concatenate([c_high, s_high, q_high])


@dataclass(frozen=True, eq=False)
class PaperReactiveLimits:
    """L⁺·ψ_hi + L⁻·ψ_lo ≤ d, with one row for each side of each limit."""

    envelope: PaperEnvelope
    positive: sparse.csr_array
    negative: sparse.csr_array
    by_point: Floats
    room: Floats

    def __call__(self, low: Floats, high: Floats, at_points: AtPoints) -> Floats:
        psi_low, psi_high = self.envelope.function_bounds(low, high)
        return self.positive @ psi_high + self.negative @ psi_low + at_points(self.by_point) - self.room


def _bend(limit: Floats) -> Floats:
    small = np.abs(limit) < SMALL_ANGLE
    return np.where(small, -limit / 6, (np.sin(limit) - limit) / np.where(small, 1, limit) ** 2)
