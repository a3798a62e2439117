"""A read-only table of plain text, cheap to rewrite on every frame of a drag."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QBrush, QColor, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from .text import tip

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
ROW_PADDING = 4  # pixels, in a row of wrapped text
Column = tuple[str, str, str]
"""The heading, its tooltip, and the widest number it holds; a column of words gives "" and stretches."""


class Row(NamedTuple):
    texts: Sequence[str]
    colour: str | None = None
    help: str = ""  # its tooltip
    limit: str = ""  # the label of the one that it names


class Table(QTableWidget):
    """Its cells live in Qt. A model in Python would be called hundreds of times for each frame."""

    def __init__(self, name: str, columns: Sequence[Column]) -> None:
        super().__init__(0, len(columns))
        self._alignments = [RIGHT if at and widest else LEFT for at, (*_, widest) in enumerate(columns)]
        self._row: Callable[[int], Row] = lambda at: Row(())
        self.verticalScrollBar().valueChanged.connect(self._fill)
        self.setAccessibleName(name)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        for at, (heading, help, widest) in enumerate(columns):
            item = QTableWidgetItem(heading)
            item.setToolTip(tip(help))
            item.setTextAlignment(self._alignments[at])
            self.setHorizontalHeaderItem(at, item)
            if widest:
                self.fit_column(at, [widest])
            else:
                header.setSectionResizeMode(at, QHeaderView.ResizeMode.Stretch)

    def show_rows(self, count: int, row: Callable[[int], Row]) -> None:
        """`row` is asked only for those in sight, now and as the user scrolls."""
        self._row = row
        self.setRowCount(count)
        self._fill()

    def show_heading(self, column: int, text: str) -> None:
        if item := self.horizontalHeaderItem(column):
            item.setText(text)

    def fit_column(self, column: int, texts: Sequence[str]) -> None:
        """To its heading and the widest of these."""
        heading = str(self.model().headerData(column, Qt.Orientation.Horizontal))
        self.setColumnWidth(column, max(map(self.fontMetrics().horizontalAdvance, (heading, *texts))) + 12)

    def texts(self, column: int) -> list[str]:
        return [self._row(at).texts[column] for at in range(self.rowCount())]

    def limit_at(self, place: QPoint) -> str:
        at = self.rowAt(place.y())
        return self._row(at).limit if at >= 0 else ""

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fill()

    def _fill(self) -> None:
        first = max(0, self.rowAt(0))
        sight = self.viewport().height() // self.verticalHeader().defaultSectionSize() + 2
        for at in range(first, min(first + sight, self.rowCount())):
            texts, colour, help, _ = self._row(at)
            brush = QBrush(QColor(colour)) if colour else QBrush()
            for column, text in enumerate(texts):
                if (item := self.item(at, column)) is None:
                    item = QTableWidgetItem()
                    item.setTextAlignment(self._alignments[column])
                    self.setItem(at, column, item)
                item.setText(text)
                item.setToolTip(help and tip(help))
                item.setForeground(brush)
            if self.wordWrap():
                self.setRowHeight(at, self.sizeHintForRow(at) + ROW_PADDING)
