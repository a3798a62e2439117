"""A case as strict JSON, for embedding in other files. It reads back exactly.

JSON has no word for a number that is not finite, so that is the text `Inf`, `-Inf` or `NaN`.
"""

import math
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import GridleewayError
from .caps import MAX_CELLS
from .model import Case, Field
from .read import read_case
from .sparse import Sparse

_NOT_FINITE = {"Inf": math.inf, "-Inf": -math.inf, "NaN": math.nan}


def case_to_json(case: Case) -> dict[str, Any]:
    return {
        "name": case.name,
        "base_mva": float(case.base_mva),
        "bus": table_to_json(case.bus),
        "gen": table_to_json(case.gen),
        "branch": table_to_json(case.branch),
        "gencost": None if case.gencost is None else table_to_json(case.gencost),
        "bus_names": list(case.bus_names),
        "header": case.header,
        "notes": list(case.notes),
        "extras": [{"name": name, **_encoded_field(held)} for name, held in case.extras],
    }


def case_from_json(data: object) -> Case:
    """The validated case. Anything but what `case_to_json` writes raises `GridleewayError`."""
    if not isinstance(data, dict):
        raise GridleewayError("The embedded case is not a JSON object.")
    parts = {}
    for key, decode in _DECODERS.items():
        if key in data:
            try:
                parts[key] = decode(data[key])
            except (KeyError, TypeError, ValueError, OverflowError):
                raise GridleewayError(f"The embedded case's '{key}' is damaged.") from None
        elif key in ("name", "base_mva", "bus", "gen", "branch"):
            raise GridleewayError(f"The embedded case has no '{key}'.")
    return read_case(Case(**parts))


def _encoded(number: float) -> float | str:
    return (
        number if math.isfinite(number) else "NaN" if math.isnan(number) else "Inf" if number > 0 else "-Inf"
    )


def table_to_json(table: Floats) -> list[list[float | str]]:
    return [list(map(_encoded, row.tolist())) for row in table]


def _encoded_field(held: Field) -> dict[str, Any]:
    if isinstance(held, str):
        return {"text": held}
    if isinstance(held, tuple):
        return {
            "cells": [[c if isinstance(c, str) else {"number": _encoded(c)} for c in row] for row in held]
        }
    if isinstance(held, Sparse):
        entries = np.column_stack([held.rows + 1, held.columns + 1, held.entries])
        return {"sparse": table_to_json(entries), "rows": held.shape[0], "columns": held.shape[1]}
    return {"matrix": table_to_json(held), "columns": held.shape[1]}


def _only(kind: type, value: Any) -> Any:
    if type(value) is not kind:
        raise TypeError(kind)
    return value


def _number(value: Any) -> float:
    if isinstance(value, str):
        return _NOT_FINITE[value]
    return float(value) if type(value) is int else _only(float, value)


def _count(value: Any) -> int:
    """Some JSON tools write every number with a point."""
    return int(value) if type(value) is float and value.is_integer() else _only(int, value)


def table_from_json(rows: Any) -> Floats:
    if not _only(list, rows):
        return np.zeros((0, 0))
    return np.stack([np.array([_number(cell) for cell in _only(list, row)], dtype=float) for row in rows])


def _texts(values: Any) -> tuple[str, ...]:
    return tuple(_only(str, value) for value in _only(list, values))


def _field(entry: Any) -> Field:
    if "text" in entry:
        return _only(str, entry["text"])
    if "sparse" in entry:
        shape = _count(entry["rows"]), _count(entry["columns"])
        return Sparse.from_entries(
            shape, *table_from_json(entry["sparse"]).reshape(len(entry["sparse"]), 3).T
        )
    if "matrix" in entry:
        columns = min(_count(entry["columns"]), MAX_CELLS)
        return table_from_json(entry["matrix"]).reshape(len(entry["matrix"]), columns)
    cells = tuple(
        tuple(cell if isinstance(cell, str) else _number(cell["number"]) for cell in _only(list, row))
        for row in _only(list, entry["cells"])
    )
    if len(set(map(len, cells))) > 1:
        raise ValueError("ragged rows")
    return cells


_DECODERS: dict[str, Any] = {
    "name": lambda value: _only(str, value),
    "base_mva": _number,
    "bus": table_from_json,
    "gen": table_from_json,
    "branch": table_from_json,
    "gencost": lambda value: None if value is None else table_from_json(value),
    "bus_names": _texts,
    "header": lambda value: _only(str, value),
    "notes": _texts,
    "extras": lambda entries: tuple((_only(str, e["name"]), _field(e)) for e in _only(list, entries)),
}
