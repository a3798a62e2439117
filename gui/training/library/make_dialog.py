"""Make a drill from this view. The choices are tried by playing them before they can be saved."""

import re
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QSpinBox,
    QWidget,
)

from ....core.errors import GridleewayError
from ....core.section.engine import Engine
from ....core.section.result import Section
from ....core.study.model import Study
from ....core.training.authoring.author import BRIEFS, MARKER_KEYS, Choices, make_drill, try_drill
from ....core.training.authoring.check import Checked
from ....core.training.content.file import SUFFIX
from ....core.training.content.keys import tidy
from ....core.training.content.model import (
    AIDS,
    EXAM_RULES,
    KINDS,
    LEVELS,
    OBJECTIVES,
    SECONDS,
    SECURE_MINUTES,
    WITH_TRIP,
)
from ....drawing.palette import Palette
from ...process.worker import Worker
from ...process.writes import file_writer
from ...widgets import prompts
from ...widgets.basic import Choice, check_box, row
from ...widgets.text import tip
from ..widgets.parts import Card, column
from .offer_costs import OfferCosts

SETTLE_MS = 300


class MakeDialog(QDialog):
    made = Signal(object)  # the file's path

    def __init__(
        self, study: Study, section: Section, folder: Path, colours: Palette, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._study, self._section, self._folder, self._colours = study, section, folder, colours
        self._engine, self.worker = Engine(), Worker(self)
        self._settle = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self.kind = Choice("Kind", "What the learner has to do.", KINDS)
        self.title, self.brief = QLineEdit(f"A drill on {study.request.case.name}"), QPlainTextEdit()
        self.objectives = QPlainTextEdit()
        for box in (self.brief, self.objectives):
            box.setTabChangesFocus(True)
            box.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 12)
        self.objectives.setToolTip(tip("One on each line. Left empty, it gets those that are shown in grey."))
        self.exam = check_box("An &exam: fixed aids, no hints, and every start counts", EXAM_RULES)
        network = section.base_point.flow.network
        self.offers = OfferCosts([action.order(network) for action in study.request.actions])
        levels = {str(level): name for level, name in LEVELS.items()}
        self.level = Choice("Level", "In Call it, harder points lie nearer the edge.", levels)
        self.aids = Choice("Aids", "What the learner sees unless they choose otherwise.", AIDS)
        self.seconds = QSpinBox(minimum=SECONDS[0], maximum=SECONDS[1], value=60, singleStep=5, suffix=" s")
        self.drift = Choice(
            "Drift", "The learner works the other axis.", dict(zip("xy", section.titles, strict=True))
        )
        self.marker = check_box("", "Otherwise the seed chooses it.")
        self.verdict = Card(lines=6)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Save | standard.Cancel)
        self.save = buttons.button(standard.Save)
        self._form = form = QFormLayout()
        level_and_aids, aids = (
            QWidget(),
            QLabel("  &Aids"),
        )  # on one row, so that six actions fit a small screen
        aids.setBuddy(self.aids)
        level_and_aids.setLayout(row(self.level, aids, self.aids, stretch=(1, 0, 1)))
        level_and_aids.setFocusProxy(self.level)
        for name, field in (
            ("&Kind", self.kind), ("&Title", self.title), ("&Briefing", self.brief),
            ("Ob&jectives", self.objectives), ("&Level", level_and_aids),
            ("Cl&ock", self.seconds), ("What &drifts", self.drift), ("Actions", self.offers),
            ("", self.marker), ("", self.exam),
        ):  # fmt: skip
            form.addRow(name, field)
        self.setLayout(column(form, None, self.verdict, buttons, margin=12))
        self.setWindowTitle("Make a Drill from This View")
        self.setMinimumWidth(80 * self.fontMetrics().horizontalAdvance("0"))

        self.kind.show_key(
            "secure" if study.contingencies else "restore" if study.request.outages else "call"
        )
        self.kind.activated.connect(self._follow_kind)
        for changed in (
            self.level.activated,
            self.drift.activated,
            self.seconds.valueChanged,
            self.marker.toggled,
            self.exam.toggled,
            self.offers.changed,
        ):
            changed.connect(self._changed)
        self._settle.timeout.connect(self._try)
        buttons.accepted.connect(self._save)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._settle.stop)
        self.finished.connect(self.worker.close)
        self._follow_kind()

    @property
    def choices(self) -> Choices:
        kind = self.kind.currentData()
        return Choices(
            kind,
            self.title.text().strip() or KINDS[kind],
            self.brief.toPlainText().strip() or BRIEFS[kind],
            int(self.level.currentData()),
            self.aids.currentData(),
            self.seconds.value(),
            self.drift.currentData(),
            self.marker.isChecked() and not self.exam.isChecked(),
            self.exam.isChecked(),
            tuple(filter(None, map(tidy, self.objectives.toPlainText().splitlines()))),
            self.offers.costs,
        )

    def reject(self) -> None:
        if self.isEnabled():  # not while it saves: a failure must be seen
            super().reject()

    def _follow_kind(self) -> None:
        kind = self.kind.currentData()
        if self.brief.toPlainText() in ("", *BRIEFS.values()):
            self.brief.setPlainText(BRIEFS[kind])
        self.aids.show_key("meters" if kind == "call" else "full")
        self.aids.show_option("certified", AIDS["certified"], "Secure shows no proofs." * (kind == "secure"))
        self.objectives.setPlaceholderText("; ".join(OBJECTIVES[kind]))
        self.seconds.setSuffix(f" s, in which {SECURE_MINUTES} minutes pass" if kind == "secure" else " s")
        self._form.setRowVisible(self.offers, kind in WITH_TRIP)
        self.marker.setText(f"Use the &marker as the {MARKER_KEYS.get(kind)}")
        self._form.setRowVisible(self.seconds, kind != "call")
        self._form.setRowVisible(self.drift, kind == "ride")
        self._form.setRowVisible(self.marker, kind in MARKER_KEYS and self._study.marker is not None)
        self._changed()

    def _changed(self) -> None:
        self.marker.setEnabled(not self.exam.isChecked())  # its questions must be fresh
        self.worker.cancel()
        self._settle.start()
        self._say("Playing it…", "", "unsolved")

    def _try(self) -> None:
        work = partial(try_drill, self._study, self._section, self.choices, self._engine)
        self.worker.submit(work, self._show_check, self._fail)

    def _show_check(self, checked: Checked) -> None:
        if checked.warnings:
            self._say("△ It can be won, but look at this first", " ".join(checked.warnings), "excepted")
        else:
            self._say("✓ It can be won, and not blindly", f"With seed 1, {checked}.", "certified")

    def _fail(self, error: GridleewayError) -> None:
        cause = re.sub(r"^'[\w.]+': ", "", str(error))  # the key of a file that nobody has seen yet
        self._say("✕ This view does not make that drill", cause, "violated")

    def _say(self, heading: str, text: str, verdict: str) -> None:
        self.verdict.say(heading, text, self._colours.verdicts[verdict], self._colours)
        self.verdict.setToolTip(tip(text) if text else "")
        self.save.setEnabled(verdict in ("certified", "excepted"))

    def _save(self) -> None:
        with suppress(OSError):  # the file dialog then opens elsewhere
            self._folder.mkdir(parents=True, exist_ok=True)
        choices = self.choices
        path = prompts.ask_save(self, "Save the Drill", self._folder / f"{choices.stem}{SUFFIX}", "Drill")
        if path:
            self._say("Saving…", "", "unsolved")
            work = partial(make_drill, self._study, self._section, choices, path, self._engine)
            self.setEnabled(False)
            file_writer().enqueue(work, lambda _: self._saved(path), self._not_saved)

    def _saved(self, path: Path) -> None:
        self.setEnabled(True)
        self.made.emit(path)
        self.accept()

    def _not_saved(self, error: GridleewayError) -> None:
        self.setEnabled(True)
        self._say("✕ It was not saved", str(error), "violated")
        self.save.setEnabled(True)
