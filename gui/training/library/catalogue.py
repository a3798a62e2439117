"""The list of lessons and drills, and the choices made before one begins."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QFormLayout,
    QFrame,
    QHeaderView,
    QSpinBox,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ....core.training.content.model import AIDS, KINDS, LARGEST_SEED, LEVELS, Drill, Lesson
from ....core.training.learner.attempts import best_of, to_resume
from ....core.training.learner.record import Attempt
from ....drawing.palette import LIGHT, Palette
from ...widgets.basic import Choice, row
from ...widgets.text import plain_label, tip
from ..widgets.objectives import Objectives
from ..widgets.parts import Side, column, enlarged, push, title_label
from ..widgets.rule import Rule
from .store import TrainingStore

Item = Lesson | Drill


class Catalogue(QWidget):
    chosen = Signal(object, int, str)  # with the seed and the aids
    resumed = Signal(object)  # an attempt

    def __init__(self, store: TrainingStore) -> None:
        super().__init__()
        self._store, self._colours = store, LIGHT
        self._rows: list[tuple[QTreeWidgetItem, Item]] = []
        self._wanted: tuple[Path, str] | None = None  # the folder and name of what should be selected
        self._shown: Item | None = None
        self.tree = tree = QTreeWidget()
        tree.setAccessibleName("Lessons and drills")
        tree.setHeaderLabels(["", "Kind", "Level", "Case", "Your best"])
        tree.setFrameShape(QFrame.Shape.NoFrame)
        tree.setRootIsDecorated(False)
        tree.setItemsExpandable(False)
        tree.setStyleSheet("QTreeView::item { padding: 4px 12px 4px 6px; }")
        tree.header().setStretchLastSection(False)
        tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)

        self.title, self.brief, self.objectives = title_label(), plain_label(wrap=True), Objectives()
        self.rule, self.steps, self._options = Rule(), plain_label(wrap=True, role="muted"), QWidget()
        self.aids = Choice("Aids", "How much of the picture you see while you play.", AIDS)
        self.seed = QSpinBox(maximum=LARGEST_SEED, value=1)
        self.seed.setToolTip(tip("Each seed gives other numbers, and the same ones on every machine."))
        form = QFormLayout(self._options)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("&Aids", self.aids)
        form.addRow("S&eed", self.seed)
        self.start, side = push("&Start", self._start, primary=True), Side()
        self.resume = push("", self._resume, "From where it stopped.")
        self.remove = push(
            "Remo&ve from the List", lambda: store.remove(self._paths), "The file is not deleted."
        )
        side.fill(
            column(self.title, self.brief, self.objectives, self.rule, self.steps, None),
            column(self.remove, self.resume, self._options, self.start),
        )
        layout = row(tree, side, stretch=(1, 0))
        layout.setSpacing(0)
        self.setLayout(layout)
        self.setFocusProxy(tree)
        tree.currentItemChanged.connect(self._picked)
        tree.itemActivated.connect(self._activate)
        store.changed.connect(self._fill)
        self._describe()

    @property
    def current(self) -> Item | None:
        return next((item for line, item in self._rows if line is self.tree.currentItem()), None)

    @property
    def _mine(self) -> list[Attempt]:
        return [
            attempt for attempt in self._store.contents.attempts if attempt.learner == self._store.learner
        ]

    @property
    def _paths(self) -> list[Path]:
        """Of the current one, if it was opened from a file."""
        return [path for path, item in self._store.contents.opened if item and item == self.current]

    def select(self, folder: Path, name: str) -> None:
        """Now, or as soon as it has been read."""
        self._wanted = folder, name
        self._fill()

    def select_next(self) -> None:
        items = [item for _, item in self._rows]
        if self.current in items[:-1]:
            self.tree.setCurrentItem(self._rows[items.index(self.current) + 1][0])

    def set_colours(self, colours: Palette) -> None:
        self._colours = colours
        self._describe()

    def _fill(self) -> None:
        contents, tree = self._store.contents, self.tree
        groups: dict[str, list[Item]] = {
            "Lessons": [item for item in contents.builtin if isinstance(item, Lesson)],
            "Drills": [item for item in contents.builtin if isinstance(item, Drill)],
            "From your instructor": list(contents.own),
        }
        mine = self._mine
        tree.blockSignals(True)
        self._rows = []
        tree.clear()
        for name, items in groups.items():
            if items:
                group = QTreeWidgetItem(tree, [name])
                group.setFlags(Qt.ItemFlag.ItemIsEnabled)
                group.setFont(0, enlarged(self.font(), 1.0))
                for item in items:
                    level = LEVELS[item.level] if isinstance(item, Drill) else ""
                    cells = (
                        item.title,
                        KINDS.get(item.kind, "Lesson") + ", exam" * (isinstance(item, Drill) and item.exam),
                        level,
                        self._short(Path(item.grid.case).stem),
                    )
                    best = best_of(mine, item) or ("Unfinished" if to_resume(mine, item) else "")
                    self._rows.append((QTreeWidgetItem(group, [*cells, best]), item))
        tree.expandAll()
        wanted = [line for line, item in self._rows if (item.grid.folder, item.name) == self._wanted]
        if self._rows:
            tree.setCurrentItem(wanted[-1] if wanted else self._rows[0][0])
        tree.blockSignals(False)
        self._describe()

    def _short(self, text: str) -> str:
        metrics = self.fontMetrics()
        return metrics.elidedText(text, Qt.TextElideMode.ElideRight, 24 * metrics.horizontalAdvance("0"))

    def _picked(self) -> None:
        if item := self.current:
            self._wanted = item.grid.folder, item.name
        self._describe()

    def _describe(self) -> None:
        item, colours = self.current, self._colours
        drill = item if isinstance(item, Drill) else None
        self.title.setText(item.title if item else "")
        self.brief.setText(item.brief if item else "")
        self.start.setEnabled(item is not None)
        self.start.setText("&Start the Exam" if drill and drill.exam else "&Start")
        self._options.setVisible(drill is not None and not drill.exam)
        self.objectives.show_item(item, colours)
        left = to_resume(self._mine, item) if item else None
        self.resume.setVisible(left is not None)
        self.resume.setText(
            f"Res&ume at Step {left.step + 1}" if left and left.step else "Res&ume Your Unfinished Run"
        )
        self.remove.setVisible(bool(self._paths))
        self.rule.setVisible(drill is not None)
        self.steps.setText(_outline(item) if isinstance(item, Lesson) else "")
        if drill:
            self.rule.show_drill(drill)
        if drill and drill != self._shown:
            for key, name in AIDS.items():
                self.aids.show_option(key, name, "" if key in drill.choice_of_aids else "Not in this drill.")
            self.aids.show_key(drill.aids)
        self._shown = item

    def _activate(self) -> None:
        """A stray double-click must not use up a try at an exam."""
        if isinstance(self.current, Drill) and self.current.exam:
            self.start.setFocus()
        else:
            self._start()

    def _start(self) -> None:
        if item := self.current:
            self.chosen.emit(item, self.seed.value(), self.aids.currentData())

    def _resume(self) -> None:
        if attempt := self.current and to_resume(self._mine, self.current):
            self.resumed.emit(attempt)


def _outline(lesson: Lesson) -> str:
    tasks = (f"{at}. {step.task}" for at, step in enumerate(lesson.steps, 1))
    return "\n\n".join(("There is no clock: each step waits for you.", *tasks))
