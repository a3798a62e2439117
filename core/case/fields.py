"""From whatever a reader or a caller supplies to the kinds of field that a case can hold."""

import re
from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats
from .caps import MAX_BYTES, MAX_CELLS, MAX_NESTING
from .contents import listed, refusal
from .model import Cells, Field
from .sparse import Sparse

FIELD_NAME = re.compile(r"[A-Za-z]\w*(\.[A-Za-z]\w*)*", re.ASCII)
"""What may follow `mpc.` in a file."""


def case_among(variables: Mapping[str, object], source: str) -> dict[str, object]:
    """The fields of the case in a workspace: one struct, or loose variables."""
    structs = {name: held for name, held in variables.items() if isinstance(held, dict) and "bus" in held}
    if "mpc" in structs:  # MATPOWER's choice too
        return structs["mpc"]
    if "bus" in variables:
        return dict(variables)
    if len(structs) > 1:
        raise refusal(source, f"there are several cases, {listed(list(structs))}, and none is named mpc")
    if not structs:
        raise refusal(source, "there is no MATPOWER case in this file")
    return next(iter(structs.values()))


def flattened(struct: Mapping[Any, object], prefix: str = "") -> Iterator[tuple[str, Field | None]]:
    """Every field under its dotted name, with `None` for one that a `.m` file cannot hold."""
    for key, held in struct.items():
        name = f"{prefix}{key}"
        if not FIELD_NAME.fullmatch(str(key)) or "." in str(key) or name.count(".") >= MAX_NESTING:
            yield name, None
        elif isinstance(held, Mapping):
            yield from flattened(held, f"{name}.")
        else:
            yield name, as_field(held)


def with_sparse_constraints(extras: Mapping[str, Field]) -> dict[str, Field]:
    """MATPOWER's OPF refuses the matrices of user constraints and costs unless they are sparse."""
    names = [*(["A"] if {"l", "u"} & extras.keys() else []), *(["N", "H"] if "Cw" in extras else [])]
    return {
        name: Sparse.of(held) if name in names and isinstance(held, np.ndarray) else held
        for name, held in extras.items()
    }


def as_field(held: Any) -> Field | None:
    if isinstance(held, str):
        return str(held)
    if isinstance(held, Sparse):
        return held
    if sparse.issparse(held):
        is_fit = held.dtype.kind in "biuf" and held.ndim <= 2 and max(held.shape) <= MAX_CELLS
        return Sparse.of(held) if is_fit else None
    is_cell_array = isinstance(held, np.ndarray) and held.dtype == object
    is_list_of_texts = isinstance(held, list) and any(isinstance(cell, str) for cell in held)
    matrix = None if is_cell_array or is_list_of_texts else as_matrix(held)
    return _as_cells(held) if matrix is None else matrix


def as_matrix(held: Any) -> Floats | None:
    """Real numbers as a matrix, with a plain list as one row."""
    if sparse.issparse(held) or isinstance(held, Sparse):
        held = held.toarray() if held.shape[0] * held.shape[-1] <= MAX_CELLS else None
    try:
        array = np.asarray(held)
        if array.dtype == object and all(isinstance(cell, Real) for cell in array.flat):
            array = array.astype(float)
    except (ValueError, OverflowError):  # ragged rows, or an integer beyond any float
        return None
    if array.dtype.kind not in "biuf" or array.ndim > 2:
        return None
    return np.zeros((0, 0)) if array.shape == (0,) else np.atleast_2d(array).astype(float)


def _as_cells(held: Any) -> Cells | None:
    try:
        array = np.asarray(held, dtype=object)
    except ValueError:
        return None
    if array.ndim not in (1, 2):
        return None
    if not array.size:
        return ()
    cells, letters = [], 0
    for cell in map(_as_cell, array.flat):
        letters += len(cell) if isinstance(cell, str) else 0
        if cell is None or letters > MAX_BYTES:  # a script can repeat one long text at no cost
            return None
        cells.append(cell)
    width = array.size // len(array)
    return tuple(tuple(cells[at : at + width]) for at in range(0, len(cells), width))


def _as_cell(held: object) -> str | float | None:
    if isinstance(held, str):
        return str(held)
    matrix = as_matrix(held)
    if matrix is None or matrix.size > 1:
        return None
    return matrix.item() if matrix.size else ""
