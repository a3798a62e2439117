"""The power flow equations, expanded at a solved point of a plane.

A corridor is all the branches between two buses. With δ the change of its angle difference,
`a` and `c` the changes of its end voltages and V their product at the solved point, every power
in the network is linear in three kinds of function. Less their first-order parts, these are

    rC = v_f·v_t·cos δ − V − w        w = v_t0·a + v_f0·c
    rS = v_f·v_t·sin δ − V·δ
    rQ = (change of v)²               at PQ buses

The state is the angles of the non-slack buses and then the voltages of the PQ buses.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from ..arrays import Bools, Complexes, Floats, Ints, Point
from ..network.model import Network
from ..trueset.continuation import solve_at
from ..trueset.plane import Plane
from ..trueset.solver import Solver


@dataclass(frozen=True, eq=False)
class Corridors:
    f: Ints
    t: Ints
    of_branch: Ints
    forward: Floats  # per branch: 1 if it runs as its corridor does, else −1
    free: Bools  # per bus: its voltage is part of the state
    # From the state to:
    voltage: sparse.csr_array  # each bus's change of voltage
    angle: sparse.csr_array  # each corridor's δ

    def __len__(self) -> int:
        return len(self.f)

    @cached_property
    def both_free(self) -> Ints:
        return np.flatnonzero(self.free[self.f] & self.free[self.t])


@lru_cache(maxsize=4)
def corridors_of(network: Network) -> Corridors:
    ends = np.sort(np.c_[network.f, network.t], axis=1)
    pairs, of_branch = np.unique(ends, axis=0, return_inverse=True)
    f, t = pairs.T.copy()
    angles, states = len(network.non_slack), len(network.non_slack) + len(network.pq)
    shape = (network.size, states)
    angle = sparse.csr_array((np.ones(angles), (network.non_slack, np.arange(angles))), shape=shape)
    voltage = sparse.csr_array(
        (np.ones(states - angles), (network.pq, np.arange(angles, states))), shape=shape
    )
    forward = np.where(network.f <= network.t, 1.0, -1.0)
    free = np.isin(np.arange(network.size), network.pq)
    return Corridors(f, t, of_branch.ravel(), forward, free, voltage, angle[f] - angle[t])


@dataclass(frozen=True, eq=False)
class Expansion:
    plane: Plane
    point: Point
    vm: Floats
    va: Floats

    @classmethod
    def at(cls, plane: Plane, point: Point) -> "Expansion | None":
        """None if the power flow has no solution there."""
        solver = Solver(plane)
        solutions, reached = solve_at(solver, np.array([point]))
        vm, va = solver.voltages(solutions)
        return (
            cls(plane, (float(point[0]), float(point[1])), vm[0].copy(), va[0].copy()) if reached[0] else None
        )

    @property
    def network(self) -> Network:
        return self.plane.network

    @property
    def corridors(self) -> Corridors:
        return corridors_of(self.network)

    @cached_property
    def voltage(self) -> Complexes:
        return self.vm * np.exp(1j * self.va)

    @cached_property
    def end_voltages(self) -> tuple[Floats, Floats]:
        """v_f0 and v_t0, as columns."""
        return self.vm[self.corridors.f, None], self.vm[self.corridors.t, None]

    @cached_property
    def first_order(self) -> sparse.csr_array:
        """The derivative of the three kinds of function by the state."""
        lines, pq = self.corridors, self.network.pq
        vf, vt = self.end_voltages
        count, every = len(lines), np.arange(len(lines))
        by_voltage = sparse.csr_array(
            (
                np.r_[vt[:, 0], vf[:, 0], 2 * self.vm[pq]],
                (np.r_[every, every, 2 * count + np.arange(len(pq))], np.r_[lines.f, lines.t, pq]),
            ),
            shape=(2 * count + len(pq), self.network.size),
        )
        by_angle = sparse.csr_array(
            ((vf * vt)[:, 0], (count + every, every)), shape=(by_voltage.shape[0], count)
        )
        return by_voltage @ lines.voltage + by_angle @ lines.angle

    @cached_property
    def bus_powers(self) -> sparse.csr_array:
        """The complex injection at each bus, as coefficients of the three kinds of function."""
        network = self.network
        every = np.arange(network.size)
        return self._powers(network.size, np.r_[network.f, network.t], every, every, network.ybus.diagonal())

    @cached_property
    def end_powers(self) -> sparse.csr_array:
        """The same for the power into each branch's from end, and then into each to end."""
        network = self.network
        every = np.arange(2 * len(network.f))
        return self._powers(
            len(every), every, every, np.r_[network.f, network.t], np.r_[network.yff, network.ytt]
        )

    def _powers(
        self, size: int, end_rows: Ints, own_rows: Ints, own_bus: Ints, own: Complexes
    ) -> sparse.csr_array:
        network, lines = self.network, self.corridors
        turn = np.exp(1j * (self.va[network.f] - self.va[network.t]))
        cosine = np.r_[network.yft.conj() * turn, network.ytf.conj() / turn]
        sine = 1j * cosine * np.r_[lines.forward, -lines.forward]
        corridor, count = np.tile(lines.of_branch, 2), len(lines)
        moves = lines.free[own_bus]
        square = 2 * count + np.searchsorted(network.pq, own_bus[moves])
        return sparse.csr_array(
            (
                np.r_[cosine, sine, own[moves].conj()],
                (np.r_[end_rows, end_rows, own_rows[moves]], np.r_[corridor, count + corridor, square]),
            ),
            shape=(size, 2 * count + len(network.pq)),
        )
