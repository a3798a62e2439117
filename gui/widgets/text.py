"""Text for the screen. Qt renders anything that looks like HTML, and names come from files."""

import html
import math
import re
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy


def plain_label(text: str = "", *, wrap: bool = False, role: str = "") -> QLabel:
    """`role` picks a style of the theme: "muted", "heading", "caution" or "problem"."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    label.setProperty("role", role)
    return label


class FittingLabel(QLabel):
    """One line of plain text: the first of several wordings that has room, or else the last."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._texts: Sequence[str] = ()

    def show_texts(self, texts: Sequence[str]) -> None:
        self._texts, width = texts, self.fontMetrics().horizontalAdvance
        self.setText(next((text for text in texts if width(text) < self.width()), texts[-1] if texts else ""))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_texts(self._texts)


def tip(text: str) -> str:
    """A tooltip that shows the text as it is, and wraps."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>"


def breakable(name: str) -> str:
    """Qt wraps only between words, and a name from a file is often one long word."""
    return re.sub(r"(\S{0,11}_|\S{12})(?=\S{3})", "\\1\N{ZERO WIDTH SPACE}", name)


def menu_text(text: str) -> str:
    return text.replace("&", "&&").replace("\t", " ")


def number(value: float, decimals: int = 1) -> str:
    return f"{value:z.{decimals}f}".replace("-", "−")


def decimals_for(extent: float) -> int:
    """Enough to tell apart the pixels of a view this wide."""
    return max(1, min(6, 2 - math.floor(math.log10(extent))))
