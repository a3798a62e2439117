"""Attempts on disk: one JSON file each, so that a class can share a folder or pool its files."""

import json
import re
import secrets
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ...case.decode import read_text
from ...errors import GridleewayError
from ...files import write_atomically, write_csv
from ...progress import Progress, silent
from ..content.file import parse
from ..content.keys import (
    Keys,
    blaming,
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
from ..content.model import AIDS, KINDS, LARGEST_SEED, LEVELS, Drill, Lesson
from ..drills.call import Answer
from ..simulation.scenario import Orders, Task, read_task

FORMAT = "gridleeway attempt"
VERSION = 2  # as 1, but its drill may be of version 2
SUFFIX = ".attempt.json"
RESULTS = ("unfinished", "passed", "failed")
COLUMNS = (
    "learner", "started", "drill", "title", "kind", "seed", "aids", "result", "score", "hints",
    "seconds", "seconds_outside", "moved", "first_broken",
)  # fmt: skip


@dataclass(frozen=True)
class Attempt:
    learner: str
    drill: str  # the name of the drill or lesson
    title: str
    kind: str
    source: str
    folder: str  # where the drill's own case is looked for
    seed: int | None = None
    aids: str | None = None
    id: str = field(default_factory=lambda: secrets.token_hex(4))
    started: str = field(default_factory=lambda: datetime.now().astimezone().isoformat(timespec="seconds"))
    result: str = "unfinished"
    score: int | None = None
    hints: int = 0
    seconds: float | None = None  # simulated
    seconds_outside: float | None = None
    moved: float | None = None
    first_broken: str = ""
    task: Task | None = None
    orders: Orders = ()
    answers: tuple[Answer, ...] = ()

    @classmethod
    def at(cls, item: Lesson | Drill, learner: str, **more: Any) -> "Attempt":
        with blaming("learner"):
            return cls(
                line(learner), item.name, item.title, item.kind, item.source, str(item.grid.folder), **more
            )

    @property
    def stem(self) -> str:
        """For file names on any system. It begins with the date, so it is never a device's name."""
        parts = re.sub(r"\D", "", self.started)[:14], self.learner[:24], self.drill[:24], self.id[:8]
        return "-".join(re.sub(r"[\W_]+", "_", part).strip("_") for part in parts)

    @property
    def when(self) -> str:
        """To the minute, by the learner's clock."""
        return self.started[:16].replace("T", " ")

    def setting(self, drill: Drill) -> str:
        """What was played, on one line."""
        aids = AIDS[self.aids or drill.aids]
        return " · ".join((KINDS[drill.kind], LEVELS[drill.level], aids, f"Seed {self.seed}"))

    def read_drill(self, elsewhere: Path) -> Drill:
        """On another machine, the drill's own case is looked for `elsewhere`."""
        drill = parse(self.source, self.drill, elsewhere)
        if not isinstance(drill, Drill):
            raise GridleewayError("A lesson has no debrief.")
        with suppress(OSError):  # it may be another user's folder
            if Path(self.folder, drill.grid.case).exists():
                return replace(drill, grid=replace(drill.grid, folder=Path(self.folder)))
        return drill


def save_attempt(attempt: Attempt, folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise GridleewayError(f"Cannot keep attempts in {folder}: {error.strerror or error}.") from error
    fields = {**vars(attempt), "task": attempt.task and asdict(attempt.task)}
    content = json.dumps({"format": FORMAT, "version": VERSION, **fields}, allow_nan=False)
    write_atomically(folder / f"{attempt.stem}{SUFFIX}", content + "\n")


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
            attempt = load_attempt(path)
        except GridleewayError as error:
            problems.append(str(error))
        else:
            if attempt.stem not in found or found[attempt.stem].result == "unfinished":  # it may be a copy
                found[attempt.stem] = attempt
    return sorted(found.values(), key=lambda a: datetime.fromisoformat(a.started), reverse=True), problems


def best_of(attempts: Iterable[Attempt], item: Lesson | Drill) -> str:
    """The best finished attempt at it, in a few words."""
    done = [a for a in attempts if (a.drill, a.kind) == (item.name, item.kind) and a.result != "unfinished"]
    best = max(done, key=lambda a: (a.result == "passed", a.score or 0), default=None)
    if best is None:
        return ""
    return f"{'✓' if best.result == 'passed' else '✕'} {'Done' if best.score is None else best.score}"


def to_resume(attempts: Iterable[Attempt], item: Lesson | Drill) -> Attempt | None:
    """The newest attempt at a drill, if it was left unfinished. They are given newest first."""
    newest = next((a for a in attempts if (a.drill, a.kind) == (item.name, item.kind)), None)
    return newest if newest and newest.task and newest.result == "unfinished" else None


def save_class_list(attempts: Iterable[Attempt], path: str | Path) -> None:
    rows = ([getattr(attempt, column) for column in COLUMNS] for attempt in attempts)
    write_csv(path, [COLUMNS, *rows], worded=True)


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
    is_drill = kind in KINDS
    return Attempt(
        learner=keys.get("learner", line),
        drill=keys.get("drill", line),
        title=keys.get("title", line),
        kind=kind,
        source=keys.get("source", text),
        folder=keys.get("folder", text),
        seed=keys.get("seed", whole(0, LARGEST_SEED)) if is_drill else None,
        aids=keys.get("aids", one_of(AIDS)) if is_drill else None,
        id=keys.get("id", line),
        started=keys.get("started", _time),
        result=keys.get("result", one_of(RESULTS)),
        score=keys.get("score", whole(0, 100), None),
        hints=keys.get("hints", whole()),
        seconds=keys.get("seconds", number(0), None),
        seconds_outside=keys.get("seconds_outside", number(0), None),
        moved=keys.get("moved", number(0), None),
        first_broken=tidy(keys.get("first_broken", text)),
        task=keys.get("task", lambda task: read_task(task, kind)) if is_drill else None,
        orders=keys.get("orders", each(_order)),
        answers=keys.get("answers", each(_answer)),
    )


def _order(value: Any) -> tuple[int, tuple[float, float]]:
    tick, where = each(lambda part: part, 2)(value)
    return whole()(tick), point(where)


def _answer(value: Any) -> Answer:
    safe, limit = each(lambda part: part, 2)(value)
    return Answer(flag(safe), line(limit))
