"""A drill's session, kept on a worker's thread. Actions wait their turn, and none is dropped."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from PySide6.QtCore import QObject, Signal

from ....core.progress import Progress
from ....core.section.engine import Engine
from ....core.training.learner.session import DrillSession, Snapshot
from ...process.worker import Worker

CACHE_BYTES = 100 * 2**20

Opener = Callable[[Engine, Progress], DrillSession]
Action = Callable[[DrillSession, Progress], object]


@dataclass(eq=False)
class _Seat:
    opener: Opener
    session: DrillSession | None = None
    actions: deque[Action] = field(default_factory=deque)


class SessionRunner(QObject):
    changed = Signal(object)  # a `Snapshot`
    failed = Signal(object)
    emptied = Signal()  # the last session has been saved

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.worker = Worker(self)
        self._engine = Engine(CACHE_BYTES)
        self._seat: _Seat | None = None
        self._left: deque[_Seat] = deque()  # still to be saved

    @property
    def backlog(self) -> int:
        return len(self._seat.actions) if self._seat else 0

    def open(self, opener: Opener | None) -> None:
        """In place of the session so far, which is saved as it stands."""
        if self._seat:
            self._left.append(self._seat)
        self._seat = _Seat(opener) if opener else None
        self._submit(interrupt=True)

    def do(self, action: Action) -> None:
        if self._seat:
            self._seat.actions.append(action)
            self._submit(interrupt=False)

    def _submit(self, interrupt: bool) -> None:
        self.worker.submit(
            partial(self._work, self._seat), self._deliver, self.failed.emit, interrupt=interrupt
        )

    def _deliver(self, snapshot: Snapshot | None) -> None:
        if snapshot:
            self.changed.emit(snapshot)
        else:
            self.emptied.emit()

    def _work(self, seat: _Seat | None, progress: Progress) -> Snapshot | None:
        """On the worker's thread."""
        while self._left:
            if session := self._left.popleft().session:
                session.save()
        if seat is None:
            return None
        seat.session = seat.session or seat.opener(self._engine, progress)
        for _ in range(len(seat.actions)):
            seat.actions.popleft()(seat.session, progress)
        return seat.session.snapshot
