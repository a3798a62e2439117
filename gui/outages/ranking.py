"""The table of the Outages panel."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFont, QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ...core.network.contingency import label_of
from ...drawing.palette import LIGHT
from ..widgets.table import LEFT, RIGHT
from ..widgets.text import tip
from ..widgets.theme import mixed
from .entries import COLUMNS, Entry, OutageRows

WIDEST_NAME = 0.42  # of the table
CHECK_BOX = 28  # pixels, with the margins of its cell
CELL_MARGINS, ROW_MARGINS = 7, 6  # pixels
MOST_LINES = 3  # of a row: a name, or a list of buses, may be of any length
WRAPPED = Qt.TextFlag.TextWordWrap
Role = Qt.ItemDataRole
TOOL_TIP = Role.ToolTipRole
Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
HEADING = Qt.ItemFlag.ItemIsEnabled
CELL = HEADING | Qt.ItemFlag.ItemIsSelectable
CELL_WITH_BOX = CELL | Qt.ItemFlag.ItemIsUserCheckable


def _indented(text: str, column: int) -> str:
    """Words would run into the right-aligned number before them."""
    return f" {text}" if column == 2 else text


class _Model(QAbstractTableModel):
    ticked = Signal(str, bool)

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.shown = OutageRows()
        self.colours = LIGHT
        self._cells: dict[tuple[int, int], dict[int, Any]] = {}  # those that have been in sight
        self.bold = QFont(parent.font())
        self.bold.setWeight(QFont.Weight.DemiBold)

    @property
    def entries(self) -> Sequence[Entry]:
        return self.shown.entries

    def replace(self, shown: OutageRows) -> None:
        """Without a reset, which would swallow a click that is under way."""
        before, after = len(self.entries), len(shown.entries)
        if after > before:
            self.beginInsertRows(ROOT, before, after - 1)
        elif after < before:
            self.beginRemoveRows(ROOT, after, before - 1)
        self.shown, self._cells = shown, {}
        if after > before:
            self.endInsertRows()
        elif after < before:
            self.endRemoveRows()
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.columnCount() - 1)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.entries)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(COLUMNS[self.shown.kind])

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        name, help = COLUMNS[self.shown.kind][section]
        by_role: dict[int, Any] = {
            Role.DisplayRole: _indented(name, section),
            Role.ToolTipRole: tip(help),
            Role.TextAlignmentRole: RIGHT if section == 1 else LEFT,
        }
        return by_role.get(role)

    def flags(self, index: Index) -> Qt.ItemFlag:
        at = index.row()
        if at < 0 or not self.shown.entries[at].outage:
            return HEADING
        return CELL if index.column() else CELL_WITH_BOX

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        """Qt asks each cell for seven roles on every repaint."""
        place = index.row(), index.column()
        if role == TOOL_TIP:
            entry = self.entries[place[0]]
            return tip(self.shown.details(entry)) if entry.outage else None
        if place not in self._cells:
            self._cells[place] = self._cell(self.entries[place[0]], place[1])
        return self._cells[place].get(role)

    def _cell(self, entry: Entry, column: int) -> dict[int, Any]:
        shown, colours = self.shown, self.colours
        cell: dict[int, Any] = {
            Role.DisplayRole: _indented(shown.text(entry, column), column),
            Role.TextAlignmentRole: RIGHT if column == 1 else LEFT,
        }
        if entry.outage and column == 0:
            listed = entry.outage in shown.listed
            cell[Role.CheckStateRole] = Qt.CheckState.Checked if listed else Qt.CheckState.Unchecked
        if entry.outage in shown.out or not entry.outage:
            cell[Role.FontRole] = self.bold
        if shown.left_out(entry):
            cell[Role.ForegroundRole] = QColor(colours.muted)
        if not entry.outage:
            cell[Role.BackgroundRole] = QColor(mixed(colours.panel, colours.border, 0.35))
        return cell

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self.ticked.emit(self.entries[index.row()].outage, Qt.CheckState(value) == Qt.CheckState.Checked)
        return True


class RankingTable(QTableView):
    chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.rows = _Model(self)
        self.setModel(self.rows)
        self.setAccessibleName("Outages")
        self.setShowGrid(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # names and limits end in what tells them apart
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + ROW_MARGINS)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerItem)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        # With the table's own, each repaint of the header would ask every selected row for its flags.
        header.setSelectionModel(QItemSelectionModel(self.rows, header))
        header.resizeSection(1, self.fontMetrics().horizontalAdvance("000.0%") + 2)
        header.setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        self._longest = ""  # of the names
        self.verticalScrollBar().valueChanged.connect(self._fit_rows)
        self.selectionModel().selectionChanged.connect(self.chosen)

    @property
    def selected(self) -> list[Entry]:
        """From the selection's ranges: asking Qt for each row is slow when all are selected."""
        spans = self.selectionModel().selection()
        rows = sorted({at for span in spans for at in range(span.top(), span.bottom() + 1)})  # type: ignore[attr-defined]
        entries = self.rows.entries
        return [entries[at] for at in rows if at < len(entries) and entries[at].outage]

    @property
    def entry(self) -> Entry | None:
        """The selected one, if there is just one."""
        selected = self.selected
        return selected[0] if len(selected) == 1 else None

    def show_rows(self, shown: OutageRows) -> None:
        """The selection follows its outages to their new places, and the view stays where it is."""
        selected = {(entry.outage, entry.waiver) for entry in self.selected}
        scrolled = self.verticalScrollBar().value() * (shown.kind == self.rows.shown.kind)
        self.clearSpans()
        self.rows.replace(shown)
        places = []
        for at, entry in enumerate(shown.entries):
            if not entry.outage:
                self.setSpan(at, 0, 1, self.rows.columnCount())
            elif selected and (entry.outage, entry.waiver) in selected:
                places.append(at)
        self._select(places)
        self.verticalScrollBar().setValue(scrolled)
        longest = max((entry.outage for entry in shown.entries), key=len, default="")
        self._longest = label_of(longest)
        self._fit_columns()
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def _select(self, places: list[int]) -> None:
        selection, flag = QItemSelection(), QItemSelectionModel.SelectionFlag
        for _, run in groupby(enumerate(places), lambda pair: pair[1] - pair[0]):
            rows = [at for _, at in run]
            selection.select(self.rows.index(rows[0], 0), self.rows.index(rows[-1], 0))
        if len(places) == 1:
            self.selectionModel().setCurrentIndex(self.rows.index(places[0], 0), flag.NoUpdate)
        self.selectionModel().select(selection, flag.ClearAndSelect | flag.Rows)

    def _fit_columns(self) -> None:
        metrics = QFontMetrics(self.rows.bold)  # that of an element that is out
        width = max(map(metrics.horizontalAdvance, (self._longest, "00000")))
        self.setColumnWidth(0, min(width + CHECK_BOX, round(WIDEST_NAME * self.viewport().width())))
        self._fit_rows()

    def _fit_rows(self) -> None:
        """A long name or limit takes more lines. Of thousands of rows, only those in sight are measured."""
        shown, first, line = (
            self.rows.shown,
            self.verticalScrollBar().value(),
            self.fontMetrics().lineSpacing(),
        )
        name = self.columnWidth(0)
        rooms = {0: name - CHECK_BOX, 2: self.viewport().width() - name - self.columnWidth(1) - CELL_MARGINS}
        for at, entry in enumerate(
            shown.entries[first : first + self.viewport().height() // line + 1], first
        ):
            metrics = QFontMetrics(self.rows.bold if entry.outage in shown.out else self.font())
            heights = (
                metrics.boundingRect(
                    0, 0, room, 0, WRAPPED, _indented(shown.text(entry, column), column)
                ).height()
                for column, room in rooms.items()
            )
            height = min(max(heights), MOST_LINES * line) if entry.outage else 0
            self.setRowHeight(at, max(height, metrics.height()) + ROW_MARGINS)
