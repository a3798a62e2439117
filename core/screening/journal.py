"""The file that an interrupted screening resumes from: JSON Lines, a header and then one outage a line."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

import numpy as np
from shapely import MultiPolygon, Polygon

from ..case import columns as col
from ..errors import GridleewayError
from ..files import write_atomically
from ..geometry import rings
from .model import STATUSES, VERDICTS, Edge, Intact, Outcome

FORMAT = "gridleeway screening"
VERSION = 1


class Journal:
    """`outcomes` holds what an earlier run finished. What failed or was cut short is not among it."""

    def __init__(self, path: str | Path, intact: Intact) -> None:
        self._path, header = Path(path), _header(intact)
        self.outcomes: dict[str, Outcome] = {}
        kept = [_line(header)]
        for line in self._earlier_lines(header):
            if (
                (outcome := _read(line))
                and outcome.status != "failed"
                and outcome.outage not in self.outcomes
            ):
                self.outcomes[outcome.outage] = outcome
                kept.append(line.strip() + b"\n")
        write_atomically(path, b"".join(kept))  # or the next line would be joined to a torn one

    def add(self, outcome: Outcome) -> None:
        try:
            with self._path.open("ab") as file:
                file.write(_line(_record(outcome)))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise GridleewayError(f"Cannot write {self._path}: {error.strerror or error}.") from error

    def _earlier_lines(self, header: dict[str, Any]) -> list[bytes]:
        name = self._path.name
        try:
            with self._path.open("rb") as file:
                if not (first := file.readline(1 << 20)):
                    return []
                _require_same(name, _parsed(first), header)
                return file.readlines()
        except FileNotFoundError:
            return []
        except OSError as error:
            raise GridleewayError(f"Cannot read {self._path}: {error.strerror or error}.") from error


def _require_same(name: str, found: Any, header: dict[str, Any]) -> None:
    if not isinstance(found, dict) or found.get("format") != FORMAT:
        raise GridleewayError(f"{name} exists and is not a screening file: name another, or delete it.")
    if found.get("version") != VERSION:
        raise GridleewayError(f"{name} is in another version of the format: name another file, or delete it.")
    if differing := [key for key in header if found.get(key) != header[key]]:
        raise GridleewayError(
            f"{name} is from a run that differs in its {differing[0]}: name another file, or delete it."
        )


def _header(intact: Intact) -> dict[str, Any]:
    """All that an outcome depends on. A search for a base point may end elsewhere on another machine."""
    request = intact.request
    set_points = np.round(intact.base_point.case.gen[:, [col.PG, col.VG]], 6) + 0.0
    return {
        "format": FORMAT,
        "version": VERSION,
        "case": request.case.digest,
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
    }


def _read(line: bytes) -> Outcome | None:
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
    except (LookupError, TypeError, ValueError):
        return None
    worded = all(isinstance(text, str) for text in (outage, note, limit))
    if not (worded and status in STATUSES and base in (*VERDICTS, None)):
        return None
    if not (feasible.is_valid and certified.is_valid):
        return None
    return Outcome(outage, status, note, limit, base, feasible, certified, edges)


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def _line(data: dict[str, Any]) -> bytes:
    return json.dumps(data, allow_nan=False, separators=(",", ":")).encode() + b"\n"
