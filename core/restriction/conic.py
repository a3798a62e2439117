"""Both restrictions as cvxpy models, solved by Clarabel.

This is a second statement of the sets that the iteration finds. It shares the matrices S and K,
the weights and the limits with it, and writes every envelope afresh as convex constraints, so that
cvxpy also confirms that the set is convex. K is dense, which makes it far too slow for a live plot.
cvxpy is not thread-safe: keep a model on one thread.
"""

import warnings
from itertools import product

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..arrays import Floats, Point
from .model import PaperReactiveLimits, Ratings, Restriction
from .paper import PaperEnvelope
from .tangents import Tangents
from .tight import TightEnvelope

_Bounds = tuple[cp.Expression, cp.Expression]


class ConicModel:
    """A point is in the set if some box satisfies `constraints`."""

    def __init__(self, restriction: Restriction, uncertainty: float = 0.0) -> None:
        system, self._expansion = restriction.system, restriction.expansion
        equations, envelope = system.equations, system.envelope
        rows = equations.shape[0]
        self._start, self._ray, self._distance = cp.Parameter(2), cp.Parameter(2), cp.Variable(nonneg=True)
        control = self._start + self._distance * self._ray
        self._low, self._high = low, high = cp.Variable(rows), cp.Variable(rows)
        self.constraints: list[cp.Constraint] = []

        if isinstance(envelope, TightEnvelope):
            r_low, r_high = self._tight(envelope)
        else:
            assert isinstance(envelope, PaperEnvelope)
            (r_low, r_high), (psi_low, psi_high) = self._paper(envelope)
        gain, disturbance = (part.T for part in equations.gain_columns(sparse.eye_array(rows, format="csr")))
        gain[np.abs(gain) < 1e-11] = 0
        plus, minus = sparse.csr_array(np.maximum(gain, 0)), sparse.csr_array(np.minimum(gain, 0))
        linear = equations.offset + equations.sensitivity @ control
        spread = uncertainty / 100 * np.abs(disturbance).sum(axis=1)
        above, below = np.flatnonzero(np.isfinite(system.upper)), np.flatnonzero(np.isfinite(system.lower))
        self.constraints += [
            linear + spread + plus @ r_high + minus @ r_low <= high,
            linear - spread + plus @ r_low + minus @ r_high >= low,
            high[above] <= system.upper[above],
            low[below] >= system.lower[below],
        ]
        for condition in system.conditions:
            if isinstance(condition, Ratings):
                start, ends = condition.start[:, 0], len(condition.rating)
                size = self._above(start + high[-2 * ends :], -start - low[-2 * ends :])
                self.constraints.append(
                    cp.norm(cp.vstack([size[:ends], size[ends:]]), axis=0) <= condition.rating[:, 0]
                )
            elif isinstance(condition, Tangents):
                self._tangents(condition)
            else:
                assert isinstance(condition, PaperReactiveLimits)
                direct = condition.by_point[:, :2] @ control + condition.by_point[:, 2] * uncertainty / 100
                self.constraints.append(
                    condition.positive @ psi_high + condition.negative @ psi_low + direct
                    <= condition.room[:, 0]
                )
        self._problem = cp.Problem(cp.Maximize(self._distance), self.constraints)

    def reach(self, start: Point, ray: Floats) -> float:
        """How many times the ray fits from `start` to the edge. It is the solver's word, not a proof."""
        self._start.value, self._ray.value = np.subtract(start, self._expansion.point), ray
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            self._problem.solve(solver=cp.CLARABEL)
        # Clarabel's AlmostSolved, cvxpy's "inaccurate", is within 1e-4 or so: enough for a comparison.
        if self._problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            raise ArithmeticError(f"Clarabel ended with status {self._problem.status}")
        return float(self._problem.value)

    def _above(self, *convex: cp.Expression) -> cp.Expression:
        """A variable at least as large as all of these. A cascade of bounds is DCP only through such."""
        bound = cp.Variable(convex[0].shape)
        self.constraints += [bound >= each for each in convex]
        return bound

    def _below(self, *concave: cp.Expression) -> cp.Expression:
        return -self._above(*(-each for each in concave))

    def _corners(self) -> tuple[_Bounds, _Bounds]:
        """The lower and upper bounds of δ, and of each bus's change of voltage."""
        count, buses = len(self._expansion.corridors), len(self._expansion.vm)
        return (self._low[:count], self._high[:count]), (
            self._low[count : count + buses],
            self._high[count : count + buses],
        )

    def _paper(self, envelope: PaperEnvelope) -> tuple[_Bounds, _Bounds]:
        lines, pq, times = self._expansion.corridors, self._expansion.network.pq, cp.multiply
        vf, vt = (voltage[:, 0] for voltage in self._expansion.end_voltages)
        deltas, voltages = self._corners()
        ends = [(a[lines.f], c[lines.t]) for a, c in product(voltages, voltages)]
        vv_high = self._above(*(times(vt, a) + times(vf, c) + (a + c) ** 2 / 4 for a, c in ends))
        vv_low = self._below(*(times(vt, a) + times(vf, c) - (a - c) ** 2 / 4 for a, c in ends))
        cos_low = self._below(*(-(delta**2) / 2 for delta in deltas))
        by_cos = self._below(
            *(
                times(vf * vt, cos) - (vv - cos) ** 2 / 4
                for vv in (vv_low, vv_high)
                for cos in (0 * cos_low, cos_low)
            )
        )
        sines = []
        for delta in deltas:
            squared = self._above(delta**2)
            sines += [(delta, delta + times(bend[:, 0], squared)) for bend in envelope.bends]
        corners = [(delta, sin, vv) for delta, sin in sines for vv in (vv_low, vv_high)]

        def sine(linear: float) -> _Bounds:
            kept = [times(vf * vt, sin - linear * delta) for delta, sin, _ in corners]
            return (
                self._below(
                    *(k - (vv - sin) ** 2 / 4 for k, (_, sin, vv) in zip(kept, corners, strict=True))
                ),
                self._above(
                    *(k + (vv + sin) ** 2 / 4 for k, (_, sin, vv) in zip(kept, corners, strict=True))
                ),
            )

        (s_low, s_high), (psi_s_low, psi_s_high) = sine(1), sine(0)
        c_low = by_cos + self._below(*(-((a - c) ** 2) / 4 for a, c in ends))
        c_high = self._above(*((a + c) ** 2 / 4 for a, c in ends))
        slope = 2 * self._expansion.vm
        q_high = self._above(*(dv**2 for dv in voltages))
        psi_q_high = self._above(*(times(slope, dv) + dv**2 for dv in voltages))
        psi_q_low = times(slope, voltages[0])
        return (
            (cp.hstack([c_low, s_low, np.zeros(len(pq))]), cp.hstack([c_high, s_high, q_high[pq]])),
            (
                cp.hstack([vv_low + by_cos, psi_s_low, psi_q_low[pq]]),
                cp.hstack([vv_high, psi_s_high, psi_q_high[pq]]),
            ),
        )

    def _tangents(self, tangents: Tangents) -> None:
        lines, vm = self._expansion.corridors, self._expansion.vm
        (d_low, d_high), (v_low, _) = self._corners()
        count, rest = len(lines), slice(len(lines), tangents.touch.shape[1])
        chords = [self._below(delta - cp.power(cp.pos(delta), 3) / 24) for delta in (d_low, -d_high)]
        vf, vt = (vm[end] + v_low[end] for end in (lines.f, lines.t))
        mean = cp.Variable(count)  # at most the geometric one, by a rotated cone
        self.constraints.append(cp.SOC(vf + vt, cp.vstack([2 * mean, vf - vt]), axis=0))
        inverse, stacked = self._above(cp.power(mean, -2)), cp.hstack([self._high, -self._low])
        for entry, limit, pull, touch in zip(
            tangents.entries, tangents.limits, tangents.pull, tangents.touch, strict=True
        ):
            t, z = touch[:count] * vm[lines.f] * vm[lines.t], touch[rest]
            angles = (
                2 * np.maximum(t, 0) * pull[:count] @ chords[0]
                + 2 * np.maximum(-t, 0) * pull[:count] @ chords[1]
            )
            others = (
                2 * np.maximum(z, 0) * pull[rest] @ self._low[rest]
                + 2 * np.minimum(z, 0) * pull[rest] @ self._high[rest]
            )
            least = angles - (pull[:count] * t * t) @ inverse + others - pull[rest] @ (z * z)
            self.constraints.append(stacked[entry] - least <= limit)

    def _tight(self, envelope: TightEnvelope) -> _Bounds:
        lines, pq, times = self._expansion.corridors, self._expansion.network.pq, cp.multiply
        vf, vt = (voltage[:, 0] for voltage in self._expansion.end_voltages)
        (d_low, d_high), (v_low, v_high) = self._corners()
        rho, (pair, voltage_cube, angle_cube) = (
            envelope.rho[:, 0],
            (factor[:, 0] for factor in envelope.factors),
        )
        delta, dv = self._above(d_high, -d_low), self._above(v_high, -v_low)
        w_low, w_high = (times(vt, v[lines.f]) + times(vf, v[lines.t]) for v in (v_low, v_high))
        one_free = 1.0 - (lines.free[lines.f] & lines.free[lines.t])
        first = len(lines) + len(lines.free)
        drops = slice(first, first + len(lines.both_free))
        e = self._above(times(one_free, dv[lines.f] + dv[lines.t]))
        self.constraints += [e[lines.both_free] >= self._high[drops], e[lines.both_free] >= -self._low[drops]]

        def times_vv(root: cp.Expression) -> cp.Expression:
            """At least v_f·v_t·root², by the rotated cone bound·y ≥ root²."""
            bound, y = cp.Variable(len(lines)), 1 - w_high / (vf * vt)
            self.constraints.append(cp.SOC(bound + y, cp.vstack([2 * root, bound - y]), axis=0))
            return times(vf * vt, bound)

        def sine_error(angle: cp.Expression) -> cp.Expression:
            return times_vv(self._above(cp.power(cp.pos(angle), 1.5))) / 6

        cubes = self._above(cp.power(dv, 3))
        triple = times(voltage_cube, cubes[lines.f] + cubes[lines.t]) + times(angle_cube, cp.power(delta, 3))
        alike = self._above(times(rho, w_high) + d_high / rho, -times(rho, w_low) - d_low / rho)
        unlike = self._above(times(rho, w_high) - d_low / rho, -times(rho, w_low) + d_high / rho)
        s_high = self._above(times(pair, alike**2) + triple + sine_error(-d_low))
        s_low = self._below(-times(pair, unlike**2) - triple - sine_error(d_high))
        d_bound = self._above((e**2 + times_vv(delta)) / 2)
        return (
            cp.hstack([np.zeros(len(lines)), s_low, np.zeros(len(pq))]),
            cp.hstack([d_bound, s_high, self._above(dv**2)[pq]]),
        )
