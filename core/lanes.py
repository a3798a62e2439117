"""A row of `LANES` numbers that compiled code keeps in vector registers.

numba vectorises only loops over arrays, which store every partial sum. This type is LLVM's own vector,
which it maps to whatever the processor has. It takes + − × ÷, also with a plain number on either side.
Arrays must be C-ordered, (n, LANES). No lane's result depends on another's.

A row may also hold `PAIRS` complex numbers: their real parts, and then their imaginary parts.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .arrays import Floats
from .compiling import allocating

PAIRS = 4
LANES = 2 * PAIRS
CACHE_LINE = 64  # bytes

Lanes = Any  # it exists only in compiled code

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_Typed = tuple[Any, Callable[..., Any]]  # a signature, and what writes the instructions
_FIRST, _SECOND = list(range(PAIRS)), list(range(PAIRS, LANES))


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()
_operation: Callable[[Callable[..., _Typed]], Callable[..., Any]] = intrinsic  # callers omit `typing`


def _picked(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    """Those of `second` count on from those of `first`."""
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(ir.IntType(32), LANES), lanes))


def _vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments, with each plain number in every lane."""

    def spread(number: Any) -> Any:
        one = builder.insert_element(ir.Constant(_VECTOR, None), number, ir.IntType(32)(0))
        return _picked(builder, one, one, [0] * LANES)

    return [
        value if kind == _LANES else spread(context.cast(builder, value, kind, types.float64))
        for kind, value in zip(signature.args, values, strict=True)
    ]


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    @type_callable(symbol)
    def _(context: Any) -> Any:
        return lambda left, right: _LANES if _LANES in (left, right) else None

    @lower_builtin(symbol, _LanesType, _LanesType)
    @lower_builtin(symbol, _LanesType, types.Number)
    @lower_builtin(symbol, types.Number, _LanesType)
    def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(
            *_vectors(context, builder, signature, values), flags=["contract"]
        )


for _symbol, _in_place, _instruction in (
    (operator.add, operator.iadd, "fadd"),
    (operator.sub, operator.isub, "fsub"),
    (operator.mul, operator.imul, "fmul"),
    (operator.truediv, operator.itruediv, "fdiv"),
):
    _define(_symbol, _instruction)
    _define(_in_place, _instruction)


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


@_operation
def load(typing: Any, array: Any, row: Any) -> _Typed:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return _LANES(array, types.intp), write


@_operation
def store(typing: Any, array: Any, row: Any, lanes: Any) -> _Typed:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return types.void(array, types.intp, _LANES), write


@_operation
def zeros(typing: Any) -> _Typed:
    return _LANES(), lambda *_: ir.Constant(_VECTOR, None)


@_operation
def if_negative(typing: Any, test: Any, then: Any, otherwise: Any) -> _Typed:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        tested, *choices = _vectors(context, builder, signature, values)
        return builder.select(builder.fcmp_ordered("<", tested, ir.Constant(_VECTOR, None)), *choices)

    return _LANES(test, then, otherwise), write


@_operation
def absolute(typing: Any, lanes: Any) -> _Typed:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        negative = builder.fcmp_ordered("<", values[0], ir.Constant(_VECTOR, None))
        return builder.select(negative, builder.fneg(values[0]), values[0])

    return _LANES(_LANES), write


@_operation
def real(typing: Any, pairs: Any) -> _Typed:
    """In both halves, so that it scales a complex number."""
    return _LANES(_LANES), lambda _, builder, __, values: _picked(builder, values[0], values[0], 2 * _FIRST)


@_operation
def imag(typing: Any, pairs: Any) -> _Typed:
    """In both halves."""
    return _LANES(_LANES), lambda _, builder, __, values: _picked(builder, values[0], values[0], 2 * _SECOND)


@_operation
def paired(typing: Any, real_part: Any, imaginary_part: Any) -> _Typed:
    """Complex numbers from reals that stand in both halves."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, second = _vectors(context, builder, signature, values)
        return _picked(builder, first, second, _FIRST + [LANES + lane for lane in _FIRST])

    return _LANES(real_part, imaginary_part), write


@allocating
def rows(count: int) -> Floats:
    """Zeros, placed so that no register's worth spans two cache lines."""
    flat = np.empty((count + 1) * LANES)
    skipped = (CACHE_LINE - np.int64(flat.ctypes.data) % CACHE_LINE) // flat.itemsize
    whole = flat[skipped : skipped + count * LANES].reshape(count, LANES)
    for row in range(count):
        store(whole, row, zeros())
    return whole
