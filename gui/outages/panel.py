"""The Outages panel: choose the outages, watch them being ranked, and take one out."""

import re
from collections.abc import Callable

from PySide6.QtCore import QModelIndex, QPoint, Qt
from PySide6.QtWidgets import QLineEdit, QMenu, QSizePolicy, QVBoxLayout, QWidget

from ...core.network.outage import named
from ...core.screening.model import Outcome, ranked
from ..state.controller import Controller
from ..widgets.basic import button, check_box, row
from ..widgets.text import plain_label
from .actions import OutageActions
from .ranking import Entry, RankingTable
from .state import Screening

GROUPS = {
    "ok": "By area lost",
    "empty": "No region: no feasible point",
    "split": "No region: the grid splits",
    "failed": "No region: failed",
}
INVITATION = "Tick outages to draw the region that survives each of them. Double-click one to take it out."


class OutagePanel(QWidget):
    def __init__(
        self, controller: Controller, screening: Screening, do: OutageActions, export: Callable[[], None]
    ) -> None:
        super().__init__()
        self._controller, self._screening, self._do = controller, screening, do
        self.branches = button("All Branches", "Screen the loss of each branch.")
        self.generators = button("All Generators", "Screen the loss of each generator.")
        self.none = button("None", "Untick every outage.")
        self.summary = plain_label(wrap=True)
        self.skip = check_box(
            "Leave out those with no region",
            "An outage that leaves no region leaves nothing secure. Tick this to intersect only the others.",
        )
        self.search = QLineEdit(placeholderText="Find a bus, a branch or gen", clearButtonEnabled=True)
        self.search.setAccessibleName("Find an outage")
        self.table, self.details = RankingTable(), plain_label(wrap=True, role="muted")
        self.take = button("Take Out", "Draw the picture with only the selected element out, or put it back.")
        self.resume = button("Resume", "Screen the outages that were cancelled or that failed.")
        self.export = button("Export CSV…", "Save the ranking as a table.")
        self._shown: object = None
        self._lay_out()

        self.branches.clicked.connect(lambda: do.add(do.branches))
        self.generators.clicked.connect(lambda: do.add(do.generators))
        self.none.clicked.connect(do.clear)
        self.skip.clicked.connect(do.skip_empty)
        self.take.clicked.connect(self._toggle)
        self.resume.clicked.connect(screening.resume)
        self.export.clicked.connect(export)
        self.table.rows.ticked.connect(lambda outage, on: (do.add if on else do.remove)([outage]))
        self.table.activated.connect(self._toggle)
        self.table.chosen.connect(self._show_details)
        self.table.customContextMenuRequested.connect(self._open_menu)
        for changed in (
            self.search.textChanged,
            screening.changed,
            controller.study_changed,
            controller.grid.changed,
            controller.palette_changed,
        ):
            changed.connect(self._show)
        controller.picture.changed.connect(self._show_summary)
        self.setEnabled(False)

    def _lay_out(self) -> None:
        # Heights that do not depend on the text keep the list still under the mouse.
        for label, lines in ((self.summary, 3), (self.details, 4)):
            label.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 4)
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        for each in (self.branches, self.generators, self.none, self.take, self.resume, self.export):
            each.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        top, bottom, layout = QVBoxLayout(), QVBoxLayout(), QVBoxLayout(self)
        top.addLayout(row(self.branches, self.generators, self.none))
        for widget in (self.summary, self.skip, self.search):
            top.addWidget(widget)
        bottom.addWidget(self.details)
        bottom.addLayout(row(self.take, self.resume, self.export))
        for part in (top, bottom):
            part.setContentsMargins(8, 8, 8, 6)
            part.setSpacing(5)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(top)
        layout.addWidget(self.table, 1)
        layout.addLayout(bottom)

    def _show(self) -> None:
        controller, screening = self._controller, self._screening
        if not controller.has_study:
            return
        study = controller.study
        inputs = (
            (study.contingencies, study.skip_empty, study.request.outages, self.search.text()),
            (
                screening.outcomes,
                screening.so_far,
                screening.resumable,
                controller.grid.overview,
                controller.palette,
            ),
        )
        if inputs == self._shown:  # the study also changes on every frame of a drag
            return
        self._shown = inputs
        self.setEnabled(True)
        self.none.setEnabled(bool(study.contingencies))
        self.skip.setChecked(study.skip_empty)
        self.resume.setVisible(screening.resumable)
        self.export.setEnabled(screening.so_far is not None)
        self.table.rows.colours = controller.palette
        self.table.show_entries(self._entries())
        self._show_summary()
        self._show_details()

    def _show_summary(self) -> None:
        screening, picture, study = self._screening, self._controller.picture, self._controller.study
        count = len(set(study.contingencies))
        if not count:
            text = INVITATION
        elif screening.intact is None and study.request.outages:
            text = "Screening starts from the intact grid: put everything back first."
        elif screening.intact is None:
            waiting = "is waiting for the picture" if picture.worker.busy else "needs a finished feasible set"
            text = f"Screening {waiting}."
        elif screening.so_far and screening.done == count:
            text = screening.so_far.summary
        else:
            doing = "Stopped" if screening.resumable else "Screening"
            text = f"{doing}: {count - len(screening.missing):,} of {count:,} outages are done."
        self.summary.setText(text)

    def _show_details(self) -> None:
        entry = self.table.entry
        self.details.setText(entry.details if entry else "Select an outage to read what it does.")
        self.take.setEnabled(entry is not None)
        self.take.setText("Put Back" if entry and entry.out else "Take Out")

    def _entries(self) -> list[Entry]:
        study, outcomes = self._controller.study, self._screening.outcomes
        listed, out, wanted = set(study.contingencies), set(self._do.out), self.search.text()
        every = dict.fromkeys((*self._do.branches, *self._do.generators, *study.contingencies))
        found = [outage for outage in every if _matches(outage, wanted)]
        groups: dict[str, list[Entry]] = {title: [] for title in GROUPS.values()}
        for outcome in ranked(outcomes[outage] for outage in found if outage in outcomes):
            outage, skipped = outcome.outage, study.skip_empty and outcome.status != "ok"
            texts = outage, self._lost(outcome), outcome.limit
            left_out = skipped or outage not in listed
            entry = Entry(texts, outage, outage in listed, outage in out, left_out, _details(outcome))
            groups[GROUPS[outcome.status]].append(entry)
        groups["Not screened"] = [
            _unscreened(name, name in listed, name in out) for name in found if name not in outcomes
        ]
        return [
            entry
            for title, entries in groups.items()
            if entries
            for entry in (Entry((f"{title} ({len(entries):,})", "", "")), *entries)
        ]

    def _lost(self, outcome: Outcome) -> str:
        intact = self._screening.intact
        share = outcome.share_lost(intact) if intact else None
        return "" if share is None else f"{min(share, 0.999):.1%}" if outcome.status == "ok" else "all"

    def _toggle(self, *_: QModelIndex | bool) -> None:
        if entry := self.table.entry:
            self._do.toggle(entry.outage)

    def _open_menu(self, place: QPoint) -> None:
        if entry := self.table.entry:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            self._do.fill_menu(menu, entry.outage)
            menu.popup(self.table.viewport().mapToGlobal(place))


def _matches(outage: str, wanted: str) -> bool:
    """Each word must be one of its buses, in either order. The word being typed may be unfinished."""
    words = re.findall(r"[^\W_]+", wanted.lower())
    if not words:
        return True
    parts = re.split(r"[-:#]", outage.lower())
    *whole, last = words
    return all(word in parts for word in whole) and any(
        part.startswith(last) for part in parts if part not in whole
    )


def _title(outage: str) -> str:
    words = named([outage])
    return f"{words[:1].upper()}{words[1:]}."


def _unscreened(outage: str, listed: bool, out: bool) -> Entry:
    state = "It is waiting to be screened." if listed else "Tick it to find what its loss would cost."
    return Entry((outage, "…" * listed, ""), outage, listed, out, details=f"{_title(outage)} {state}")


def _details(outcome: Outcome) -> str:
    if outcome.status == "split":  # its note names it
        return outcome.note
    base = {"certified": "The base point is proved to survive it.", "feasible": "The base point survives it."}
    return " ".join(filter(None, [_title(outcome.outage), base.get(outcome.base or ""), outcome.note]))
