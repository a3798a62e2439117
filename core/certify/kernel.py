"""|K|, |D| and K·r from the sparse factors, compiled by numba.

SuperLU takes its right-hand sides almost one by one. Here many columns go through the factors
together, so that each entry is read once for all of them and the inner loops are vector operations.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..compiling import Kernel, step
from ..lanes import LANES, Lanes, absolute, load, rows, store, zeros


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
def add_magnitudes(matrix: Elimination, columns: Ints, sums: Floats) -> None:
    """Each lane of `sums`, (rows, LANES), gains the absolute values of its `columns`, (members, lanes)."""
    states, reached = rows(len(matrix.pivots)), np.empty(len(matrix.pivots), np.bool_)
    totals, entered = rows(len(sums)), np.empty(len(sums), np.bool_)
    for some in columns:
        _scatter(matrix.sources, some, states, reached)
        _scatter(matrix.direct, some, totals, entered)
        _eliminate(matrix, states, reached)
        for row in range(len(sums)):
            total = _row(matrix.by_state, row, load(totals, row) if entered[row] else zeros(), states)
            store(sums, row, load(sums, row) + absolute(total))


@Kernel
def image(matrix: Elimination, low: Floats, high: Floats, radius: Floats, stacked: Floats) -> None:
    """`stacked` becomes radius ± K·r, for the r in the middle of `low` and `high`."""
    states, reached = rows(len(matrix.pivots)), np.empty(len(matrix.pivots), np.bool_)
    totals, middles = rows(len(radius)), rows(len(low))
    for first in range(0, low.shape[1], LANES):
        count = min(LANES, low.shape[1] - first)
        for residual in range(len(low)):
            for lane in range(count):
                middles[residual, lane] = (low[residual, first + lane] + high[residual, first + lane]) / 2
        _multiply(matrix.sources, middles, states)
        _multiply(matrix.direct, middles, totals)
        for state in range(len(reached)):
            reached[state] = True
        _eliminate(matrix, states, reached)
        for row in range(len(radius)):
            store(totals, row, _row(matrix.by_state, row, load(totals, row), states))
        for row in range(len(radius)):
            for lane in range(count):
                stacked[row, first + lane] = radius[row, first + lane] + totals[row, lane]
                stacked[len(radius) + row, first + lane] = radius[row, first + lane] - totals[row, lane]


@step
def _eliminate(matrix: Elimination, states: Floats, reached: Bools) -> None:
    """Solves in place. Only the `reached` rows hold anything at first."""
    lower = matrix.lower
    for state in range(len(states)):
        if reached[state]:
            known = load(states, state)
            for at in range(lower.starts[state], lower.starts[state + 1]):
                below = lower.indices[at]
                before = load(states, below) if reached[below] else zeros()
                store(states, below, before - lower.entries[at] * known)
                reached[below] = True
    for state in range(len(states) - 1, -1, -1):
        total = _row(matrix.upper, state, load(states, state) if reached[state] else zeros(), states)
        store(states, state, total * (1 / matrix.pivots[state]))


@step
def _row(matrix: Compressed, row: int, total: Lanes, values: Floats) -> Lanes:
    """The total less this row times the values."""
    for at in range(matrix.starts[row], matrix.starts[row + 1]):
        total -= matrix.entries[at] * load(values, matrix.indices[at])
    return total


@step
def _multiply(matrix: Compressed, values: Floats, product: Floats) -> None:
    """Its first columns, times the values."""
    for row in range(len(product)):
        store(product, row, zeros())
    for column in range(len(values)):
        for at in range(matrix.starts[column], matrix.starts[column + 1]):
            row = matrix.indices[at]
            store(product, row, load(product, row) + matrix.entries[at] * load(values, column))


@step
def _scatter(matrix: Compressed, columns: Ints, dense: Floats, filled: Bools) -> None:
    """A column has few entries, so only the rows marked `filled` are written. The rest count as 0."""
    for row in range(len(filled)):
        filled[row] = False
    for lane in range(len(columns)):
        for at in range(matrix.starts[columns[lane]], matrix.starts[columns[lane] + 1]):
            row = matrix.indices[at]
            if not filled[row]:
                store(dense, row, zeros())
                filled[row] = True
            dense[row, lane] += matrix.entries[at]
