"""Every attempt in the attempts folder: a learner's own, or a whole class's."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QLineEdit, QSizePolicy, QWidget

from ....core.training.content.model import AIDS
from ....core.training.learner.attempts import Attempt, save_class_list
from ...widgets import prompts
from ...widgets.basic import row
from ...widgets.table import Row, Table
from ...widgets.text import plain_label
from ..widgets.parts import column, push
from .store import TrainingStore

COLUMNS = (
    ("Learner", "The name that was entered.", ""),
    ("Lesson or drill", "Its title.", ""),
    ("Aids", "How much of the picture was shown.", ""),
    ("Started", "By the learner's clock.", "0000-00-00 00:00  "),
    ("Seed", "The same seed gives the same drill.", "00000000"),
    ("Hints", "How many were taken.", "00000000"),
    ("Result", "An unfinished drill can be resumed.", "0000unfinished"),
    ("Score", "Out of 100.", "00000000"),
)


class Results(QWidget):
    opened = Signal(object)

    def __init__(self, store: TrainingStore) -> None:
        super().__init__()
        self._store = store
        self.listed: list[Attempt] = []
        self.table, self.folder = Table("Attempts", COLUMNS), plain_label(role="muted")
        self.folder.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.search = QLineEdit(placeholderText="Filter by learner or title", clearButtonEnabled=True)
        self.search.setAccessibleName("Filter")
        self.open = push("Open the &Debrief", self._open, primary=True)
        self.export = push("&Export CSV…", self._export, "One row for each attempt that is listed.")
        choose = push(
            "&Folder…", self._choose, "Keep and read attempts elsewhere, such as a class's shared folder."
        )
        foot = row(self.folder, choose, self.export, self.open, stretch=(1, 0, 0, 0))
        self.setLayout(column(self.search, self.table, foot, margin=10))
        self.search.textChanged.connect(self._fill)
        self.table.currentCellChanged.connect(self._allow)
        self.table.cellActivated.connect(self._open)
        store.changed.connect(self._fill)
        self._fill()

    @property
    def _openable(self) -> Attempt | None:
        """Nobody may go on with another's attempt."""
        at = self.table.currentRow()
        attempt = self.listed[at] if 0 <= at < len(self.listed) else None
        if attempt is None or attempt.task is None:
            return None
        return attempt if attempt.result != "unfinished" or attempt.learner == self._store.learner else None

    def _fill(self) -> None:
        wanted = self.search.text().strip().casefold()
        listed = [a for a in self._store.contents.attempts if wanted in f"{a.learner}\n{a.title}".casefold()]
        changed, self.listed = listed != self.listed, listed
        self.table.show_rows(len(listed), lambda at: _row(listed[at]))
        if changed:
            self.table.setCurrentCell(0, 0)
        passed = sum(attempt.result == "passed" for attempt in listed)
        self.folder.setText(f"{len(listed)} listed, {passed} passed, from {self._store.attempts}")
        self.export.setEnabled(bool(listed))
        self._allow()

    def _allow(self) -> None:
        attempt = self._openable
        self.open.setEnabled(attempt is not None)
        self.open.setText("Res&ume" if attempt and attempt.result == "unfinished" else "Open the &Debrief")

    def _open(self) -> None:
        if attempt := self._openable:
            self.opened.emit(attempt)

    def _export(self) -> None:
        listed = self.listed
        if path := prompts.ask_save(self, "Export the Results", Path.home() / "results.csv", "CSV"):
            self._store.export(partial(save_class_list, listed), path)

    def _choose(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Folder of Attempts", str(self._store.attempts)):
            self._store.keep_attempts_in(Path(folder))
            self._fill()


def _row(attempt: Attempt) -> Row:
    aids = AIDS.get(attempt.aids or "", "")
    numbers = attempt.seed, attempt.hints, attempt.result, attempt.score
    return Row(
        (attempt.learner, attempt.title, aids, attempt.when, *("" if n is None else str(n) for n in numbers))
    )
