"""A heading that unfolds some controls."""

from collections.abc import Sequence

from PySide6.QtWidgets import QVBoxLayout, QWidget

from .basic import button
from .text import plain_label


class Fold(QWidget):
    """While it is shut, it lists what within it is not the default, so that nothing is forgotten there."""

    def __init__(self, title: str, help: str, *parts: QWidget) -> None:
        super().__init__()
        self._title, self._body = title, QWidget()
        self.heading, self.changes = button(title, help), plain_label(wrap=True, role="caution")
        self.heading.setProperty("role", "fold")
        self.heading.setAccessibleName(title)
        self.heading.setCheckable(True)
        self.heading.toggled.connect(self._show)
        inner, whole = QVBoxLayout(self._body), QVBoxLayout(self)
        inner.setContentsMargins(0, 2, 0, 0)
        inner.setSpacing(8)
        for part in parts:
            inner.addWidget(part)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.setSpacing(2)
        for widget in (self.heading, self.changes, self._body):
            whole.addWidget(widget)
        self._show()

    def show_changes(self, changes: Sequence[str]) -> None:
        self.changes.setText("\n".join(changes))
        self._show()

    def _show(self) -> None:
        unfolded = self.heading.isChecked()
        self.heading.setText(f"{'▾' if unfolded else '▸'} {self._title}")
        self.changes.setVisible(not unfolded and bool(self.changes.text()))
        self._body.setVisible(unfolded)
