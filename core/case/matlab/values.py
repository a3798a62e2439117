"""MATLAB's values, and the bound on how many of them a file may compute."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..caps import MAX_CELLS, MAX_COMPUTED_CELLS, MAX_NESTING

Array = NDArray[Any]
"""Always two-dimensional: a matrix of floats or of booleans, or a cell array of objects."""

Value = Array | str | dict[str, Any]
"""A dict is a struct."""

_OBJECT_COST = 10  # a cell of a cell array, against one of a matrix
_FIELD_COST = 200


class ScriptError(Exception):
    """The file cannot be followed. Without a `line`, the fault is where reading stopped."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


class Budget:
    """Counts cells before they are allocated, so that a short file cannot fill the memory or hang."""

    def __init__(self) -> None:
        self._spent = 0.0

    def spend(self, rows: float, columns: float = 1, *, of_objects: bool = False) -> None:
        cells = rows * columns * (_OBJECT_COST if of_objects else 1)
        if not max(cells, rows, columns) <= MAX_CELLS:
            raise ScriptError(f"a matrix would be larger than the limit of {MAX_CELLS:,} cells")
        self._spent += cells
        if self._spent > MAX_COMPUTED_CELLS:
            raise ScriptError(f"the file computes more than the limit of {MAX_COMPUTED_CELLS:,} cells")

    def copy(self, value: Value, depth: int = 0) -> Value:
        """A copy that shares nothing, which later assignments may therefore edit in place."""
        if depth > MAX_NESTING:
            raise ScriptError(f"structs are nested deeper than the limit of {MAX_NESTING}")
        if isinstance(value, dict):
            self.spend(len(value), _FIELD_COST)
            return {name: self.copy(held, depth + 1) for name, held in value.items()}
        if isinstance(value, str):
            self.spend(len(value))
            return value
        self.spend(*value.shape, of_objects=is_cell(value))
        return value.copy()


def scalar(number: float) -> Array:
    return np.array(number, dtype=float, ndmin=2)


def is_cell(value: Value) -> bool:
    return isinstance(value, np.ndarray) and value.dtype == object


def boxed(value: Value) -> Array:
    """A cell array of one cell."""
    if isinstance(value, dict) or is_cell(value):
        raise ScriptError("a cell array may hold only text and numbers")
    cell = np.empty((1, 1), dtype=object)
    cell[0, 0] = value
    return cell


def numbers(value: Value) -> Array:
    if not isinstance(value, np.ndarray) or value.dtype == object:
        kind = "text" if isinstance(value, str) else "a struct" if isinstance(value, dict) else "a cell array"
        raise ScriptError(f"{kind} stands where a number is needed")
    return value.astype(float, copy=False)


def one_number(value: Value) -> float:
    matrix = numbers(value)
    if matrix.size != 1:
        raise ScriptError(f"a {size_text(matrix)} matrix stands where one number is needed")
    return matrix.item()


def logical(value: Value) -> Array:
    matrix = numbers(value)
    if np.isnan(matrix).any():
        raise ScriptError("NaN is neither true nor false")
    return matrix != 0


def size_text(array: Array) -> str:
    return f"{array.shape[0]}×{array.shape[1]}"
