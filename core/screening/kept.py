"""The screening that a study keeps, so that reopening it screens nothing again.

It is the journal's header, and then groups of the journal's records. A group states once what its
records share, which after the quick way is nearly all there is to say of thousands of outages.
"""

import json
import re
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from ..case.caps import MAX_BYTES
from ..study.as_json import screening_line
from ..study.model import Study
from .model import Intact, Outcome, reusable
from .records import UNSAID, difference, from_record, header_of, parsed, to_record, worth_keeping

MOST_BYTES = MAX_BYTES // 2  # or the study might be too large to open
GROUP_SIZE = 200  # records: all that is lost with a damaged line
_NEEDLESS_POINT = re.compile(r"\.0(?=[,\]}])")


def with_screening(study: Study, intact: Intact, outcomes: Iterable[Outcome]) -> Study:
    """The study, ready to save with these outcomes."""
    lines, room = [screening_line(header_of(intact, study.quick))], MOST_BYTES
    for group in _groups(worth_keeping(outcomes).values(), intact):
        line = _checked(group)
        if (room := room - len(line)) >= 0:
            lines.append(line)
    return replace(study, screening=tuple(lines) if lines[1:] else ())


def kept_outcomes(study: Study, intact: Intact) -> dict[str, Outcome]:
    """Those that are undamaged, and were screened from this very request and dispatch."""
    found = parsed(study.screening[0]) if study.screening else None
    if not isinstance(found, dict) or difference(found, header_of(intact, study.quick)):
        return {}
    read = (from_record(record, intact) for line in study.screening[1:] for record in _records(line))
    outcomes = {outcome.outage: outcome for outcome in read if outcome}
    return reusable(outcomes, outcomes)


def _groups(outcomes: Iterable[Outcome], intact: Intact) -> Iterator[dict[str, Any]]:
    alike = defaultdict(list)
    for outcome in outcomes:
        alike[outcome.certified.wkb, outcome.within, outcome.traced].append(outcome)
    for members in alike.values():
        for start in range(0, len(members), GROUP_SIZE):
            first, *others = records = [_record(each, intact) for each in members[start : start + GROUP_SIZE]]
            shared = {key: held for key, held in first.items() if all(each[key] == held for each in others)}
            yield {
                "shared": _without(shared, UNSAID),
                "outcomes": [_without(record, UNSAID | shared) for record in records],
            }


def _record(outcome: Outcome, intact: Intact) -> dict[str, Any]:
    takes_nothing = outcome.traced and outcome.feasible.equals(intact.feasible)
    return to_record(outcome) | ({"feasible": None} if takes_nothing else {})


def _without(record: dict[str, Any], known: dict[str, Any]) -> dict[str, Any]:
    return {key: held for key, held in record.items() if key not in known or known[key] != held}


def _records(line: str) -> list[dict[str, Any]]:
    """None of a damaged group: with one digit changed, a polygon would still pass for proved."""
    try:
        group = json.loads(line)
        is_whole = group["check"] == _check(line.partition(",")[2])
        return [group["shared"] | record for record in group["outcomes"]] if is_whole else []
    except (LookupError, TypeError, ValueError, RecursionError):
        return []


def _checked(group: dict[str, Any]) -> str:
    """Its line. `check` is the first key in order, and covers all that follows it."""
    rest = screening_line(group).removeprefix("{")
    return f'{{"check":{_check(rest)},{rest}'


def _check(text: str) -> int:
    """The same after a JSON tool has written whole numbers in its own way."""
    return zlib.crc32(_NEEDLESS_POINT.sub("", text).encode())
