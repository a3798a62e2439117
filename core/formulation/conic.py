"""A restriction as a cvxpy model, solved by Clarabel.

This is a second statement of the set that the iteration finds. It shares the layout, the matrices
S and K, the weights and the limits with it, and writes every envelope and condition afresh as convex
constraints, so that cvxpy also confirms that the set is convex. K is dense, which makes it far too
slow for a live plot. cvxpy is not thread-safe: keep a model on one thread.
"""

import warnings
from functools import singledispatch
from itertools import product
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..arrays import Coordinates, Floats
from .build import Restriction
from .drops import WithinDrops
from .hinges import Hinges, HingeTangents
from .paper import PaperEnvelope, PaperReactiveLimits
from .products import CornerWeights, OneWeight
from .ratings import WithinAmpleRatings, WithinRatings
from .tangents import Tangents
from .tight import SquareTangents, TightEnvelope

NEGLIGIBLE_GAIN = 1e-11  # rounding noise, which would only make K denser

_Bounds = tuple[cp.Expression, cp.Expression]


class _Box(NamedTuple):
    """As `Extents`."""

    d_up: cp.Expression
    d_down: cp.Expression
    w_up: cp.Expression
    w_down: cp.Expression
    v_up: cp.Expression
    dv: cp.Expression
    e: cp.Expression


class ConicModel:
    """A point is in the set if some box, from `low` to `high`, satisfies `constraints`."""

    def __init__(self, restriction: Restriction, uncertainty: float = 0.0) -> None:
        system, self.expansion, self.rows = restriction.system, restriction.expansion, restriction.rows
        equations, controls = system.equations, len(self.expansion.point)
        self._start, self._ray = cp.Parameter(controls), cp.Parameter(controls)
        distance = cp.Variable(nonneg=True)
        self.control, self.error = self._start + distance * self._ray, uncertainty / 100
        self.low, self.high = low, high = cp.Variable(self.rows.size), cp.Variable(self.rows.size)
        self.constraints: list[cp.Constraint] = []

        bounds = [_envelope(envelope, self) for envelope in restriction.envelopes.blocks.values()]
        r_low, r_high = (cp.hstack(side) for side in zip(*bounds, strict=True))
        identity = sparse.eye_array(self.rows.size, format="csr")
        gain, disturbance = (part.T for part in equations.gain_columns(identity))
        gain[np.abs(gain) < NEGLIGIBLE_GAIN] = 0
        plus, minus = sparse.csr_array(np.maximum(gain, 0)), sparse.csr_array(np.minimum(gain, 0))
        linear = equations.offset + equations.sensitivity @ self.control
        spread = self.error * np.abs(disturbance).sum(axis=1)
        above, below = np.flatnonzero(np.isfinite(system.upper)), np.flatnonzero(np.isfinite(system.lower))
        self.constraints += [
            linear + spread + plus @ r_high + minus @ r_low <= high,
            linear - spread + plus @ r_low + minus @ r_high >= low,
            high[above] <= system.upper[above],
            low[below] >= system.lower[below],
        ]
        for condition in system.conditions:
            self.constraints.append(_condition(condition, self))
        self._problem = cp.Problem(cp.Maximize(distance), self.constraints)

    def reach(self, start: Coordinates, ray: Floats) -> float:
        """How many times the ray fits from `start` to the edge. It is the solver's word, not a proof."""
        self._start.value, self._ray.value = np.subtract(start, self.expansion.point), ray
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            self._problem.solve(solver=cp.CLARABEL)
        # Clarabel's AlmostSolved, cvxpy's "inaccurate", is within 1e-4 or so: enough for a comparison.
        if self._problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            raise ArithmeticError(f"Clarabel ended with status {self._problem.status}")
        return float(self._problem.value)

    def corners(self, name: str) -> _Bounds:
        """The lower and upper bounds of a block of rows."""
        return self.low[self.rows[name]], self.high[self.rows[name]]

    def above(self, *convex: cp.Expression) -> cp.Expression:
        """A variable at least as large as all of these. A cascade of bounds is DCP only through such."""
        bound = cp.Variable(convex[0].shape)
        self.constraints += [bound >= each for each in convex]
        return bound

    def below(self, *concave: cp.Expression) -> cp.Expression:
        return -self.above(*(-each for each in concave))


@singledispatch
def _envelope(envelope: object, model: ConicModel) -> _Bounds:
    """The lower and upper bounds of a block of residuals."""
    raise TypeError(f"{type(envelope).__name__} has no cvxpy statement")


@singledispatch
def _condition(condition: object, model: ConicModel) -> cp.Constraint:
    raise TypeError(f"{type(condition).__name__} has no cvxpy statement")


@singledispatch
def _product(weights: object, model: ConicModel, box: _Box) -> _Bounds:
    raise TypeError(f"{type(weights).__name__} has no cvxpy statement")


@singledispatch
def _relief(relief: object, model: ConicModel) -> cp.Expression:
    raise TypeError(f"{type(relief).__name__} has no cvxpy statement")


@_condition.register
def _(ratings: WithinRatings, model: ConicModel) -> cp.Constraint:
    sizes = [
        model.above(start[:, 0] + model.high[rows], -start[:, 0] - model.low[rows])
        for start, rows in ((ratings.p_start, ratings.p_rows), (ratings.q_start, ratings.q_rows))
    ]
    return cp.norm(cp.vstack(sizes), axis=0) <= ratings.rating[:, 0]


@_condition.register
def _(drops: WithinDrops, model: ConicModel) -> cp.Constraint:
    floors = (
        sparse.eye_array(len(drops.room), len(drops.rows)) @ model.low[drops.rows] if drops.rows.size else 0
    )
    return drops.by_point @ cp.hstack([model.control, model.error]) - floors <= drops.room[:, 0]


@_condition.register
def _(tangents: Tangents, model: ConicModel) -> cp.Constraint:
    bound = cp.hstack([model.high, -model.low])[tangents.entries]
    return bound - sum(_relief(relief, model) for relief in tangents.reliefs) <= tangents.limits


@_condition.register
def _(limits: PaperReactiveLimits, model: ConicModel) -> cp.Constraint:
    psi_low, psi_high = _paper(limits.envelope, model, less_linear=False)
    direct = limits.by_point @ cp.hstack([model.control, model.error])
    return limits.positive @ psi_high + limits.negative @ psi_low + direct <= limits.room[:, 0]


@_envelope.register
def _paper(envelope: PaperEnvelope, model: ConicModel, less_linear: bool = True) -> _Bounds:
    lines, times = model.expansion.corridors, cp.multiply
    vf, vt = (voltage[:, 0] for voltage in model.expansion.end_voltages)
    deltas, voltages = model.corners("angle"), model.corners("voltage")
    ends = [(a[lines.f], c[lines.t]) for a, c in product(voltages, voltages)]
    vv_high = model.above(*(times(vt, a) + times(vf, c) + (a + c) ** 2 / 4 for a, c in ends))
    vv_low = model.below(*(times(vt, a) + times(vf, c) - (a - c) ** 2 / 4 for a, c in ends))
    c_low, c_high = vv_low, vv_high
    if less_linear:
        c_low = model.below(*(-((a - c) ** 2) / 4 for a, c in ends))
        c_high = model.above(*((a + c) ** 2 / 4 for a, c in ends))
    cos_low = model.below(*(-(delta**2) / 2 for delta in deltas))
    cosines = product((vv_low, vv_high), (0 * cos_low, cos_low))
    c_low = c_low + model.below(*(times(vf * vt, cos) - (vv - cos) ** 2 / 4 for vv, cos in cosines))

    sines = []
    for delta in deltas:
        squared = model.above(delta**2)
        for bend, vv in product(envelope.bends, (vv_low, vv_high)):
            sin = delta + times(bend[:, 0], squared)
            sines.append((times(vf * vt, sin - delta if less_linear else sin), sin, vv))
    s_low = model.below(*(kept - (vv - sin) ** 2 / 4 for kept, sin, vv in sines))
    s_high = model.above(*(kept + (vv + sin) ** 2 / 4 for kept, sin, vv in sines))

    slope = (0 if less_linear else 2) * model.expansion.vm
    q_low, q_high = times(slope, voltages[0]), model.above(*(times(slope, dv) + dv**2 for dv in voltages))
    free = lines.free_buses
    return cp.hstack([c_low, s_low, q_low[free]]), cp.hstack([c_high, s_high, q_high[free]])


def _extents(model: ConicModel) -> _Box:
    lines, times = model.expansion.corridors, cp.multiply
    vf, vt = (voltage[:, 0] for voltage in model.expansion.end_voltages)
    (d_low, d_high), (v_low, v_high), (e_low, e_high) = map(model.corners, ("angle", "voltage", "drop"))
    dv = model.above(v_high, -v_low)
    w_low, w_high = (times(vt, v[lines.f]) + times(vf, v[lines.t]) for v in (v_low, v_high))
    one_free = 1.0 - (lines.free[lines.f] & lines.free[lines.t])
    e = model.above(times(one_free, dv[lines.f] + dv[lines.t]))
    model.constraints += [e[lines.both_free] >= e_high, e[lines.both_free] >= -e_low]
    return _Box(d_high, -d_low, w_high, -w_low, v_high, dv, e)


@_condition.register
def _(ratings: WithinAmpleRatings, model: ConicModel) -> cp.Constraint:
    flows, box = ratings.flows, _extents(model)
    sizes = box.e[flows.corridor], box.dv[flows.bus], model.above(box.d_up, box.d_down)[flows.corridor]
    factors = flows.by_drop, flows.by_voltage, flows.by_angle
    change = sum(cp.multiply(factor[:, 0], size) for factor, size in zip(factors, sizes, strict=True))
    return cp.Constant(flows.start[:, 0]) + change <= 1


@_envelope.register
def _(envelope: TightEnvelope, model: ConicModel) -> _Bounds:
    lines, times = model.expansion.corridors, cp.multiply
    vf, vt = (voltage[:, 0] for voltage in model.expansion.end_voltages)
    box = _extents(model)
    down, up = _product(envelope.product, model, box)

    def times_vv(root: cp.Expression) -> cp.Expression:
        """At least v_f·v_t·root², by the rotated cone bound·y ≥ root²."""
        bound, y = cp.Variable(len(lines)), 1 - box.w_up / (vf * vt)
        model.constraints.append(cp.SOC(bound + y, cp.vstack([2 * root, bound - y]), axis=0))
        return times(vf * vt, bound)

    def sine_error(angle: cp.Expression) -> cp.Expression:
        return times_vv(model.above(cp.power(cp.pos(angle), 1.5))) / 6

    s_high, s_low = model.above(up + sine_error(box.d_down)), model.below(-down - sine_error(box.d_up))
    d_bound = model.above((box.e**2 + times_vv(model.above(box.d_up, box.d_down))) / 2)
    return (
        cp.hstack([np.zeros(len(lines)), s_low, np.zeros(len(lines.free_buses))]),
        cp.hstack([d_bound, s_high, model.above(box.dv**2)[lines.free_buses]]),
    )


@_product.register
def _(weights: OneWeight, model: ConicModel, box: _Box) -> _Bounds:
    lines, times = weights.lines, cp.multiply
    rho, pair, voltage_cube, angle_cube = (column[:, 0] for column in (weights.rho, *weights.factors))
    cubes, delta = model.above(cp.power(box.dv, 3)), model.above(box.d_up, box.d_down)
    triple = times(voltage_cube, cubes[lines.f] + cubes[lines.t]) + times(angle_cube, cp.power(delta, 3))
    w_up, w_down = times(rho, box.w_up), times(rho, box.w_down)
    alike = model.above(w_up + box.d_up / rho, w_down + box.d_down / rho)
    unlike = model.above(w_up + box.d_down / rho, w_down + box.d_up / rho)
    return times(pair, unlike**2) + triple, times(pair, alike**2) + triple


@_product.register
def _(weights: CornerWeights, model: ConicModel, box: _Box) -> _Bounds:
    lines, times = weights.lines, cp.multiply
    both = (lines.free[lines.f] & lines.free[lines.t]) / 4
    up = model.above(box.w_up + times(both, cp.pos(box.v_up[lines.f] + box.v_up[lines.t]) ** 2))
    down = model.above(box.w_down + times(both, box.e**2))
    corners = (up, box.d_up), (down, box.d_down), (up, box.d_down), (down, box.d_up)
    sums = [
        times(rho, vv) + delta / rho for rho, (vv, delta) in zip(weights.rho[..., 0], corners, strict=True)
    ]
    alike, unlike = (
        model.above(*sums[:2]),
        model.above(*sums[2:]),
    )  # the square is least at 0, if that is allowed
    return times(weights.pair[:, 0], unlike**2), times(weights.pair[:, 0], alike**2)


@_envelope.register
def _(hinges: Hinges, model: ConicModel) -> _Bounds:
    return cp.Constant(np.zeros(len(hinges.rows))), model.above(cp.pos(_past_knees(hinges, model)[1]))


def _past_knees(hinges: Hinges, model: ConicModel) -> _Bounds:
    rising, falling, knees = (
        1.0 * (hinges.signs[:, 0] > 0),
        1.0 * (hinges.signs[:, 0] < 0),
        hinges.knees[:, 0],
    )
    low, high = model.low[hinges.rows] - knees, model.high[hinges.rows] - knees
    return (
        cp.multiply(rising, low) - cp.multiply(falling, high),
        cp.multiply(rising, high) - cp.multiply(falling, low),
    )


@_relief.register
def _(tangents: HingeTangents, model: ConicModel) -> cp.Expression:
    least, most = _past_knees(tangents.hinges, model)
    relief, caps = tangents.helping @ least, tangents.hinges.caps[:, 0]
    if (some := np.flatnonzero(np.isfinite(caps))).size:
        relief -= tangents.helping[:, some] @ model.above(cp.pos(most[some] - caps[some]))
        relief += tangents.capped[:, some] @ (least[some] - caps[some])
    return relief


@_relief.register
def _(squares: SquareTangents, model: ConicModel) -> cp.Expression:
    lines, vm = model.expansion.corridors, model.expansion.vm
    (d_low, d_high), (v_low, _) = model.corners("angle"), model.corners("voltage")
    ahead, behind = (model.below(delta - cp.power(cp.pos(delta), 3) / 24) for delta in (d_low, -d_high))
    vf, vt = (vm[end] + v_low[end] for end in (lines.f, lines.t))
    mean = cp.Variable(len(lines))  # at most the geometric one, by a rotated cone
    model.constraints.append(cp.SOC(vf + vt, cp.vstack([2 * mean, vf - vt]), axis=0))
    t, weights = squares.angle_touch, squares.angle_weights
    angles = 2 * weights * np.maximum(t, 0) @ ahead + 2 * weights * np.maximum(-t, 0) @ behind
    angles -= weights * t * t @ model.above(cp.power(mean, -2))
    z, weights = squares.other_touch, squares.other_weights
    rising = 2 * weights * np.maximum(z, 0) @ model.low[squares.others]
    falling = 2 * weights * np.minimum(z, 0) @ model.high[squares.others]
    return angles + rising + falling - (weights * z * z).sum(axis=1)
