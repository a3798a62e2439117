"""The training window. It stands apart from the main one, so that the study there is left as it is."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QLabel, QLineEdit, QMainWindow, QStackedWidget, QTabWidget, QWidget

from ...core.errors import GridleewayError
from ...core.training.content.file import SUFFIX
from ...core.training.content.model import Drill, Lesson
from ...core.training.learner.attempts import load_attempt
from ...core.training.learner.record import Attempt
from ...drawing.palette import Palette
from ..files.settings import Settings
from ..process.worker import Worker
from ..widgets import prompts
from ..widgets.basic import button, row
from ..widgets.text import plain_label
from .drill.page import DrillPage
from .lesson_page import LessonPage
from .library.catalogue import Catalogue
from .library.results import Results
from .library.store import TrainingStore
from .widgets.parts import Card, column, push, style_sheet, title_label

LONGEST_NAME = 60


class TrainingWindow(QMainWindow):
    def __init__(self, settings: Settings, colours: Palette, parent: QWidget) -> None:
        super().__init__(parent)
        self._colours = colours
        self._failures: list[str] = []  # of writes: they stay until they are dismissed
        self.store = store = TrainingStore(settings, self)
        self._reader = Worker(self)
        self.catalogue, self.results = Catalogue(store), Results(store)
        self.lesson, self.drill = LessonPage(store), DrillPage(store)
        self.name = QLineEdit(
            store.learner, maxLength=LONGEST_NAME, placeholderText="Results are kept under it"
        )
        self.name.setFixedWidth(30 * self.fontMetrics().horizontalAdvance("0"))
        self.problems, self.message = Card(), plain_label(wrap=True)
        self.tabs, self.home, self.pages = QTabWidget(), QWidget(), QStackedWidget()
        self.tabs.addTab(self.catalogue, "&Lessons and Drills")
        self.tabs.addTab(self.results, "&Results")

        title, asking = title_label(1.5, wrap=False), QLabel("Your &name")
        title.setText("Operator training")
        asking.setBuddy(self.name)
        opening = push(
            "&Open a File…", self.ask_open, "A lesson or drill from your instructor, or a learner's attempt."
        )
        top = row(title, asking, self.name, opening, stretch=(1, 0, 0, 0))
        top.setContentsMargins(12, 10, 12, 4)
        top.setSpacing(10)
        self.forget = push("Remove from the Lis&t", self._forget_unreadable, "The file is not deleted.")
        trouble = row(self.problems, self.forget, stretch=(1, 0))
        trouble.setContentsMargins(0, 0, 12, 0)
        self.home.setLayout(column(top, trouble, self.tabs, spacing=4))
        self.home.setFocusProxy(self.catalogue)
        for page in (self.home, self.lesson, self.drill):
            self.pages.addWidget(page)
        self.setCentralWidget(self.pages)
        dismiss = button("Dismiss")
        self.statusBar().addWidget(self.message, 1)
        self.statusBar().addPermanentWidget(dismiss)
        self.statusBar().hide()

        dismiss.clicked.connect(self._dismiss)
        self.name.textChanged.connect(store.set_learner)
        self.name.returnPressed.connect(self.catalogue.setFocus)
        self.catalogue.chosen.connect(self.begin)
        self.catalogue.resumed.connect(self._reopen)
        self.results.opened.connect(self._reopen)
        self.lesson.finished.connect(self.catalogue.select_next)
        for left in (self.lesson.left, self.lesson.finished, self.drill.left):
            left.connect(self.go_home)
        self.drill.announced.connect(self._announce)
        store.announced.connect(self._announce)
        store.not_saved.connect(self._report)
        store.changed.connect(self._show_problems)
        QShortcut(QKeySequence.StandardKey.Close, self, self.close)
        self.setWindowTitle("Training – Gridleeway")
        self.resize(parent.size())
        self.setWindowState(parent.windowState() & Qt.WindowState.WindowMaximized)
        self.set_colours(colours)
        (self.catalogue if store.learner else self.name).setFocus()
        store.refresh()

    def set_colours(self, colours: Palette) -> None:
        self._colours = colours
        self.setStyleSheet(style_sheet(colours))
        for part in (self.catalogue, self.results, self.lesson, self.drill):
            part.set_colours(colours)
        self._show_problems()

    def begin(self, item: Lesson | Drill, seed: int, aids: str) -> None:
        if not self.store.learner:
            self._announce("Enter your name first, at the top: your results are kept under it.")
            self.name.setFocus()
        elif isinstance(item, Lesson):
            self._turn_to(self.lesson)
            self.lesson.begin(item)
        else:
            self._turn_to(self.drill)
            self.drill.begin(item, seed, aids)

    def go_home(self) -> None:
        self._turn_to(self.home)

    def ask_open(self) -> None:
        if path := prompts.ask_open(
            self, self.store.drills, f"Lessons, drills and attempts (*{SUFFIX} *.json)"
        ):
            if path.lower().endswith(".json"):
                self._reader.submit(lambda _: load_attempt(Path(path)), self._reopen, self._refuse)
            else:
                self.offer(Path(path))

    def offer(self, path: Path) -> None:
        """List a file, and select it."""
        self.store.add(path.absolute())
        self.catalogue.select(path.absolute().parent, path.stem)
        self.tabs.setCurrentWidget(self.catalogue)
        self.go_home()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange:
            if not self.isActiveWindow():
                self.drill.clock.hold()
            elif self.pages.currentWidget() is self.home:
                self.store.refresh()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.go_home()

    def _reopen(self, attempt: Attempt) -> None:
        if not attempt.can_be_opened_by(self.store.learner):
            what = "a finished lesson" if attempt.finished else f"an unfinished attempt by {attempt.learner}"
            self._announce(f"That is {what}, which has no debrief.")
        elif attempt.task:
            self._turn_to(self.drill)
            self.drill.reopen(attempt)
        else:
            drills = self.store.drills
            self._reader.submit(lambda _: attempt.read(drills), partial(self._resume, attempt), self._refuse)

    def _resume(self, attempt: Attempt, lesson: Lesson | Drill) -> None:
        assert isinstance(lesson, Lesson)
        self._turn_to(self.lesson)
        self.lesson.begin(lesson, attempt)

    def _refuse(self, error: GridleewayError) -> None:
        self._announce(str(error))

    def _forget_unreadable(self) -> None:
        self.store.remove([path for path, item in self.store.contents.opened if item is None])

    def _turn_to(self, page: QWidget) -> None:
        """A file may be opened from the main window's menu while another page is in use."""
        self._reader.cancel()
        self.lesson.leave()
        self.drill.leave()
        self._announce("")
        self.pages.setCurrentWidget(page)
        page.setFocus()

    def _announce(self, text: str) -> None:
        lines = dict.fromkeys(filter(None, (*self._failures, text)))
        self.message.setText("\n".join(lines))
        self.statusBar().setVisible(bool(lines))

    def _report(self, error: GridleewayError) -> None:
        self._failures.append(str(error))
        self._announce("")
        self.show()  # it may have been closed while the file was written
        self.raise_()

    def _dismiss(self) -> None:
        self._failures.clear()
        self._announce("")

    def _show_problems(self) -> None:
        contents, colours = self.store.contents, self._colours
        problems = contents.problems + contents.unread
        self.forget.setVisible(any(item is None for _, item in contents.opened))
        count = "A file" if len(problems) == 1 else f"{len(problems)} files"
        heading = f"{count} cannot be read" if problems else ""
        self.problems.say(heading, "\n".join(problems[:3]), colours.verdicts["violated"], colours)
