"""Small controls that the panels share. None takes the wheel, which is for scrolling the panel."""

from PySide6.QtCore import QEvent, QLocale, QSize, Qt
from PySide6.QtGui import QKeyEvent, QResizeEvent, QStandardItemModel, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from .text import plain_label, tip

_EDITING = Qt.Key.Key_A, Qt.Key.Key_C, Qt.Key.Key_V, Qt.Key.Key_X


def belongs_to_window(event: QEvent) -> bool:
    """A text box would keep Ctrl+Z and the like, and it still has the focus after a choice is typed."""
    return (
        isinstance(event, QKeyEvent)
        and event.type() == QEvent.Type.ShortcutOverride
        and bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        and event.key() not in _EDITING
    )


class Choice(QComboBox):
    """Listen to `activated`, which only the user causes."""

    def __init__(self, name: str, help: str, options: dict[str, str] | None = None) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(tip(help))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMaxVisibleItems(20)
        for key, words in (options or {}).items():
            self.addItem(words, key)

    def show_key(self, key: str) -> None:
        self.setCurrentIndex(self.findData(key))

    def show_option(self, key: str, words: str, refusal: str = "") -> None:
        """With a `refusal`, it cannot be chosen, and that is its tooltip."""
        options = self.model()
        assert isinstance(options, QStandardItemModel)
        item = options.item(self.findData(key))
        item.setText(words)
        item.setEnabled(not refusal)
        item.setToolTip(refusal and tip(refusal))

    def showPopup(self) -> None:
        if not self.isEditable():  # a list of buses is long, and has its width
            self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Number(QDoubleSpinBox):
    """`valueChanged` comes when the user has finished typing, and never from `show_value`."""

    def __init__(
        self, name: str, low: float, high: float, step: float, decimals: int, suffix: str = ""
    ) -> None:
        super().__init__(decimals=decimals, minimum=low, maximum=high, singleStep=step, suffix=suffix)
        locale = QLocale.c()  # a decimal point, like every other number in the window and in case files
        locale.setNumberOptions(
            QLocale.NumberOption.RejectGroupSeparator | QLocale.NumberOption.OmitGroupSeparator
        )
        self.setLocale(locale)
        self.setAccessibleName(name)
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("00.0 %") + 28)

    def show_value(self, value: float) -> None:
        if round(value, self.decimals()) != self.value():  # or what the user is typing would be lost
            self.blockSignals(True)
            self.setValue(value)
            self.blockSignals(False)

    def event(self, event: QEvent) -> bool:
        return belongs_to_window(event) or super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def check_box(text: str, help: str) -> QCheckBox:
    made = QCheckBox(text)
    made.setToolTip(tip(help))
    return made


def button(text: str, help: str = "") -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setToolTip(tip(help) if help else "")
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return made


def row(*widgets: QWidget, stretch: tuple[int, ...] = ()) -> QHBoxLayout:
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(5)
    for at, widget in enumerate(widgets):
        layout.addWidget(widget, stretch[at] if stretch else 0)
    return layout


def captioned(words: str, *widgets: QWidget, stretch: tuple[int, ...] = ()) -> QVBoxLayout:
    """A row under its caption, for words too long to stand beside it."""
    caption, layout = plain_label(words), QVBoxLayout()
    caption.setToolTip(widgets[0].toolTip())
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(2)
    layout.addWidget(caption)
    layout.addLayout(row(*widgets, stretch=stretch))
    return layout


def lay_out_around(
    panel: QWidget, top: QBoxLayout, table: QWidget, bottom: QBoxLayout, stretch: int = 0
) -> None:
    """A table from edge to edge, between controls. `stretch` is the bottom's, to the table's 1."""
    for part in (top, bottom):
        part.setContentsMargins(8, 8, 8, 6)
        part.setSpacing(5)
    layout = QVBoxLayout(panel)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    layout.addLayout(top)
    layout.addWidget(table, 1)
    layout.addLayout(bottom, stretch)


class Mount(QWidget):
    """Holds a widget of steady height. Each change of its text would otherwise lay out the whole window."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__()
        self._widget = widget
        widget.setParent(self)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return self._widget.sizeHint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._widget.resize(event.size())
