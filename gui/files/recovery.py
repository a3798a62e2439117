"""Keeping unsaved work in a study file of its own, and offering it back after a crash."""

import uuid
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from ...core.errors import GridleewayError
from ...core.progress import Progress
from ...core.study.file import SUFFIX, load_recovered
from ...core.study.model import Study
from ..process.worker import Worker
from ..state.controller import Controller, Notice
from ..state.history import Document
from .documents import Documents

DELAY_MS = 1500


class Recovery(QObject):
    """Each window holds a lock beside its file. A file whose lock can be taken has lost its window."""

    def __init__(self, controller: Controller, documents: Documents, folder: Path) -> None:
        super().__init__(documents)
        self._controller, self._documents = controller, documents
        with suppress(OSError):  # the first write will say so
            folder.mkdir(parents=True, exist_ok=True)
        self.path = folder / f"{uuid.uuid4().hex}{SUFFIX}"
        self._locks = {self.path: _lock(self.path)}
        self._restored: dict[Document, Path] = {}
        self.worker = Worker(self)  # not the queue of files: only the newest state is worth writing
        self._failing = False
        self._delay = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._delay.timeout.connect(self.keep)
        controller.study_changed.connect(self._delay.start)
        controller.screening.ended.connect(self._delay.start)
        documents.saved.connect(self.keep)

    def offer(self) -> None:
        """The first file left by a crash, if there is one."""
        for path in sorted(self.path.parent.glob(f"*{SUFFIX}")):
            if path not in self._locks and (lock := _lock(path)):
                self._locks[path] = lock
                actions = ("Restore", partial(self._restore, path)), ("Discard", partial(self._discard, path))
                text = "Gridleeway did not close properly, and there is unsaved work from then."
                self._controller.noticed.emit("recovery", Notice(text, "warning", actions))
                return
        self._controller.noticed.emit("recovery", None)

    def keep(self) -> None:
        step = self._controller.history.present
        if step is None:
            return

        def kept(_: object) -> None:
            self._warn(None)
            if old := self._restored.pop(step.document, None):  # now it is safe in another file
                _remove(old)

        if step.modified:
            self.worker.submit(self._documents.writing(self.path, step.document.path), kept, self._warn)
        else:
            self.worker.submit(lambda progress: _remove(self.path), kept, self._warn)

    def close(self) -> None:
        """After the workers have stopped. Files that were offered and left alone stay for next time."""
        self._delay.stop()
        for path in (self.path, *self._restored.values()):
            _remove(path)
        for lock in self._locks.values():
            if lock:
                lock.unlock()

    def _warn(self, error: GridleewayError | None) -> None:
        """Once, and not again at every change."""
        if self._failing != (error is not None):
            self._failing = error is not None
            notice = Notice(f"Unsaved work would not survive a crash. {error}", "warning")
            self._controller.noticed.emit("unprotected", notice if error else None)

    def _restore(self, path: Path) -> None:
        document = Document(None)

        def read(progress: Progress) -> tuple[Study, Document]:
            study, document.path = load_recovered(path, progress)
            return study, document

        def opened() -> None:
            self._restored[document] = path
            self.offer()

        self._documents.read(read, opened)

    def _discard(self, path: Path) -> None:
        _remove(path)
        self.offer()


def _lock(path: Path) -> QLockFile | None:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # only the death of its process frees it, however old it is
    return lock if lock.tryLock(0) else None


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
