"""Small widgets that the training pages share."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QResizeEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ....drawing.palette import Palette
from ...widgets.text import plain_label, tip
from ...widgets.theme import TintedFrame, mixed

SIDE_LETTERS = 47  # the side panel's width
LEAVING = "Back to the lessons and drills."


def enlarged(font: QFont, scale: float, bold: bool = True) -> QFont:
    made = QFont(font)
    made.setPointSizeF(scale * font.pointSizeF())
    made.setBold(bold)
    return made


def title_label(scale: float = 1.3, wrap: bool = True) -> QLabel:
    label = plain_label(wrap=wrap)
    label.setFont(enlarged(label.font(), scale))
    return label


def push(text: str, do: Callable[[], object], help: str = "", *, primary: bool = False) -> QPushButton:
    """A click leaves the keyboard with the plot."""
    button = QPushButton(text)
    button.setToolTip(tip(help) if help else "")
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.setProperty("primary", primary)
    button.clicked.connect(lambda: do())
    return button


def style_sheet(c: Palette) -> str:
    return f"""
        QPushButton[primary=true] {{ background: {c.accent}; color: {c.background}; font-weight: 600;
            border: 2px solid {c.accent}; border-radius: 4px; padding: 5px 14px; }}
        QPushButton[primary=true]:hover, QPushButton[primary=true]:focus {{ border-color: {c.text}; }}
        QPushButton[primary=true]:disabled {{ background: {c.border}; border-color: {c.border};
            color: {c.muted}; }}
        QPushButton:checked {{ background: {mixed(c.background, c.accent, 0.25)}; font-weight: 600;
            border: 2px solid {c.accent}; border-radius: 3px; }}
        Offers QLabel:disabled {{ color: {c.muted}; }}
        TopBar {{ border-bottom: 1px solid {c.border}; }}
        Side {{ border-left: 1px solid {c.border}; }}
    """


def column(*parts: QWidget | QLayout | None, margin: int = 0, spacing: int = 8) -> QVBoxLayout:
    """None is a gap that stretches."""
    layout = QVBoxLayout()
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


def scrolling(content: QLayout) -> QScrollArea:
    """An instructor's text may be of any length."""
    area, inner = QScrollArea(widgetResizable=True), QWidget()
    inner.setLayout(content)
    area.setWidget(inner)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


class Side(QFrame):
    """The panel beside the plot: content that scrolls, over a foot that is always in sight."""

    def fill(self, content: QLayout, foot: QLayout) -> None:
        content.setContentsMargins(12, 10, 12, 4)
        foot.setContentsMargins(12, 4, 12, 10)
        self.scroller = scrolling(content)
        self.setLayout(column(self.scroller, foot, spacing=0))
        self.setFixedWidth(SIDE_LETTERS * self.fontMetrics().horizontalAdvance("0"))


class TopBar(QFrame):
    def __init__(self, leave: Callable[[], object], *right: QWidget) -> None:
        super().__init__()
        self.back = push("← &Menu", leave, LEAVING)
        self.title, self.detail = title_label(1.15, wrap=False), plain_label(role="muted")
        self.detail.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 6, 12, 6)
        layout.setSpacing(10)
        for widget in (self.back, self.title, self.detail, *right):
            layout.addWidget(widget, widget is self.detail)

    def show_title(self, title: str, detail: str) -> None:
        self.title.setText(self.title.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, 340))
        self.detail.setText(detail)


class Card(TintedFrame):
    """A heading and its text, on a tint that says how things stand."""

    def __init__(self, scale: float = 1.0, lines: int = 0, heading_lines: int = 1) -> None:
        """With `lines`, it keeps the height of so many, and nothing moves when its text changes."""
        super().__init__()
        self.heading, self.text = (
            title_label(scale, wrap=not lines or heading_lines > 1),
            plain_label(wrap=True),
        )
        self._fixed, self._lines = bool(lines), (heading_lines, lines)
        layout = column(self.heading, self.text, spacing=2)
        layout.setContentsMargins(11, 6, 8, 6)
        self.setLayout(layout)
        if lines:
            self.text.setAlignment(Qt.AlignmentFlag.AlignTop)
            self.make_room("", "")
            for label in (self.heading, self.text):
                label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def make_room(self, heading: str, text: str) -> None:
        """A card that keeps its height adds the lines that these words would need."""
        self._longest = heading, text
        for label, words, least in zip((self.heading, self.text), self._longest, self._lines, strict=True):
            metrics = label.fontMetrics()
            needed = metrics.boundingRect(label.rect(), Qt.TextFlag.TextWordWrap, words).height()
            label.setFixedHeight(max(least * metrics.lineSpacing(), needed) + 2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._fixed:
            self.make_room(*self._longest)

    def say(self, heading: str, text: str, colour: str, colours: Palette) -> None:
        self.tint(self.heading, colour, colours)
        self.heading.setText(heading)
        self.text.setText(text)
        self.text.setVisible(self._fixed or bool(text))
        self.setVisible(self._fixed or bool(heading))
