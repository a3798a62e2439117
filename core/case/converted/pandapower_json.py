"""pandapower's JSON files, read as plain data.

Its own decoder imports the modules that a file names, builds their objects, and opens any table that is
given as a path. None of that is used here: `_module` and `_class` are never looked up, and only tables of
numbers and text reach the library.
"""

import json
from functools import partial
from pathlib import Path
from typing import Any

from ...progress import Progress
from ..caps import MAX_CELLS
from ..contents import Contents, quoted, refusal
from ..decode import read_text, without_repeats
from .library import PANDAPOWER
from .pandapower_net import convert_network
from .pandapower_tables import SETTINGS, ElementTable, is_read

_SIGNS = ('"pandapowerNet"', '"pandas.core.frame"')


def read_pandapower_json(path: Path, progress: Progress) -> Contents:
    text, notes = read_text(path, progress)
    if not any(sign in text for sign in _SIGNS):
        is_study = '"gridleeway study"' in text
        cause = (
            "a study, and not a case" if is_study else "neither a pandapower network nor a Gridleeway study"
        )
        raise refusal(path.name, f"this is {cause}")
    return PANDAPOWER.convert(_convert_text, path.name, text, notes, progress=progress)


def _convert_text(source: str, text: str, notes: tuple[str, ...]) -> Contents:
    return convert_network(source, *decoded(source, text), notes)


def decoded(source: str, text: str) -> tuple[dict[str, ElementTable], dict[str, object]]:
    """The network's tables and settings."""
    network = _parsed(text, source)
    if isinstance(network, dict) and network.get("_class") == "pandapowerNet":
        network = network.get("_object")
        if isinstance(network, str):  # before pandapower 2.2
            network = _parsed(network, source)
    if not isinstance(network, dict) or "bus" not in network:
        raise refusal(source, "this does not hold one pandapower network")
    tables = {}
    for name, held in network.items():
        is_frame = isinstance(held, dict) and held.get("_class") == "DataFrame"
        if is_read(name) or (is_frame and not name.startswith(("res_", "_"))):
            table = _table(held, f"{source}, table {quoted(name)}") if is_frame else None
            if table is not None:
                tables[name] = table
            elif is_read(name):
                raise refusal(source, f"{quoted(name)} is not a table as pandapower's to_json writes one")
    return tables, {name: _plain(network[name]) for name in SETTINGS if name in network}


def _parsed(text: str, where: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=partial(without_repeats, where))
    except json.JSONDecodeError as error:
        raise refusal(where, f"this is not valid JSON at line {error.lineno}, column {error.colno}") from None
    except (RecursionError, ValueError):
        raise refusal(where, "this JSON is nested too deeply, or holds too long a number") from None


def _table(frame: dict[str, Any], where: str) -> ElementTable | None:
    """None for any layout but the one in which pandapower writes its elements."""
    text = frame.get("_object")
    if not isinstance(text, str) or not text.lstrip().startswith("{") or frame.get("orient") != "split":
        return None
    parts = _parsed(text, where)
    columns, index, rows = (parts.get(key) for key in ("columns", "index", "data"))
    if not all(isinstance(part, list) for part in (columns, index, rows)) or len(index) != len(rows):
        return None
    if any(not isinstance(row, list) or len(row) != len(columns) for row in rows):
        return None
    if len(rows) * len(columns) > MAX_CELLS:
        raise refusal(where, f"this has more than the limit of {MAX_CELLS // 10**6} million cells")
    return ElementTable.of(
        where, index, [(name, [row[at] for row in rows]) for at, name in enumerate(columns)]
    )


def _plain(held: object) -> object:
    """A number of numpy's is written with its class around it."""
    if isinstance(held, dict) and held.get("_module") == "numpy":
        inner = held.get("_object")
        return {"true": True, "false": False}.get(inner.lower(), inner) if isinstance(inner, str) else inner
    return held
