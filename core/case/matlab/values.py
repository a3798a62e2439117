"""MATLAB's values, and the bound on how many of them a file may compute."""

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..caps import (
    MAX_CELLS,
    MAX_COMPUTED_CELLS,
    MAX_LOOP_PASSES,
    MAX_LOOP_TOKENS,
    MAX_NESTING,
    MAX_PASSED_OVER,
)
from ..contents import quoted
from ..sparse import Sparse

Array = NDArray[Any]
"""Always two-dimensional: a matrix of floats or of booleans, or a cell array of objects."""

Value = Array | str | dict[str, Any]
"""A dict is a struct. A variable or a field may also hold `Sparse` or `Unknown`, which no operator meets."""
Held = TypeVar("Held")

_OBJECT_COST = 10  # a cell of a cell array, against one of a matrix
_FIELD_COST = 200


class ScriptError(Exception):
    """The file cannot be followed. Without a `line`, the fault is where reading stopped."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line
        self.source = ""  # the file that the line is in
        self.is_counted = False  # against the limit on statements that are passed over

    def located(self, source: str, line: int) -> "ScriptError":
        """The first place holds, however far an unknown value travels."""
        self.source, self.line = self.source or source, self.line or line
        return self


class LimitError(ScriptError):
    """The file as a whole costs too much, so passing over one statement would not help."""


def unknown(name: str) -> ScriptError:
    return ScriptError(
        f"{quoted(name)} is neither a variable nor a supported function, so the data is unknown"
    )


@dataclass(frozen=True)
class Unknown:
    """Stands where a statement that could not be followed may have put something."""

    cause: ScriptError


def known(held: Held) -> Held:
    """Whatever uses an unknown value fails for the same cause."""
    if isinstance(held, Unknown):
        raise held.cause
    return held


def require_known(held: object) -> None:
    """With all its fields, if it is a struct."""
    struct = known(held)
    for field in struct.values() if isinstance(struct, dict) else ():
        require_known(field)


class Budget:
    """Counts cells before they are allocated, so that a short file cannot fill the memory or hang."""

    def __init__(self) -> None:
        self._spent = 0.0
        self._passes = self._tokens = self._passed_over = 0

    def loop(self, *, passes: int = 0, tokens: int = 0, line: int | None = None) -> None:
        self._passes += passes
        self._tokens += tokens
        if self._passes > MAX_LOOP_PASSES:
            raise LimitError(f"the loops take more than the limit of {MAX_LOOP_PASSES:,} passes", line)
        if self._tokens > MAX_LOOP_TOKENS:
            raise LimitError(f"the loops repeat more than the limit of {MAX_LOOP_TOKENS:,} words and signs")

    def pass_over(self, cause: ScriptError) -> None:
        self._passed_over += not cause.is_counted
        cause.is_counted = True
        if self._passed_over > MAX_PASSED_OVER:
            raise LimitError(f"more than the limit of {MAX_PASSED_OVER:,} statements cannot be followed")

    def spend(self, rows: float, columns: float = 1, *, of_objects: bool = False) -> None:
        cells = rows * columns * (_OBJECT_COST if of_objects else 1)
        if not max(cells, rows, columns) <= MAX_CELLS:
            raise ScriptError(f"a matrix would be larger than the limit of {MAX_CELLS:,} cells")
        self._spent += cells
        if self._spent > MAX_COMPUTED_CELLS:
            raise LimitError(f"the file computes more than the limit of {MAX_COMPUTED_CELLS:,} cells")

    def full(self, held: Value | Sparse) -> Value:
        """Arithmetic and subscripts work on full matrices."""
        if not isinstance(held, Sparse):
            return held
        self.spend(*held.shape)
        return held.toarray()

    def copy(self, value: Any, depth: int = 0) -> Any:
        """A copy that shares nothing, which later assignments may therefore edit in place."""
        if depth > MAX_NESTING:
            raise ScriptError(f"structs are nested deeper than the limit of {MAX_NESTING}")
        if isinstance(value, dict):
            self.spend(len(value), _FIELD_COST)
            return {name: self.copy(held, depth + 1) for name, held in value.items()}
        if isinstance(value, str):
            self.spend(len(value))
            return value
        if isinstance(value, Sparse):  # it is never edited, but each copy may be saved
            self.spend(len(value.entries))
            return value
        if isinstance(value, Unknown):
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
