"""The Jacobian's factors at `PAIRS` points at once, compiled by numba.

A picture takes thousands of solves with one sparsity pattern. A general sparse LU spends most
of its time finding that pattern again, so here it is fixed once and the Jacobian is eliminated
in 2×2 blocks, one for each pair of buses, without pivoting. A poor pivot can only cost
convergence: a point is accepted on its mismatch.

A complex number holds a pair of reals: a state is `va + j·vm` and an equation is `P + j·Q`. A block is
its two columns, the derivatives by angle and by ln(vm), which saves a division. Each row of an array
holds one such number for each point. A shared imbalance borders the Jacobian with one row and one
column for each island.
"""

from typing import NamedTuple

from ..arrays import Floats, Ints
from ..compiling import step
from ..lanes import Lanes, if_negative, imag, load, paired, real, store, zeros
from .batch import Shares
from .pattern import Pattern


class Jacobian(NamedTuple):
    # Where it is taken.
    free: Floats  # at each bus: 1 if its angle is unknown, plus j if its magnitude is
    sides: Floats  # for each island: the sign of its imbalance
    state: Floats
    voltage: Floats
    power: Floats
    # Its factors: L, the inverted pivots and U.
    by_angle: Floats
    by_magnitude: Floats
    by_imbalance: Floats  # the state's response to a unit of every island's imbalance
    border: Floats  # for each island: the pivot of its imbalance
    # Room to work in.
    unmet: Floats  # for each island
    place: Ints  # where each column stands in the row at hand


@step
def factorise(pattern: Pattern, shares: Shares, jacobian: Jacobian) -> Lanes:
    """A row at a time. Returns the determinant's sign."""
    starts, columns, diagonals = pattern.starts, pattern.columns, pattern.diagonals
    admittance, voltage = pattern.admittance, jacobian.voltage
    by_angle, by_magnitude = jacobian.by_angle, jacobian.by_magnitude
    place, sign = jacobian.place, zeros() + 1
    for i in range(len(voltage)):
        own, here, power = diagonals[i], load(voltage, i), load(jacobian.power, i)
        for p in range(starts[i], starts[i + 1]):
            place[columns[p]] = p
            term = power_of(here, current_of(admittance[p], load(voltage, columns[p])))
            store(by_angle, p, paired(imag(term), 0 - real(term)))
            store(by_magnitude, p, term)
        store(by_angle, own, load(by_angle, own) + paired(0 - imag(power), real(power)))
        store(by_magnitude, own, load(by_magnitude, own) + power)
        for p in range(starts[i], own):
            j, first, second = columns[p], load(by_angle, p), load(by_magnitude, p)
            for q in range(diagonals[j] + 1, starts[j + 1]):
                at = place[columns[q]]
                store(by_angle, at, load(by_angle, at) - _times(first, second, load(by_angle, q)))
                store(by_magnitude, at, load(by_magnitude, at) - _times(first, second, load(by_magnitude, q)))
        first, second, determinant = _inverse(
            load(by_angle, own), load(by_magnitude, own), load(jacobian.free, i)
        )
        store(by_angle, own, first)
        store(by_magnitude, own, second)
        sign = if_negative(determinant, 0 - sign, sign)
        for p in range(own + 1, starts[i + 1]):
            store(by_angle, p, _times(first, second, load(by_angle, p)))
            store(by_magnitude, p, _times(first, second, load(by_magnitude, p)))
    return sign * _border(pattern, shares, jacobian) if shares.islands else sign


@step
def solve(pattern: Pattern, shares: Shares, jacobian: Jacobian, side: Floats) -> None:
    """Replace a change of the buses' powers by the change of the state that it makes."""
    unmet, state, by_imbalance = jacobian.unmet, jacobian.state, jacobian.by_imbalance
    _solve_but_slack(pattern, shares, jacobian, side, unmet)
    for island in range(shares.islands):
        store(unmet, island, load(unmet, island) / load(jacobian.border, island))
    for i in range(len(side)):
        change = load(side, i)
        if shares.islands:
            change -= load(unmet, shares.island[i]) * load(by_imbalance, i)
        store(side, i, change * paired(1, imag(load(state, i))))


@step
def current_of(admittance: complex, voltage: Lanes) -> Lanes:
    return admittance.real * voltage + admittance.imag * paired(0 - imag(voltage), real(voltage))


@step
def power_of(voltage: Lanes, current: Lanes) -> Lanes:
    """voltage·conj(current)"""
    return _times(voltage, paired(imag(voltage), 0 - real(voltage)), current)


@step
def _times(first: Lanes, second: Lanes, vector: Lanes) -> Lanes:
    """The block with these two columns, times a vector."""
    return first * real(vector) + second * imag(vector)


@step
def _inverse(by_angle: Lanes, by_magnitude: Lanes, free: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The inverse of a pivot's free part, and its determinant. Zeros keep held voltages and angles still."""
    angle_free, vm_free = real(free), imag(free)
    p_by_angle, q_by_vm = (
        real(by_angle) * angle_free + (1 - angle_free),
        imag(by_magnitude) * vm_free + (1 - vm_free),
    )
    q_by_angle, p_by_vm = imag(by_angle) * vm_free, real(by_magnitude) * vm_free
    determinant = p_by_angle * q_by_vm - p_by_vm * q_by_angle
    scale = angle_free / determinant
    return (
        scale * paired(q_by_vm, 0 - q_by_angle),
        scale * paired(0 - p_by_vm, p_by_angle * vm_free),
        determinant,
    )


@step
def _border(pattern: Pattern, shares: Shares, jacobian: Jacobian) -> Lanes:
    """Eliminate the imbalances. Returns the sign that this gives the determinant."""
    column, sign = jacobian.by_imbalance, zeros() + 1
    for i in range(len(column)):
        store(column, i, zeros())
    for member in range(len(shares.buses)):
        bus = shares.buses[member]
        side = load(jacobian.sides, shares.island[bus])
        store(column, bus, paired(if_negative(side, shares.down[member], shares.up[member]), 0))
    _solve_but_slack(pattern, shares, jacobian, column, jacobian.border)
    for island in range(shares.islands):
        sign = if_negative(load(jacobian.border, island), 0 - sign, sign)
    return sign


@step
def _solve_but_slack(
    pattern: Pattern, shares: Shares, jacobian: Jacobian, side: Floats, unmet: Floats
) -> None:
    """Solve all equations but the slack buses' P, and note what each island's leaves unmet."""
    starts, columns, diagonals = pattern.starts, pattern.columns, pattern.diagonals
    by_angle, by_magnitude, voltage = jacobian.by_angle, jacobian.by_magnitude, jacobian.voltage
    for island in range(shares.islands):
        store(unmet, island, zeros())
    for bus in shares.slacks:
        store(unmet, shares.island[bus], load(unmet, shares.island[bus]) + real(load(side, bus)))

    for i in range(len(side)):  # forward through L
        own, rest = diagonals[i], load(side, i)
        for p in range(starts[i], own):
            rest -= _times(load(by_angle, p), load(by_magnitude, p), load(side, columns[p]))
        store(side, i, _times(load(by_angle, own), load(by_magnitude, own), rest))
    for i in range(len(side) - 1, -1, -1):  # and back through U
        rest = load(side, i)
        for p in range(diagonals[i] + 1, starts[i + 1]):
            rest -= _times(load(by_angle, p), load(by_magnitude, p), load(side, columns[p]))
        store(side, i, rest)

    for bus in shares.slacks:
        left = load(unmet, shares.island[bus])
        for p in range(starts[bus], starts[bus + 1]):
            term = power_of(load(voltage, bus), current_of(pattern.admittance[p], load(voltage, columns[p])))
            left -= _times(imag(term), real(term), load(side, columns[p]))
        store(unmet, shares.island[bus], left)
