"""A cheaper box map for one search on a large grid. It guesses, and proves nothing.

Most of a step is the product |K|·radii. With few controls, the radii that a search meets lie close to
a subspace of a hundred or so dimensions. So |K| is applied only to the basis of that subspace, which
grows whenever new radii stray from it: a reduced basis method.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..arrays import Floats
from .magnitudes import Magnitudes
from .system import System

BoxMap = Callable[[Floats], Floats]
"""From boxes to the part of their images that depends on them, as `System.nonlinear`."""

STRAY = 5e-5  # of the largest radius: well within the accuracy of a ray, or closing the boxes takes longer
KEPT_DIRECTION = STRAY / 3  # less than a stray, so that the next step does not stray again at once
MOST_DIRECTIONS = 400
LEAST_COLUMNS, LEAST_ROWS = 2 * MOST_DIRECTIONS, 2000  # of |K|: on a smaller one the basis saves nothing
SAMPLED_ROWS = 256  # enough to tell the size of a column


def rough_map(system: System) -> BoxMap:
    """Right to about four digits. It learns as it goes, so it serves one search on one thread."""
    rows, columns = system.magnitudes.matrix.shape
    # Each hinge that opens adds a direction of its own, and they soon fill any basis.
    if rows < LEAST_ROWS or columns < LEAST_COLUMNS or not system.smooth:
        return system.quick_nonlinear
    return partial(system.quick_nonlinear, times=ReducedBasis(system.magnitudes).times)


class ReducedBasis:
    def __init__(self, magnitudes: Magnitudes) -> None:
        matrix = magnitudes.matrix
        self._magnitudes, self._count = magnitudes, 0
        # Each radius counts by the size of its column.
        self._sizes = matrix[:: max(1, len(matrix) // SAMPLED_ROWS)].mean(axis=0, dtype=float)[:, None]
        self._directions = np.empty((MOST_DIRECTIONS, matrix.shape[1]))  # orthonormal rows
        self._products = np.empty((MOST_DIRECTIONS, len(matrix)), np.float32)  # |K| times each

    def times(self, radii: Floats) -> Floats:
        """About |K|·radii."""
        sized = self._sizes * self._magnitudes.clipped(radii)
        largest = sized.max(axis=0)
        if not (np.isfinite(largest).all() and self._spans(sized / largest)):
            return self._magnitudes.quick_times(radii)
        coordinates = (self._directions[: self._count] @ sized).astype(np.float32)
        return (coordinates.T @ self._products[: self._count]).T

    def _spans(self, columns: Floats) -> bool:
        """Extends the basis to these columns, unless it has no room for that."""
        rest = self._outside(columns)
        rest = rest[:, np.linalg.norm(rest, axis=0) > STRAY]
        if not rest.size:
            return True
        if self._count + rest.shape[1] > MOST_DIRECTIONS:
            return False
        rest = self._outside(rest)  # a second pass takes off the first one's rounding
        squares, mixes = np.linalg.eigh(rest.T @ rest)
        kept = squares > KEPT_DIRECTION**2
        directions = rest @ mixes[:, kept] / np.sqrt(squares[kept])
        new = slice(self._count, self._count + kept.sum())
        self._directions[new] = directions.T
        self._products[new] = self._magnitudes.product(directions / self._sizes).T
        self._count = new.stop
        return True

    def _outside(self, columns: Floats) -> Floats:
        basis = self._directions[: self._count]
        return columns - basis.T @ (basis @ columns)
