"""The inspector's N−1 tab: which outages the probed point does not survive."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget

from ...core.network.contingency import label_of
from ...core.network.outage import named
from ..inspector.secure_words import REASONS
from ..state.controller import Controller
from ..widgets.table import Row, Table
from ..widgets.text import tip

COLUMNS = (
    ("Outage not survived", "The quick way names only those that narrow the secure region.", ""),
    ("Why", "The nearest limit that this outage sets, or why it has no region.", ""),
)


class SurvivalTable(Table):
    """Its tab shows only while outages are listed."""

    def __init__(self, controller: Controller, tabs: QTabWidget) -> None:
        super().__init__("Outages not survived", COLUMNS)
        self._controller, self._tabs = controller, tabs
        self._tab = tabs.addTab(self, "N−1")
        tabs.setTabToolTip(self._tab, tip("The outages that the marker does not survive."))
        controller.screening.changed.connect(self._show_tab)
        controller.security.readout_changed.connect(self._show)
        controller.palette_changed.connect(self._show)
        self._show_tab()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show()

    def _show_tab(self) -> None:
        wanted = self._controller.screening.wanted
        if wanted != self._tabs.isTabVisible(self._tab):
            if self._tabs.currentIndex() == self._tab:
                self._tabs.setCurrentIndex(0)
            self._tabs.setTabVisible(self._tab, wanted)

    def _show(self) -> None:
        readout, muted = self._controller.security.readout, self._controller.palette.muted
        fatal, left_out = (readout.survival.fatal, readout.secure.left_out) if readout else ((), ())

        def row(at: int) -> Row:
            counts = at < len(fatal)
            outcome, limit = fatal[at] if counts else (left_out[at - len(fatal)], "")
            limit = limit or outcome.limit
            why = limit or REASONS[outcome.status] if counts else f"{REASONS[outcome.status]} (left out)"
            help = f"{named([outcome.outage])}\n{outcome.note or why}"
            return Row((label_of(outcome.outage), why), None if counts else muted, help, limit)

        self.show_rows(len(fatal) + len(left_out), row)
