"""Checking the recorded score of an attempt, by playing the learner's actions again."""

from dataclasses import dataclass
from pathlib import Path

from ...errors import GridleewayError
from ...geometry import View
from ...progress import Progress, silent
from ...section.engine import Engine
from ..content.model import Drill
from ..drills.deal import rebuild_on
from ..simulation.grids import Grids
from .record import Attempt
from .session import DrillSession

PENDING, CONFIRMED, MISMATCH, UNCHECKED = "pending", "confirmed", "mismatch", "not checked"


@dataclass(frozen=True)
class Marked:
    """What an attempt counts for."""

    recorded: Attempt
    attempt: Attempt  # as its replay has it
    check: str = ""  # empty if there is no score to check
    note: str = ""  # why it is in doubt

    @classmethod
    def before_replay(cls, attempt: Attempt) -> "Marked":
        return cls(attempt, attempt, PENDING if attempt.task and attempt.finished else "")


class Marker:
    """Use it from one thread. It is quickest if the attempts at one drill come together."""

    def __init__(self, drills: Path, engine: Engine) -> None:
        """`drills` is where the case of an attempt that lacks it is looked for."""
        self._drills, self._engine = drills, engine
        self._last: tuple[tuple[Drill, View], Grids] | None = None

    def mark(self, attempt: Attempt, progress: Progress = silent) -> Marked:
        if not (first := Marked.before_replay(attempt)).check:
            return first
        try:
            drill, task = attempt.to_replay(self._drills)
            scenario = rebuild_on(self._grids(drill, task.view, progress), drill, task, progress)
            # Looking at an attempt writes nothing, so any folder will do.
            seen = DrillSession(scenario, attempt, self._drills, progress).snapshot
        except GridleewayError as error:
            return Marked(attempt, attempt, UNCHECKED, f"It cannot be replayed. {error}")
        return Marked(attempt, seen.attempt, MISMATCH if seen.doubt else CONFIRMED, seen.doubt)

    def _grids(self, drill: Drill, view: View, progress: Progress) -> Grids:
        if self._last is None or self._last[0] != (drill, view):
            self._last = (drill, view), Grids(drill, view, self._engine, progress)
        return self._last[1]
