"""MATLAB's operators: arithmetic, comparison, ranges and concatenation."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from .values import Array, Budget, ScriptError, Value, boxed, is_cell, logical, numbers, one_number, size_text

_ELEMENTWISE: dict[str, Callable[[Array, Array], Array]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, ".*": np.multiply, "/": np.divide, "./": np.divide,
    "^": np.power, ".^": np.power, "==": np.equal, "~=": np.not_equal, "!=": np.not_equal,
    "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal,
    "&": np.logical_and, "&&": np.logical_and, "|": np.logical_or, "||": np.logical_or,
}  # fmt: skip


def binary(symbol: str, left: Value, right: Value, budget: Budget) -> Array:
    convert = logical if symbol[0] in "&|" else numbers
    a, b = convert(left), convert(right)
    if symbol == "*" and a.size != 1 and b.size != 1:
        if a.shape[1] != b.shape[0]:
            raise _mismatch(a, b)
        budget.spend(a.shape[0] * max(a.shape[1], 1), b.shape[1])
        return a @ b
    if (symbol == "/" and b.size != 1) or (symbol in ("^", "&&", "||") and not a.size == b.size == 1):
        raise ScriptError(f"'{symbol}' is not supported between a {size_text(a)} and a {size_text(b)} matrix")
    result = elementwise(_ELEMENTWISE[symbol], a, b, budget)
    if symbol in ("^", ".^"):
        require_real(result, a, b)
    return result


def elementwise(operation: Callable[[Array, Array], Array], a: Array, b: Array, budget: Budget) -> Array:
    if any(m != n and m != 1 and n != 1 for m, n in zip(a.shape, b.shape, strict=True)):
        raise _mismatch(a, b)
    budget.spend(max(a.shape[0], b.shape[0]), max(a.shape[1], b.shape[1]))
    return operation(a, b)


def require_real(result: Array, *operands: Array) -> None:
    """NumPy answers NaN where MATLAB answers a complex number."""
    lost = np.isnan(result)
    for operand in operands:
        lost &= ~np.isnan(operand)
    if lost.any():
        raise ScriptError("the result is not a real number")


def unary(symbol: str, value: Value, budget: Budget) -> Array:
    matrix = numbers(value)
    budget.spend(matrix.size)
    return -matrix if symbol == "-" else matrix if symbol == "+" else ~logical(matrix)


def transposed(value: Value) -> Array:
    if not isinstance(value, np.ndarray):
        raise ScriptError("only a matrix or a cell array can be transposed")
    return value.T


def colon_range(first: Value, step: Value, last: Value, budget: Budget) -> Array:
    start, stride, stop = one_number(first), one_number(step), one_number(last)
    if not all(map(math.isfinite, (start, stride, stop))):
        raise ScriptError("a range needs finite numbers")
    slack = 2 * math.ulp(1.0) * max(abs(start), abs(stop))  # so that 0:0.1:0.3 reaches 0.3
    steps = max((stop - start + math.copysign(slack, stride)) / stride, -1) if stride else -1
    budget.spend(steps + 1)
    values = start + stride * np.arange(math.floor(steps) + 1.0)
    return (np.minimum if stride > 0 else np.maximum)(values, stop)[None, :]


def concatenate(parts: Sequence[Value], axis: int, budget: Budget) -> Value:
    """`[a; b]` along axis 0 and `[a, b]` along axis 1. Texts one above another become a cell array."""
    if len(parts) == 1:
        return parts[0]
    texts = [part for part in parts if isinstance(part, str)]
    if texts and len(texts) == len(parts) and axis == 1:
        budget.spend(sum(map(len, texts)))
        return "".join(texts)
    if of_objects := any(map(is_cell, parts)) or 0 < len(texts) == len(parts):
        arrays = [
            part if isinstance(part, np.ndarray) and (is_cell(part) or not part.size) else boxed(part)
            for part in parts
        ]
    else:
        arrays = [part if isinstance(part, np.ndarray) else numbers(part) for part in parts]
    if not arrays:
        return np.zeros((0, 0))
    filled = [array for array in arrays if array.size] or [a for a in arrays if any(a.shape)] or arrays
    for array in filled:
        if array.shape[1 - axis] != filled[0].shape[1 - axis]:
            raise _mismatch(filled[0], array)
    budget.spend(sum(array.size for array in filled), of_objects=of_objects)
    return np.concatenate(filled, axis)


def _mismatch(a: Array, b: Array) -> ScriptError:
    return ScriptError(f"the sizes {size_text(a)} and {size_text(b)} do not agree")
