"""The table of distances from the probed point to the edges."""

from PySide6.QtGui import QShowEvent

from ...core.section.margins import Margin
from ...core.section.result import Section
from ..state.controller import Controller
from ..widgets.table import Row, Table
from ..widgets.text import decimals_for, number

DIRECTIONS = {
    "-x": "← more load",
    "-y": "↓ more load",
    "-xy": "↙ both, each",
    "+x": "→ less load",
    "+y": "↑ less load",
    "worst": "Worst",
}
COLUMNS = (
    (
        "Move",
        "Along an axis, along both at once, or straight to the nearest edge. "
        "More load is the same as less generation.",
        DIRECTIONS["-xy"],
    ),
    ("Limit met", "The limit at the true edge.", ""),
    ("Certified", "The distance to the edge of what is proved. From outside it is negative.", "−000.0 MW"),
    ("True", "The distance to the edge of the feasible set. From outside it is negative.", "−000.0 MW"),
)


def distance_text(section: Section, direction: str, distance: float | None) -> str:
    if distance is None:
        return "–"
    units = [axis.unit for axis in section.request.axes]
    moved = {unit for unit, letter in zip(units, "xy", strict=True) if letter in direction} or set(units)
    unit = moved.pop() if len(moved) == 1 else "MVA" if direction == "worst" else "/".join(units)
    return (
        f"{number(distance, decimals_for(section.view.extent.min()) if abs(distance) < 1000 else 0)} {unit}"
    )


class MarginTable(Table):
    def __init__(self, controller: Controller) -> None:
        super().__init__("Margins of the marker", COLUMNS)
        self._controller = controller
        self._margins: tuple[Margin, ...] = ()
        self.itemSelectionChanged.connect(self._choose)
        controller.probing.readout_changed.connect(self._show)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show()

    def _show(self) -> None:
        readout = self._controller.probing.readout
        if not self.isVisible():
            return
        if readout is None:
            self.setCurrentCell(-1, -1)
            self.setRowCount(0)
        else:
            by_direction = {margin.direction: margin for margin in readout.margins}
            self._margins = listed = tuple(by_direction[direction] for direction in DIRECTIONS)
            self.show_rows(len(listed), lambda at: _row(readout.section, listed[at]))

    def _choose(self) -> None:
        if rows := self.selectionModel().selectedRows():
            self._controller.select(self._margins[rows[0].row()].limit)


def _row(section: Section, margin: Margin) -> Row:
    distances = (distance_text(section, margin.direction, far) for far in (margin.certified, margin.feasible))
    return Row((DIRECTIONS[margin.direction], margin.limit.label if margin.limit else "–", *distances))
