"""The scoring rule of one kind of drill, as a small table."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from ....core.training.content.model import Drill
from ....core.training.drills.score import RULES, penalties
from ...widgets.text import plain_label
from .parts import clear


class Rule(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shown, self._grid = ("", False), QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(2, 1)

    def show_drill(self, drill: Drill) -> None:
        if (kind := drill.kind, drill.exam) == self._shown:
            return
        self._shown, grid, top = (kind, drill.exam), self._grid, Qt.AlignmentFlag.AlignTop
        clear(grid)
        grid.addWidget(plain_label("How it is scored", role="heading"), 0, 0, 1, 3)
        for at, clause in enumerate(RULES[kind], 1):
            grid.addWidget(plain_label(clause.name), at, 0, top)
            grid.addWidget(plain_label(str(clause.points)), at, 1, top)
            grid.addWidget(plain_label(clause.how, wrap=True, role="muted"), at, 2)
        grid.addWidget(
            plain_label(penalties(kind, drill.exam), wrap=True, role="muted"), len(RULES[kind]) + 1, 0, 1, 3
        )
