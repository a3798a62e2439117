"""The functions that a case file may call. None of them has a side effect."""

import math
import sys
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from .operators import elementwise, require_real
from .values import Array, Budget, ScriptError, Value, is_cell, logical, numbers, one_number, scalar

Function = Callable[..., Value]
"""Takes the budget, then MATLAB's arguments."""


def _each(operation: Callable[[Array], Array], budget: Budget, value: Value) -> Array:
    matrix = numbers(value)
    budget.spend(matrix.size)
    result = operation(matrix)
    require_real(result, matrix)
    return result


def _round(matrix: Array) -> Array:
    """Halves go away from zero, where NumPy takes them to the even neighbour."""
    whole = np.trunc(matrix)
    return whole + np.sign(matrix) * (np.abs(matrix - whole) >= 0.5)


def _reduce(
    operation: Callable[..., Array], budget: Budget, value: Value, along: Value | None = None
) -> Array:
    matrix = numbers(value)
    budget.spend(matrix.size)
    if not matrix.size:
        raise ScriptError("an empty matrix is not supported here")
    axis = int(matrix.shape[0] == 1) if along is None else _axis(along)
    return operation(matrix, axis=axis, keepdims=True)


def _extreme(operation: np.ufunc, budget: Budget, a: Value, b: Value | None = None) -> Array:
    if b is None:
        return _reduce(operation.reduce, budget, a)
    return elementwise(operation, numbers(a), numbers(b), budget)


def _axis(value: Value) -> int:
    if (dimension := one_number(value)) not in (1, 2):
        raise ScriptError("a dimension must be 1 or 2")
    return int(dimension) - 1


def _shape(value: Value) -> tuple[int, ...]:
    if isinstance(value, str):
        return (1, len(value)) if value else (0, 0)
    return (1, 1) if isinstance(value, dict) else value.shape


def _size(budget: Budget, value: Value, along: Value | None = None) -> Array:
    return np.array([_shape(value)], dtype=float) if along is None else scalar(_shape(value)[_axis(along)])


def _counts(rows: Value, columns: Value | None) -> tuple[int, int]:
    """The size that `zeros(n)`, `zeros(m, n)` or `zeros([m n])` asks for."""
    if columns is None and numbers(rows).shape == (1, 2):
        counts = numbers(rows)[0].tolist()
    else:
        counts = [one_number(rows), one_number(rows if columns is None else columns)]
    if not all(count.is_integer() and count < sys.maxsize for count in counts):
        raise ScriptError("a size must be a whole number within the limits")
    return max(int(counts[0]), 0), max(int(counts[1]), 0)


def _filled(fill: float, budget: Budget, rows: Value | None = None, columns: Value | None = None) -> Array:
    shape = (1, 1) if rows is None else _counts(rows, columns)
    budget.spend(*shape)
    return np.full(shape, fill)


def _repmat(budget: Budget, value: Value, rows: Value, columns: Value | None = None) -> Array:
    array = value if isinstance(value, np.ndarray) else numbers(value)
    down, across = _counts(rows, columns)
    budget.spend(max(array.shape[0], 1) * down, max(array.shape[1], 1) * across, of_objects=is_cell(array))
    return np.tile(array, (down, across))


def _find(budget: Budget, value: Value) -> Array:
    matrix = numbers(value)
    budget.spend(matrix.size)
    found = np.flatnonzero(matrix.T) + 1.0
    return found[None, :] if matrix.shape[0] == 1 else found[:, None]


def _ismember(budget: Budget, value: Value, among: Value) -> Array:
    budget.spend(numbers(value).size + numbers(among).size)
    return np.isin(numbers(value), numbers(among))


def _sparse(budget: Budget, i: Value, j: Value, entries: Value, rows: Value, columns: Value) -> Array:
    """The form in which MATPOWER's `savecase` writes user constraints."""
    matrix = _filled(0.0, budget, rows, columns)
    down, across, cells = (numbers(part).ravel(order="F") for part in (i, j, entries))
    budget.spend(cells.size)
    for index, length in zip((down, across), matrix.shape, strict=True):
        if index.size != cells.size or not ((index >= 1) & (index <= length) & (index % 1 == 0)).all():
            raise ScriptError("the subscripts given to 'sparse' do not fit its entries and size")
    np.add.at(matrix, (down.astype(int) - 1, across.astype(int) - 1), cells)
    return matrix


def _char(budget: Budget, value: Value) -> str:
    code = one_number(value)
    if not (code.is_integer() and 0 <= code <= sys.maxunicode):
        raise ScriptError(f"{code:g} is not a character's code")
    return chr(int(code))


_EACH: dict[str, Callable[[Array], Array]] = {
    "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "log10": np.log10, "abs": np.abs, "sign": np.sign,
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "sind": lambda x: np.sin(np.radians(x)), "asind": lambda x: np.degrees(np.arcsin(x)),
    "cosd": lambda x: np.cos(np.radians(x)), "acosd": lambda x: np.degrees(np.arccos(x)),
    "tand": lambda x: np.tan(np.radians(x)), "atand": lambda x: np.degrees(np.arctan(x)),
    "deg2rad": np.radians, "rad2deg": np.degrees,
    "floor": np.floor, "ceil": np.ceil, "fix": np.trunc, "round": _round,
    "isinf": np.isinf, "isnan": np.isnan, "isfinite": np.isfinite, "logical": logical, "double": np.array,
}  # fmt: skip
_FILLS = {
    "zeros": 0.0, "ones": 1.0, "Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan,
    "true": True, "false": False,
}  # fmt: skip

# Each function with the numbers of arguments that it takes.
FUNCTIONS: dict[str, tuple[Function, tuple[int, ...]]] = {
    **{name: (partial(_each, operation), (1,)) for name, operation in _EACH.items()},
    **{name: (partial(_filled, fill), (0, 1, 2)) for name, fill in _FILLS.items()},
    "pi": (lambda _: scalar(math.pi), (0,)),
    "eps": (lambda _: scalar(math.ulp(1.0)), (0,)),
    "nargin": (lambda _: scalar(0), (0,)),  # MATPOWER calls a case file without arguments
    "sum": (partial(_reduce, np.sum), (1, 2)),
    "any": (partial(_reduce, lambda x, **how: logical(x).any(**how)), (1, 2)),
    "all": (partial(_reduce, lambda x, **how: logical(x).all(**how)), (1, 2)),
    "min": (partial(_extreme, np.fmin), (1, 2)),
    "max": (partial(_extreme, np.fmax), (1, 2)),
    "size": (_size, (1, 2)),
    "numel": (lambda _, value: scalar(math.prod(_shape(value))), (1,)),
    "length": (lambda _, value: scalar(max(_shape(value)) if all(_shape(value)) else 0), (1,)),
    "isempty": (lambda _, value: np.array([[0 in _shape(value)]]), (1,)),
    "repmat": (_repmat, (2, 3)),
    "find": (_find, (1,)),
    "ismember": (_ismember, (2,)),
    "sparse": (_sparse, (5,)),
    "char": (_char, (1,)),
    "struct": (lambda _: {}, (0,)),
}


def call(name: str, arguments: Sequence[Value | None], budget: Budget) -> Value:
    function, counts = FUNCTIONS[name]
    if len(arguments) not in counts or any(argument is None for argument in arguments):
        raise ScriptError(f"'{name}' is not supported with these arguments")
    return function(budget, *arguments)
