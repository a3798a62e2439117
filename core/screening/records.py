"""A screening as JSON, for the journal and the study: a header, and a record of each outcome."""

import hashlib
import json
import math
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon
from shapely.errors import ShapelyError

from ..arrays import Floats
from ..basepoint.model import Change
from ..case import columns as col
from ..errors import GridleewayError
from ..geometry import rings
from ..network.criteria import Waiver
from ..network.islanding import CutOff
from ..network.limits import Limit, Reading
from ..network.unenforced import REASONS, Breach
from ..study.as_json import criteria_to_json, implied_by, monitoring_to_json
from .model import STATUSES, VERDICTS, Edge, Intact, Outcome

FORMAT = "gridleeway screening"
VERSION = 5
# What a record means by a key that it lacks, as those of older versions do.
UNSAID: dict[str, Any] = {
    "relaxed": [],
    "waived": [],
    "cut_off": None,
    "breach": None,
    "within": [],
    "traced": True,
}


def header_of(intact: Intact, quick: bool) -> dict[str, Any]:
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
        "monitoring": monitoring_to_json(request.limits.monitoring),
        "criteria": criteria_to_json(request.criteria),
        "actions": sorted(map(str, request.actions)),
        "quick": bool(quick),
        "dispatch": hashlib.sha256(set_points.astype("<f8").tobytes()).hexdigest(),
    }


def difference(found: dict[str, Any], header: dict[str, Any]) -> str | None:
    """The first key in which a stored header, of any version, says something else."""
    if found.get("version") in range(1, VERSION):
        slow = {"quick": False} if found["version"] < 3 else {}
        found = found | implied_by(found["version"]) | slow | {"version": VERSION}
    return next((key for key in header if found.get(key) != header[key]), None)


def worth_keeping(outcomes: Iterable[Outcome]) -> dict[str, Outcome]:
    """The last of each outage, since a screening may look again. One that failed is to be tried again."""
    latest = {outcome.outage: outcome for outcome in outcomes}
    return {outage: outcome for outage, outcome in latest.items() if outcome.status != "failed"}


def to_record(outcome: Outcome) -> dict[str, Any]:
    """`feasible` is null where it is the intact set."""
    feasible = rings(outcome.feasible) if outcome.traced else None
    return {
        "outage": outcome.outage,
        "status": outcome.status,
        "note": outcome.note,
        "limit": outcome.limit,
        "base": outcome.base,
        "feasible": feasible and [[ring.tolist() for ring in part] for part in feasible],
        "certified": shapely.get_coordinates(outcome.certified.exterior)[:-1].tolist(),
        "edges": [{"limit": edge.limit, "points": edge.points.tolist()} for edge in outcome.edges],
        "relaxed": [asdict(change) for change in outcome.relaxed],
        "waived": [asdict(waiver) for waiver in outcome.waived],
        "cut_off": outcome.cut_off and asdict(outcome.cut_off),
        "breach": outcome.breach and _breach_record(outcome.breach),
        "within": list(outcome.within),
        "traced": bool(outcome.traced),
    }


def _breach_record(breach: Breach) -> dict[str, Any]:
    return asdict(breach.reading) | {"limit": breach.reading.limit.label, "reason": breach.reason}


def from_record(record: Any, intact: Intact) -> Outcome | None:
    """None for a damaged record, whose outage is then screened again."""
    try:
        outcome = _outcome(UNSAID | record, intact)
    except (LookupError, TypeError, ValueError, OverflowError, ShapelyError, GridleewayError):
        return None
    return outcome if _is_sound(outcome) else None


def line_of(data: dict[str, Any]) -> str:
    return json.dumps(data, allow_nan=False, separators=(",", ":"))


def parsed(line: str) -> Any:
    """None for anything but strict JSON."""
    try:
        return json.loads(line, parse_float=_finite, parse_constant=_finite)
    except (ValueError, RecursionError):
        return None


def _outcome(data: dict[str, Any], intact: Intact) -> Outcome:
    outage, parts = _text(data["outage"]), data["feasible"]
    if not (isinstance(data["within"], list) and isinstance(data["traced"], bool)):
        raise TypeError(outage)
    return Outcome(
        outage,
        data["status"],
        _text(data["note"]),
        _text(data["limit"]),
        data["base"],
        intact.feasible if parts is None else MultiPolygon([_polygon(*part) for part in parts]),
        _polygon(data["certified"]),
        tuple(Edge(outage, _text(edge["limit"]), _points(edge["points"])) for edge in data["edges"]),
        tuple(map(_change, data["relaxed"])),
        tuple(map(_waiver, data["waived"])),
        None if data["cut_off"] is None else _cut_off(data["cut_off"]),
        None if data["breach"] is None else _breach(data["breach"]),
        tuple(map(_text, data["within"])),
        data["traced"],
    )


def _is_sound(outcome: Outcome) -> bool:
    feasible, certified = outcome.feasible, outcome.certified
    if outcome.status not in STATUSES or outcome.base not in (*VERDICTS, None):
        return False
    if not (certified.is_valid and all(len(edge.points) > 1 for edge in outcome.edges)):
        return False
    if certified.convex_hull.area > (1 + 1e-9) * certified.area:  # its hull would pass for proved
        return False
    if outcome.status != "ok":
        return (
            outcome.traced and feasible.is_valid and not (certified.area or (outcome.base and feasible.area))
        )
    return not outcome.traced or bool(outcome.base and feasible.area and feasible.is_valid)


def _points(rows: Any) -> Floats:
    points = np.array(rows, float).reshape(len(rows), 2)
    if not np.isfinite(points).all():  # numpy reads null as NaN
        raise ValueError(rows)
    return points


def _polygon(shell: Any, *holes: Any) -> Polygon:
    return Polygon(_points(shell), [_points(hole) for hole in holes])


def _change(data: dict[str, Any]) -> Change:
    before, after = _finite(data["before"]), _finite(data["after"])
    return Change(_text(data["quantity"]), _text(data["element"]), before, after, _text(data["unit"]))


def _waiver(data: dict[str, Any]) -> Waiver:
    value, bound, sensitivity = (_finite(data[key]) for key in ("value", "bound", "sensitivity"))
    return Waiver(_text(data["limit"]), value, bound, _text(data["unit"]), sensitivity)


def _cut_off(data: dict[str, Any]) -> CutOff:
    buses, on_axes = (tuple(map(int, data[key])) for key in ("buses", "on_axes"))
    return CutOff(buses, _finite(data["load"]), _finite(data["generation"]), on_axes)


def _breach(data: dict[str, Any]) -> Breach:
    value, bound, margin = (_finite(data[key]) for key in ("value", "bound", "margin"))
    if data["reason"] not in REASONS:
        raise ValueError(data["reason"])
    return Breach(Reading(Limit.named(_text(data["limit"])), value, bound, margin), data["reason"])


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(value)
    return value


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number
