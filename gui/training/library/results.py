"""The attempts in the attempts folder, a learner's own or a whole class's: listed, or summed up."""

from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFileDialog, QLabel, QLineEdit, QSizePolicy, QStackedWidget, QWidget

from ....core.training.learner.marks import MISMATCH, PENDING, UNCHECKED
from ....core.training.learner.record import Attempt
from ....core.training.learner.results import DUPLICATE, ResultRow, ResultsQuery
from ....core.wording import counted
from ....drawing.palette import LIGHT, Palette
from ...process.throttle import Throttle
from ...widgets import prompts
from ...widgets.basic import Choice, check_box, row
from ...widgets.table import Row, Table
from ...widgets.text import plain_label
from ..widgets.parts import Card, column, push
from .marking import Marking
from .result_columns import CHECKS, NAMES, SHOWN, cell_text, shared_titles
from .store import TrainingStore

POLL_MS = 2000
REFILL_MS = 300  # while scores are being checked
BY_NAME = ("learner", "title", "aids")  # columns that are first sorted upwards


class Results(QWidget):
    opened = Signal(object)

    def __init__(self, store: TrainingStore) -> None:
        super().__init__()
        self._store, self._colours = store, LIGHT
        self.marking, self.query = Marking(store.drills, self), ResultsQuery()
        self.listed: list[ResultRow] = []
        self._tables, self._stack = {name: self._table(name) for name in NAMES}, QStackedWidget()
        for table in self._tables.values():
            self._stack.addWidget(table)
        self.search = QLineEdit(placeholderText="Filter by learner or title", clearButtonEnabled=True)
        self.search.setAccessibleName("Filter")
        self.kind = Choice("Show", "List each attempt, or sum them up.", NAMES)
        self.order = Choice("Sort by", "Or click a column's heading.")
        self.descending = check_box("Des&cending", "The highest or the newest first.")
        self.doubt, self.folder = Card(), plain_label(role="muted")
        self.folder.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.open = push("Open the &Debrief", self._open, primary=True)
        self.export = push(
            "&Export CSV…", self._export, "The rows that are listed, with every score checked."
        )
        choose = push(
            "&Folder…", self._choose, "Keep and read attempts elsewhere, such as a class's shared folder."
        )
        show, sort = QLabel("S&how"), QLabel("&Sort by")
        show.setBuddy(self.kind)
        sort.setBuddy(self.order)
        top = row(show, self.kind, self.search, sort, self.order, self.descending, stretch=(0, 2, 5, 0, 2, 0))
        top.setSpacing(10)
        foot = row(self.folder, choose, self.export, self.open, stretch=(1, 0, 0, 0))
        self.setLayout(column(top, self._stack, self.doubt, foot, margin=10))

        self._poll = QTimer(self, interval=POLL_MS)
        self._poll.timeout.connect(store.look_for_attempts)
        self.search.textChanged.connect(lambda text: self._ask(wanted=text))
        self.kind.activated.connect(lambda: self._turn_to(self.kind.currentData()))
        self.order.activated.connect(lambda: self._sort_by(self.order.currentData()))
        self.descending.clicked.connect(lambda checked: self._ask(descending=checked))
        self.marking.marked.connect(Throttle(self, self._fill, REFILL_MS).request)
        self.marking.worker.dequeued.connect(self._catch_up)
        store.changed.connect(self._fill)
        self._turn_to("attempts")

    @property
    def table(self) -> Table:
        return self._tables[self.query.table]

    def set_colours(self, colours: Palette) -> None:
        self._colours = colours
        self._fill()

    def showEvent(self, event: QShowEvent) -> None:
        self._poll.start()
        self._catch_up()

    def hideEvent(self, event: QHideEvent) -> None:
        self._poll.stop()
        self.marking.follow(())  # a drill needs the processor

    def _table(self, name: str) -> Table:
        table = Table(NAMES[name], list(SHOWN[name].values()))
        table.horizontalHeader().sectionClicked.connect(lambda at: self._sort_by(list(SHOWN[name])[at], True))
        table.currentCellChanged.connect(self._describe)
        table.cellActivated.connect(self._open)
        return table

    @property
    def _current(self) -> ResultRow | None:
        at = self.table.currentRow()
        return self.listed[at] if 0 <= at < len(self.listed) else None

    @property
    def _openable(self) -> Attempt | None:
        """The row's own attempt, or the best of those that it sums up."""
        if self._current is None or self.query.table not in ("attempts", "both"):
            return None
        best = max(reversed(self._current.marks), key=lambda mark: mark.attempt.merit).recorded
        return best if best.can_be_opened_by(self._store.learner) else None

    def _turn_to(self, name: str) -> None:
        self.order.clear()
        for key, (heading, *_) in SHOWN[name].items():
            self.order.addItem(heading, key)
        by = "started" if name == "attempts" else next(iter(SHOWN[name]))
        self.listed = []
        self._stack.setCurrentWidget(self._tables[name])
        self._ask(table=name, by=by, descending=by not in BY_NAME)

    def _sort_by(self, by: str, turning: bool = False) -> None:
        again = turning and by == self.query.by
        self._ask(by=by, descending=not self.query.descending if again else by not in BY_NAME)

    def _ask(self, **choices: str | bool) -> None:
        self.query = query = replace(self.query, **choices)  # type: ignore[arg-type]
        self.order.show_key(query.by)
        self.descending.setChecked(query.descending)
        for at, (key, (heading, *_)) in enumerate(SHOWN[query.table].items()):
            self.table.show_heading(at, heading + (" ▾" if query.descending else " ▴") * (key == query.by))
        self._fill()

    def _catch_up(self) -> None:
        self._store.refresh()
        self._fill()

    def _fill(self) -> None:
        if not self.isVisible():
            return
        attempts, current = self._store.contents.attempts, self._current
        self.marking.follow(filter(self.query.admits, attempts))
        self.listed = listed = self.query.rows(map(self.marking.of, attempts))
        show = partial(_shown, list(SHOWN[self.query.table]), shared_titles(listed), self._colours)
        self.table.show_rows(len(listed), lambda at: show(listed[at]))
        # The selection stays with its attempt as others come in, and the list stays where it was scrolled to.
        held = current and current.marks[0].recorded.id
        self.table.setAutoScroll(False)
        self.table.setCurrentCell(
            next((at for at, each in enumerate(listed) if each.marks[0].recorded.id == held), 0), 0
        )
        self.table.setAutoScroll(True)
        checks = Counter(mark.check for each in listed for mark in each.marks)
        doubts = checks[MISMATCH] + checks[DUPLICATE] + checks[UNCHECKED]
        counts = {"in doubt": doubts, "still to be checked": checks[PENDING]}
        said = [counted(checks.total(), "attempt"), *(f"{n:,} {words}" for words, n in counts.items() if n)]
        self.folder.setText(f"{', '.join(said)}. Folder: {self._store.attempts}")
        self.export.setEnabled(bool(listed))
        self._describe()

    def _describe(self) -> None:
        attempt, current, colours = self._openable, self._current, self._colours
        self.open.setEnabled(attempt is not None)
        debrief = "Open the &Debrief" if self.query.table == "attempts" else "Open the Best &Debrief"
        self.open.setText("Res&ume" if attempt and not attempt.finished else debrief)
        self.open.setVisible(self.query.table in ("attempts", "both"))
        note = current.cells["note"] if current else ""
        colour = _colour(current, colours) if current else None
        self.doubt.say("This row is in doubt" if note else "", note[:400], colour or colours.muted, colours)

    def _open(self) -> None:
        if attempt := self._openable:
            self.opened.emit(attempt)

    def _export(self) -> None:
        if path := prompts.ask_save(self, "Export the Results", Path.home() / "results.csv", "CSV"):
            save = partial(self.marking.save, self.query, self._store.attempts)
            self._store.export(save, path, self.marking.worker)

    def _choose(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Folder of Attempts", str(self._store.attempts)):
            self._store.keep_attempts_in(Path(folder))
            self._fill()


def _colour(result: ResultRow, colours: Palette) -> str | None:
    return {"✕": colours.verdicts["violated"], "△": colours.lettering("q")}.get(
        CHECKS[result.cells["check"]][:1]
    )


def _shown(columns: list[str], shared: set[str], colours: Palette, result: ResultRow) -> Row:
    texts = [cell_text(result, column, shared) for column in columns]
    return Row(texts, _colour(result, colours), result.cells["note"])
