"""The list of every single outage: those screened by rank, those with no region apart, then the rest."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ...drawing.palette import LIGHT
from ..widgets.table import LEFT, RIGHT
from ..widgets.text import tip
from ..widgets.theme import mixed

COLUMNS = (
    ("Outage", "Tick it to screen it. Double-click to take it out and see its own picture."),
    ("Lost", "The share of the intact true area that does not survive it."),
    ("Limit", "The limit that cuts most off. If nothing is left, the one that the base point breaks most."),
)
CHECK_BOX = 28  # pixels, with the margins of its cell
Role = Qt.ItemDataRole
Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()


class Entry(NamedTuple):
    texts: tuple[str, str, str]
    outage: str = ""  # none for the heading of a group
    listed: bool = False
    out: bool = False
    left_out: bool = False
    details: str = ""


def _indented(text: str, column: int) -> str:
    """Words would run into the right-aligned number before them."""
    return f"  {text}" if column == 2 else text


class _Model(QAbstractTableModel):
    ticked = Signal(str, bool)

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.entries: Sequence[Entry] = ()
        self.colours = LIGHT
        self.bold = QFont(parent.font())
        self.bold.setWeight(QFont.Weight.DemiBold)

    def replace(self, entries: Sequence[Entry]) -> None:
        """Without a reset, which would swallow a click that is under way."""
        before, after = len(self.entries), len(entries)
        if after > before:
            self.beginInsertRows(ROOT, before, after - 1)
        elif after < before:
            self.beginRemoveRows(ROOT, after, before - 1)
        self.entries = entries
        if after > before:
            self.endInsertRows()
        elif after < before:
            self.endRemoveRows()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.entries)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        name, help = COLUMNS[section]
        shown: dict[int, Any] = {
            Role.DisplayRole: _indented(name, section),
            Role.ToolTipRole: tip(help),
            Role.TextAlignmentRole: RIGHT if section == 1 else LEFT,
        }
        return shown.get(role)

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid() or not self.entries[index.row()].outage:
            return Qt.ItemFlag.ItemIsEnabled
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags if index.column() else flags | Qt.ItemFlag.ItemIsUserCheckable

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        entry, column = self.entries[index.row()], index.column()
        if role == Role.DisplayRole:
            return _indented(entry.texts[column], column)
        if role == Role.CheckStateRole and entry.outage and column == 0:
            return Qt.CheckState.Checked if entry.listed else Qt.CheckState.Unchecked
        if role == Role.TextAlignmentRole:
            return RIGHT if column == 1 else LEFT
        if role == Role.FontRole and (entry.out or not entry.outage):
            return self.bold
        if role == Role.ForegroundRole and entry.left_out:
            return QColor(self.colours.muted)
        if role == Role.BackgroundRole and not entry.outage:
            return QColor(mixed(self.colours.panel, self.colours.border, 0.35))
        return tip(entry.details) if role == Role.ToolTipRole and entry.details else None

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
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.resizeSection(1, self.fontMetrics().horizontalAdvance("100.0%") + 10)
        header.setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        self.selectionModel().selectionChanged.connect(self.chosen)

    @property
    def entry(self) -> Entry | None:
        """The selected one."""
        rows = self.selectionModel().selectedRows()
        return self.rows.entries[rows[0].row()] if rows and rows[0].row() < len(self.rows.entries) else None

    def show_entries(self, entries: Sequence[Entry]) -> None:
        """The selection follows its outage to its new place, and the view stays where it is."""
        selected, scrolled = self.entry and self.entry.outage, self.verticalScrollBar().value()
        self.clearSpans()
        self.rows.replace(entries)
        for at, entry in enumerate(entries):
            if not entry.outage:
                self.setSpan(at, 0, 1, len(COLUMNS))
        place = next((at for at, entry in enumerate(entries) if selected and entry.outage == selected), None)
        if place is None:
            self.clearSelection()
        else:
            self.setCurrentIndex(self.rows.index(place, 0))
        self.verticalScrollBar().setValue(scrolled)
        longest = max((entry.outage[:14] for entry in entries), key=len, default="")
        # A digit is as wide as any letter of a name, in the bold of an element that is out.
        width = QFontMetrics(self.rows.bold).horizontalAdvance("0" * max(len(longest), 5))
        self.setColumnWidth(0, width + CHECK_BOX)
        self.viewport().update()
