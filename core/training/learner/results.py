"""A class's results as tables: every attempt, or summed up by learner and drill.

The window lists these rows, and the CSV holds the very same ones.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from ...files import write_csv
from .marks import CONFIRMED, MISMATCH, PENDING, UNCHECKED, Marked
from .record import Attempt

_REPLAYED = (
    "learner", "started", "drill", "title", "kind", "seed", "aids", "result", "score", "hints",
    "seconds", "seconds_outside", "moved", "first_broken",
)  # fmt: skip
_DRILL = ("drill", "title", "kind", "exam", "rule", "edition")
_CLOSE = ("started", "check", "note")
_TOTALS = ("tried", "passed", "tries", "mean_best", *_CLOSE)
COLUMNS = {
    "attempts": (*_REPLAYED, "check", "recorded_score", "note", "rule", "edition", "exam", "try", "actions"),
    "both": (
        "learner", *_DRILL, "result", "tries", "unfinished", "first", "best", "latest", *_CLOSE,
    ),
    "learner": ("learner", *_TOTALS),
    "drill": (*_DRILL, *_TOTALS),
}  # fmt: skip
MISSING, DUPLICATE = "tries missing", "duplicate"  # what only the whole folder shows
# A sum takes the last of these that any of its attempts has.
_CHECKS = ("", CONFIRMED, PENDING, MISSING, UNCHECKED, DUPLICATE, MISMATCH)


class ResultRow(NamedTuple):
    cells: dict[str, Any]  # by the names in `COLUMNS`
    marks: tuple[Marked, ...]  # that it sums up, the oldest first


@dataclass(frozen=True)
class ResultsQuery:
    table: str = "attempts"  # of `COLUMNS`
    wanted: str = ""  # a part of a learner's name or of a title
    by: str = "started"
    descending: bool = True

    def admits(self, attempt: Attempt) -> bool:
        return self.wanted.strip().casefold() in f"{attempt.learner}\n{attempt.title}".casefold()

    def rows(self, marks: Iterable[Marked]) -> list[ResultRow]:
        """From all of a folder's attempts. Rows that are blank in the sorted column always come last."""
        admitted = (mark for mark in _with_duplicates(list(marks)) if self.admits(mark.recorded))
        rows = [_attempt_row(mark) for mark in sorted(admitted, key=_in_turn)]
        if self.table != "attempts":
            rows = [_tries_row(group) for group in _grouped(rows, ("learner", *_DRILL))]
        if self.table in ("learner", "drill"):
            shared = ("learner",) if self.table == "learner" else _DRILL
            rows = [_total_row(group, shared) for group in _grouped(rows, shared)]
        rows.reverse()  # rows that tie go by learner and title, and then the newest first
        rows.sort(key=lambda row: [_natural(row.cells.get(key, "")) for key in ("learner", "title")])
        rank = _RANKS.get(self.by, _natural)
        blank = [row for row in rows if row.cells[self.by] is None]
        filled = [row for row in rows if row.cells[self.by] is not None]
        return sorted(filled, key=lambda row: rank(row.cells[self.by]), reverse=self.descending) + blank

    def save(self, marks: Iterable[Marked], path: str | Path) -> None:
        columns = COLUMNS[self.table]
        cells = ([row.cells[column] for column in columns] for row in self.rows(marks))
        write_csv(path, [columns, *cells], worded=True)


def _with_duplicates(marks: Sequence[Marked]) -> Iterator[Marked]:
    """An exam never deals the same twice, so two tries with the same task and actions are copies of one."""
    tasks = defaultdict(list)
    for attempt in (mark.recorded for mark in marks if mark.recorded.exam and mark.recorded.finished):
        tasks[attempt.task].append(attempt)
    for mark in marks:
        own = mark.recorded
        twins = (each for each in tasks.get(own.task, ()) if each is not own and _acts(each) == _acts(own))
        if mark.check == CONFIRMED and own.exam and (twin := next(twins, None)):
            note = f"It has the very questions and answers of a try by {twin.learner}: one is a copy."
            yield replace(mark, check=DUPLICATE, note=note)
        else:
            yield mark


def _acts(attempt: Attempt) -> object:
    return attempt.orders, attempt.switchings, attempt.answers


def _attempt_row(mark: Marked) -> ResultRow:
    attempt = mark.attempt
    cells = {column: getattr(attempt, column) for column in (*_REPLAYED, "rule", "edition", "exam")}
    if mark.check == UNCHECKED and not attempt.is_of_old_rule:  # or damaging a file would protect its score
        cells |= {"result": UNCHECKED, "score": None}
    cells |= {"check": mark.check, "recorded_score": mark.recorded.score, "note": mark.note}
    return ResultRow(cells | {"try": attempt.number, "actions": len(attempt.switchings)}, (mark,))


def _tries_row(rows: Sequence[ResultRow]) -> ResultRow:
    """One learner at one drill. A try that was left has no score, also if it is the first or the latest."""
    results, scores = _column(rows, "result"), _column(rows, "score")
    numbers = set(filter(None, _column(rows, "try")))
    missing = max(numbers, default=0) - len(numbers)
    cells = {
        "result": next(each for each in ("passed", "failed", UNCHECKED, "unfinished") if each in results),
        "tries": len(rows) + missing,
        "unfinished": results.count("unfinished"),
        "first": None if numbers and 1 not in numbers else scores[0],
        "best": max((score for score in scores if score is not None), default=None),
        "latest": scores[-1],
    }
    row = _summed(rows, ("learner", *_DRILL), cells)
    if missing:
        lost = f"Exam tries that are not in this folder: {missing}."
        row.cells["note"] = f"{lost} {row.cells['note']}".rstrip()
        row.cells["check"] = max(row.cells["check"], MISSING, key=_CHECKS.index)
    return row


def _total_row(rows: Sequence[ResultRow], shared: Sequence[str]) -> ResultRow:
    """One learner at every drill, or every learner at one drill."""
    scores = [score for score in _column(rows, "best") if score is not None]
    cells = {
        "tried": len(rows),
        "passed": _column(rows, "result").count("passed"),
        "tries": sum(_column(rows, "tries")),
        "mean_best": round(fmean(scores)) if scores else None,
    }
    return _summed(rows, shared, cells)


def _summed(rows: Sequence[ResultRow], shared: Sequence[str], own: dict[str, Any]) -> ResultRow:
    cells = {column: rows[0].cells[column] for column in shared} | {
        "started": max(_column(rows, "started"), key=datetime.fromisoformat),
        "check": max(_column(rows, "check"), key=_CHECKS.index),
        "note": " ".join(dict.fromkeys(filter(None, _column(rows, "note")))),
    }
    return ResultRow(cells | own, tuple(sorted((mark for row in rows for mark in row.marks), key=_in_turn)))


def _grouped(rows: Iterable[ResultRow], columns: Sequence[str]) -> Iterable[list[ResultRow]]:
    groups: dict[Hashable, list[ResultRow]] = defaultdict(list)
    for row in rows:
        groups[tuple(row.cells[column] for column in columns)].append(row)
    return groups.values()


def _column(rows: Iterable[ResultRow], name: str) -> list[Any]:
    return [row.cells[name] for row in rows]


def _in_turn(mark: Marked) -> tuple[datetime, int, str]:
    attempt = mark.recorded
    return datetime.fromisoformat(attempt.started), attempt.number or 0, attempt.id


def _natural(value: object) -> Any:
    """Learner 2 comes before Learner 10."""
    if not isinstance(value, str):
        return value
    return [int(part) if at % 2 else part for at, part in enumerate(re.split(r"(\d+)", value.casefold()))]


_RANKS: dict[str, Callable[[Any], Any]] = {"started": datetime.fromisoformat, "check": _CHECKS.index}
