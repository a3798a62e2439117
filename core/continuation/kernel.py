"""Newton–Raphson for many points of one network, compiled by numba.

A picture takes thousands of solves with one sparsity pattern. A general sparse LU spends most
of its time finding that pattern again, so here it is fixed once and the Jacobian is eliminated
in 2×2 blocks, one for each pair of buses, without pivoting. A poor pivot can only cost
convergence: a point is accepted on its mismatch.

A complex number holds a pair of reals: a state is `va + j·vm` and an equation is `P + j·Q`.
A block is its two columns, the derivatives by angle and by magnitude. Buses are in the pattern's order.

Generators switch between iterations (an active-set method). That only changes which pivots are 2×2.
The determinant's sign means the same in every mode: freeing a voltage multiplies it by that bus's
dQ/dv, which is positive on the stable side. A shared imbalance borders the Jacobian with one row
and one column for each island.

Arrays are filled by loops, since each whole-array expression adds seconds to the first compilation.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Complexes, Floats, Ints
from ..compiling import Kernel, step
from ..network.switching import AT_QMAX, AT_QMIN, HOLDING, OFF_SET_POINT
from .pattern import Pattern

MAX_ITERATIONS = 8  # a prediction that needs more was too far out, and a shorter step is cheaper
SLACK, PV, PQ = 0, 1, 2  # also how many unknowns such a bus has
MOST_SWITCHES = 8  # iterations that change some mode, beside those


class Schedule(NamedTuple):
    """What the power flow must meet at each bus."""

    bus_types: Ints
    tolerance: Floats
    injection: Complexes
    directions: Complexes  # (controls, buses)
    stable_sign: float  # of the Jacobian's determinant on this side of the nose, or 0 if not yet known


class Generators(NamedTuple):
    """The buses that switch. Their reactive limits count from their scheduled output."""

    buses: Ints
    set_points: Floats
    lower: Floats
    upper: Floats


class Shares(NamedTuple):
    """The buses that share an imbalance, slack buses included."""

    islands: int  # 0 if nothing is shared
    island: Ints  # of every bus
    buses: Ints
    up: Floats
    down: Floats
    noise: float  # the rounding error of an imbalance, within which its sign does not matter


class Batch(NamedTuple):
    """The points to solve, a row each, and the room for the results."""

    offsets: Floats  # (points, controls): how far along each direction
    states: Complexes  # (points, buses): the guess in, the solution out
    modes: Ints  # (points, generators + islands) likewise: each mode, then the sign of each imbalance
    tangents: Complexes  # (points, controls, buses) out: the state's derivative along each direction
    converged: Bools  # out
    signs: Floats  # out: the sign of the Jacobian's determinant, which flips at a nose


class _Jacobian(NamedTuple):
    """Its factors, for the bus types in the present modes."""

    bus_types: Ints
    voltage: Complexes
    vm: Floats  # as factorised: the columns are by ln(vm)
    blocks: Complexes  # (entries, 2): L, the inverted pivots and U
    by_imbalance: Complexes  # the state's response to a unit of every island's imbalance
    border: Floats  # for each island: the pivot of its imbalance


@Kernel
def newton(
    pattern: Pattern, schedule: Schedule, generators: Generators, shares: Shares, batch: Batch
) -> None:
    size = len(schedule.bus_types)
    jacobian = _Jacobian(
        schedule.bus_types.copy(),
        np.empty(size, np.complex128),
        np.empty(size),
        np.empty((len(pattern.columns), 2), np.complex128),
        np.empty(size, np.complex128),
        np.empty(shares.islands),
    )
    power, change = np.empty(size, np.complex128), np.empty(size, np.complex128)
    for point in range(len(batch.offsets)):
        state, offset = batch.states[point], batch.offsets[point]
        modes, sides = (
            batch.modes[point, : len(generators.buses)],
            batch.modes[point, len(generators.buses) :],
        )
        batch.converged[point] = False
        previous, iteration, switches = math.inf, 0, 0
        _enter_modes(generators, modes, state, jacobian.bus_types)
        while iteration - switches <= MAX_ITERATIONS and switches <= MOST_SWITCHES:
            _bus_powers(pattern, state, jacobian.voltage, power)
            _mismatch(schedule, offset, power, change)
            # A prediction is too rough to switch on.
            switched = iteration > 0 and _switch(generators, schedule.tolerance, state, change, modes)
            if switched:
                _enter_modes(generators, modes, state, jacobian.bus_types)
                _bus_powers(pattern, state, jacobian.voltage, power)
                _mismatch(schedule, offset, power, change)
            _hold_limits(generators, modes, change)
            switched |= _share_imbalance(shares, sides, change)

            worst = _worst_mismatch(jacobian.bus_types, schedule.tolerance, state, change)
            if iteration > 0 and worst <= 1 and not switched:  # the tangents need factors in these modes
                batch.converged[point] = True
                break
            if worst == math.inf or (iteration > 1 and worst > previous and not switched):
                break
            previous, iteration, switches = (
                math.inf if switched else worst,
                iteration + 1,
                switches + switched,
            )

            for i in range(size):
                jacobian.vm[i] = state[i].imag
            sign = _factorise(pattern, jacobian.bus_types, jacobian.voltage, power, jacobian.blocks)
            batch.signs[point] = sign * _border(pattern, shares, sides, jacobian)
            if switches and batch.signs[point] == -schedule.stable_sign:
                break  # a limit-induced collapse, where the modes would only cycle
            _solve(pattern, shares, jacobian, change)
            for i in range(size):
                state[i] += change[i]
        if batch.converged[point]:
            for control in range(len(offset)):
                tangent = batch.tangents[point, control]
                for i in range(size):
                    tangent[i] = schedule.directions[control, i]
                _solve(pattern, shares, jacobian, tangent)


@step
def _bus_powers(pattern: Pattern, state: Complexes, voltage: Complexes, power: Complexes) -> None:
    starts, columns, admittance = pattern.starts, pattern.columns, pattern.admittance
    for i in range(len(state)):
        va, vm = state[i].real, state[i].imag
        voltage[i] = complex(vm * math.cos(va), vm * math.sin(va))
    for i in range(len(state)):
        current = 0j
        for p in range(starts[i], starts[i + 1]):
            current += admittance[p] * voltage[columns[p]]
        power[i] = voltage[i] * current.conjugate()


@step
def _mismatch(schedule: Schedule, offset: Floats, power: Complexes, mismatch: Complexes) -> None:
    """The scheduled power less the present one."""
    injection, directions = schedule.injection, schedule.directions
    for i in range(len(power)):
        mismatch[i] = injection[i] - power[i]
    for control in range(len(offset)):
        for i in range(len(power)):
            mismatch[i] += complex(offset[control]) * directions[control, i]


@step
def _switch(
    generators: Generators, tolerance: Floats, state: Complexes, mismatch: Complexes, modes: Ints
) -> bool:
    """Saturate the buses that are past a limit, and free those past their set-point. True if any is."""
    switched = False
    for g in range(len(modes)):
        bus, mode = generators.buses[g], modes[g]
        output, rise = -mismatch[bus].imag, state[bus].imag - generators.set_points[g]
        if mode == HOLDING and output > generators.upper[g] + tolerance[bus]:
            modes[g] = AT_QMAX
        elif mode == HOLDING and output < generators.lower[g] - tolerance[bus]:
            modes[g] = AT_QMIN
        elif mode * rise > OFF_SET_POINT and generators.lower[g] < generators.upper[g]:
            modes[g] = HOLDING
        switched |= modes[g] != mode
    return switched


@step
def _enter_modes(generators: Generators, modes: Ints, state: Complexes, bus_types: Ints) -> None:
    for g in range(len(modes)):
        bus = generators.buses[g]
        bus_types[bus] = PV if modes[g] == HOLDING else PQ
        if modes[g] == HOLDING:
            state[bus] = complex(state[bus].real, generators.set_points[g])


@step
def _hold_limits(generators: Generators, modes: Ints, mismatch: Complexes) -> None:
    """Schedule each saturated bus at its limit."""
    for g in range(len(modes)):
        if modes[g] != HOLDING:
            limit = generators.upper[g] if modes[g] == AT_QMAX else generators.lower[g]
            mismatch[generators.buses[g]] += complex(0, limit)


@step
def _share_imbalance(shares: Shares, sides: Ints, mismatch: Complexes) -> bool:
    """Add each bus's share to its schedule. True if some imbalance has changed its sign."""
    reversed_ = False
    for island in range(shares.islands):
        imbalance = 0.0
        for bus in shares.buses:
            if shares.island[bus] == island:
                imbalance -= mismatch[bus].real
        if sides[island] * imbalance < -shares.noise:
            sides[island], reversed_ = -sides[island], True
        share = shares.up if sides[island] > 0 else shares.down
        for member, bus in enumerate(shares.buses):
            if shares.island[bus] == island:
                mismatch[bus] += share[member] * imbalance
    return reversed_


@step
def _worst_mismatch(bus_types: Ints, tolerance: Floats, state: Complexes, mismatch: Complexes) -> float:
    """In tolerances. It is infinite once the iteration has run away."""
    worst = 0.0
    for i in range(len(state)):
        error = abs(mismatch[i].real) * (bus_types[i] >= PV) + abs(mismatch[i].imag) * (bus_types[i] == PQ)
        if not (error < math.inf and state[i].imag > 0):
            return math.inf
        if error > worst * tolerance[i]:
            worst = error / tolerance[i]
    return worst


@step
def _factorise(
    pattern: Pattern, bus_types: Ints, voltage: Complexes, power: Complexes, blocks: Complexes
) -> float:
    """Fill `blocks` with L, the inverted pivots and U, a row at a time. Returns the determinant's sign."""
    starts, columns, diagonals = pattern.starts, pattern.columns, pattern.diagonals
    admittance = pattern.admittance
    place = np.empty(len(voltage), np.uint32)  # where each column stands in the row at hand
    sign = 1.0
    for i in range(len(voltage)):
        own = diagonals[i]
        for p in range(starts[i], starts[i + 1]):
            j = columns[p]
            place[j] = p
            term = voltage[i] * (admittance[p] * voltage[j]).conjugate()
            blocks[p, 0] = complex(term.imag, -term.real)
            blocks[p, 1] = term  # by ln(vm), which saves a division
        blocks[own, 0] += complex(-power[i].imag, power[i].real)
        blocks[own, 1] += power[i]
        for p in range(starts[i], own):
            j, first, second = columns[p], blocks[p, 0], blocks[p, 1]
            for q in range(diagonals[j] + 1, starts[j + 1]):
                for k in range(2):
                    blocks[place[columns[q]], k] -= _times(first, second, blocks[q, k])
        first, second, determinant = _inverse(blocks[own, 0], blocks[own, 1], bus_types[i])
        blocks[own, 0], blocks[own, 1] = first, second
        if determinant < 0:
            sign = -sign
        for p in range(own + 1, starts[i + 1]):
            for k in range(2):
                blocks[p, k] = _times(first, second, blocks[p, k])
    return sign


@step
def _inverse(by_angle: complex, by_magnitude: complex, bus_type: int) -> tuple[complex, complex, float]:
    """The inverse of a pivot's free part, and its determinant. Zeros keep held voltages and angles still."""
    if bus_type == SLACK:
        return 0j, 0j, 1.0
    if bus_type == PV:
        return complex(1 / by_angle.real), 0j, by_angle.real
    determinant = by_angle.real * by_magnitude.imag - by_magnitude.real * by_angle.imag
    first = complex(by_magnitude.imag / determinant, -by_angle.imag / determinant)
    second = complex(-by_magnitude.real / determinant, by_angle.real / determinant)
    return first, second, determinant


@step
def _substitute(pattern: Pattern, blocks: Complexes, side: Complexes) -> None:
    """Replace a right-hand side by its solution: forward through L, then back through U."""
    starts, columns, diagonals = pattern.starts, pattern.columns, pattern.diagonals
    for i in range(len(side)):
        own, rest = diagonals[i], side[i]
        for p in range(starts[i], own):
            rest -= _times(blocks[p, 0], blocks[p, 1], side[columns[p]])
        side[i] = _times(blocks[own, 0], blocks[own, 1], rest)
    for i in range(len(side) - 1, -1, -1):
        rest = side[i]
        for p in range(diagonals[i] + 1, starts[i + 1]):
            rest -= _times(blocks[p, 0], blocks[p, 1], side[columns[p]])
        side[i] = rest


@step
def _border(pattern: Pattern, shares: Shares, sides: Ints, jacobian: _Jacobian) -> float:
    """Eliminate the imbalances. Returns the sign that this gives the determinant."""
    if not shares.islands:
        return 1.0
    column, sign = jacobian.by_imbalance, 1.0
    for i in range(len(column)):
        column[i] = 0
    for member, bus in enumerate(shares.buses):
        column[bus] = shares.up[member] if sides[shares.island[bus]] > 0 else shares.down[member]
    _solve_but_slack(pattern, shares, jacobian, column, jacobian.border)
    for pivot in jacobian.border:
        sign = -sign if pivot < 0 else sign
    return sign


@step
def _solve(pattern: Pattern, shares: Shares, jacobian: _Jacobian, side: Complexes) -> None:
    """Replace a change of the buses' powers by the change of the state that it makes."""
    if shares.islands:
        unmet = np.empty(shares.islands)
        _solve_but_slack(pattern, shares, jacobian, side, unmet)
        for i in range(len(side)):
            island = shares.island[i]
            side[i] -= unmet[island] / jacobian.border[island] * jacobian.by_imbalance[i]
    else:
        _substitute(pattern, jacobian.blocks, side)
    for i in range(len(side)):
        side[i] = complex(side[i].real, jacobian.vm[i] * side[i].imag)


@step
def _solve_but_slack(
    pattern: Pattern, shares: Shares, jacobian: _Jacobian, side: Complexes, unmet: Floats
) -> None:
    """Solve all equations but the slack buses' P, and note what each island's leaves unmet."""
    voltage = jacobian.voltage
    for island in range(shares.islands):
        unmet[island] = 0
    for bus in shares.buses:
        if jacobian.bus_types[bus] == SLACK:
            unmet[shares.island[bus]] += side[bus].real
    _substitute(pattern, jacobian.blocks, side)
    for bus in shares.buses:
        if jacobian.bus_types[bus] == SLACK:
            for p in range(pattern.starts[bus], pattern.starts[bus + 1]):
                j = pattern.columns[p]
                term = voltage[bus] * (pattern.admittance[p] * voltage[j]).conjugate()
                unmet[shares.island[bus]] -= term.imag * side[j].real + term.real * side[j].imag


@step
def _times(first: complex, second: complex, vector: complex) -> complex:
    """The block with these two columns, times a vector."""
    return complex(
        first.real * vector.real + second.real * vector.imag,
        first.imag * vector.real + second.imag * vector.imag,
    )
