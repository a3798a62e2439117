"""|K| and |D| from the sparse factors, compiled by numba.

SuperLU takes its right-hand sides almost one by one. Here many columns go through the factors
together, so that each entry is read once for all of them and the inner loops are vector operations.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..compiling import Kernel, step
from ..lanes import absolute, load, rows, store, zeros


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
    lower, upper, by_state, size = matrix.lower, matrix.upper, matrix.by_state, len(matrix.pivots)
    states, reached = rows(size), np.empty(size, np.bool_)
    direct, entered = rows(len(sums)), np.empty(len(sums), np.bool_)
    for some in columns:
        _scatter(matrix.sources, some, states, reached)
        for state in range(size):
            if reached[state]:
                known = load(states, state)
                for at in range(lower.starts[state], lower.starts[state + 1]):
                    below = lower.indices[at]
                    before = load(states, below) if reached[below] else zeros()
                    store(states, below, before - lower.entries[at] * known)
                    reached[below] = True

        for state in range(size - 1, -1, -1):
            total = load(states, state) if reached[state] else zeros()
            for at in range(upper.starts[state], upper.starts[state + 1]):
                total -= upper.entries[at] * load(states, upper.indices[at])
            store(states, state, total * (1 / matrix.pivots[state]))

        _scatter(matrix.direct, some, direct, entered)
        for row in range(len(sums)):
            total = load(direct, row) if entered[row] else zeros()
            for at in range(by_state.starts[row], by_state.starts[row + 1]):
                total -= by_state.entries[at] * load(states, by_state.indices[at])
            store(sums, row, load(sums, row) + absolute(total))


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
