"""The record of one attempt at a lesson or a drill: all that is needed to play it again."""

import hashlib
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...errors import GridleewayError
from ..content.file import parse
from ..content.keys import blaming, line
from ..content.model import AIDS, KINDS, LEVELS, Drill, Lesson
from ..drills.call import Answer
from ..simulation.scenario import RULE, Orders, Switchings, Task

EDITION_DIGITS = 6
OLD_RULE = "It was scored under the old rule, which let too large an order pass, and it keeps that score."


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
    switchings: Switchings = ()
    case: str = ""  # the text of a case that lay beside the drill's file
    exam: bool = False
    number: int | None = None  # of the learner's tries at this exam
    step: int = 0  # how many of a lesson's steps are done

    def __hash__(self) -> int:
        return hash(self.id)  # its orders may be thousands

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

    @property
    def finished(self) -> bool:
        return self.result != "unfinished"

    @property
    def rule(self) -> int | None:
        """The version of the scoring rule."""
        return self.task.rule if self.task else None

    @property
    def is_of_old_rule(self) -> bool:
        return self.rule not in (None, RULE)

    @property
    def merit(self) -> tuple[bool, bool, bool, int]:
        """To find the best by. A score under an old rule cannot be compared with today's."""
        return self.finished, not self.is_of_old_rule, self.result == "passed", self.score or 0

    @property
    def edition(self) -> str:
        """Tells apart files of one name, so that an easier copy of a drill is not summed up with it."""
        return _digest(self.source, self.case)

    @property
    def can_be_resumed(self) -> bool:
        """Leaving an exam ends the try: it could otherwise be worked out at leisure."""
        return not (self.finished or self.exam)

    def can_be_opened_by(self, learner: str) -> bool:
        """Anyone may see a debrief, and nobody may go on with another's attempt."""
        return self.task is not None if self.finished else self.can_be_resumed and self.learner == learner

    def setting(self, drill: Drill) -> str:
        """What was played, on one line. An exam keeps its seed to itself until it is over."""
        exam = f"Exam, try {self.number}" * self.exam
        seed = f"Seed {self.seed}" * (self.finished or not self.exam)
        played = KINDS[drill.kind], LEVELS[drill.level], AIDS[self.aids or drill.aids]
        return " · ".join(filter(None, ("Old scoring rule" * self.is_of_old_rule, exam, *played, seed)))

    def read(self, elsewhere: Path) -> Lesson | Drill:
        """What was played. A case that it does not hold is looked for where it was, and then `elsewhere`."""
        item = parse(self.source, self.drill, elsewhere)
        if item.kind != self.kind:
            raise GridleewayError("The attempt's record does not match its drill.")
        if self.case and isinstance(item, Drill):
            return item.with_case(self.case)
        with suppress(OSError, ValueError):  # it may be another user's folder
            if not item.grid.case_text and Path(self.folder, item.grid.case).exists():
                return parse(self.source, self.drill, Path(self.folder))
        return item

    def to_replay(self, elsewhere: Path) -> tuple[Drill, Task]:
        drill = self.read(elsewhere)
        if self.task is None or not isinstance(drill, Drill):
            raise GridleewayError("A lesson has no debrief.")
        if drill.exam and not self.finished:
            raise GridleewayError("An exam that was left cannot be resumed: sit it again.")
        if self.finished and len(self.answers) < len(self.task.points):
            raise GridleewayError("It is recorded as finished, but some of its calls are missing.")
        return drill, self.task


@lru_cache(maxsize=64)
def _digest(source: str, case: str) -> str:
    return hashlib.sha256((source + case).encode()).hexdigest()[:EDITION_DIGITS]
