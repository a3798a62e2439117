"""A case handed over in Python: a PYPOWER-style dict, a `CaseFrames` or a pandapower network."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import GridleewayError
from . import columns as col
from .contents import Contents, Origin, refusal
from .sheets import column_order, unread_columns


def read_python_data(source: object) -> tuple[str, Contents]:
    """The case's name and contents."""
    if _is_a(source, "pandapower.auxiliary", "pandapowerNet"):
        from .converted.pandapower_net import read_network

        return read_network(source)
    if _is_a(source, "matpowercaseframes.core", "CaseFrames"):
        name, fields = getattr(source, "name", ""), _attributes(source)
    elif isinstance(source, Mapping):
        fields = dict(source)
        name = fields.pop("name") if isinstance(fields.get("name"), str) else ""
    else:
        raise GridleewayError(
            f"A case is a path, a dict, a CaseFrames or a Case, not {type(source).__name__}."
        )
    name, notes = str(name).strip() or "case", []
    for table in col.NAMES:
        frame = fields.get(table)
        if frame is not None and _is_a(frame, "pandas", "DataFrame"):
            if frame.index.name == f"{table}_name":  # these stay with their rows when a frame is sorted
                fields[f"{table}_name"] = [str(label) for label in frame.index]
            if any(isinstance(label, str) for label in frame.columns):
                fields[table], unread = _by_name(table, frame, name)
                notes += unread_columns(table, unread)
                fields.setdefault("version", "2")
    present = {key: held for key, held in fields.items() if held is not None}
    return name, Contents(Origin(name), present, notes=tuple(notes))


def _is_a(value: object, module: str, class_name: str) -> bool:
    """Without importing: if nobody has imported the module, nothing is an instance of its class."""
    return isinstance(value, getattr(sys.modules.get(module), class_name, ()))


def _attributes(frames: Any) -> dict[Any, Any]:
    held = {name: getattr(frames, name) for name in frames.attributes}
    return {
        name: _attributes(value) if _is_a(value, "matpowercaseframes.core", "DataFramesStruct") else value
        for name, value in held.items()
    }


def _by_name(table: str, frame: Any, source: str) -> tuple[object, list[str]]:
    """The frame's columns in MATPOWER's order, and the names of the others."""
    if frame.index.name == col.NAMES[table][0] and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    order = column_order(table, list(frame.columns), source)
    try:
        columns = [np.zeros(len(frame)) if at is None else frame.iloc[:, at].to_numpy() for at in order]
        matrix = np.column_stack(columns)
    except (TypeError, ValueError):
        raise refusal(source, f"the {table} table is not a matrix of real numbers") from None
    return matrix, [str(label) for at, label in enumerate(frame.columns) if at not in order]
