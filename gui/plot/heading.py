"""The sentence above the plot."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy

from ...drawing.palette import Palette


class Heading(QLabel):
    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setWordWrap(True)
        self.setContentsMargins(10, 4, 10, 0)
        self.setMinimumHeight(self.fontMetrics().height() + 4)  # also while empty, or the plot would jump
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def set_colours(self, colours: Palette) -> None:
        self.setStyleSheet(f"background: {colours.background}; color: {colours.muted};")
