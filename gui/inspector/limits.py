"""The table of limits at the probed point."""

import re
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...core.network.limits import Reading
from ...core.network.unenforced import REASONS
from ...core.wording import power_decimals
from ..plot.layer import same_quantity
from ..state.controller import Controller
from ..widgets.basic import check_box
from ..widgets.table import Row, Table
from ..widgets.text import FittingLabel, number

COLUMNS = (
    ("Limit", "The nearer limit of each quantity. Click a heading to sort.", ""),
    ("Value", "The quantity at the marker.", "−000.0 MVAr"),
    ("Bound", "The limit, in the same unit.", "−0000.0"),
    (
        "Margin",
        "The room left, in percent of the allowed range or the rating. Negative when broken.",
        "saturated",
    ),
)
SATURATED_HELP = (
    "The generator buses that hold a reactive limit in place of their voltage. That is no violation."
)
MARGIN_NOTES = ("Margin is in % of the allowed range, or of the rating.", "Margin: % of the allowed range")
ORDERS: tuple[Callable[[Reading], Any], ...] = (
    lambda r: (r.limit.kind, r.limit.is_reserve, list(map(int, re.findall(r"\d+", str(r.limit.element))))),
    lambda r: (r.limit.kind, r.value),
    lambda r: (r.limit.kind, r.bound),
    lambda r: r.margin,
)


class LimitList(Table):
    def __init__(self, controller: Controller) -> None:
        super().__init__("Limits at the marker", COLUMNS)
        self._controller = controller
        self.readings: list[Reading] = []  # as listed
        self._filling = self._saturated = False
        header = self.horizontalHeader()
        header.setSortIndicator(len(COLUMNS) - 1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._sort)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self._sort()
        self.itemSelectionChanged.connect(self._choose)
        controller.probing.readout_changed.connect(controller.turns.later(self._show))
        controller.probing.details_changed.connect(controller.turns.later(self._show))
        controller.screening.changed.connect(controller.turns.later(self._sort))
        controller.palette_changed.connect(self._show)
        controller.selection_changed.connect(self._reveal)

    def list_saturated(self, saturated: bool) -> None:
        """In place of the limits. There may be hundreds, which would bury the tightest."""
        self._saturated = saturated
        self._show()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._reveal()

    def _sort(self) -> None:
        header = self.horizontalHeader()
        arrow = " ▴" if header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder else " ▾"
        for at, (heading, *_) in enumerate(COLUMNS):
            name = f"{heading}, intact grid" if at == 0 and self._controller.screening.wanted else heading
            self.show_heading(at, name + arrow * (at == header.sortIndicatorSection()))
        self._show()

    def _show(self) -> None:
        if not self.isVisible():
            return
        controller, header = self._controller, self.horizontalHeader()
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        listed = _saturated_at(controller) if self._saturated else controller.probing.readings
        readout, selected = controller.probing.readout, controller.selected
        breaches = dict(readout.probe.breaches if readout and not self._saturated else ())
        readings = sorted((*listed, *breaches), key=ORDERS[header.sortIndicatorSection()], reverse=descending)
        if breaches and header.sortIndicatorSection() == len(COLUMNS) - 1 and not descending:
            readings.sort(key=lambda each: each.margin >= 0 or each in breaches)  # violations stay on top
        red = controller.palette.verdicts["violated"] if readout and readout.probe.violations else None
        self.readings, self._filling, saturated = readings, True, self._saturated

        def row_of(at: int) -> Row:
            reading = readings[at]
            if reason := breaches.get(reading):
                name, *figures = _cells(reading, False)
                help = f"{reading}\nIt is broken, but {REASONS[reason]}."
                return Row((f"{name} (off)", *figures), controller.palette.verdicts["excepted"], help)
            colour = red if reading.margin < 0 else None
            return Row(_cells(reading, saturated), colour, limit="" if saturated else reading.limit.label)

        self.show_rows(len(readings), row_of)
        rows = (at for at, reading in enumerate(readings) if same_quantity(reading.limit, selected))
        row = next(rows, None) if selected else None
        self.setAutoScroll(False)  # following the selection through a drag would hide the tightest
        self.setCurrentCell(-1 if row is None else row, -1 if row is None else 0)
        self.setAutoScroll(True)
        self._filling = False

    def _reveal(self) -> None:
        self._show()
        self.scrollTo(self.currentIndex())

    def _choose(self) -> None:
        if not self._filling:
            rows = self.selectionModel().selectedRows()
            self._controller.select(self.readings[rows[0].row()].limit if rows else None)


class LimitPage(QWidget):
    """The table, and where generators switch, how many are saturated."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.table, self.saturated = LimitList(controller), check_box("", SATURATED_HELP)
        self.saturated.toggled.connect(self.table.list_saturated)
        self.saturated.hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.table, 1)
        note = FittingLabel("muted")
        note.show_texts(MARGIN_NOTES)
        foot = QVBoxLayout()
        foot.setContentsMargins(6, 1, 0, 1)
        foot.addWidget(note)
        foot.addWidget(self.saturated)
        layout.addLayout(foot)
        controller.probing.readout_changed.connect(self._show)

    def _show(self) -> None:
        readout = self._controller.probing.readout
        if readout is None:
            return
        switches, count = len(readout.section.plane.switching) > 0, len(_saturated_at(self._controller))
        self.saturated.setText(f"List saturated generators ({count if readout.probe.state else '–'})")
        self.saturated.setVisible(switches)
        if not switches:
            self.saturated.setChecked(False)


def _saturated_at(controller: Controller) -> tuple[Reading, ...]:
    readout = controller.probing.readout
    return readout.probe.state.saturated_readings if readout and readout.probe.state else ()


def _cells(reading: Reading, saturated: bool) -> tuple[str, ...]:
    decimals = 4 if reading.unit == "p.u." else 1 if abs(reading.value) < 1000 else 0
    if reading.unit not in ("p.u.", "°"):
        decimals = power_decimals(max(abs(reading.value), abs(reading.bound)), decimals)
    unit = reading.unit if reading.unit == "°" else f" {reading.unit}"
    percent = 100 * reading.margin
    return (
        reading.limit.label,
        number(reading.value, decimals) + unit,
        number(
            reading.bound, (3 if reading.unit == "p.u." else decimals) if abs(reading.bound) < 1000 else 0
        ),
        "saturated" if saturated else number(percent, 1 if abs(percent) < 1000 else 0) + "%",
    )
