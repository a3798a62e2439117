"""What the training window keeps: the learner's name, the lessons and drills, and the attempts."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from ....core.errors import GridleewayError
from ....core.progress import Progress
from ....core.training.content.file import builtins, load, load_folder
from ....core.training.content.keys import tidy
from ....core.training.content.model import Drill, Lesson
from ....core.training.learner.attempts import Attempt, load_attempts, save_attempt
from ...files.settings import Settings
from ...process.worker import Worker
from ...process.writes import file_writer


class StoreContents(NamedTuple):
    builtin: tuple[Lesson | Drill, ...] = ()
    own: tuple[Lesson | Drill, ...] = ()
    attempts: tuple[Attempt, ...] = ()
    problems: tuple[str, ...] = ()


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
        self._opened: list[Path] = []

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

    def keep(self, attempt: Attempt) -> None:
        folder = self.attempts
        file_writer().enqueue(
            lambda _: save_attempt(attempt, folder), lambda _: self.refresh(), self.not_saved.emit
        )

    def export(self, save: Callable[[Path], None], path: Path) -> None:
        self.announced.emit(f"Saving {path.name}…")
        file_writer().enqueue(
            lambda _: save(path), lambda _: self.announced.emit(f"Saved {path}"), self.not_saved.emit
        )

    def add(self, path: Path) -> None:
        self._opened = [*(other for other in self._opened if other != path), path]
        self.refresh()

    def refresh(self) -> None:
        """Files are read anew each time, so that an instructor's edit shows at once."""
        opened, attempts = tuple(self._opened), self.attempts
        self.worker.submit(lambda progress: _read(self.drills, opened, attempts, progress), self._arrive)

    def _arrive(self, contents: StoreContents) -> None:
        if contents != self.contents:
            self.contents = contents
            self.changed.emit()


def _read(drills: Path, opened: tuple[Path, ...], folder: Path, progress: Progress) -> StoreContents:
    own, problems = load_folder(drills)
    for path in opened:
        try:
            own.append(load(path))
        except GridleewayError as error:
            problems.insert(0, str(error))
    attempts, unread = load_attempts(folder, progress)
    return StoreContents(
        tuple(builtins()), tuple(dict.fromkeys(own)), tuple(attempts), tuple(dict.fromkeys(problems + unread))
    )
