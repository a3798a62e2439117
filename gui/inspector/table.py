"""A read-only table of plain text, cheap to rewrite on every frame of a drag."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from ..text import tip

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
Column = tuple[str, str, str]
"""The heading, its tooltip, and the widest number it holds; a column of words gives "" and stretches."""


class Table(QTableWidget):
    """Its cells live in Qt. A model in Python would be called hundreds of times for each frame."""

    def __init__(self, name: str, columns: Sequence[Column]) -> None:
        super().__init__(0, len(columns))
        self._alignments = [RIGHT if at and widest else LEFT for at, (*_, widest) in enumerate(columns)]
        self._rows: list[tuple[Sequence[str], str | None]] = []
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
                header.resizeSection(
                    at, max(map(self.fontMetrics().horizontalAdvance, (heading, widest))) + 12
                )
            else:
                header.setSectionResizeMode(at, QHeaderView.ResizeMode.Stretch)

    def show_rows(self, rows: Sequence[Sequence[str]], colours: Sequence[str | None] = ()) -> None:
        before, self._rows = self._rows, list(zip(rows, colours or [None] * len(rows), strict=True))
        self.setRowCount(len(rows))
        for at, (texts, colour) in enumerate(self._rows):
            old_texts, old_colour = before[at] if at < len(before) else ((None,) * len(texts), None)
            for column, (text, old) in enumerate(zip(texts, old_texts, strict=True)):
                if text == old and colour == old_colour:
                    continue
                item = self.item(at, column) or QTableWidgetItem()
                item.setText(text)
                if colour != old_colour:
                    item.setForeground(QColor(colour) if colour else QBrush())
                if old is None:
                    item.setTextAlignment(self._alignments[column])
                    self.setItem(at, column, item)

    def texts(self, column: int) -> list[str]:
        return [texts[column] for texts, _ in self._rows]
