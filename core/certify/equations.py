"""A nonlinear system, expanded at a near-solution.

With Δx the change of the state, r the nonlinear residuals, u the controls and w unknown
disturbances, both the equations and the quantities y to be bounded have the form

    by_state·Δx + by_residual·r + by_control·u + by_disturbance·w

Eliminating Δx gives y = y0 + S·u + K·r + D·w. The leading rows of y must pin down Δx and decide r.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from ..arrays import Floats, Ints
from ..parallel import for_each

if TYPE_CHECKING:
    from .kernel import Elimination

GROUPS = 8  # of columns, between two chances to cancel
SHARED_ENTRIES = 20_000  # of a group: less is not worth another thread
WORST_ERROR = 1e-7  # of a solve, relative: a tenth of the tolerance on limits


class SingularError(ArithmeticError):
    """The Jacobian cannot be inverted accurately enough to prove anything."""


@dataclass(frozen=True, eq=False)
class Linear:
    """Quantities that are linear in the state, the residuals, the controls and the disturbances."""

    by_state: sparse.csr_array
    by_residual: sparse.csr_array
    by_control: Floats
    by_disturbance: sparse.csr_array


@dataclass(frozen=True, eq=False)
class Equations:
    """`balance` plus `mismatch` is zero at a solution. `rows` are the quantities to bound."""

    balance: Linear
    mismatch: Floats
    rows: Linear

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of K."""
        return self.rows.by_residual.shape

    @cached_property
    def offset(self) -> Floats:
        """y0: what the expansion point's own mismatch adds to each row."""
        return -(self.rows.by_state @ self._factors.solve(self.mismatch))

    @cached_property
    def sensitivity(self) -> Floats:
        """S."""
        return self.rows.by_control - self.rows.by_state @ self._factors.solve(self.balance.by_control)

    def gain(self, residuals: Floats) -> Floats:
        """K·r for each column of residuals, by the sparse factors."""
        states = self._factors.solve(self.balance.by_residual @ residuals)
        return self.rows.by_residual @ residuals - self.rows.by_state @ states

    def image(self, low: Floats, high: Floats, radius: Floats) -> Floats:
        """radius + K·r and then radius − K·r, for the r midway between two. It is `gain`, made quick."""
        from .kernel import image

        stacked = np.empty((2 * len(radius), radius.shape[1]))
        image(self._elimination, *map(np.ascontiguousarray, (low, high, radius)), stacked)
        return stacked

    def gain_columns(self, mix: sparse.csr_array | Floats) -> tuple[Floats, Floats]:
        """(mix·K)ᵀ and (mix·D)ᵀ, dense: one column for each combination of rows."""
        state, residual, disturbance = (
            _dense((mix @ part).T)
            for part in (self.rows.by_state, self.rows.by_residual, self.rows.by_disturbance)
        )
        adjoint = np.ascontiguousarray(self._adjoint_factors.solve(state))
        return (
            residual - self.balance.by_residual.T @ adjoint,
            disturbance - self.balance.by_disturbance.T @ adjoint,
        )

    def magnitude_sums(self, columns: Ints) -> Iterator[Floats]:
        """For each column of numbers, the sum of those columns of |K|, a few at a time. |D| follows |K|."""
        from ..lanes import LANES  # numba is slow to load, and some commands never need it
        from .kernel import add_magnitudes

        elimination, at_once = self._elimination, LANES * GROUPS
        for first in range(0, columns.shape[1], at_once):
            some = columns[:, first : first + at_once]
            sums = np.zeros((-(-some.shape[1] // LANES), self.shape[0], LANES))

            def add(group: int, some: Ints = some, sums: Floats = sums) -> None:
                lanes = np.ascontiguousarray(some[:, group * LANES : (group + 1) * LANES], np.int64)
                add_magnitudes(elimination, lanes, sums[group])

            for_each(add, range(len(sums)), worthwhile=sums[0].size * len(some) > SHARED_ENTRIES)
            yield np.hstack(list(sums))[:, : some.shape[1]]

    @cached_property
    def _elimination(self) -> "Elimination":
        from .kernel import Compressed, Elimination

        factors = self._factors
        sources, direct = (
            sparse.hstack([part.by_residual, part.by_disturbance], "csr")
            for part in (self.balance, self.rows)
        )
        return Elimination(
            sources=Compressed.of(sources[np.argsort(factors.perm_r)].tocsc()),
            lower=Compressed.of(sparse.tril(factors.L, -1, "csc")),
            upper=Compressed.of(sparse.triu(factors.U, 1, "csr")),
            pivots=factors.U.diagonal(),
            by_state=Compressed.of(self.rows.by_state[:, np.argsort(factors.perm_c)]),
            direct=Compressed.of(direct.tocsc()),
        )

    @cached_property
    def _factors(self) -> SuperLU:
        return _factorise(self.balance.by_state)

    @cached_property
    def _adjoint_factors(self) -> SuperLU:
        return _factorise(self.balance.by_state.T)  # SuperLU's own transposed solve is twice as slow


def _factorise(matrix: sparse.sparray) -> SuperLU:
    try:
        factors = splu(
            matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.1, options={"SymmetricMode": True}
        )
    except RuntimeError as error:
        raise SingularError from error
    # Solving for a known answer shows how many digits the factors lose.
    known = np.cos(np.arange(matrix.shape[0]))
    if not np.abs(factors.solve(matrix @ known) - known).max() < WORST_ERROR:
        raise SingularError
    return factors


def _dense(matrix: sparse.sparray | Floats) -> Floats:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
