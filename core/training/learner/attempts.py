"""Attempts on disk: one JSON file each, so that a class can share a folder or pool its files."""

import json
import sys
from collections.abc import Iterable
from dataclasses import asdict, fields
from datetime import datetime
from pathlib import Path
from typing import Any

from ...case.decode import read_text
from ...errors import GridleewayError
from ...files import write_atomically
from ...progress import Progress, silent
from ..content.keys import (
    Keys,
    each,
    flag,
    line,
    number,
    one_of,
    point,
    prefixed,
    table,
    text,
    tidy,
    whole,
)
from ..content.model import AIDS, KINDS, LARGEST_SEED, Drill, Lesson
from ..drills.call import Answer
from ..simulation.scenario import read_task
from .record import Attempt

FORMAT = "gridleeway attempt"
VERSION = 3
SUFFIX = ".attempt.json"
RESULTS = ("unfinished", "passed", "failed")

_read: dict[Path, tuple[tuple[int, ...], Attempt]] = {}  # with the marks of the file as it was then


def save_attempt(attempt: Attempt, folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise GridleewayError(f"Cannot keep attempts in {folder}: {error.strerror or error}.") from error
    write_attempt(attempt, folder / f"{attempt.stem}{SUFFIX}")


def write_attempt(attempt: Attempt, path: Path) -> None:
    held = {each.name: getattr(attempt, each.name) for each in fields(attempt)}
    held["task"] = attempt.task and asdict(attempt.task)
    write_atomically(path, json.dumps({"format": FORMAT, "version": VERSION, **held}, allow_nan=False) + "\n")


def load_attempt(path: Path) -> Attempt:
    try:
        data = json.loads(read_text(path, silent)[0])
    except json.JSONDecodeError as error:
        raise GridleewayError(f"{path.name} is cut short or garbled at line {error.lineno}.") from None
    except (ValueError, RecursionError):
        raise GridleewayError(f"{path.name} is cut short or garbled.") from None
    with prefixed(path.name):
        return _attempt(Keys(table(data)))


def load_attempts(folder: Path, progress: Progress = silent) -> tuple[list[Attempt], list[str]]:
    """All in and below a folder, the newest first, and a sentence on each file that cannot be read."""
    found: dict[str, Attempt] = {}
    problems = []
    for path in sorted(folder.rglob(f"*{SUFFIX}")):
        progress("Reading attempts", 0.0)
        try:
            attempt = _remembered(path)
        except GridleewayError as error:
            problems.append(str(error))
        else:
            if attempt.stem not in found or not found[attempt.stem].finished:  # it may be a copy
                found[attempt.stem] = attempt
    return sorted(found.values(), key=lambda a: datetime.fromisoformat(a.started), reverse=True), problems


def best_of(attempts: Iterable[Attempt], item: Lesson | Drill) -> str:
    """The best finished attempt at it, in a few words."""
    best = max(attempts_at(attempts, item), key=lambda attempt: attempt.merit, default=None)
    if best is None or not best.finished:
        return ""
    sign, old = "✓" if best.result == "passed" else "✕", " (old rule)" * best.is_of_old_rule
    return f"{sign} {'Done' if best.score is None else best.score}{old}"


def to_resume(attempts: Iterable[Attempt], item: Lesson | Drill) -> Attempt | None:
    """The newest attempt at it, if that was left unfinished. They are given newest first."""
    newest = next(iter(attempts_at(attempts, item)), None)
    return newest if newest and newest.can_be_resumed and (newest.task or newest.step) else None


def attempts_at(attempts: Iterable[Attempt], item: Lesson | Drill) -> list[Attempt]:
    return [attempt for attempt in attempts if (attempt.drill, attempt.kind) == (item.name, item.kind)]


def _remembered(path: Path) -> Attempt:
    """A class's folder is read every few seconds, and few of its files have changed."""
    try:
        found = path.stat()
    except OSError:
        return load_attempt(path)  # which says why
    marks, known = (found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns), _read.get(path)
    if known is None or known[0] != marks:
        _read[path] = known = marks, load_attempt(path)
    return known[1]


def _file_text(value: Any) -> str:
    """Without what JSON can hold and UTF-8 cannot. A whole class has the same text, which is kept once."""
    return sys.intern(text(value).encode(errors="replace").decode())


def _time(value: Any) -> str:
    """In one spelling, with the offset that it was written with."""
    try:
        time = datetime.fromisoformat(text(value).strip())
        return (time if time.tzinfo else time.astimezone()).isoformat(timespec="seconds")
    except (ValueError, OverflowError, OSError):
        raise GridleewayError("Expected a date and time.") from None


def _attempt(keys: Keys) -> Attempt:
    keys.get("format", one_of((FORMAT,)))
    keys.require_version(VERSION)
    kind = keys.get("kind", one_of(("lesson", *KINDS)))
    is_drill, result = kind in KINDS, keys.get("result", one_of(RESULTS))
    exam = is_drill and keys.get("exam", flag, False)
    return Attempt(
        learner=keys.get("learner", line),
        drill=keys.get("drill", line),
        title=keys.get("title", line),
        kind=kind,
        source=keys.get("source", _file_text),
        folder=keys.get("folder", text),
        seed=keys.get("seed", whole(0, LARGEST_SEED)) if is_drill else None,
        aids=keys.get("aids", one_of(AIDS)) if is_drill else None,
        id=keys.get("id", line),
        started=keys.get("started", _time),
        result=result,
        score=keys.get("score", whole(0, 100)) if is_drill and result != "unfinished" else None,
        hints=keys.get("hints", whole()),
        seconds=keys.get("seconds", number(0), None),
        seconds_outside=keys.get("seconds_outside", number(0), None),
        moved=keys.get("moved", number(0), None),
        first_broken=tidy(keys.get("first_broken", text)),
        task=keys.get("task", lambda task: read_task(task, kind)) if is_drill else None,
        orders=keys.get("orders", each(_order)),
        answers=keys.get("answers", each(_answer)),
        switchings=keys.get("switchings", each(_switching), ()),
        case=keys.get("case", _file_text, ""),
        exam=exam,
        number=keys.get("number", whole(1)) if exam else None,
        step=keys.get("step", whole(), 0),
    )


def _order(value: Any) -> tuple[int, tuple[float, float]]:
    tick, where = each(lambda part: part, 2)(value)
    return whole()(tick), point(where)


def _switching(value: Any) -> tuple[int, int]:
    tick, offer = each(whole(), 2)(value)
    return tick, offer


def _answer(value: Any) -> Answer:
    safe, limit = each(lambda part: part, 2)(value)
    return Answer(flag(safe), line(limit))
