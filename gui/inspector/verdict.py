"""The verdict on the probed point in words, with its nearest edges and the load error it bears."""

import math

from PySide6.QtCore import QMetaMethod, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QSizePolicy

from ...core.basepoint.model import Change
from ...core.wording import counted, in_words
from ..state.controller import Controller
from ..state.probing import LiveReadout
from ..widgets.basic import button
from ..widgets.text import plain_label, tip
from ..widgets.theme import tint
from .import_dialog import ImportDialog
from .margins import distance_text, short_label

HEADLINES = {
    "certified": "✓ Certified",
    "feasible": "○ Feasible, not proved",
    "violated": "✕ Violated",
    "unsolved": "∅ Unsolved",
}
FACTS = (
    ("Certified edge", "The shortest distance to the edge of what is proved."),
    ("True edge", "The shortest distance to the edge of the feasible set, and the limit that is met there."),
    ("Load error", "The most by which all loads off the axes are proved free to be wrong at once."),
)

STILL_PROVING = "A power flow solves within the limits. The proof is still being computed."
RELAXED_HELP = "The file's own dispatch breaks these limits, so the verdict is for wider ones."
MOST_NAMED, MOST_IN_TIP = 4, 12  # relaxed limits


class Verdict(QFrame):
    """Its size does not depend on its text, so nothing moves during a drag."""

    regrown = Signal()  # the line of relaxed limits, or of an import, came or went
    changes_wanted = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.headline, self.explanation = plain_label(), plain_label(wrap=True)
        self.headline.setObjectName("heading")
        font = self.font()
        font.setPointSizeF(1.3 * font.pointSizeF())
        font.setBold(True)
        self.headline.setFont(font)
        self.explanation.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.explanation.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self.certified, self.feasible, self.bearable = plain_label(), plain_label(), plain_label()
        layout = QGridLayout(self)
        layout.setContentsMargins(11, 6, 8, 6)
        layout.setVerticalSpacing(2)
        layout.setColumnStretch(1, 1)
        layout.addWidget(self.headline, 0, 0, 1, 3)
        layout.addWidget(self.explanation, 1, 0, 1, 3)
        values = self.certified, self.feasible, self.bearable
        for at, ((name, help), value) in enumerate(zip(FACTS, values, strict=True)):
            caption = plain_label(name, role="muted")
            caption.setToolTip(tip(help))
            layout.addWidget(caption, 2 + at, 0)
            layout.addWidget(value, 2 + at, 1, 1, 2)
        self._changes: tuple[Change, ...] = ()
        self.relaxed, self.values = plain_label(), button("Values…", "List each limit before and after.")
        self.values.setProperty("role", "link")
        self.values.clicked.connect(self.changes_wanted)
        self._relaxed_row = plain_label("Relaxed", role="caution"), self.relaxed, self.values
        for column, widget in enumerate(self._relaxed_row):
            layout.addWidget(widget, 2 + len(FACTS), column)
            widget.hide()
        self.imported, self.details = plain_label(), button("Details…", "The check, and what was frozen.")
        self.details.setProperty("role", "link")
        self.details.clicked.connect(self._open_import)
        self.import_dialog: ImportDialog | None = None
        self._import_row = plain_label("Import", role="caution"), self.imported, self.details
        for column, widget in enumerate(self._import_row):
            layout.addWidget(widget, 3 + len(FACTS), column)
        for label in (self.headline, self.explanation, self.relaxed, self.imported, *values):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.explanation.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        controller.probing.readout_changed.connect(self._show)
        controller.probing.details_changed.connect(self._show)
        controller.picture.changed.connect(self._show)
        controller.palette_changed.connect(self._show)
        controller.grid.checked.connect(self._show_import)
        self._show_import()
        self._show()

    def _show(self) -> None:
        readout, colours = self._controller.probing.readout, self._controller.palette
        tint(self, colours.verdicts[readout.probe.verdict if readout else "unsolved"], colours)
        texts = self._texts(readout) if readout else ("No point yet", "", "–", "–", "–")
        labels = self.headline, self.explanation, self.certified, self.feasible, self.bearable
        for label, text in zip(labels, texts, strict=True):
            label.setText(text)
        self._show_relaxed(readout.probe.relaxed if readout else ())

    def _show_import(self) -> None:
        check = self._controller.grid.check
        for widget in self._import_row:
            widget.setVisible(check is not None)
        if check:
            self.imported.setText(check.brief)
            for label in self._import_row[:2]:
                label.setToolTip(tip("\n".join([check.sentence, *check.frozen[:MOST_IN_TIP]])))
        if self.import_dialog and check:
            self.import_dialog.show_check(check)
        elif self.import_dialog:
            self.import_dialog.hide()
        self.regrown.emit()

    def _open_import(self) -> None:
        self.import_dialog = self.import_dialog or ImportDialog(self.window())
        self._show_import()
        self.import_dialog.show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._name_relaxed()

    def _show_relaxed(self, changes: tuple[Change, ...]) -> None:
        if changes == self._changes:
            return
        self._changes, rest = changes, len(changes) - MOST_IN_TIP
        lines = [RELAXED_HELP, *map(str, changes[:MOST_IN_TIP])]
        lines += [f"and {counted(rest, 'other limit')}"] if rest > 0 else []
        offered = self.isSignalConnected(QMetaMethod.fromSignal(self.changes_wanted))  # not in a lesson
        self.values.setVisible(bool(changes) and offered)
        for widget in self._relaxed_row[:2]:
            widget.setVisible(bool(changes))
            widget.setToolTip(tip("\n".join(lines)))
        self._name_relaxed()
        self.regrown.emit()

    def _name_relaxed(self) -> None:
        """As many as fit, and the others counted."""
        names = [change.label for change in self._changes]
        texts = [in_words(names, most, "other") for most in range(MOST_NAMED, 0, -1)] if names else [""]
        room = self.certified.width() - self.values.sizeHint().width() - 6
        fitting = (text for text in texts if self.fontMetrics().horizontalAdvance(text) < room)
        self.relaxed.setText(next(fitting, counted(len(names), "limit") if names else ""))

    def _texts(self, readout: LiveReadout) -> tuple[str, ...]:
        probe, worst = readout.probe, readout.margins[-1]

        def edge(distance: float | None) -> str:
            if distance is None:
                return "–"
            return distance_text(readout.section, "worst", abs(distance)) + (
                " outside" if distance < 0 else " inside"
            )

        proving = readout.section.restriction is None and self._controller.picture.worker.busy
        limit = f", {short_label(worst.limit)}" if worst.limit else ""
        return (
            HEADLINES[probe.verdict],
            STILL_PROVING if proving and probe.verdict == "feasible" else probe.meaning,
            edge(worst.certified),
            edge(worst.feasible) + limit,
            self._bearable(readout),
        )

    def _bearable(self, readout: LiveReadout) -> str:
        details = self._controller.probing.details
        if readout.probe.verdict in ("violated", "unsolved") or details.problem:
            return "–"
        if not details.complete:
            return "–" if self._controller.picture.stopped else "…"
        if details.on_request:
            return "on request, in the Point menu"
        percent = math.floor(100 * (details.bearable or 0)) / 100  # never rounded up
        how = " proved" if readout.probe.verdict == "certified" else ", by a new proof here"
        return f"up to ±{percent:g}%{how}" if percent else "none proved"
