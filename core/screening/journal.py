"""The file that an interrupted screening resumes from: JSON Lines, a header and then one outage a line."""

import hashlib
import io
import json
import math
import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from shapely import MultiPolygon, Polygon

from ..basepoint.model import Change
from ..case import columns as col
from ..errors import GridleewayError
from ..export.data import changes_json
from ..files import check_writable, is_stream, open_stream, write_atomically, write_errors
from ..geometry import rings
from .model import STATUSES, VERDICTS, Edge, Intact, Outcome

FORMAT = "gridleeway screening"
VERSION = 2
IMPLIED_BY_VERSION_1 = {"version": VERSION, "model": "paper", "balance": "slack"}
LONGEST_LINE = 2**26  # characters: a large file of another kind is refused without reading it all


class Journal:
    """`outcomes` holds what an earlier run finished. What failed or was cut short is not among it."""

    def __init__(self, path: str | Path, intact: Intact) -> None:
        self._path, header = Path(path), _header(intact)
        self.outcomes: dict[str, Outcome] = {}
        self._stream: BinaryIO | None = None  # kept open, since a pipe's reader stops when it is closed
        check_writable(path)
        read = [] if is_stream(path) else [_read(line) for line in self._earlier_lines(header)]
        self.damaged = read.count(None)  # how many lines were dropped
        for outcome in read:
            if outcome and outcome.status != "failed":
                self.outcomes.setdefault(outcome.outage, outcome)
        if is_stream(path):
            with write_errors(path):
                self._stream = open_stream(path)
            self._append(header)
        else:
            kept = map(_line, [header, *map(_record, self.outcomes.values())])
            write_atomically(path, b"".join(kept))  # or the next line would be joined to a torn one

    def add(self, outcome: Outcome) -> None:
        self._append(_record(outcome))

    def close(self) -> None:
        if self._stream:
            with suppress(OSError):  # `add` has already said so
                self._stream.close()

    def _append(self, data: dict[str, Any]) -> None:
        with write_errors(self._path):
            if self._stream:
                self._stream.write(_line(data))
                self._stream.flush()
                return
            with self._path.open("ab") as file:
                file.write(_line(data))
                file.flush()
                os.fsync(file.fileno())

    def _earlier_lines(self, header: dict[str, Any]) -> list[str]:
        name = self._path.name
        try:
            with self._path.open("rb") as file:
                # An editor or a shell may have saved it again, in its own encoding and line ends.
                text = io.TextIOWrapper(file, json.detect_encoding(file.peek(4)), "replace")
                lines = (line for line in iter(partial(text.readline, LONGEST_LINE), "") if line.strip())
                if (first := next(lines, None)) is None:
                    return []
                _require_same(name, _parsed(first), header)
                return list(lines)
        except FileNotFoundError:
            return []
        except OSError as error:
            raise GridleewayError(f"Cannot read {self._path}: {error.strerror or error}.") from error


def _require_same(name: str, found: Any, header: dict[str, Any]) -> None:
    if not isinstance(found, dict) or found.get("format") != FORMAT:
        raise GridleewayError(f"{name} exists and is not a screening file: name another, or delete it.")
    if found.get("version") == 1:
        found = found | IMPLIED_BY_VERSION_1
    if found.get("version") != VERSION:
        raise GridleewayError(f"{name} is in another version of the format: name another file, or delete it.")
    if differing := [key for key in header if found.get(key) != header[key]]:
        raise GridleewayError(
            f"{name} is from a run that differs in its {differing[0]}: name another file, or delete it."
        )


def _header(intact: Intact) -> dict[str, Any]:
    """All that an outcome depends on. A search for a base point may end elsewhere on another machine."""
    request, network = intact.request, intact.base_point.flow.network
    set_points = np.round(network.case.gen[:, [col.PG, col.VG]], 6) + 0.0
    # The slack's output is a result, whose last digits depend on the machine.
    set_points[network.gen_rows[np.isin(network.gen_bus, network.ref)], 0] = 0
    return {
        "format": FORMAT,
        "version": VERSION,
        "case": request.case.digest,
        "model": request.model,
        "balance": request.balance,
        "axes": [str(axis) for axis in request.axes],
        "limits": request.limits.kinds_text,
        "band": request.limits.band_text,
        "method": request.method,
        "base": request.base,
        "uncertainty": float(request.uncertainty),
        "dispatch": hashlib.sha256(set_points.astype("<f8").tobytes()).hexdigest(),
    }


def _record(outcome: Outcome) -> dict[str, Any]:
    return {
        "outage": outcome.outage,
        "status": outcome.status,
        "note": outcome.note,
        "limit": outcome.limit,
        "base": outcome.base,
        "feasible": [[ring.tolist() for ring in part] for part in rings(outcome.feasible)],
        "certified": list(outcome.certified.exterior.coords)[:-1],
        "edges": [{"limit": edge.limit, "points": edge.points.tolist()} for edge in outcome.edges],
        "relaxed": changes_json(outcome.relaxed),
    }


def _read(line: str) -> Outcome | None:
    """None for a damaged line, whose outage is then screened again."""
    data = _parsed(line)
    try:
        outage, status, note, limit, base = (
            data[key] for key in ("outage", "status", "note", "limit", "base")
        )
        feasible = MultiPolygon([Polygon(part[0], part[1:]) for part in data["feasible"]])
        certified = Polygon(data["certified"])
        edges = tuple(
            Edge(outage, str(edge["limit"]), np.array(edge["points"], float).reshape(-1, 2))
            for edge in data["edges"]
        )
        relaxed = tuple(map(_change, data.get("relaxed", ())))  # version 1 has none
    except (LookupError, TypeError, ValueError, OverflowError):
        return None
    worded = all(isinstance(text, str) for text in (outage, note, limit))
    if not (worded and status in STATUSES and base in (*VERDICTS, None)):
        return None
    if not (feasible.is_valid and certified.is_valid and all(len(edge.points) > 1 for edge in edges)):
        return None
    if certified.convex_hull.area > (1 + 1e-9) * certified.area:  # its hull would pass for proved
        return None
    if (status == "ok") != bool(base and feasible.area) or (status != "ok" and certified.area):
        return None
    return Outcome(outage, status, note, limit, base, feasible, certified, edges, relaxed)


def _change(data: dict[str, Any]) -> Change:
    before, after = _finite(data["before"]), _finite(data["after"])
    return Change(str(data["quantity"]), str(data["element"]), before, after, str(data["unit"]))


def _parsed(line: str) -> Any:
    try:
        return json.loads(line, parse_float=_finite, parse_constant=_finite)
    except (ValueError, RecursionError):
        return None


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number


def _line(data: dict[str, Any]) -> bytes:
    return json.dumps(data, allow_nan=False, separators=(",", ":")).encode() + b"\n"
