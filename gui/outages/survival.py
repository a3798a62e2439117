"""The inspector's part: which outages the probed point does not survive."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QSizePolicy, QVBoxLayout

from ...core.screening.secure import Survival
from ...core.wording import counted, in_words
from ..inspector.panel import Inspector
from ..state.controller import Controller
from ..widgets.table import Row, Table
from ..widgets.text import plain_label, tip
from .state import Screening

MOST_NAMED = 4
COLUMNS = (
    ("Outage", "An outage that the marker does not survive.", "00000-00000"),
    ("Why", "The nearest limit that this outage sets, or why it has no region.", ""),
)
REASONS = {
    "ok": "Outside its region",
    "empty": "No feasible point",
    "split": "The grid splits",
    "failed": "Failed",
}


class SurvivalView:
    """A line under the verdict, and a tab with the whole list. Both show only while outages are listed."""

    def __init__(self, controller: Controller, screening: Screening, inspector: Inspector) -> None:
        self._controller, self._screening, self._tabs = controller, screening, inspector.tabs
        self.line, self.table = plain_label(wrap=True), Table("Outages not survived", COLUMNS)
        self.line.setContentsMargins(10, 3, 8, 0)
        self.line.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.line.setFixedHeight(2 * inspector.fontMetrics().lineSpacing() + 7)
        self.line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        layout = inspector.layout()
        assert isinstance(layout, QVBoxLayout)
        layout.insertWidget(layout.indexOf(self._tabs), self.line)
        self._tab = self._tabs.addTab(self.table, "N−1")
        self._tabs.setTabToolTip(self._tab, tip("The outages that the marker does not survive."))
        for changed in (screening.survival_changed, controller.study_changed, controller.palette_changed):
            changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        controller, found = self._controller, self._screening.survival
        wanted = controller.has_study and bool(controller.study.contingencies)
        wanted = wanted and not controller.study.request.outages
        if wanted == self.line.isHidden() or wanted != self._tabs.isTabVisible(self._tab):
            if self._tabs.currentIndex() == self._tab:
                self._tabs.setCurrentIndex(0)
            self.line.setVisible(wanted)
            self._tabs.setTabVisible(self._tab, wanted)
        if not wanted:
            return
        colours = controller.palette
        verdict, text = self._words(found)
        palette = self.line.palette()
        palette.setColor(QPalette.ColorRole.WindowText, QColor(colours.verdicts[verdict]))
        self.line.setPalette(palette)
        self.line.setText(text)
        rows = [
            Row((each.outage, limit or REASONS[each.status]))
            for each, limit in (found.fatal if found else ())
        ]
        if found and (secure := self._screening.drawn):
            rows += [
                Row((each.outage, f"{REASONS[each.status]} (left out)"), colours.muted)
                for each in secure.left_out
            ]
        self.table.show_rows(len(rows), rows.__getitem__)

    def _words(self, found: Survival | None) -> tuple[str, str]:
        """With the verdict whose colour they take."""
        secure = self._screening.drawn
        if found is None or secure is None:
            return "unsolved", "The outages are not screened yet."
        if found.verdict == "infeasible":
            return "violated", "✕ Not secure: it is infeasible even with no outage."
        if not secure.included:
            return "unsolved", "Every outage is left out: none has a region."
        tried = counted(len(secure.included), "outage")
        if found.fatal:
            names = [outcome.outage for outcome, _ in found.fatal]
            shown = ", ".join(names[:MOST_NAMED]) + (" and more (see N−1)" if names[MOST_NAMED:] else "")
            so_far = "" if self._screening.secure else " so far"
            return "violated", f"✕ Does not survive {len(names):,} of {tried}{so_far}: {shown}."
        if self._screening.secure is None:
            return "unsolved", f"Survives the {tried} screened so far."
        rest = f"\nThis leaves out {len(secure.left_out):,} with no region." if secure.left_out else ""
        # The verdict above names those of the intact grid.
        if relaxed := [change.label for change in secure.relaxed if change not in secure.intact.relaxed]:
            rest = f" Relaxed: {in_words(relaxed, 1, 'other')}.{rest}"
        if found.verdict == "certified":
            return "certified", f"✓ Proved to survive {tried}.{rest}"
        return "feasible", f"○ Survives {tried}, not proved.{rest}"
