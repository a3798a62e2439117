"""Newton–Raphson for many points of one network, compiled by numba.

A picture takes thousands of solves with one sparsity pattern. A general sparse LU spends most
of its time finding that pattern again, so here it is fixed once and the Jacobian is eliminated
in 2×2 blocks, one for each pair of buses, without pivoting. A poor pivot can only cost
convergence: a point is accepted on its mismatch.

A complex number holds a pair of reals: a state is `va + j·vm` and an equation is `P + j·Q`.
A block is its two columns, the derivatives by angle and by magnitude. Buses are in the pattern's order.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Complexes, Floats, Ints
from ..compiling import Kernel, step
from .pattern import Pattern

MAX_ITERATIONS = 8  # a prediction that needs more was too far out, and a shorter step is cheaper
SLACK, PV, PQ = 0, 1, 2  # also how many unknowns such a bus has
NEWTON_STEP = 0  # the right-hand side of the mismatch. Those of the controls follow it


class Schedule(NamedTuple):
    """What the power flow must meet at each bus."""

    bus_types: Ints
    tolerance: Floats
    injection: Complexes
    directions: Complexes  # (controls, buses)


class Batch(NamedTuple):
    """The points to solve, a row each, and the room for the results."""

    offsets: Floats  # (points, controls): how far along each direction
    states: Complexes  # (points, buses): the guess in, the solution out
    tangents: Complexes  # (points, controls, buses) out: the state's derivative along each direction
    converged: Bools  # out
    signs: Floats  # out: the sign of the Jacobian's determinant, which flips at a nose


@Kernel
def newton(pattern: Pattern, schedule: Schedule, batch: Batch) -> None:
    controls, size = schedule.directions.shape
    voltage, power = np.empty(size, np.complex128), np.empty(size, np.complex128)
    blocks = np.empty((len(pattern.columns), 2), np.complex128)
    sides = np.empty((1 + controls, size), np.complex128)
    for point in range(len(batch.offsets)):
        state = batch.states[point]
        batch.converged[point] = False
        previous = math.inf
        for iteration in range(MAX_ITERATIONS + 1):
            _bus_powers(pattern, state, voltage, power)
            _right_hand_sides(schedule, batch.offsets[point], power, sides)
            worst = _worst_mismatch(schedule.bus_types, schedule.tolerance, state, sides[NEWTON_STEP])
            if iteration > 0 and worst <= 1:  # the first pass always goes on, for the tangents
                batch.converged[point] = True
                break
            if worst == math.inf or iteration == MAX_ITERATIONS or (iteration > 1 and worst > previous):
                break
            previous = worst
            batch.signs[point] = _factorise(pattern, schedule.bus_types, voltage, power, blocks)
            for side in sides:
                _substitute(pattern, blocks, side)
            _advance(sides, state, batch.tangents[point])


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
def _right_hand_sides(schedule: Schedule, offset: Floats, power: Complexes, sides: Complexes) -> None:
    """The mismatch, which is the scheduled power less the present one, and the controls' directions."""
    injection, directions = schedule.injection, schedule.directions
    for i in range(len(power)):
        sides[NEWTON_STEP, i] = injection[i] - power[i]
    for control in range(len(offset)):
        for i in range(len(power)):
            sides[NEWTON_STEP, i] += complex(offset[control]) * directions[control, i]
            sides[NEWTON_STEP + 1 + control, i] = directions[control, i]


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
def _advance(solved: Complexes, state: Complexes, tangents: Complexes) -> None:
    """Take the Newton step and note the tangents. Both come as changes of va and ln(vm)."""
    for control in range(len(tangents)):
        for i in range(len(state)):
            change = solved[NEWTON_STEP + 1 + control, i]
            tangents[control, i] = complex(change.real, state[i].imag * change.imag)
    for i in range(len(state)):
        change = solved[NEWTON_STEP, i]
        state[i] += complex(change.real, state[i].imag * change.imag)


@step
def _times(first: complex, second: complex, vector: complex) -> complex:
    """The block with these two columns, times a vector."""
    return complex(
        first.real * vector.real + second.real * vector.imag,
        first.imag * vector.real + second.imag * vector.imag,
    )
