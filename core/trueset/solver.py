"""Power flows at many points of a plane."""

from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Bools, Complexes, Floats, Ints
from ..errors import GridleewayError
from ..network.model import Network
from ..network.powerflow import mismatch_tolerance
from ..progress import Progress, silent
from .plane import Plane

BUSES_PER_CALL = 40_000  # about 20 ms of solving between chances to cancel
SINGULAR = (
    "The power flow Jacobian is singular at the base point, which lies on the solvability boundary: "
    "reduce the loading a little."
)


@dataclass(eq=False)
class Solutions:
    """Solved points. Buses are in the solver's own order: read them with `Solver.voltages`."""

    points: Floats  # (n, 2)
    states: Complexes  # (n, buses): va + j·vm
    tangents: Complexes  # (n, 2, buses): the state's derivative along each axis
    ahead: Floats  # an estimate of the distance to the nose, onward in the direction last travelled

    @property
    def peaks(self) -> Floats:
        """The highest voltage of any bus."""
        return self.states.imag.max(axis=1)

    def take(self, which: Ints) -> "Solutions":
        return Solutions(*(getattr(self, field.name)[which] for field in fields(self)))

    def put(self, which: Ints, other: "Solutions") -> None:
        for field in fields(self):
            getattr(self, field.name)[which] = getattr(other, field.name)


class Solver:
    """Holds no state between calls, so threads may each make one for the same plane."""

    def __init__(self, plane: Plane, mismatch: float = 1e-9) -> None:
        self.plane = plane
        self._pattern = _pattern(plane.network)
        order = self._pattern.order
        self._tolerance = np.maximum(mismatch, mismatch_tolerance(plane.network))[order]
        self._injection = plane.network.injection[order]
        self._directions = np.ascontiguousarray(plane.directions[:, order])
        state = (plane.flow.va + 1j * plane.flow.vm)[None, order]
        self._anchor, converged, signs = self._newton(np.array([plane.anchor]), state, silent, "", 0)
        if not (converged[0] and np.isfinite(self._anchor.tangents).all()):
            raise GridleewayError(SINGULAR)
        self._sign = signs[0]

    def at_anchor(self, count: int) -> Solutions:
        return self._anchor.take(np.zeros(count, int))

    def solve(
        self, points: Floats, guesses: Complexes, progress: Progress, stage: str, share: float
    ) -> tuple[Solutions, Bools]:
        """Solve from the guesses, and say which converged on the anchor's side of the nose."""
        solutions, converged, signs = self._newton(points, guesses.copy(), progress, stage, share)
        return solutions, converged & (signs == self._sign)

    def voltages(self, solutions: Solutions) -> tuple[Floats, Floats]:
        """Magnitudes and angles, with buses in the network's order."""
        states = solutions.states[:, self._pattern.rank]
        return states.imag, states.real

    def values(self, solutions: Solutions) -> Floats:
        return self.plane.values(solutions.points, *self.voltages(solutions))

    def _newton(
        self, points: Floats, states: Complexes, progress: Progress, stage: str, share: float
    ) -> tuple[Solutions, Bools, Floats]:
        from .kernel import newton  # numba takes a while to load, and some commands never need it

        pattern, (count, size) = self._pattern, states.shape
        states, offsets = np.ascontiguousarray(states), np.ascontiguousarray(points - self.plane.base)
        tangents = np.empty((count, 2, size), complex)
        converged, signs = np.zeros(count, bool), np.zeros(count)
        scratch = (
            np.empty((len(pattern.columns), 2), complex), np.empty((size, 3), complex),
            np.empty(size, complex), np.empty(size, complex), np.empty(size, np.uint32),
        )  # fmt: skip
        batch = max(1, BUSES_PER_CALL // size)
        for first in range(0, count, batch):
            progress(stage, share)
            some = slice(first, first + batch)
            newton(
                pattern.starts, pattern.columns, pattern.diagonals, pattern.admittance, pattern.unknowns,
                self._tolerance, self._injection, self._directions, offsets[some],
                states[some], tangents[some], converged[some], signs[some], *scratch,
            )  # fmt: skip
        return Solutions(points, states, tangents, np.full(count, np.inf)), converged, signs


@dataclass(frozen=True, eq=False)
class _Pattern:
    """Ybus in an order that keeps elimination sparse, with room for the entries that it fills in."""

    order: Ints  # the bus at each position
    rank: Ints  # the position of each bus
    starts: Ints
    columns: Ints
    diagonals: Ints
    admittance: Complexes
    unknowns: Ints


@lru_cache(maxsize=4)
def _pattern(network: Network) -> _Pattern:
    size = network.size
    links = sparse.csr_array((np.ones(len(network.f)), (network.f, network.t)), shape=(size, size))
    links = links + links.T
    # A grounded Laplacian has Ybus's pattern, needs no pivoting, and none of its fill cancels.
    laplacian = sparse.diags_array(links.sum(axis=1) + 1e-6) - links
    factors = splu(laplacian.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    rank, order = factors.perm_c.copy(), np.argsort(factors.perm_c)
    filled = sparse.csr_array(abs(factors.L) + abs(factors.U))
    filled.sort_indices()
    rows = np.repeat(np.arange(size), np.diff(filled.indptr))
    unknowns = np.zeros(size, np.int8)
    unknowns[network.pv], unknowns[network.pq] = 1, 2
    # Unsigned indices spare the kernel a test for negative ones at every access.
    return _Pattern(
        order,
        rank,
        filled.indptr.astype(np.uint32),
        filled.indices.astype(np.uint32),
        np.flatnonzero(rows == filled.indices).astype(np.uint32),
        network.ybus[order[rows], order[filled.indices]],
        unknowns[order],
    )
