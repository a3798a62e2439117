"""An upper bound on |K|, the one dense matrix that a certificate needs.

It is kept in single precision, rounded up. A large system has far more residuals than matter
to any one cross-section, so the least important are pooled: a pool's column is the sum of its
members' columns and its residual is the largest of theirs. That can only widen a bound.
"""

from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..parallel import MOST_THREADS, for_each
from ..progress import Progress
from .equations import Equations

STAGE = "Preparing the proof"
BLOCK = 400_000  # entries worked on at once, so that they stay in the cache
STRIP_PRODUCTS, LEAST_STRIP = 900_000, 8  # multiplications in a strip, and its rows
SHARED_MATRIX = 1_000_000  # entries: fewer are not worth another thread
# Floors keep products clear of subnormal numbers, which are many times slower.
LEAST_ENTRY, LEAST_RADIUS = 1e-12, 1e-20
MOST_RADIUS = 1e12  # and this keeps them finite in single precision
ROUND_UP = 1 + 2.0**-22  # more than single precision's rounding can take off
UNKNOWN_GAIN = 1e200  # exceeds any true one, and unlike infinity gives 0 where there is no disturbance
SKETCHES = 8  # random sums of K's rows, enough to rank its columns by size


class ColumnBudget(NamedTuple):
    columns: int
    pools: int  # of those columns, when there are more residuals
    disturbed: bool = True  # if not, |D| is not worked out, and nothing is proved with any disturbance


AMPLE = ColumnBudget(columns=1500, pools=400)


@dataclass(frozen=True, eq=False)
class Magnitudes:
    matrix: Floats  # (rows, columns)
    disturbance: Floats  # the row sums of |D|
    single: Ints  # the residuals that have a column each
    pools: Ints  # (members, pools): the residuals of the other columns

    def pooled(self, radii: Floats) -> Floats:
        """One for each column of the matrix."""
        return (
            np.concatenate([radii[self.single], radii[self.pools].max(axis=0)]) if self.pools.size else radii
        )

    def times(self, radii: Floats) -> Floats:
        """At least |K|·radii."""
        radii = self.pooled(radii)
        step = max(1, BLOCK // self.matrix.shape[1])
        blocks = (
            self.matrix[first : first + step].astype(float) for first in range(0, len(self.matrix), step)
        )
        return np.concatenate([block @ radii for block in blocks])

    def quick_times(self, radii: Floats) -> Floats:
        """In single precision, for the search."""
        return self.product(self.clipped(radii))

    def clipped(self, radii: Floats) -> Floats:
        """Pooled, and within what single precision multiplies quickly."""
        return np.maximum(np.minimum(self.pooled(radii), MOST_RADIUS), LEAST_RADIUS)

    def product(self, columns: Floats) -> Floats:
        """The matrix times these, in single precision."""
        columns = np.ascontiguousarray(columns, np.float32)
        if self.matrix.size * columns.shape[1] <= STRIP_PRODUCTS:
            return self.matrix @ columns
        product = np.empty((len(self.matrix), columns.shape[1]), np.float32)
        parts = zip(*(np.array_split(each, MOST_THREADS) for each in (self.matrix, product)), strict=True)
        for_each(
            lambda part: _by_strips(columns, *part), list(parts), worthwhile=self.matrix.size > SHARED_MATRIX
        )
        return product


def _by_strips(radii: Floats, matrix: Floats, product: Floats) -> None:
    """BLAS would copy a whole matrix before it multiplies, but takes a thin strip as it lies."""
    height = max(LEAST_STRIP, STRIP_PRODUCTS // radii.size)
    strips, whole = len(matrix) // height, len(matrix) // height * height
    stacked, out = (each[:whole].reshape(strips, height, each.shape[1]) for each in (matrix, product))
    np.matmul(stacked, radii, out=out)
    np.matmul(matrix[whole:], radii, out=product[whole:])


def stored_bytes(rows: int, residuals: int) -> int:
    return 4 * rows * min(residuals, AMPLE.columns)


def bound_magnitudes(
    equations: Equations, typical: Floats, progress: Progress, budget: ColumnBudget = AMPLE
) -> Magnitudes:
    """`typical` is the size that each residual is expected to reach. It only decides the pooling.

    A residual whose typical size is infinite has a column of its own, beside the usual number.
    """
    rows, residuals = equations.shape
    single, pools = _pooling(equations, typical, budget)
    matrix, done = np.empty((rows, len(single) + pools.shape[1]), np.float32), 0
    for sums in chain(equations.magnitude_sums(single[None]), equations.magnitude_sums(pools)):
        progress(STAGE, done / matrix.shape[1])
        matrix[:, done : done + sums.shape[1]] = sums * ROUND_UP + LEAST_ENTRY
        done += sums.shape[1]
    if not budget.disturbed:
        return Magnitudes(matrix, np.full(rows, UNKNOWN_GAIN), single, pools)
    disturbance = np.zeros(rows)
    for sums in equations.magnitude_sums(residuals + np.arange(equations.rows.by_disturbance.shape[1])[None]):
        progress(STAGE, 1.0)
        disturbance += sums.sum(axis=1)
    return Magnitudes(matrix, disturbance, single, pools)


def _pooling(equations: Equations, typical: Floats, budget: ColumnBudget) -> tuple[Ints, Ints]:
    rows, residuals = equations.shape
    ordinary = np.flatnonzero(np.isfinite(typical))
    if len(ordinary) <= budget.columns:
        return np.arange(residuals), np.empty((0, 0), int)
    members = -(-(len(ordinary) - (budget.columns - budget.pools)) // budget.pools)
    sketch, _ = equations.gain_columns(np.random.default_rng(0).standard_normal((SKETCHES, rows)))
    ranked = ordinary[np.argsort(typical[ordinary] * np.linalg.norm(sketch[ordinary], axis=1))]
    pooled, single = np.split(ranked, [members * min(budget.pools, len(ordinary) // members)])
    single = np.r_[single, np.flatnonzero(np.isinf(typical))]
    # Residuals of like size share a pool, so that its largest overstates the others little.
    return single, pooled[np.argsort(typical[pooled])].reshape(-1, members).T.copy()
