"""What Would Help: actions ranked for the limit that stops the marker. A click takes one."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from cachetools import LRUCache
from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QVBoxLayout, QWidget

from ...core.arrays import Point
from ...core.errors import GridleewayError
from ...core.export.provisos import short_label
from ...core.progress import Progress
from ...core.section.planes import plane_of
from ...core.section.remedies import Remedies, what_would_help
from ...core.section.request import Request
from ...core.section.result import Section
from ..process.worker import Worker
from ..state.controller import Controller
from ..widgets.basic import button, row
from ..widgets.table import Row, Table
from ..widgets.text import breakable, plain_label
from .acting import Acting

KEPT = 8  # so that Undo brings the list back, to try the next action
HELP = "Rank single actions by the MW that they gain along the line from the base point through the marker."
COLUMNS = (
    ("Click an action to take it", "Its gain by power flows, and the limit that then stops the line.", ""),
)


class _Asked(NamedTuple):
    request: Request
    point: Point
    listed: tuple[str, ...]  # the outages of an N−1 study


class RemedyList(QWidget):
    listed = Signal(bool)  # whether there are actions to show

    def __init__(self, controller: Controller, do: Acting) -> None:
        super().__init__()
        self._controller, self._do, self.worker = controller, do, controller.watch(Worker(self))
        self._asked: _Asked | None = None
        self._kept: LRUCache[_Asked | None, tuple[str, Remedies]] = LRUCache(KEPT)
        self._problem = ""
        self._shown: object = None
        self.ask_button, self.summary = button("What Would Help?", HELP), plain_label(wrap=True)
        self.all_back = button("Take All Back", "Take back every action.")
        self.table = Table("Actions that would help", COLUMNS)
        self._lay_out()
        self.ask_button.clicked.connect(lambda: self.worker.cancel() if self.worker.busy else self.ask())
        self.all_back.clicked.connect(do.take_all_back)
        self.table.clicked.connect(self._take)
        self.table.activated.connect(self._take)
        self.worker.progressed.connect(self._show)
        for changed in (controller.study_changed, controller.picture.changed):
            changed.connect(self._follow)

    @property
    def remedies(self) -> Remedies | None:
        """Never those of another study or marker."""
        return self._kept[self._asked][1] if self._asked in self._kept else None

    def ask(self) -> None:
        controller, section, asked = self._controller, self._controller.picture.current, self._asked
        if section is None or asked is None:
            return
        outage, scope = self._worst_outage(), ""
        if controller.screening.wanted:
            scope = f"After {breakable(short_label(outage))} alone: " if outage else "With no outage: "

        def found(remedies: Remedies) -> None:
            self._kept[asked] = scope, remedies
            self._show()
            if self.ask_button.hasFocus():
                self.table.setFocus()

        self._problem = ""
        self.ask_button.setFocus()
        self.worker.submit(partial(_remedies, section, outage, asked.point), found, self._fail)

    def _worst_outage(self) -> str:
        """The one that the N−1 verdict names, if it does."""
        readout, secure = self._controller.probing.readout, self._controller.security.readout
        if readout is None or secure is None or readout.probe.verdict in ("violated", "unsolved"):
            return ""
        return next((each.outage for each, _ in secure.survival.fatal if each.status != "failed"), "")

    def _lay_out(self) -> None:
        self.table.setWordWrap(True)
        self.table.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.table.setVerticalScrollMode(Table.ScrollMode.ScrollPerPixel)
        self.table.setShowGrid(True)
        self.table.hide()
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        for each in (self.ask_button, self.all_back):
            each.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        top, layout = QVBoxLayout(), QVBoxLayout(self)
        top.setContentsMargins(8, 4, 8, 6)
        top.setSpacing(5)
        top.addLayout(row(self.ask_button, self.all_back))
        top.addWidget(self.summary)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(top)
        layout.addWidget(self.table, 1)

    def _follow(self) -> None:
        study, point = self._controller.study, self._controller.point
        asked = point and _Asked(study.request, point, study.contingencies)
        if asked != self._asked:
            self._asked, self._problem = asked, ""
            if self.worker.busy:
                self.worker.cancel()
        self._show()

    def _fail(self, error: GridleewayError) -> None:
        self._problem = str(error)
        self._show()

    def _show(self) -> None:
        if not self._controller.has_study:
            return
        scope, remedies = self._kept.get(self._asked, ("", None))
        busy, acted = self.worker.busy, bool(self._do.taken)
        if (inputs := (remedies, busy, self._problem, acted, self._asked is None)) == self._shown:
            return
        self._shown = inputs
        self.ask_button.setEnabled(self._asked is not None)
        self.ask_button.setText("Cancel" if busy else "What Would Help?")
        self.all_back.setEnabled(acted)
        self.summary.setText(
            "Trying actions…" if busy else scope + remedies.summary if remedies else self._problem
        )
        self.summary.setVisible(bool(self.summary.text()))
        rows = (
            [Row([f"{each.order}\n{each.effect(remedies.unit)}"]) for each in remedies.found]
            if remedies
            else []
        )
        self.table.setVisible(bool(rows))
        self.table.show_rows(len(rows), rows.__getitem__)
        self.table.clearSelection()
        self.table.scrollToTop()
        self.listed.emit(bool(rows))

    def _take(self, index: QModelIndex) -> None:
        if remedies := self.remedies:
            self._do.take(remedies.found[index.row()].action)


def _remedies(section: Section, outage: str, point: Point, progress: Progress) -> Remedies:
    """On the worker's thread. The search reads only the section's terms, and not its regions."""
    if outage:
        request = replace(section.request, outages=(outage,))
        section = replace(section, request=request, space=plane_of(section.base_point, request, progress))
    return what_would_help(section, point, progress)
