"""What the training window keeps: the learner's name, the lessons and drills, and the attempts."""

import hashlib
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from ....core.errors import GridleewayError
from ....core.progress import Progress
from ....core.training.content.file import SUFFIX, builtins, load, load_folder
from ....core.training.content.keys import tidy
from ....core.training.content.model import Drill, Lesson
from ....core.training.learner.attempts import load_attempts, save_attempt
from ....core.training.learner.record import Attempt
from ...files.settings import Settings
from ...process.worker import Worker
from ...process.writes import file_writer


class StoreContents(NamedTuple):
    builtin: tuple[Lesson | Drill, ...] = ()
    own: tuple[Lesson | Drill, ...] = ()
    opened: tuple[tuple[Path, Lesson | Drill | None], ...] = ()  # None if it cannot be read
    problems: tuple[str, ...] = ()  # with those files
    attempts: tuple[Attempt, ...] = ()
    unread: tuple[str, ...] = ()  # a sentence on each attempt that cannot be read


def drills_folder(settings: Settings) -> Path:
    """Files in it are listed beside the built-in ones."""
    return settings.folder / "drills"


class TrainingStore(QObject):
    changed = Signal()
    announced = Signal(str)
    not_saved = Signal(object)  # a `GridleewayError`

    def __init__(self, settings: Settings, parent: QObject) -> None:
        super().__init__(parent)
        self.contents, self.drills, self.worker = StoreContents(), drills_folder(settings), Worker(self)
        self._settings = settings

    @property
    def learner(self) -> str:
        return self._settings.text("training/learner")

    def set_learner(self, name: str) -> None:
        self._settings.put("training/learner", tidy(name))
        self.changed.emit()

    @property
    def attempts(self) -> Path:
        return Path(self._settings.text("training/attempts") or self._settings.folder / "attempts")

    def keep_attempts_in(self, folder: Path) -> None:
        self._settings.put("training/attempts", str(folder))
        self.refresh()

    def starts(self, drill: Drill) -> int:
        """Of an exam, by this learner on this machine. Deleting an attempt's file does not lower it."""
        count = self._settings.text(_tally_key(self.learner, drill.name, drill.source))
        return int(count) if count.isdecimal() else 0

    def count_start(self, attempt: Attempt) -> None:
        self._settings.put(_tally_key(attempt.learner, attempt.drill, attempt.source), str(attempt.number))
        self._settings.flush()

    def keep(self, attempt: Attempt) -> None:
        folder = self.attempts
        file_writer().enqueue(
            lambda _: save_attempt(attempt, folder), lambda _: self.refresh(), self.not_saved.emit
        )

    def export(self, save: Callable[[Path], None], path: Path, worker: Worker | None = None) -> None:
        """On the `worker`, if it is more than a write."""
        self.announced.emit(f"Saving {path.name}…")
        (worker or file_writer()).enqueue(
            lambda _: save(path), lambda _: self.announced.emit(f"Saved {path}"), self.not_saved.emit
        )

    def add(self, path: Path) -> None:
        """It stays in the list until it is removed."""
        self._keep_opened([*(other for other in self._opened if other != path), path])

    def remove(self, paths: list[Path]) -> None:
        self._keep_opened([path for path in self._opened if path not in paths])

    def refresh(self) -> None:
        """Files are read anew each time, so that an instructor's edit shows at once."""
        self.worker.submit(partial(_read, self.drills, self._opened, self.attempts), self._arrive)

    def look_for_attempts(self) -> None:
        """Cheap enough to repeat. A shared folder sends no word of what other machines write."""
        if not self.worker.busy:
            self.worker.submit(partial(_with_attempts, self.contents, self.attempts), self._arrive)

    @property
    def _opened(self) -> list[Path]:
        try:
            return [Path(path) for path in json.loads(self._settings.text("training/opened"))]
        except (ValueError, TypeError):
            return []

    def _keep_opened(self, paths: list[Path]) -> None:
        self._settings.put("training/opened", json.dumps([str(path) for path in paths]))
        self.refresh()

    def _arrive(self, contents: StoreContents) -> None:
        if contents != self.contents:
            self.contents = contents
            self.changed.emit()


def _tally_key(*parts: str) -> str:
    return f"training/starts/{hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]}"


def _read(drills: Path, paths: list[Path], folder: Path, progress: Progress) -> StoreContents:
    own, problems = load_folder(drills)
    opened: dict[Path, Lesson | Drill | None] = {}
    for path in paths:
        if path.parent == drills and path.suffix == SUFFIX:  # it is listed for as long as it is there
            continue
        try:
            opened[path] = load(path)
        except GridleewayError as error:
            opened[path] = None
            problems.insert(0, str(error))
    own += filter(None, opened.values())
    items = StoreContents(
        tuple(builtins()), tuple(dict.fromkeys(own)), tuple(opened.items()), tuple(problems)
    )
    return _with_attempts(items, folder, progress)


def _with_attempts(contents: StoreContents, folder: Path, progress: Progress) -> StoreContents:
    attempts, unread = load_attempts(folder, progress)
    return contents._replace(attempts=tuple(attempts), unread=tuple(unread))
