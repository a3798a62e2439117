"""Checks the scores of attempts on a worker's thread, one after another."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ....core.progress import Progress, silent
from ....core.section.engine import Engine
from ....core.training.learner.attempts import load_attempts
from ....core.training.learner.marks import PENDING, UNCHECKED, Marked, Marker
from ....core.training.learner.record import Attempt
from ....core.training.learner.results import ResultsQuery
from ...process.worker import Worker

CACHE_BYTES = 100 * 2**20


class Marking(QObject):
    marked = Signal()

    def __init__(self, drills: Path, parent: QObject) -> None:
        super().__init__(parent)
        self.worker, self._marker = Worker(self), Marker(drills, Engine(CACHE_BYTES))
        self._known: dict[Attempt, Marked] = {}  # both threads add to it, and neither iterates over it
        self._wanted: list[Attempt] = []
        self._in_hand: Attempt | None = None

    def of(self, attempt: Attempt) -> Marked:
        return self._known.get(attempt) or Marked.before_replay(attempt)

    def follow(self, attempts: Iterable[Attempt]) -> None:
        """Check these, and stop work on any other."""
        waiting = (attempt for attempt in attempts if self.of(attempt).check == PENDING)
        self._wanted = sorted(waiting, key=lambda attempt: attempt.edition)  # so a picture is computed once
        if self._in_hand not in self._wanted:
            self._go_on()

    def save(self, query: ResultsQuery, folder: Path, path: Path) -> None:
        """On the worker's thread. The folder is read again, so that no attempt is missed."""
        attempts = sorted(load_attempts(folder)[0], key=lambda each: each.edition)
        query.save([self._mark(each) if query.admits(each) else self.of(each) for each in attempts], path)

    def _go_on(self) -> None:
        self._in_hand = attempt = next(iter(self._wanted), None)
        if attempt is None:
            self.worker.cancel()
            return
        self.worker.submit(
            partial(self._mark, attempt),
            self._arrive,
            lambda error: self._arrive(Marked(attempt, attempt, UNCHECKED, str(error))),
        )

    def _mark(self, attempt: Attempt, progress: Progress = silent) -> Marked:
        if attempt not in self._known:
            self._known[attempt] = self._marker.mark(attempt, progress)
        return self._known[attempt]

    def _arrive(self, found: Marked) -> None:
        self._known[found.recorded], self._in_hand = found, None
        self.follow(self._wanted)
        self.marked.emit()
