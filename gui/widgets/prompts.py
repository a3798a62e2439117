"""The questions that the window asks. Each blocks until it is answered; an empty answer means Cancel."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QLineEdit, QMessageBox, QWidget


def ask_text(parent: QWidget, title: str, label: str, text: str) -> str:
    answer, accepted = QInputDialog.getText(parent, title, label, QLineEdit.EchoMode.Normal, text)
    return answer.strip() if accepted else ""


def ask_open(parent: QWidget, folder: Path, filters: str) -> str:
    return QFileDialog.getOpenFileName(parent, "Open", str(folder), filters)[0]


def ask_save(parent: QWidget, title: str, suggestion: Path, kind: str) -> Path | None:
    """The answer ends in the suggestion's suffix."""
    suffix = suggestion.suffix
    dialog = QFileDialog(parent, title, str(suggestion), f"{kind} (*{suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix.lstrip("."))
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    if chosen is None or chosen.suffix.lower() == suffix:
        return chosen
    chosen = chosen.with_name(chosen.name + suffix)  # the dialog has not asked about this name
    if chosen.exists():
        buttons = QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No
        if (
            _ask(parent, f"{chosen.name} already exists. Replace it?", buttons)
            != QMessageBox.StandardButton.Yes
        ):
            return None
    return chosen


def ask_unsaved(parent: QWidget, name: str) -> str:
    """Answers "save" or "discard"."""
    button = QMessageBox.StandardButton
    answer = _ask(
        parent, f"Save the changes to the study of {name}?", button.Save | button.Discard | button.Cancel
    )
    return {button.Save: "save", button.Discard: "discard"}.get(answer, "")


def _ask(parent: QWidget, text: str, buttons: QMessageBox.StandardButton) -> QMessageBox.StandardButton:
    box = QMessageBox(QMessageBox.Icon.Question, "Gridleeway", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    answer = QMessageBox.StandardButton(box.exec())
    box.deleteLater()
    return answer
