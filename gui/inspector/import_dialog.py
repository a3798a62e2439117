"""How an imported case compares with its file, and what was frozen or approximated in it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QVBoxLayout, QWidget

from ...core.basepoint.selfcheck import SelfCheck
from ..widgets.text import plain_label


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import")
        self.source, self.summary = plain_label(role="heading"), plain_label(wrap=True)
        self.summary.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.caption, self.frozen = plain_label(role="heading"), QListWidget()
        self.frozen.setAccessibleName("Frozen or approximated")
        self.frozen.setWordWrap(True)
        self.frozen.setSpacing(2)
        self.frozen.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.source)
        layout.addWidget(self.summary)
        layout.addSpacing(6)
        layout.addWidget(self.caption)
        layout.addWidget(self.frozen, 1)
        layout.addWidget(buttons)
        self.resize(640, 420)

    def show_check(self, check: SelfCheck) -> None:
        self.source.setText(f"Imported from {check.format}")
        self.summary.setText(check.sentence)
        self.caption.setText(
            "Frozen or approximated, in every verdict"
            if check.frozen
            else "Nothing was frozen or approximated"
        )
        self.frozen.clear()
        self.frozen.addItems(check.frozen)
