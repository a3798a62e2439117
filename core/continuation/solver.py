"""Power flows at many points of an injection space."""

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Bools, Complexes, Floats, Ints
from ..case import columns as col
from ..errors import GridleewayError
from ..network.powerflow import mismatch_tolerance
from ..parallel import for_each, threads
from .batch import PQ, PV, SLACK, Batch, Generators, Schedule, Shares, Solutions
from .pattern import pattern_of
from .space import InjectionSpace

BUSES_PER_CALL = 150_000  # about 20 ms of solving between chances to cancel
SHARED_BUSES = 20_000  # fewer are not worth another thread
MISMATCH = 1e-9  # p.u.: a thousandth of the tolerance on limits, so that no verdict rests on it
SINGULAR = (
    "The power flow Jacobian is singular at the base point, which lies on the solvability boundary: "
    "reduce the loading a little."
)


class Solver:
    """Holds no state between calls, so threads may each make one for the same space."""

    def __init__(self, space: InjectionSpace, mismatch: float = MISMATCH) -> None:
        from . import kernel  # numba takes a while to load, and some commands never need it

        self.space, network = space, space.network
        self._kernel, self._pattern = kernel, pattern_of(network)
        order = self._pattern.order
        bus_types = np.full(network.size, SLACK, np.int8)
        bus_types[network.pv], bus_types[network.pq] = PV, PQ
        self._generators, self._shares = self._generators_of(space), self._shares_of(space)
        tolerance = np.maximum(mismatch, mismatch_tolerance(network))[order]
        tolerance[self._shares.buses] += np.maximum(self._shares.up, self._shares.down) * self._shares.noise
        self._schedule = Schedule(
            bus_types=bus_types[order],
            tolerance=tolerance,
            injection=network.injection[order],
            directions=np.ascontiguousarray(space.directions[:, order]),
            stable_sign=0.0,
        )
        state = (space.flow.va + 1j * space.flow.vm)[None, order]
        modes = np.r_[space.switching.modes(space.flow.vm), np.ones(self._shares.islands, np.int8)][None]
        self._anchor, converged, signs = self._newton(
            np.array([space.anchor], float), state, modes, lambda: None
        )
        if not (converged[0] and np.isfinite(self._anchor.tangents).all()):
            raise GridleewayError(SINGULAR)
        self._schedule = self._schedule._replace(stable_sign=float(signs[0]))

    @property
    def stable_sign(self) -> float:
        """Of the Jacobian's determinant at the anchor. It flips at a nose."""
        return self._schedule.stable_sign

    def at_anchor(self, count: int) -> Solutions:
        return self._anchor.take(np.zeros(count, int))

    def solve(
        self, points: Floats, guesses: Complexes, modes: Ints, report: Callable[[], None]
    ) -> tuple[Solutions, Bools]:
        """Solve from guessed states and modes, and say which converged on the anchor's side of the nose."""
        solutions, converged, signs = self._newton(points, guesses.copy(), modes.copy(), report)
        return solutions, converged & (signs == self._schedule.stable_sign)

    def voltages(self, solutions: Solutions) -> tuple[Floats, Floats]:
        """Magnitudes and angles, with buses in the network's order."""
        states = solutions.states[:, self._pattern.rank]
        return states.imag, states.real

    def slopes(self) -> tuple[Floats, Floats]:
        """How the magnitudes and angles change with each control, at the anchor."""
        return self.voltages(self._anchor._replace(states=self._anchor.tangents[0]))

    def values(self, solutions: Solutions) -> Floats:
        return self.space.values(solutions.points, *self.voltages(solutions))

    def _generators_of(self, space: InjectionSpace) -> Generators:
        switching = space.switching
        scheduled = space.network.gen_total(col.QG)[switching.buses]
        return Generators(
            buses=self._pattern.rank[switching.buses].astype(np.int64),
            set_points=switching.set_points,
            lower=switching.lower - scheduled,
            upper=switching.upper - scheduled,
        )

    def _shares_of(self, space: InjectionSpace) -> Shares:
        sharing, network = space.sharing, space.network
        buses = np.flatnonzero(sharing.responding) if sharing else np.empty(0, int)
        return Shares(
            islands=int(network.islands.max()) + 1 if sharing else 0,
            island=network.islands[self._pattern.order].astype(np.int64),
            buses=self._pattern.rank[buses].astype(np.int64),
            slacks=self._pattern.rank[np.intersect1d(buses, network.ref)].astype(np.int64),
            up=sharing.up[buses] if sharing else np.empty(0),
            down=sharing.down[buses] if sharing else np.empty(0),
            noise=float(mismatch_tolerance(network)[buses].sum()),
        )

    def _newton(
        self, points: Floats, states: Complexes, modes: Ints, report: Callable[[], None]
    ) -> tuple[Solutions, Bools, Floats]:
        kernel, (count, size) = self._kernel, states.shape
        whole = Batch(
            offsets=np.ascontiguousarray(points - self.space.base),
            states=np.ascontiguousarray(states),
            modes=modes,
            tangents=np.empty((count, points.shape[1], size), complex),
            converged=np.zeros(count, bool),
            signs=np.zeros(count),
        )
        # A thread takes whole groups of lanes: its share of them all, or what it can solve between reports.
        share = math.ceil(count / (threads() if count * size > SHARED_BUSES else 1) / kernel.PAIRS)
        piece = kernel.PAIRS * max(1, min(share, BUSES_PER_CALL // (kernel.PAIRS * size)))

        def solve(first: int) -> None:
            batch = whole if piece >= count else Batch._make(rows[first : first + piece] for rows in whole)
            kernel.newton(self._pattern, self._schedule, self._generators, self._shares, batch)

        for first in range(0, count, at_once := piece * threads()):
            report()
            for_each(solve, range(first, min(count, first + at_once), piece))
        solutions = Solutions(points, whole.states, whole.tangents, modes, np.full(count, np.inf))
        return solutions, whole.converged, whole.signs
