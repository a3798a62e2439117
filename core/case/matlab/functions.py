"""The functions that a case file may call. None of them has a side effect."""

import math
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..sparse import Sparse
from .operators import elementwise, require_real
from .values import (
    Array,
    Budget,
    ScriptError,
    Value,
    boxed,
    is_cell,
    logical,
    numbers,
    one_number,
    require_known,
    scalar,
)

Function = Callable[..., Value | Sparse]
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


def _sparse(budget: Budget, *arguments: Value) -> Sparse:
    """`sparse(full)`, `sparse(m, n)`, and `sparse(i, j, entries)` with or without the size."""
    if len(arguments) == 1:
        budget.spend(numbers(arguments[0]).size)
        return Sparse.of(numbers(arguments[0]))
    parts = [numbers(part).ravel(order="F") for part in arguments[:3]] if arguments[2:] else [np.zeros(0)] * 3
    size = arguments[3:5] if arguments[2:] else arguments
    budget.spend(max(part.size for part in parts))
    try:
        down, across, entries = np.broadcast_arrays(*parts)
        size = size or (scalar(down.max(initial=0)), scalar(across.max(initial=0)))
        return Sparse.from_entries(_counts(*size), down, across, entries)
    except ValueError:
        raise ScriptError("the subscripts given to 'sparse' do not fit its entries and size") from None


def _remainder(operation: np.ufunc, budget: Budget, a: Value, b: Value) -> Array:
    """By whole numbers only: with a fraction, MATLAB rounds in a way of its own."""
    dividend, divisor = numbers(a), numbers(b)
    result = elementwise(operation, dividend, divisor, budget)
    if (divisor == 0).any() or (divisor % 1 != 0).any():
        raise ScriptError("a remainder is supported only of division by a whole number other than 0")
    return result


def _struct(budget: Budget, *pairs: Value) -> dict[str, Value]:
    fields = {}
    for name, value in zip(pairs[::2], pairs[1::2], strict=True):
        if not isinstance(name, str) or is_cell(value):  # a cell array would make an array of structs
            raise ScriptError("'struct' is not supported with these arguments")
        fields[name] = value
    return fields


def _isfield(budget: Budget, struct: Value, name: Value) -> Array:
    if not isinstance(name, str):
        raise ScriptError("a field's name must be a text")
    if isinstance(struct, dict):
        require_known(struct.get(name))  # the statement that would have made it may never have run
    return np.array([[isinstance(struct, dict) and name in struct]])


def _rmfield(budget: Budget, struct: Value, names: Value) -> dict[str, Value]:
    unwanted = list(names.flat) if isinstance(names, np.ndarray) else [names]
    if not isinstance(struct, dict) or not all(isinstance(n, str) and n in struct for n in unwanted):
        raise ScriptError("'rmfield' needs a struct and the names of its fields")
    budget.spend(len(struct) * len(unwanted), of_objects=True)
    return {name: held for name, held in struct.items() if name not in unwanted}


def _strcmp(budget: Budget, a: Value, b: Value) -> Array:
    cells, text = (a, b) if isinstance(b, str) else (b, a)
    if not isinstance(text, str):
        raise ScriptError("'strcmp' is not supported with these arguments")
    among = cells if isinstance(cells, np.ndarray) and is_cell(cells) else boxed(cells)
    budget.spend(among.size, 1 + len(text) // 100, of_objects=True)
    same = [isinstance(cell, str) and cell == text for cell in among.flat]
    return np.array(same, dtype=bool).reshape(among.shape)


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
    "sparse": (_sparse, (1, 2, 3, 5, 6)),
    "full": (lambda _, value: numbers(value), (1,)),
    "mod": (partial(_remainder, np.mod), (2,)),
    "rem": (partial(_remainder, np.fmod), (2,)),
    "strcmp": (_strcmp, (2,)),
    "isfield": (_isfield, (2,)),
    "rmfield": (_rmfield, (2,)),
    "char": (_char, (1,)),
    "struct": (_struct, tuple(range(0, 200, 2))),
}


def call(name: str, arguments: Sequence[Value | None], budget: Budget) -> Any:
    function, counts = FUNCTIONS[name]
    if len(arguments) not in counts or any(argument is None for argument in arguments):
        raise ScriptError(f"'{name}' is not supported with these arguments")
    return function(budget, *arguments)
