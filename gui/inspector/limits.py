"""The table of limits at the probed point."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent

from ...core.network.limits import Reading
from ..plot.layer import same_quantity
from ..state.controller import Controller
from ..widgets.table import Row, Table
from ..widgets.text import number

COLUMNS = (
    ("Limit", "The nearer limit of each quantity. Click a heading to sort.", ""),
    ("Value", "The quantity at the marker.", "−000.0 MVAr"),
    ("Bound", "The limit, in the same unit.", "−0000.0"),
    ("Margin", "The room left, as a share of the allowed range. Negative when broken.", "−000.0%"),
)
ORDERS: tuple[Callable[[Reading], Any], ...] = (
    lambda r: (r.limit.kind, [int(part) for part in str(r.limit.element).replace(":", "-").split("-")]),
    lambda r: (r.limit.kind, r.value),
    lambda r: (r.limit.kind, r.bound),
    lambda r: r.margin,
)


class LimitList(Table):
    def __init__(self, controller: Controller) -> None:
        super().__init__("Limits at the marker", COLUMNS)
        self._controller = controller
        self.readings: list[Reading] = []  # as listed
        self._filling = False
        header = self.horizontalHeader()
        header.setSortIndicator(len(COLUMNS) - 1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._sort)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self._sort()
        self.itemSelectionChanged.connect(self._choose)
        controller.probing.readout_changed.connect(self._show)
        controller.probing.details_changed.connect(self._show)
        controller.palette_changed.connect(self._show)
        controller.selection_changed.connect(self._reveal)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._reveal()

    def _sort(self) -> None:
        header = self.horizontalHeader()
        arrow = " ▴" if header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder else " ▾"
        for at, (heading, *_) in enumerate(COLUMNS):
            if item := self.horizontalHeaderItem(at):
                item.setText(heading + arrow * (at == header.sortIndicatorSection()))
        self._show()

    def _show(self) -> None:
        if not self.isVisible():
            return
        controller, header = self._controller, self.horizontalHeader()
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        readings = sorted(
            controller.probing.readings, key=ORDERS[header.sortIndicatorSection()], reverse=descending
        )
        readout, selected = controller.probing.readout, controller.selected
        red = controller.palette.verdicts["violated"] if readout and readout.probe.violations else None
        self.readings, self._filling = readings, True
        self.show_rows(
            len(readings), lambda at: Row(_cells(readings[at]), red if readings[at].margin < 0 else None)
        )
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


def _cells(reading: Reading) -> tuple[str, ...]:
    decimals = 4 if reading.limit.kind == "v" else 1 if abs(reading.value) < 1000 else 0
    unit = reading.unit if reading.unit == "°" else f" {reading.unit}"
    percent = 100 * reading.margin
    return (
        reading.limit.label,
        number(reading.value, decimals) + unit,
        number(reading.bound, min(decimals, 3) if abs(reading.bound) < 1000 else 0),
        number(percent, 1 if abs(percent) < 1000 else 0) + "%",
    )
