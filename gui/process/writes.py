"""The queue of the files that the user asks for, and a window's wait for it."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QWidget

from .worker import Worker, shared_worker


def file_writer() -> Worker:
    """Give it jobs by `enqueue`. There is only one, so the last write asked for is the one that stays."""
    return shared_worker("files")


class DelayedClose(QObject):
    """Closes a window once all enqueued jobs are done. A failure calls that off, so that it is seen."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window, self._wanted = window, False

    def begin_if_writing(self) -> bool:
        workers = self._writing()
        for worker in workers:
            worker.dequeued.connect(self._follow, Qt.ConnectionType.UniqueConnection)
        self._wanted = bool(workers)
        return self._wanted

    def _writing(self) -> list[Worker]:
        return [worker for worker in (file_writer(), *self._window.findChildren(Worker)) if worker.backlog]

    def _follow(self, succeeded: bool) -> None:
        self._wanted &= succeeded
        if self._wanted and not self._writing():
            self._wanted = False
            self._window.close()
