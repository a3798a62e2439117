"""Criteria and monitoring from the values that the command line and the public API take."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any

from ..case.model import Case
from ..errors import GridleewayError
from ..network.contingency import ELEMENT
from ..network.criteria import Criteria
from ..network.labels import branch_labels
from ..network.limits import Limit
from ..network.monitoring import Monitoring
from ..network.outage import outage_rows
from ..wording import either


def parse_criteria(start: Criteria, given: Mapping[str, Any]) -> Criteria:
    """By the names of its fields. Those that are not given stay as in `start`."""
    _check_keys(given, Criteria, "criteria")
    readers = {
        "rating": lambda rating: _text(rating).upper(),
        "band": lambda band: Criteria.parse_band(_text(band)),
        "drop": lambda drop: (
            None if _text(drop).lower() == "none" else _number(drop, "a voltage drop in p.u.")
        ),
        "threshold": lambda threshold: _number(threshold, "a percentage"),
        "incurable": lambda incurable: _text(incurable).lower(),
        "islands": lambda islands: _text(islands).lower(),
    }
    chosen: dict[str, Any] = {key: readers[key](value) for key, value in given.items() if value is not None}
    if "threshold" in chosen:  # whoever states one means it to hold
        chosen.setdefault("incurable", "enforce")
    return replace(start, **chosen)


def parse_monitoring(case: Case, given: Mapping[str, Any]) -> Monitoring:
    """By the names of its fields. Each ignored limit gets the label that results give it."""
    _check_keys(given, Monitoring, "monitoring")
    labels = given.get("ignored") or ()
    labels = labels if isinstance(labels, Iterable) and not isinstance(labels, str) else [labels]
    return Monitoring.parse(
        _text(given.get("kv"), "-"),
        _text(given.get("areas")),
        _text(given.get("zones")),
        tuple(_spelled_limit(case, str(label)) for label in labels),
    )


def _spelled_limit(case: Case, label: str) -> str:
    """`rating 5-4` may become `Rating 4-5`."""
    limit = Limit.named(label)
    if limit.kind not in ("angle", "flow"):
        return limit.label
    labels, branch = branch_labels(case), str(limit.element).lower()
    own = next((each for each in labels if each.lower() == branch), None)
    if own is None and (match := ELEMENT.fullmatch(branch)) and match["f"] and not match["third"]:
        own = labels[outage_rows(case, branch)[1][0]]
    return replace(limit, element=own or limit.element).label


def _check_keys(given: Mapping[str, Any], kind: type, what: str) -> None:
    known = [field.name for field in fields(kind)]
    if not isinstance(given, Mapping):
        raise GridleewayError(f"Give the {what} as a dict with any of the keys {either(known)}.")
    if unknown := [key for key in given if key not in known]:
        raise GridleewayError(f"'{unknown[0]}' is not a key of the {what}: use {either(known)}.")


def _text(value: object, joint: str = ",") -> str:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return joint.join(map(str, value))
    return "" if value is None else str(value).strip()


def _number(value: object, what: str) -> float:
    try:
        return float(_text(value))
    except ValueError:
        raise GridleewayError(f"'{value}' is not {what}.") from None
