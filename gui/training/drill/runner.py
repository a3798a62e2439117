"""A drill's session, kept on a worker's thread. Actions wait their turn, and none is dropped."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal

from ....core.errors import GridleewayError
from ....core.progress import Progress
from ....core.section.engine import Engine
from ....core.training.learner.session import DrillSession, Snapshot
from ...process.worker import Worker

CACHE_BYTES = 100 * 2**20

Opener = Callable[[Engine, Progress], DrillSession]
Action = Callable[[DrillSession, Progress], object]


class SessionRunner(QObject):
    changed = Signal(object)  # a `Snapshot`
    failed = Signal(object)
    left = Signal()  # a session has been left, and is on disk
    not_saved = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.worker = Worker(self)
        self._engine = Engine(CACHE_BYTES)
        self._session: DrillSession | None = None  # only the worker's jobs may look inside

    def open(self, opener: Opener | None) -> None:
        """In place of the session so far, which is saved as it stands."""
        self.save(self.left.emit)
        self._session = None
        self.worker.cancel()
        if opener:
            self.worker.submit(partial(opener, self._engine), self._opened, self.failed.emit)

    def do(self, action: Action) -> None:
        """What comes of it is not told once the session has been left."""
        if session := self._session:
            self.worker.enqueue(
                partial(_act, action, session),
                lambda snapshot: self.changed.emit(snapshot) if session is self._session else None,
                lambda error: self.failed.emit(error) if session is self._session else None,
            )

    def save(self, then: Callable[[], None] = lambda: None) -> None:
        if self._session:
            self.worker.enqueue(partial(_save, self._session), lambda _: then(), self.not_saved.emit)

    def _opened(self, session: DrillSession) -> None:
        self._session = session
        self.changed.emit(session.snapshot)


def _act(action: Action, session: DrillSession, progress: Progress) -> Snapshot:
    action(session, progress)
    return session.snapshot


def _save(session: DrillSession, progress: Progress) -> None:
    if not session.save():
        raise GridleewayError(session.snapshot.problem)
