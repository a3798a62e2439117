"""The Outages panel: choose the outages, watch them being ranked, and take one out."""

from PySide6.QtCore import QModelIndex, QPoint, Qt
from PySide6.QtWidgets import QLineEdit, QMenu, QSizePolicy, QVBoxLayout, QWidget

from ..controls.monitoring import offer_to_ignore
from ..inspector.caveats import criteria_wording
from ..inspector.secure_words import progress_in_words
from ..state.controller import Controller
from ..widgets import prompts
from ..widgets.basic import Choice, button, check_box, lay_out_around, row
from ..widgets.text import FittingLabel, plain_label, tip
from .actions import OutageActions
from .entries import LISTS, OutageRows, entries_of
from .ranking import RankingTable

WAYS = {"quick": "Quick nomogram", "full": "Full ranking"}
WAYS_HELP = (
    "Both give the secure region. The quick way traces only the outages that narrow it, "
    "and proves that the others do not. The full ranking finds the area that each one loses."
)
LISTS_HELP = "All outages by rank, those that cut off buses, or the violations that are waived."
INVITATION = "Tick outages to draw the region that survives each of them. Double-click one to take it out."


class OutagePanel(QWidget):
    """The buttons that open a dialog or write a file are connected by its owner."""

    def __init__(self, controller: Controller, do: OutageActions) -> None:
        super().__init__()
        self._controller, self._screening, self._do = controller, controller.screening, do
        self.branches = button("All Branches", "Screen the loss of each branch.")
        self.generators = button("All Generators", "Screen the loss of each generator.")
        self.none = button("None", "Empty the list, and forget what was unticked.")
        self.way = Choice("Way of screening", WAYS_HELP, WAYS)
        self.load = button("Load…", "Add the contingencies of a PSS/E .con file or a MATPOWER change table.")
        self.criteria_line = FittingLabel("muted")
        self.criteria = button("Criteria…", "Choose what the grid must meet after an outage.")
        self.criteria.setProperty("role", "link")
        self.summary = plain_label(wrap=True)
        self.skip = check_box(
            "Leave out those with no region",
            "An outage that leaves no region leaves nothing secure. Tick this to intersect only the others.",
        )
        self.search = QLineEdit(placeholderText="Find a bus or name", clearButtonEnabled=True)
        self.search.setAccessibleName("Find an outage")
        self.kind = Choice("What is listed", LISTS_HELP, LISTS)
        self.table, self.details = RankingTable(), plain_label(wrap=True, role="muted")
        self.take = button("Take Out", "Draw the picture with only the selected element out, or put it back.")
        self.combine = button("Combine…", "Screen the selected elements as one contingency, with a name.")
        self.resume = button("Resume", "Screen the outages that were cancelled or that failed.")
        self.export = button("CSV…", "Save the ranking as a table.")
        self.report = button("Report…", "Save the study as a PDF, once every outage is screened.")
        self._shown: object = None
        self._lay_out()

        self.branches.clicked.connect(lambda: do.add(do.branches))
        self.generators.clicked.connect(lambda: do.add(do.generators))
        self.none.clicked.connect(do.clear)
        self.skip.clicked.connect(do.skip_empty)
        self.take.clicked.connect(self._toggle)
        self.combine.clicked.connect(self._combine)
        self.resume.clicked.connect(controller.screening.resume)
        self.way.activated.connect(lambda: do.set_quick(self.way.currentData() == "quick"))
        self.table.rows.ticked.connect(lambda outage, on: (do.add if on else do.remove)([outage]))
        self.table.activated.connect(self._toggle)
        self.table.chosen.connect(self._show_details)
        self.table.customContextMenuRequested.connect(self._open_menu)
        self.search.textChanged.connect(self._show)
        self.kind.currentIndexChanged.connect(self._show)
        for changed in (
            controller.screening.changed,
            controller.study_changed,
            controller.grid.changed,
            controller.palette_changed,
        ):
            changed.connect(controller.turns.later(self._show))
        controller.picture.changed.connect(self._show_summary)
        self.setEnabled(False)

    def _lay_out(self) -> None:
        # Heights that do not depend on the text keep the list still under the mouse.
        for label, lines in ((self.summary, 3), (self.details, 4)):
            label.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 4)
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        actions = self.take, self.combine, self.resume, self.export, self.report
        for each in (self.branches, self.generators, self.none, *actions):
            each.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        top, bottom = QVBoxLayout(), QVBoxLayout()
        top.addLayout(row(self.branches, self.generators, self.none))
        top.addLayout(row(self.way, self.load))
        top.addLayout(row(self.criteria_line, self.criteria, stretch=(1, 0)))
        top.addWidget(self.summary)
        top.addWidget(self.skip)
        top.addLayout(row(self.search, self.kind, stretch=(5, 4)))
        bottom.addWidget(self.details)
        bottom.addLayout(row(*actions))
        self.combine.hide()
        self.resume.hide()
        lay_out_around(self, top, self.table, bottom)

    def _show(self) -> None:
        controller, screening = self._controller, self._screening
        if not controller.has_study:
            return
        study = controller.study
        inputs = (
            (study.contingencies, study.unticked, study.skip_empty, study.quick, study.request),
            (screening.ranking, screening.so_far, screening.resumable),
            (self.search.text(), self.kind.currentData(), controller.grid.overview, controller.palette),
        )
        if inputs == self._shown:  # the study also changes on every frame of a drag
            return
        self._shown, criteria = inputs, study.request.criteria
        self.setEnabled(True)
        self.none.setEnabled(bool(study.contingencies or study.unticked))
        self.way.show_key("quick" if self._do.quick else "full")
        wording = criteria_wording(criteria, study.request.case, study.request.limits.kinds)
        self.criteria_line.show_texts(wording.texts)
        self.criteria_line.setToolTip(tip(wording.help))
        self.skip.setChecked(study.skip_empty)
        _show_either(self.resume, self.report, screening.resumable)
        self.export.setEnabled(screening.so_far is not None)
        self.report.setEnabled(screening.complete)
        self.table.rows.colours = controller.palette
        self.table.show_rows(self._rows())
        self._show_summary()
        self._show_details()

    def _show_summary(self) -> None:
        screening = self._screening
        if not screening.listed:
            text = INVITATION
        elif screening.so_far and screening.finished and not screening.failed:
            text = screening.so_far.summary
        else:
            text = progress_in_words(self._controller)
        self.summary.setText(text)
        self.summary.setToolTip(tip(text))

    def _show_details(self) -> None:
        selected, shown = self.table.selected, self.table.rows.shown
        text = "Select an outage to read what it does, or several to combine them."
        if selected:
            text = f"{len(selected):,} are selected." if selected[1:] else shown.details(selected[0])
        self.details.setText(text)
        self.details.setToolTip(tip(text))
        _show_either(self.combine, self.take, len(selected) > 1)
        self.take.setEnabled(bool(selected))
        self.take.setText("Put Back" if selected and selected[0].outage in shown.out else "Take Out")

    def _rows(self) -> OutageRows:
        study, do, screening, kind = (
            self._controller.study,
            self._do,
            self._screening,
            self.kind.currentData(),
        )
        every = *study.contingencies, *study.unticked
        if kind == "ranking":
            single = dict.fromkeys((*do.branches, *do.generators))
            every = *(each for each in (*do.out, *every) if each not in single), *single
        elif kind == "waived":  # as many as the verdict counts
            every = study.contingencies
        entries = entries_of(kind, screening.ranking, every, self.search.text(), study.request.criteria)
        listed, out = frozenset(study.contingencies), frozenset(do.out)
        return OutageRows(kind, entries, screening.intact, listed, out, study.skip_empty)

    def _toggle(self, *_: QModelIndex | bool) -> None:
        if entry := self.table.entry:
            self._do.toggle(entry.outage)

    def _combine(self) -> None:
        outages = [entry.outage for entry in self.table.selected]
        named = sum("=" in outage for outage in self._controller.study.contingencies)
        if name := prompts.ask_text(self, "Combine Outages", "Name:", f"Contingency {named + 1}"):
            self._do.combine(outages, name)

    def _open_menu(self, place: QPoint) -> None:
        if not (selected := self.table.selected):
            return
        menu, outages = QMenu(self), [entry.outage for entry in selected]
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if selected[1:]:
            menu.addAction("Combine into One Contingency…", self._combine)
            menu.addAction("Screen These", lambda: self._do.add(outages))
            menu.addAction("Stop Screening These", lambda: self._do.remove(outages))
        else:
            self._do.fill_menu(menu, outages[0])
            offer_to_ignore(self._controller, menu, [selected[0].limit])
        menu.popup(self.table.viewport().mapToGlobal(place))


def _show_either(first: QWidget, second: QWidget, show_first: bool) -> None:
    """Both at once, even for a moment, would widen the panel."""
    shown, hidden = (first, second) if show_first else (second, first)
    hidden.hide()
    shown.show()
