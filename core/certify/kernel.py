"""|K| and |D| from the sparse factors, compiled by numba.

SuperLU takes its right-hand sides almost one by one. Here `LANES` columns go through the factors
together, so that each entry is read once for all of them and the inner loops are vector operations.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..compiling import Kernel, step

LANES = 32


class Compressed(NamedTuple):
    """A sparse matrix by its rows, or by its columns. Unsigned indices spare a test at every access."""

    starts: Ints
    indices: Ints
    entries: Floats

    @classmethod
    def of(cls, matrix: sparse.csr_array | sparse.csc_array) -> "Compressed":
        return cls(
            matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.astype(float)
        )


class Elimination(NamedTuple):
    """The matrix `direct` − `by_state`·U⁻¹·L⁻¹·`sources`."""

    sources: Compressed  # by columns
    lower: Compressed  # by columns, without its diagonal of ones
    upper: Compressed  # by rows, without its diagonal
    pivots: Floats  # that diagonal
    by_state: Compressed  # by rows
    direct: Compressed  # by columns


@Kernel
def add_magnitudes(matrix: Elimination, columns: Ints, targets: Ints, sums: Floats) -> None:
    """Adds the absolute value of each of these columns to the row of `sums` that is its target."""
    states, rows = np.empty((len(matrix.pivots), LANES)), np.empty((sums.shape[1], LANES))
    reached = np.empty(len(matrix.pivots), np.bool_)
    for first in range(0, len(columns), LANES):
        some = columns[first : first + LANES]
        _scatter(matrix.sources, some, states)
        _forward(matrix.sources, some, matrix.lower, states, reached)
        for state in range(len(states) - 1, -1, -1):
            _take_off(matrix.upper, state, states, states)
            inverse = 1 / matrix.pivots[state]
            for lane in range(LANES):
                states[state, lane] *= inverse
        _scatter(matrix.direct, some, rows)
        for row in range(len(rows)):
            _take_off(matrix.by_state, row, states, rows)
        for top in range(0, len(rows), LANES):  # in tiles, which stay in the cache as they are turned
            for lane in range(len(some)):
                target = sums[targets[first + lane]]
                for row in range(top, min(top + LANES, len(rows))):
                    target[row] += abs(rows[row, lane])


@step
def _scatter(matrix: Compressed, columns: Ints, dense: Floats) -> None:
    for row in range(len(dense)):
        for lane in range(LANES):
            dense[row, lane] = 0.0
    for lane in range(len(columns)):
        for at in range(matrix.starts[columns[lane]], matrix.starts[columns[lane] + 1]):
            dense[matrix.indices[at], lane] += matrix.entries[at]


@step
def _forward(sources: Compressed, columns: Ints, lower: Compressed, states: Floats, reached: Bools) -> None:
    """A column has few entries, so most states stay zero until the backward pass."""
    for state in range(len(reached)):
        reached[state] = False
    for column in columns:
        for at in range(sources.starts[column], sources.starts[column + 1]):
            reached[sources.indices[at]] = True
    for state in range(len(states)):
        if reached[state]:
            known = states[state]
            for at in range(lower.starts[state], lower.starts[state + 1]):
                reached[lower.indices[at]] = True
                factor, below = lower.entries[at], states[lower.indices[at]]
                for lane in range(LANES):
                    below[lane] -= factor * known[lane]


@step
def _take_off(matrix: Compressed, row: int, states: Floats, result: Floats) -> None:
    """One row of `result` less that row of matrix·states."""
    target = result[row]
    for at in range(matrix.starts[row], matrix.starts[row + 1]):
        factor, known = matrix.entries[at], states[matrix.indices[at]]
        for lane in range(LANES):
            target[lane] -= factor * known[lane]
