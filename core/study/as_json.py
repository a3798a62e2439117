"""A study as strict JSON, and back with every field checked."""

import json
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any, TypeVar

from ..arrays import Point
from ..basepoint.model import Change, Past, Redispatch
from ..case import columns as col
from ..case.as_json import case_from_json, case_to_json, table_from_json, table_to_json
from ..case.model import Case
from ..case.read import read_case
from ..errors import GridleewayError
from ..geometry import View
from ..network.actions import Action, parse_actions
from ..network.criteria import NORMAL, Criteria
from ..network.limits import KINDS, Limit, Limits
from ..network.model import build_network
from ..network.monitoring import Monitoring
from ..ranges.choice import RangeChoice, RangedBus
from ..section.request import Request
from ..section.transfers import AnyAxis, parse_axis
from .model import LAYERS, Pin, Study

LARGEST = 1e100  # of any number: beyond this, areas overflow

_IMPLIED_BEFORE_VERSION_3 = {"unticked": [], "quick": False}
_IMPLIED_BEFORE_VERSION_5: dict[str, Any] = {"moved_labels": [], "hidden_labels": []}
_NO_PAST: dict[str, Any] = {"moved": False, "widened": [], "redispatch": None}
_DISPATCHED = {"gen": [col.PG, col.QG, col.VG], "bus": [col.VM, col.VA]}  # all that a redispatch changes

_Read = TypeVar("_Read")


def study_to_json(study: Study) -> dict[str, Any]:
    """The screening is a tuple of lines that are JSON already."""
    request, ghost = study.request, study.ghost
    return {
        "view": study.view and _floats(study.view),
        "marker": study.marker and _floats(study.marker),
        "pins": _pins_to_json(study.pins),
        "moved_labels": _pins_to_json(study.moved_labels),
        "hidden_labels": sorted(study.hidden_labels),
        "hidden": sorted(study.hidden),
        "per_unit": bool(study.per_unit),
        "contingencies": list(study.contingencies),
        "skip_empty": bool(study.skip_empty),
        "unticked": list(study.unticked),
        "quick": bool(study.quick),
        "ranges": _ranges_to_json(study.ranges),
        "request": _request_to_json(request, None),
        "ghost": ghost and _request_to_json(ghost, request.case),
        "screening": study.screening,
    }


def study_from_json(data: dict[str, Any], version: int) -> Study:
    """Raises `GridleewayError`, naming the key, for anything but what `study_to_json` writes."""
    if version < 3:
        data = data | _IMPLIED_BEFORE_VERSION_3
    if version < 4:
        data = data | {"ranges": _ranges_to_json(RangeChoice())}
    if version < 5:
        data = data | _IMPLIED_BEFORE_VERSION_5
    request = _read(data, "request", lambda fields: _request(fields, None, version))
    return Study(
        request,
        view=_read(data, "view", _optional(_view)),
        marker=_read(data, "marker", _optional(_pair)),
        pins=_read(data, "pins", _each(_pin)),
        moved_labels=_read(data, "moved_labels", _moved_labels),
        hidden_labels=frozenset(_read(data, "hidden_labels", _each(_text))),
        hidden=frozenset(_read(data, "hidden", _each(_text))) & frozenset(LAYERS),
        per_unit=_read(data, "per_unit", _flag),
        ghost=_read(data, "ghost", _optional(lambda fields: _request(fields, request.case, version))),
        contingencies=_read(data, "contingencies", _each(_text)),
        skip_empty=_read(data, "skip_empty", _flag),
        unticked=_read(data, "unticked", _each(_text)),
        quick=_read(data, "quick", _flag),
        ranges=_read(data, "ranges", lambda fields: _ranges(fields, request.case)),
        screening=tuple(_lines(data.get("screening"))),
    )


def monitoring_to_json(monitoring: Monitoring) -> dict[str, Any]:
    return {
        "kv": monitoring.kv and [float(kv) if kv < math.inf else None for kv in monitoring.kv],
        "areas": [int(area) for area in monitoring.areas],
        "zones": [int(zone) for zone in monitoring.zones],
        "ignored": list(monitoring.ignored),
    }


def criteria_to_json(criteria: Criteria) -> dict[str, Any]:
    return {
        "rating": criteria.rating,
        "band": criteria.band if isinstance(criteria.band, str) else _floats(criteria.band),
        "drop": criteria.drop and float(criteria.drop),
        "threshold": float(criteria.threshold),
        "islands": criteria.islands,
        "incurable": criteria.incurable,
    }


def implied_by(version: int) -> dict[str, Any]:
    """What an older study or screening file leaves unsaid of its request."""
    implied: dict[str, Any] = {"model": "paper", "balance": "slack"} if version < 2 else {}
    if version < 3:
        implied |= {"monitoring": monitoring_to_json(Monitoring()), "criteria": criteria_to_json(NORMAL)}
    if version < 4:
        implied |= {"actions": []}
    return implied


def screening_line(record: Any) -> str:
    """As `Study.screening` holds it, however the file was laid out."""
    return json.dumps(record, allow_nan=False, sort_keys=True, separators=(",", ":"))


def _lines(records: Any) -> Iterator[str]:
    """Results can be computed again, so damage to them is no reason to refuse the study."""
    for record in records if isinstance(records, list) else ():
        with suppress(ValueError, RecursionError):
            yield screening_line(record)


def _floats(numbers: tuple[float, ...]) -> list[float]:
    return [float(number) for number in numbers]


def _pins_to_json(pins: tuple[Pin, ...]) -> list[dict[str, Any]]:
    return [{"name": pin.name, "point": _floats(pin.point)} for pin in pins]


def _pin(data: Any) -> Pin:
    return Pin(_text(data["name"]), _pair(data["point"]))


def _moved_labels(values: Any) -> tuple[Pin, ...]:
    labels = _each(_pin)(values)
    if len({label.name for label in labels}) < len(labels):
        raise GridleewayError("'moved_labels' gives one label two places.")
    return labels


def _request_to_json(request: Request, known: Case | None) -> dict[str, Any]:
    limits = request.limits
    return {
        "model": request.model,
        "balance": request.balance,
        "axes": [str(axis) for axis in request.axes],
        "limits": [kind for kind in KINDS if kind in limits.kinds],
        "band": limits.band and _floats(limits.band),
        "band_percent": limits.band_percent and float(limits.band_percent),
        "monitoring": monitoring_to_json(limits.monitoring),
        "criteria": criteria_to_json(request.criteria),
        "method": request.method,
        "base": request.base,
        "uncertainty": float(request.uncertainty),
        "outages": list(request.outages),
        "actions": [str(action) for action in request.actions],
        "atlas": bool(request.atlas),
        "compare": bool(request.compare),
        **_past_to_json(request),
        "case": None if request.case == known else case_to_json(request.case),
    }


def _past_to_json(request: Request) -> dict[str, Any]:
    past, redispatch = request.past, None
    if (kept := past.redispatch) and kept.searched == (request.case, request.limits, request.model):
        redispatch = {
            name: table_to_json(getattr(kept.found, name)[:, at]) for name, at in _DISPATCHED.items()
        }
    return {"moved": past.moved, "widened": list(map(asdict, past.widened)), "redispatch": redispatch}


def _past(data: Any, searched: tuple[Case, Limits, str]) -> Past:
    found = _read(data, "redispatch", _optional(lambda tables: _dispatched(tables, searched[0])))
    return Past(
        Redispatch(searched, found) if found else None,
        _read(data, "moved", _flag),
        _read(data, "widened", _each(_widened)),
    )


def _dispatched(data: Any, case: Case) -> Case:
    tables = {}
    for name, at in _DISPATCHED.items():
        table, held = getattr(case, name).copy(), table_from_json(data[name])
        if held.shape != (len(table), len(at)):
            raise ValueError(held.shape)
        table[:, at] = held
        tables[name] = table
    return read_case(replace(case, **tables))


def _widened(data: Any) -> Change:
    before, after = _number(data["before"]), _number(data["after"])
    change = Change(_text(data["quantity"]), _text(data["element"]), before, after, _text(data["unit"]))
    _limit_label(change.label)
    return change


def _request(data: Any, known: Case | None, version: int) -> Request:
    data = _only(dict, data) | implied_by(version) | (_NO_PAST if version < 5 else {})
    case = _read(data, "case", lambda held: known if known and held is None else case_from_json(held))
    request = Request(
        case,
        _read(data, "axes", lambda texts: _axes(texts, case)),
        Limits(
            frozenset(_read(data, "limits", _each(_text))),
            _read(data, "band", _optional(_pair)),
            _read(data, "band_percent", _optional(_number)),
            _read(data, "monitoring", _monitoring),
        ),
        method=_read(data, "method", _text),
        base=_read(data, "base", _text),
        uncertainty=_read(data, "uncertainty", _number),
        outages=_read(data, "outages", _each(_text)),
        atlas=_read(data, "atlas", _flag),
        compare=_read(data, "compare", _flag),
        model=_read(data, "model", _text),
        balance=_read(data, "balance", _text),
        criteria=_read(data, "criteria", _criteria),
        actions=_read(data, "actions", lambda texts: _actions(texts, case)),
    )
    return replace(request, past=_past(data, (case, request.limits, request.model)))


def _actions(texts: Any, case: Case) -> tuple[Action, ...]:
    return parse_actions(_each(_text)(texts), build_network(case)) if _only(list, texts) else ()


def _ranges_to_json(choice: RangeChoice) -> dict[str, Any]:
    buses = [
        {
            "bus": int(each.bus),
            "kind": each.kind,
            "weight": float(each.weight),
            "cap": each.cap and float(each.cap),
        }
        for each in choice.buses
    ]
    return {"buses": buses, "direction": choice.direction, "equal": bool(choice.equal)}


def _ranges(data: Any, case: Case) -> RangeChoice:
    buses = _read(data, "buses", _each(_ranged_bus))
    if unknown := {each.bus for each in buses} - set(case.bus[:, col.BUS_I].tolist()):
        raise GridleewayError(f"A range is for bus {min(unknown)}, which the case does not have.")
    return RangeChoice(buses, _read(data, "direction", _text), _read(data, "equal", _flag))


def _ranged_bus(data: Any) -> RangedBus:
    return RangedBus(
        _read(data, "bus", _whole),
        _read(data, "kind", _text),
        _read(data, "weight", _number),
        _read(data, "cap", _optional(_number)),
    )


def _monitoring(data: Any) -> Monitoring:
    return Monitoring(
        _read(data, "kv", _optional(_kv_range)),
        _read(data, "areas", _each(_whole)),
        _read(data, "zones", _each(_whole)),
        _read(data, "ignored", _each(_limit_label)),
    )


def _kv_range(values: Any) -> tuple[float, float]:
    low, high = _only(list, values)
    return _number(low), math.inf if high is None else _number(high)


def _limit_label(value: Any) -> str:
    Limit.named(label := _text(value))
    return label


def _criteria(data: Any) -> Criteria:
    return Criteria(
        _read(data, "rating", _text),
        _read(data, "band", lambda band: band if isinstance(band, str) else _pair(band)),
        _read(data, "drop", _optional(_number)),
        _read(data, "threshold", _number),
        _read(data, "islands", _text),
        _read(data, "incurable", _text),
    )


def _axes(texts: Any, case: Case) -> tuple[AnyAxis, AnyAxis]:
    x, y = map(parse_axis, _each(_text)(texts))
    if unknown := set(x.buses + y.buses) - set(case.bus[:, col.BUS_I].tolist()):
        raise GridleewayError(f"An axis uses bus {min(unknown)}, which the case does not have.")
    return x, y


def _read(data: Any, key: str, decode: Callable[[Any], _Read]) -> _Read:
    if key not in _only(dict, data):
        raise GridleewayError(f"'{key}' is missing.")
    try:
        return decode(data[key])
    except (KeyError, TypeError, ValueError):
        raise GridleewayError(f"'{key}' does not hold what it should.") from None


def _optional(decode: Callable[[Any], _Read]) -> Callable[[Any], _Read | None]:
    return lambda value: None if value is None else decode(value)


def _each(decode: Callable[[Any], _Read]) -> Callable[[Any], tuple[_Read, ...]]:
    return lambda values: tuple(map(decode, _only(list, values)))


def _only(kind: type[_Read], value: Any) -> _Read:
    if not isinstance(value, kind):
        raise TypeError(kind)
    return value


def _text(value: Any) -> str:
    return _only(str, value)


def _flag(value: Any) -> bool:
    return _only(bool, value)


def _number(value: Any) -> float:
    if type(value) not in (int, float) or not abs(value) < LARGEST:
        raise ValueError(value)
    return float(value)


def _whole(value: Any) -> int:
    if not _number(value).is_integer():
        raise ValueError(value)
    return int(value)


def _pair(values: Any) -> Point:
    x, y = _each(_number)(values)
    return x, y


def _view(values: Any) -> View:
    view = View(*_each(_number)(values))
    if (view.extent <= 0).any():
        raise ValueError(view)
    return view
