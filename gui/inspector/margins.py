"""The table of distances from the probed point to the edges."""

from PySide6.QtGui import QShowEvent

from ...core.section.margins import Margin
from ...core.section.result import Section
from ..state.controller import Controller
from ..text import decimals_for, number
from .table import Row, Table

DIRECTIONS = {"+x": "X →", "-x": "X ←", "+y": "Y ↑", "-y": "Y ↓", "worst": "Worst"}
COLUMNS = (
    ("Move", "Along an axis, or straight to the nearest edge.", "Worst "),
    ("Limit met", "The limit at the true edge.", ""),
    ("Certified", "The distance to the edge of what is proved. From outside it is negative.", "−000.0 MW"),
    ("True", "The distance to the edge of the feasible set. From outside it is negative.", "−000.0 MW"),
)


def distance_text(section: Section, direction: str, distance: float | None) -> str:
    if distance is None:
        return "–"
    units = [axis.unit for axis in section.request.axes]
    unit = (
        units["xy".index(direction[1])]
        if direction != "worst"
        else units[0]
        if units[0] == units[1]
        else "MVA"
    )
    return (
        f"{number(distance, decimals_for(section.view.extent.min()) if abs(distance) < 1000 else 0)} {unit}"
    )


class MarginTable(Table):
    def __init__(self, controller: Controller) -> None:
        super().__init__("Margins of the marker", COLUMNS)
        self._controller = controller
        self._margins: tuple[Margin, ...] = ()
        self.currentCellChanged.connect(
            lambda row: controller.select(self._margins[row].limit) if row >= 0 else None
        )
        controller.probing.glanced.connect(self._show)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show()

    def _show(self) -> None:
        glance = self._controller.probing.glance
        if not self.isVisible():
            return
        if glance is None:
            self.setCurrentCell(-1, -1)
            self.setRowCount(0)
        else:
            self._margins = glance.margins
            self.show_rows(len(glance.margins), lambda at: _row(glance.section, glance.margins[at]))


def _row(section: Section, margin: Margin) -> Row:
    distances = (distance_text(section, margin.direction, far) for far in (margin.certified, margin.feasible))
    return Row((DIRECTIONS[margin.direction], margin.limit.label if margin.limit else "–", *distances))
