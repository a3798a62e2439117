"""A sparse matrix in a case, such as the `A` of user constraints."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from .caps import MAX_CELLS


@dataclass(frozen=True, eq=False)
class Sparse:
    """The entries that are not zero, column by column. Make one with `of` or `from_entries`."""

    shape: tuple[int, int]
    rows: Ints  # counted from 0
    columns: Ints
    entries: Floats

    @classmethod
    def of(cls, matrix: Any) -> "Sparse":
        """From a real matrix of NumPy or SciPy."""
        found = sparse.coo_array(matrix.reshape(1, -1) if matrix.ndim == 1 else matrix)
        return cls.from_entries(found.shape, found.row + 1, found.col + 1, found.data)

    @classmethod
    def from_entries(cls, shape: tuple[int, int], rows: Any, columns: Any, entries: Any) -> "Sparse":
        """As MATLAB's `sparse`: subscripts count from 1, and entries in one place add up.

        Raises `ValueError` if they do not fit each other or the shape.
        """
        down, across, cells = (np.asarray(part, dtype=float).ravel("F") for part in (rows, columns, entries))
        for index, length in zip((down, across), shape, strict=True):
            inside = (index >= 1) & (index <= length) & (index == np.floor(index))
            if not (0 <= length <= MAX_CELLS and index.size == cells.size and inside.all()):
                raise ValueError("the subscripts do not fit")
        height = max(shape[0], 1)
        places, which = np.unique((across - 1) * height + down - 1, return_inverse=True)
        sums = np.bincount(which, cells, len(places)).astype(float)
        sums[np.isnan(sums)] = np.nan  # a NaN's sign bit would otherwise change a case's digest
        across, down = np.divmod(places[sums != 0].astype(np.int64), height)
        parts = down, across, sums[sums != 0]
        for part in parts:
            part.flags.writeable = False
        return cls((int(shape[0]), int(shape[1])), *parts)

    def __len__(self) -> int:
        return self.shape[0]

    @property
    def cells(self) -> int:
        """How many it would have as a full matrix."""
        return self.shape[0] * self.shape[1]

    def toarray(self) -> Floats:
        full = np.zeros(self.shape)
        full[self.rows, self.columns] = self.entries
        return full
