"""Reading, assigning and deleting parts of an array, by MATLAB's rules.

Subscripts count from 1. A single subscript runs down the columns. `None` stands for a lone `:`.
"""

from collections.abc import Sequence
from typing import TypeGuard

import numpy as np

from ..caps import MAX_CELLS
from .values import Array, Budget, ScriptError, Value, is_cell, numbers, size_text

Subscripts = Sequence[Value | None]


def select(array: Array, subscripts: Subscripts, budget: Budget) -> Array:
    if cell := _one_cell(array, subscripts):
        return array[cell].copy()
    places = _places(array, subscripts, budget)
    _require_inside(array, places)
    budget.spend(*map(len, places), of_objects=is_cell(array))
    if len(places) == 2:
        return array[np.ix_(*places)]
    found, index = array.T.flat[places[0]], subscripts[0]
    if not isinstance(index, np.ndarray):
        return found[:, None]
    shape = index.shape
    if index.dtype == bool:
        shape = (1, len(found)) if shape[0] == 1 else (len(found), 1)
    if 1 in shape and 1 in array.shape and array.size != 1:  # a vector keeps its own direction
        shape = (1, len(found)) if array.shape[0] == 1 else (len(found), 1)
    return found.reshape(shape, order="F")


def assign(array: Array, subscripts: Subscripts, value: Value, budget: Budget) -> Array:
    """Edits `array` in place where it can, so that many small edits take linear time."""
    if _is_number(value) and array.dtype == float and (cell := _one_cell(array, subscripts)):
        array[cell] = value
        return array
    new = value if isinstance(value, np.ndarray) and is_cell(value) else numbers(value)
    if is_cell(new) != is_cell(array) and array.size:
        raise ScriptError("a matrix and a cell array cannot be mixed")
    if is_cell(new) or array.dtype != bool or not (isinstance(value, np.ndarray) and value.dtype == bool):
        array = array.astype(new.dtype, copy=False)
    places = _places(array, subscripts, budget)
    if array.shape == (0, 0) and len(places) == 2:  # on an empty matrix, `:` takes its length from the value
        for axis in (0, 1):
            if subscripts[axis] is None:
                as_vector = subscripts[1 - axis] is not None and len(places[1 - axis]) == 1
                places[axis] = np.arange(new.size if as_vector else new.shape[axis])
    shape = tuple(map(len, places))
    budget.spend(*shape, of_objects=is_cell(new))
    fits = new.size == shape[0] if len(shape) == 1 else _squeezed(new.shape) == _squeezed(shape)
    if not fits and new.size != 1:
        raise ScriptError(f"a {size_text(new)} matrix does not fit {'×'.join(map(str, shape))} places")
    if 0 in shape:
        return array
    cells = new.flatten(order="F").reshape(shape if fits else 1, order="F")
    reach = [int(place.max()) + 1 for place in places]
    if len(places) == 2:
        array = _grown(array, reach[0], reach[1], budget)
        array[np.ix_(*places)] = cells
        return array
    if reach[0] > array.size:
        if array.shape[0] > 1 and array.shape[1] != 1:
            raise ScriptError(f"a {size_text(array)} matrix cannot grow by a single subscript")
        array = (
            _grown(array, reach[0], 1, budget) if array.shape[0] > 1 else _grown(array, 1, reach[0], budget)
        )
    array[np.unravel_index(places[0], array.shape, order="F")] = cells
    return array


def delete(array: Array, subscripts: Subscripts, budget: Budget) -> Array:
    """`array(subscripts) = []`."""
    places = _places(array, subscripts, budget)
    _require_inside(array, places)
    budget.spend(array.size, of_objects=is_cell(array))
    if len(places) == 1 and 1 in array.shape:
        return np.delete(array, places[0], axis=1 if array.shape[0] == 1 else 0)
    if len(places) == 2 and (subscripts[1] is None or subscripts[0] is None):
        axis = 0 if subscripts[1] is None else 1
        return np.delete(array, places[axis], axis)
    raise ScriptError("only whole rows or columns can be deleted")


def _is_number(value: Value | None) -> TypeGuard[Array]:
    return isinstance(value, np.ndarray) and value.size == 1 and value.dtype == float


def _one_cell(array: Array, subscripts: Subscripts) -> tuple[slice, ...] | None:
    """A short cut for `table(row, column)` inside the table, which is most of what loops do."""
    if len(subscripts) != 2:
        return None
    cell = []
    for subscript, length in zip(subscripts, array.shape, strict=True):
        if not (_is_number(subscript) and 1 <= (place := subscript.item()) <= length and place.is_integer()):
            return None
        cell.append(slice(int(place) - 1, int(place)))
    return tuple(cell)


def _places(array: Array, subscripts: Subscripts, budget: Budget) -> list[Array]:
    if len(subscripts) not in (1, 2):
        raise ScriptError("a matrix takes one or two subscripts")
    places = []
    for subscript, length in zip(subscripts, _lengths(array, len(subscripts)), strict=True):
        if subscript is None:
            budget.spend(length)
            places.append(np.arange(length))
            continue
        index = numbers(subscript).ravel(order="F")
        budget.spend(index.size)
        if isinstance(subscript, np.ndarray) and subscript.dtype == bool:
            places.append(np.flatnonzero(index))
        elif ((index >= 1) & (index <= MAX_CELLS) & (index == np.floor(index))).all():
            places.append(index.astype(np.intp) - 1)
        else:
            raise ScriptError(f"a subscript must be a whole number from 1 to {MAX_CELLS:,}")
    return places


def _lengths(array: Array, subscripts: int) -> tuple[int, ...]:
    return array.shape if subscripts == 2 else (array.size,)


def _require_inside(array: Array, places: list[Array]) -> None:
    for place, length in zip(places, _lengths(array, len(places)), strict=True):
        if place.size and place.max() >= length:
            raise ScriptError(f"subscript {place.max() + 1} lies outside the {size_text(array)} matrix")


def _squeezed(shape: tuple[int, ...]) -> list[int]:
    return [length for length in shape if length != 1]


def _grown(array: Array, rows: int, columns: int, budget: Budget) -> Array:
    rows, columns = max(rows, array.shape[0]), max(columns, array.shape[1])
    if (rows, columns) == array.shape:
        return array
    budget.spend(rows, columns, of_objects=is_cell(array))
    larger = np.full((rows, columns), "" if is_cell(array) else 0, dtype=array.dtype)
    larger[: array.shape[0], : array.shape[1]] = array
    return larger
