"""The power flow equations, expanded at a solved point.

A corridor is all the branches between two buses. With δ the change of its angle difference,
`a` and `c` the changes of its end voltages and V their product at the solved point, every power
in the network is linear in three kinds of function. Less their first-order parts, these are

    cosine   rC = v_f·v_t·cos δ − V − w        w = v_t0·a + v_f0·c
    sine     rS = v_f·v_t·sin δ − V·δ
    square   rQ = (change of v)²               at the buses whose voltage is free to move
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Bools, Complexes, Coordinates, Floats, Ints
from ..continuation.march import solve_at
from ..continuation.solver import Solver
from ..continuation.space import InjectionSpace
from ..network.limits import TOLERANCE
from ..network.model import Network
from .layout import Expression, Layout

ALLOWANCE = TOLERANCE / 2  # a point on a limit is certified, and any other solver still finds it met


@dataclass(frozen=True, eq=False)
class Corridors:
    f: Ints
    t: Ints
    of_branch: Ints
    forward: Floats  # per branch: 1 if it runs as its corridor does, else −1
    free: Bools  # per bus: its voltage may move

    def __len__(self) -> int:
        return len(self.f)

    @cached_property
    def free_buses(self) -> Ints:
        return np.flatnonzero(self.free)

    @cached_property
    def both_free(self) -> Ints:
        return np.flatnonzero(self.free[self.f] & self.free[self.t])

    @cached_property
    def functions(self) -> Layout:
        return Layout({"cosine": len(self), "sine": len(self), "square": len(self.free_buses)})

    def sizes(self, dv: Floats, da: Floats) -> tuple[Floats, Floats, Floats]:
        """|δ|, each bus's |change of voltage| and |e|, with a column for each row of changes to the state."""
        return np.abs(da.T[self.f] - da.T[self.t]), np.abs(dv.T), np.abs(dv.T[self.f] - dv.T[self.t])

    def function_of(self, kind: str, elements: Ints) -> Ints:
        """Where the functions of these corridors stand, or the squares of these free buses."""
        within = np.searchsorted(self.free_buses, elements) if kind == "square" else elements
        return self.functions[kind].start + within


@lru_cache(maxsize=4)
def corridors_of(space: InjectionSpace) -> Corridors:
    network = space.network
    ends = np.sort(np.c_[network.f, network.t], axis=1)
    pairs, of_branch = np.unique(ends, axis=0, return_inverse=True)
    f, t = pairs.T.copy()
    forward = np.where(network.f <= network.t, 1.0, -1.0)
    free = np.isin(np.arange(network.size), np.r_[network.pq, space.switching.buses])
    return Corridors(f, t, of_branch.ravel(), forward, free)


class Room(NamedTuple):
    """How far the limited quantities of one kind may fall and rise from the expansion point."""

    elements: Ints
    values: Floats
    below: Floats  # negative while there is room
    above: Floats


@dataclass(frozen=True, eq=False)
class Expansion:
    space: InjectionSpace
    point: Coordinates
    vm: Floats
    va: Floats
    kappa: Floats | None = None  # of the switching buses, if not their Thévenin values here. Any is sound

    @classmethod
    def at(cls, space: InjectionSpace, point: Coordinates | Floats) -> "Expansion | None":
        """None if the power flow has no solution there."""
        solver = Solver(space)
        solutions, reached = solve_at(solver, np.array([point], float))
        (vm,), (va,) = solver.voltages(solutions)
        return cls(space, tuple(map(float, point)), vm.copy(), va.copy()) if reached[0] else None

    @property
    def network(self) -> Network:
        return self.space.network

    @cached_property
    def corridors(self) -> Corridors:
        return corridors_of(self.space)

    @cached_property
    def voltage(self) -> Complexes:
        return self.vm * np.exp(1j * self.va)

    @cached_property
    def end_voltages(self) -> tuple[Floats, Floats]:
        """v_f0 and v_t0, as columns."""
        return self.vm[self.corridors.f, None], self.vm[self.corridors.t, None]

    @cached_property
    def imbalance(self) -> Floats:
        """Of each island, if generators share it."""
        sharing = self.space.sharing
        return sharing.imbalance(self._unscheduled.real) if sharing else np.empty(0)

    @cached_property
    def mismatch(self) -> Complexes:
        """Each bus's power less its schedule and its share."""
        if (sharing := self.space.sharing) is None:
            return self._unscheduled
        return self._unscheduled - sharing.shares_at(self.imbalance) * self.imbalance[self.network.islands]

    @cached_property
    def voltage_limits(self) -> tuple[Floats, Floats]:
        """The lowest and the highest voltage that a proof allows each bus."""
        room, size = self.room("v"), self.network.size
        lowest, highest = np.full(size, -np.inf), np.full(size, np.inf)
        lowest[room.elements], highest[room.elements] = room.values + room.below, room.values + room.above
        return lowest, highest

    @cached_property
    def _unscheduled(self) -> Complexes:
        return self.space.unscheduled(self.point, self.vm, self.va)

    @cached_property
    def _values(self) -> Floats:
        return self.space.values(self.point, self.vm, self.va)

    def room(self, kind: str) -> Room:
        table = self.space.table
        rows = table.rows[kind]
        values = self._values[rows]
        below, above = table.lower[rows] - ALLOWANCE - values, table.upper[rows] + ALLOWANCE - values
        return Room(table.element[rows], values, below, above)

    def first_order(self, delta: Expression, vm: Expression) -> Expression:
        """The linear part of the three kinds of function, from each corridor's δ and each bus's voltage."""
        lines, (vf, vt) = self.corridors, (end[:, 0] for end in self.end_voltages)
        every, free = np.arange(len(lines)), lines.free_buses
        cosine, sine = lines.function_of("cosine", every), lines.function_of("sine", every)
        functions = np.r_[cosine, cosine, lines.function_of("square", free)]
        by_voltage = sparse.csr_array(
            (np.r_[vt, vf, 2 * self.vm[free]], (functions, np.r_[lines.f, lines.t, free])),
            shape=(lines.functions.size, self.network.size),
        )
        by_angle = sparse.csr_array((vf * vt, (sine, every)), shape=(lines.functions.size, len(lines)))
        return by_voltage @ vm + by_angle @ delta

    @cached_property
    def bus_powers(self) -> sparse.csr_array:
        """The complex injection at each bus, as coefficients of the three kinds of function."""
        network = self.network
        buses = np.arange(network.size)
        return self._powers(np.r_[network.f, network.t], buses, network.ybus.diagonal())

    @cached_property
    def end_powers(self) -> sparse.csr_array:
        """The same for the power into each branch's from end, and then into each to end."""
        network = self.network
        ends = np.arange(2 * len(network.f))
        return self._powers(ends, np.r_[network.f, network.t], np.r_[network.yff, network.ytt])

    def _powers(self, row_of_end: Ints, bus_of_row: Ints, own_admittance: Complexes) -> sparse.csr_array:
        """Each row is conj(own admittance)·v² at its bus, plus the mutual terms of its branch ends."""
        network, lines = self.network, self.corridors
        turn = np.exp(1j * (self.va[network.f] - self.va[network.t]))
        cosine = np.r_[network.yft.conj() * turn, network.ytf.conj() / turn]
        sine = 1j * cosine * np.r_[lines.forward, -lines.forward]
        corridor, moving = np.tile(lines.of_branch, 2), np.flatnonzero(lines.free[bus_of_row])
        functions = np.r_[
            lines.function_of("cosine", corridor),
            lines.function_of("sine", corridor),
            lines.function_of("square", bus_of_row[moving]),
        ]
        return sparse.csr_array(
            (
                np.r_[cosine, sine, own_admittance[moving].conj()],
                (np.r_[row_of_end, row_of_end, moving], functions),
            ),
            shape=(len(bus_of_row), lines.functions.size),
        )
