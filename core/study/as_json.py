"""A study as strict JSON, and back with every field checked."""

from collections.abc import Callable
from typing import Any, TypeVar

from ..arrays import Point
from ..case import columns as col
from ..case.as_json import case_from_json, case_to_json
from ..case.model import Case
from ..errors import GridleewayError
from ..geometry import View
from ..network.limits import KINDS, Limits
from ..section.request import Request
from ..section.transfers import AnyAxis, parse_axis
from .model import LAYERS, Pin, Study

LARGEST = 1e100  # of any number: beyond this, areas overflow

_IMPLIED_BY_VERSION_1 = {"model": "paper", "balance": "slack"}

_Read = TypeVar("_Read")


def study_to_json(study: Study) -> dict[str, Any]:
    request, ghost = study.request, study.ghost
    return {
        "view": study.view and _floats(study.view),
        "marker": study.marker and _floats(study.marker),
        "pins": [{"name": pin.name, "point": _floats(pin.point)} for pin in study.pins],
        "hidden": sorted(study.hidden),
        "per_unit": bool(study.per_unit),
        "contingencies": list(study.contingencies),
        "skip_empty": bool(study.skip_empty),
        "request": _request_to_json(request, None),
        "ghost": ghost and _request_to_json(ghost, request.case),
    }


def study_from_json(data: dict[str, Any], version: int) -> Study:
    """Raises `GridleewayError`, naming the key, for anything but what `study_to_json` writes."""
    request = _read(data, "request", lambda fields: _request(fields, None, version))
    return Study(
        request,
        view=_read(data, "view", _optional(_view)),
        marker=_read(data, "marker", _optional(_pair)),
        pins=_read(data, "pins", _each(lambda pin: Pin(_text(pin["name"]), _pair(pin["point"])))),
        hidden=frozenset(_read(data, "hidden", _each(_text))) & frozenset(LAYERS),
        per_unit=_read(data, "per_unit", _flag),
        ghost=_read(data, "ghost", _optional(lambda fields: _request(fields, request.case, version))),
        contingencies=_read(data, "contingencies", _each(_text)),
        skip_empty=_read(data, "skip_empty", _flag),
    )


def _floats(numbers: tuple[float, ...]) -> list[float]:
    return [float(number) for number in numbers]


def _request_to_json(request: Request, known: Case | None) -> dict[str, Any]:
    limits = request.limits
    return {
        "model": request.model,
        "balance": request.balance,
        "axes": [str(axis) for axis in request.axes],
        "limits": [kind for kind in KINDS if kind in limits.kinds],
        "band": limits.band and _floats(limits.band),
        "band_percent": limits.band_percent and float(limits.band_percent),
        "method": request.method,
        "base": request.base,
        "uncertainty": float(request.uncertainty),
        "outages": list(request.outages),
        "atlas": bool(request.atlas),
        "compare": bool(request.compare),
        "case": None if request.case == known else case_to_json(request.case),
    }


def _request(data: Any, known: Case | None, version: int) -> Request:
    if version == 1:
        data = _only(dict, data) | _IMPLIED_BY_VERSION_1
    case = _read(data, "case", lambda held: known if known and held is None else case_from_json(held))
    return Request(
        case,
        _read(data, "axes", lambda texts: _axes(texts, case)),
        Limits(
            frozenset(_read(data, "limits", _each(_text))),
            _read(data, "band", _optional(_pair)),
            _read(data, "band_percent", _optional(_number)),
        ),
        method=_read(data, "method", _text),
        base=_read(data, "base", _text),
        uncertainty=_read(data, "uncertainty", _number),
        outages=_read(data, "outages", _each(_text)),
        atlas=_read(data, "atlas", _flag),
        compare=_read(data, "compare", _flag),
        model=_read(data, "model", _text),
        balance=_read(data, "balance", _text),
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


def _pair(values: Any) -> Point:
    x, y = _each(_number)(values)
    return x, y


def _view(values: Any) -> View:
    view = View(*_each(_number)(values))
    if (view.extent <= 0).any():
        raise ValueError(view)
    return view
