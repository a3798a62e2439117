"""Every envelope and condition, written afresh as convex constraints.

This is a second statement of the set that the iteration finds. It shares the layout, the weights and
the limits with it, and nothing else, so that cvxpy also confirms that the set is convex.
"""

from functools import singledispatch
from itertools import product
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from .assembly import at_buses
from .cones import Bounds, ConicBox, power
from .drops import WithinDrops
from .hinges import Hinges, HingeTangents
from .paper import PaperEnvelope, PaperReactiveLimits
from .products import DEEPEST_SAG, SCALED_DROP, CornerWeights, OneWeight
from .ratings import WithinAmpleRatings, WithinRatings
from .tangents import Tangents
from .tight import SquareTangents, TightEnvelope


class _Extents(NamedTuple):
    """As `Extents`."""

    d_up: cp.Expression
    d_down: cp.Expression
    w_up: cp.Expression
    w_down: cp.Expression
    v_up: cp.Expression
    dv: cp.Expression
    e: cp.Expression
    e_squared: cp.Expression


@singledispatch
def bounds_of(envelope: object, model: ConicBox) -> Bounds:
    """The lower and upper bounds of a block of residuals."""
    raise TypeError(f"{type(envelope).__name__} has no cvxpy statement")


@singledispatch
def excess_of(condition: object, model: ConicBox) -> cp.Expression:
    """Convex quantities that must not exceed 0."""
    raise TypeError(f"{type(condition).__name__} has no cvxpy statement")


@singledispatch
def _product(weights: object, model: ConicBox, box: _Extents) -> Bounds:
    raise TypeError(f"{type(weights).__name__} has no cvxpy statement")


@singledispatch
def _relief(relief: object, model: ConicBox) -> cp.Expression:
    raise TypeError(f"{type(relief).__name__} has no cvxpy statement")


@excess_of.register
def _(ratings: WithinRatings, model: ConicBox) -> cp.Expression:
    sizes = [
        model.above(start[:, 0] + model.high[rows], -start[:, 0] - model.low[rows])
        for start, rows in ((ratings.p_start, ratings.p_rows), (ratings.q_start, ratings.q_rows))
    ]
    return cp.norm(cp.vstack(sizes), axis=0) - ratings.rating[:, 0]


@excess_of.register
def _(drops: WithinDrops, model: ConicBox) -> cp.Expression:
    floors = (
        sparse.eye_array(len(drops.room), len(drops.rows)) @ model.low[drops.rows] if drops.rows.size else 0
    )
    return drops.by_point @ model.point - floors - drops.room[:, 0]


@excess_of.register
def _(tangents: Tangents, model: ConicBox) -> cp.Expression:
    bound = cp.hstack([model.high, -model.low])[tangents.entries]
    return bound - sum(_relief(relief, model) for relief in tangents.reliefs) - tangents.limits


@excess_of.register
def _(limits: PaperReactiveLimits, model: ConicBox) -> cp.Expression:
    psi_low, psi_high = _paper(limits.envelope, model, less_linear=False)
    direct = limits.by_point @ model.point
    return limits.positive @ psi_high + limits.negative @ psi_low + direct - limits.room[:, 0]


@bounds_of.register
def _paper(envelope: PaperEnvelope, model: ConicBox, less_linear: bool = True) -> Bounds:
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


def _extents(model: ConicBox) -> _Extents:
    lines, times = model.expansion.corridors, cp.multiply
    vf, vt = (voltage[:, 0] for voltage in model.expansion.end_voltages)
    (d_low, d_high), (v_low, v_high) = model.corners("angle"), model.corners("voltage")
    dv = model.above(v_high, -v_low)
    w_low, w_high = (times(vt, v[lines.f]) + times(vf, v[lines.t]) for v in (v_low, v_high))
    both, is_scaled = 1.0 * (lines.free[lines.f] & lines.free[lines.t]), SCALED_DROP in model.rows
    e = times(1 - both, dv[lines.f] + dv[lines.t])
    if both.any():
        e_low, e_high = model.corners(SCALED_DROP if is_scaled else "drop")
        e += at_buses(lines.both_free, len(lines)) @ model.above(e_high, -e_low)
    sag = times(is_scaled * both / (vf + vt), -v_low[lines.f] - v_low[lines.t])
    e_squared = model.square_over(e, 1 - 2 * sag)
    return _Extents(
        d_high, -d_low, w_high, -w_low, v_high, dv, e / (1 - is_scaled * both * DEEPEST_SAG), e_squared
    )


@excess_of.register
def _(ratings: WithinAmpleRatings, model: ConicBox) -> cp.Expression:
    flows, box = ratings.flows, _extents(model)
    sizes = box.e[flows.corridor], box.dv[flows.bus], model.above(box.d_up, box.d_down)[flows.corridor]
    factors = flows.by_drop, flows.by_voltage, flows.by_angle
    change = sum(cp.multiply(factor[:, 0], size) for factor, size in zip(factors, sizes, strict=True))
    return cp.Constant(flows.start[:, 0]) + change - 1


@bounds_of.register
def _(envelope: TightEnvelope, model: ConicBox) -> Bounds:
    lines, times = model.expansion.corridors, cp.multiply
    vf, vt = (voltage[:, 0] for voltage in model.expansion.end_voltages)
    box = _extents(model)
    down, up = _product(envelope.product, model, box)

    def times_vv(root: cp.Expression) -> cp.Expression:
        """At least v_f·v_t·root²."""
        return times(vf * vt, model.square_over(root, 1 - box.w_up / (vf * vt)))

    def sine_error(angle: cp.Expression) -> cp.Expression:
        return times_vv(model.above(power(cp.pos(angle), 1.5))) / 6

    s_high, s_low = model.above(up + sine_error(box.d_down)), model.below(-down - sine_error(box.d_up))
    d_bound = model.above((box.e_squared + times_vv(model.above(box.d_up, box.d_down))) / 2)
    return (
        cp.hstack([np.zeros(len(lines)), s_low, np.zeros(len(lines.free_buses))]),
        cp.hstack([d_bound, s_high, model.above(power(box.dv, 2))[lines.free_buses]]),
    )


@_product.register
def _(weights: OneWeight, model: ConicBox, box: _Extents) -> Bounds:
    lines, times = weights.lines, cp.multiply
    rho, pair, voltage_cube, angle_cube = (column[:, 0] for column in (weights.rho, *weights.factors))
    cubes, delta = model.above(power(box.dv, 3)), model.above(box.d_up, box.d_down)
    triple = times(voltage_cube, cubes[lines.f] + cubes[lines.t]) + times(angle_cube, power(delta, 3))
    w_up, w_down = times(rho, box.w_up), times(rho, box.w_down)
    alike = model.above(w_up + box.d_up / rho, w_down + box.d_down / rho)
    unlike = model.above(w_up + box.d_down / rho, w_down + box.d_up / rho)
    return times(pair, power(unlike, 2)) + triple, times(pair, power(alike, 2)) + triple


@_product.register
def _(weights: CornerWeights, model: ConicBox, box: _Extents) -> Bounds:
    lines, times = weights.lines, cp.multiply
    both = (lines.free[lines.f] & lines.free[lines.t]) / 4
    up = model.above(box.w_up + times(both, power(cp.pos(box.v_up[lines.f] + box.v_up[lines.t]), 2)))
    down = model.above(box.w_down + times(both, box.e_squared))
    corners = (up, box.d_up), (down, box.d_down), (up, box.d_down), (down, box.d_up)
    sums = [
        times(rho, vv) + delta / rho for rho, (vv, delta) in zip(weights.rho[..., 0], corners, strict=True)
    ]
    # The square is least at 0, if that is allowed.
    alike, unlike = model.above(*sums[:2]), model.above(*sums[2:])
    return times(weights.pair[:, 0], power(unlike, 2)), times(weights.pair[:, 0], power(alike, 2))


@bounds_of.register
def _(hinges: Hinges, model: ConicBox) -> Bounds:
    past = cp.pos(_past_knees(hinges, model)[1])
    return cp.Constant(np.zeros(len(hinges.rows))), model.above(past, typical=model.sizes[hinges.rows])


def _past_knees(hinges: Hinges, model: ConicBox) -> Bounds:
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
def _(tangents: HingeTangents, model: ConicBox) -> cp.Expression:
    least, most = _past_knees(tangents.hinges, model)
    relief, caps = tangents.helping @ least, tangents.hinges.caps[:, 0]
    if (some := np.flatnonzero(np.isfinite(caps))).size:
        past_cap = model.above(
            cp.pos(most[some] - caps[some]), typical=model.sizes[tangents.hinges.rows[some]]
        )
        relief -= tangents.helping[:, some] @ past_cap
        relief += tangents.capped[:, some] @ (least[some] - caps[some])
    return relief


@_relief.register
def _(squares: SquareTangents, model: ConicBox) -> cp.Expression:
    lines, vm = model.expansion.corridors, model.expansion.vm
    (d_low, d_high), (v_low, _) = model.corners("angle"), model.corners("voltage")
    ahead, behind = (model.below(delta - cp.power(cp.pos(delta), 3) / 24) for delta in (d_low, -d_high))
    vf, vt = (vm[end] + v_low[end] for end in (lines.f, lines.t))
    mean = model.variable(np.ones(len(lines)))  # at most the geometric one, by a rotated cone
    model.constraints.append(cp.SOC(vf + vt, cp.vstack([2 * mean, vf - vt]), axis=0))
    t, weights = squares.angle_touch, squares.angle_weights
    angles = 2 * weights * np.maximum(t, 0) @ ahead + 2 * weights * np.maximum(-t, 0) @ behind
    angles -= weights * t * t @ model.above(power(mean, -2))
    z, weights = squares.other_touch, squares.other_weights
    rising = 2 * weights * np.maximum(z, 0) @ model.low[squares.others]
    falling = 2 * weights * np.minimum(z, 0) @ model.high[squares.others]
    return angles + rising + falling - (weights * z * z).sum(axis=1)
