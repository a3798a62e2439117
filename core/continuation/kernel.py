"""Newton–Raphson for many points of one network, `PAIRS` at a time in vector lanes, compiled by numba.

The points of a group iterate in step. One that has finished keeps its state and its Jacobian, so no
result depends on which others were solved with it. Rows are laid out as in `factors`.

Generators switch between iterations (an active-set method). That only changes which pivots are 2×2.
The determinant's sign means the same in every mode: freeing a voltage multiplies it by that bus's
dQ/dv, which is positive on the stable side.

Arrays are filled by loops, since each whole-array expression adds seconds to the first compilation.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Complexes, Floats, Ints
from ..compiling import Kernel, step
from ..lanes import PAIRS, Lanes, absolute, if_negative, imag, load, paired, real, rows, store, zeros
from ..network.switching import AT_QMAX, AT_QMIN, HOLDING, OFF_SET_POINT
from .batch import PQ, PV, Batch, Generators, Schedule, Shares
from .factors import Jacobian, current_of, factorise, power_of, solve
from .pattern import Pattern

MAX_ITERATIONS = 8  # a prediction that needs more was too far out, and a shorter step is cheaper
MOST_SWITCHES = 8  # iterations that change some mode, beside those
SERIES_TERMS = 9  # of the sine and the cosine: exact to rounding within ±π/4
ROUNDER = 1.5 * 2.0**52  # adding this and taking it off leaves a whole number
# The rows of a group's record. Each lane has a number in both halves.
GOING, SWITCHED, SWITCHES, PREVIOUS, WORST, SIGN = range(6)


class _Group(NamedTuple):
    offsets: Floats  # a row for each control
    state: Floats
    voltage: Floats
    power: Floats
    change: Floats  # the mismatch, and then the step that mends it
    record: Floats


@Kernel
def newton(
    pattern: Pattern, schedule: Schedule, generators: Generators, shares: Shares, batch: Batch
) -> None:
    size, entries, islands = len(schedule.bus_types), len(pattern.columns), shares.islands
    group = _Group(
        rows(len(schedule.directions)), rows(size), rows(size), rows(size), rows(size), rows(SIGN + 1)
    )
    jacobian = Jacobian(
        rows(size), rows(islands), rows(size), rows(size), rows(size),
        rows(entries), rows(entries), rows(size), rows(islands), rows(islands), np.empty(size, np.uint32),
    )  # fmt: skip
    for first in range(0, len(batch.offsets), PAIRS):
        count = min(PAIRS, len(batch.offsets) - first)
        _take_in(schedule, generators, batch, first, count, group, jacobian)
        _iterate(pattern, schedule, generators, shares, batch, first, count, group, jacobian)
        _give_out(group.state, batch.states[first : first + count])
        for control in range(len(schedule.directions)):
            for i in range(size):
                store(
                    group.change,
                    i,
                    paired(schedule.directions[control, i].real, schedule.directions[control, i].imag),
                )
            solve(pattern, shares, jacobian, group.change)
            _give_out(group.change, batch.tangents[first : first + count, control])


@step
def _iterate(
    pattern: Pattern, schedule: Schedule, generators: Generators, shares: Shares,
    batch: Batch, first: int, count: int, group: _Group, jacobian: Jacobian,
) -> None:  # fmt: skip
    record, units = group.record, len(generators.buses)
    for iteration in range(MAX_ITERATIONS + MOST_SWITCHES + 1):
        _mismatch(pattern, schedule, group)
        any_switched = False
        for lane in range(count):
            modes = batch.modes[first + lane]
            # A prediction is too rough to switch on.
            switched = (
                iteration > 0
                and record[GOING, lane] > 0
                and _switch(generators, schedule, group, modes, lane)
            )
            record[SWITCHED, lane] = switched
            if switched:
                _enter_modes(generators, modes, group.state, jacobian.free, lane)
                any_switched = True
        if any_switched:
            _mismatch(pattern, schedule, group)
        for lane in range(count):
            if record[GOING, lane]:
                modes = batch.modes[first + lane]
                _hold_limits(generators, modes, group.change, lane)
                if _share_imbalance(shares, modes[units:], group.change, jacobian.sides, lane):
                    record[SWITCHED, lane] = True

        store(record, WORST, _worst_mismatch(schedule, group, jacobian.free))
        going = 0
        for lane in range(count):
            if record[GOING, lane]:
                batch.converged[first + lane] = _judge(record, lane, iteration)
                going += record[GOING, lane] > 0
        if not going:
            return

        _take_jacobian_here(group, jacobian)
        store(record, SIGN, factorise(pattern, shares, jacobian))
        for lane in range(count):
            if record[GOING, lane]:
                batch.signs[first + lane] = record[SIGN, lane]
                if record[SWITCHES, lane] and record[SIGN, lane] == -schedule.stable_sign:
                    record[GOING, lane] = False  # a limit-induced collapse, where the modes would only cycle
        solve(pattern, shares, jacobian, group.change)
        moving = 0 - real(load(record, GOING))
        for i in range(len(group.state)):
            store(group.state, i, load(group.state, i) + if_negative(moving, load(group.change, i), 0))


@step
def _judge(record: Floats, lane: int, iteration: int) -> bool:
    """Whether the point has converged. It stops then, or once it is hopeless."""
    worst, switched = record[WORST, lane], record[SWITCHED, lane] > 0
    converged = iteration > 0 and worst <= 1 and not switched  # the tangents need factors in these modes
    worse = not worst < math.inf or (iteration > 1 and worst > record[PREVIOUS, lane] and not switched)
    record[PREVIOUS, lane] = math.inf if switched else worst
    record[SWITCHES, lane] += switched
    spent = iteration - record[SWITCHES, lane] >= MAX_ITERATIONS or record[SWITCHES, lane] > MOST_SWITCHES
    record[GOING, lane] = not (converged or worse or spent)
    return converged


@step
def _take_in(
    schedule: Schedule,
    generators: Generators,
    batch: Batch,
    first: int,
    count: int,
    group: _Group,
    jacobian: Jacobian,
) -> None:
    """Lanes that are left over repeat the last point, and never move."""
    for row in range(len(group.record)):
        store(group.record, row, zeros())
    for i in range(len(group.state)):
        store(
            jacobian.free, i, paired(1.0 * (schedule.bus_types[i] >= PV), 1.0 * (schedule.bus_types[i] == PQ))
        )
    for lane in range(PAIRS):
        point, state = first + min(lane, count - 1), group.state
        group.record[GOING, lane], guess = lane < count, batch.states[point]
        for control in range(len(group.offsets)):
            group.offsets[control, lane] = batch.offsets[point, control]
        for i in range(len(state)):
            state[i, lane], state[i, PAIRS + lane] = guess[i].real, guess[i].imag
        _enter_modes(generators, batch.modes[point], state, jacobian.free, lane)


@step
def _give_out(lanes: Floats, points: Complexes) -> None:
    for lane in range(len(points)):
        for i in range(len(lanes)):
            points[lane, i] = complex(lanes[i, lane], lanes[i, PAIRS + lane])


@step
def _take_jacobian_here(group: _Group, jacobian: Jacobian) -> None:
    """For the points that go on."""
    moving = 0 - real(load(group.record, GOING))
    for here, taken in (
        (group.state, jacobian.state),
        (group.voltage, jacobian.voltage),
        (group.power, jacobian.power),
    ):
        for i in range(len(here)):
            store(taken, i, if_negative(moving, load(here, i), load(taken, i)))


@step
def _mismatch(pattern: Pattern, schedule: Schedule, group: _Group) -> None:
    """The scheduled power less the present one."""
    starts, columns, admittance = pattern.starts, pattern.columns, pattern.admittance
    state, voltage, power, mismatch = group.state, group.voltage, group.power, group.change
    injection, directions = schedule.injection, schedule.directions
    for i in range(len(state)):
        store(voltage, i, imag(load(state, i)) * _phasor(real(load(state, i))))
    for i in range(len(state)):
        current = zeros()
        for p in range(starts[i], starts[i + 1]):
            current += current_of(admittance[p], load(voltage, columns[p]))
        store(power, i, power_of(load(voltage, i), current))
        store(mismatch, i, paired(injection[i].real, injection[i].imag) - load(power, i))
    for control in range(len(directions)):
        offset = real(load(group.offsets, control))
        for i in range(len(state)):
            store(
                mismatch,
                i,
                load(mismatch, i) + offset * paired(directions[control, i].real, directions[control, i].imag),
            )


@step
def _phasor(angle: Lanes) -> Lanes:
    """cos + j·sin, by their series at a quarter of the angle. The library's would go lane by lane."""
    turns = angle * (1 / math.tau) + ROUNDER - ROUNDER
    quarter = (angle - math.tau * turns) * 0.25
    square, series = quarter * quarter, zeros() + 1
    for term in range(2 * SERIES_TERMS - 2, 0, -2):
        series = 1 - square * paired(1 / (term * (term - 1)), 1 / (term * (term + 1))) * series
    cos, sin = real(series), quarter * imag(series)
    for _ in range(2):
        cos, sin = 1 - 2 * sin * sin, 2 * sin * cos
    return paired(cos, sin)


@step
def _worst_mismatch(schedule: Schedule, group: _Group, free: Floats) -> Lanes:
    """In tolerances. It is not finite once the iteration has run away."""
    worst, lost, state, mismatch = zeros(), zeros(), group.state, group.change
    for i in range(len(state)):
        parts = absolute(load(mismatch, i)) * load(free, i)
        error = (real(parts) + imag(parts)) * (1 / schedule.tolerance[i])
        worst = if_negative(worst - error, error, worst)
        lost += if_negative(0 - imag(load(state, i)), 0 * error, math.inf)  # no comparison keeps a NaN
    return worst + lost


@step
def _switch(generators: Generators, schedule: Schedule, group: _Group, modes: Ints, lane: int) -> bool:
    """Saturate the buses that are past a limit, and free those past their set-point. True if any is."""
    switched, tolerance, state, mismatch = False, schedule.tolerance, group.state, group.change
    for g in range(len(generators.buses)):
        bus, mode = generators.buses[g], modes[g]
        output, rise = -mismatch[bus, PAIRS + lane], state[bus, PAIRS + lane] - generators.set_points[g]
        if mode == HOLDING and output > generators.upper[g] + tolerance[bus]:
            modes[g] = AT_QMAX
        elif mode == HOLDING and output < generators.lower[g] - tolerance[bus]:
            modes[g] = AT_QMIN
        elif mode * rise > OFF_SET_POINT and generators.lower[g] < generators.upper[g]:
            modes[g] = HOLDING
        switched |= modes[g] != mode
    return switched


@step
def _enter_modes(generators: Generators, modes: Ints, state: Floats, free: Floats, lane: int) -> None:
    for g in range(len(generators.buses)):
        bus = generators.buses[g]
        free[bus, PAIRS + lane] = modes[g] != HOLDING
        if modes[g] == HOLDING:
            state[bus, PAIRS + lane] = generators.set_points[g]


@step
def _hold_limits(generators: Generators, modes: Ints, mismatch: Floats, lane: int) -> None:
    """Schedule each saturated bus at its limit."""
    for g in range(len(generators.buses)):
        if modes[g] != HOLDING:
            limit = generators.upper[g] if modes[g] == AT_QMAX else generators.lower[g]
            mismatch[generators.buses[g], PAIRS + lane] += limit


@step
def _share_imbalance(shares: Shares, sides: Ints, mismatch: Floats, lane_sides: Floats, lane: int) -> bool:
    """Add each bus's share to its schedule. True if some imbalance has changed its sign."""
    reversed_ = False
    for island in range(shares.islands):
        imbalance = 0.0
        for bus in shares.buses:
            if shares.island[bus] == island:
                imbalance -= mismatch[bus, lane]
        if sides[island] * imbalance < -shares.noise:
            sides[island], reversed_ = -sides[island], True
        lane_sides[island, lane] = sides[island]
        share = shares.up if sides[island] > 0 else shares.down
        for member, bus in enumerate(shares.buses):
            if shares.island[bus] == island:
                mismatch[bus, lane] += share[member] * imbalance
    return reversed_
