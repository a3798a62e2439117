"""A row of `LANES` numbers that compiled code keeps in vector registers.

numba vectorises only loops over arrays, which store every partial sum. These few operations are written
in LLVM's own vector type, which it maps to whatever the processor has. Arrays must be C-ordered, (n, LANES).
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 16

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_Typed = tuple[Any, Callable[..., Any]]  # a signature, and what writes the instructions


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()
_operation: Callable[[Callable[..., _Typed]], Callable[..., Any]] = intrinsic  # callers omit `typing`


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
def plus_times(typing: Any, total: Any, factor: Any, lanes: Any) -> _Typed:
    """total + factor·lanes"""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.insert_element(ir.Constant(_VECTOR, None), values[1], ir.IntType(32)(0))
        every = builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))
        return builder.fadd(values[0], builder.fmul(every, values[2], flags=["contract"]), flags=["contract"])

    return _LANES(_LANES, types.float64, _LANES), write


@_operation
def absolute(typing: Any, lanes: Any) -> _Typed:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        negative = builder.fcmp_ordered("<", values[0], ir.Constant(_VECTOR, None))
        return builder.select(negative, builder.fneg(values[0]), values[0])

    return _LANES(_LANES), write
