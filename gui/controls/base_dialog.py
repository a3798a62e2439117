"""How the base point was found, what moved, and the choice of another way."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QRadioButton, QVBoxLayout, QWidget

from ...core.basepoint.model import Change
from ..files.documents import Documents
from ..state.controller import Controller
from ..widgets.table import Row, Table
from ..widgets.text import number, plain_label

MODES = {
    "keep": "&Keep: widen, or redispatch if the file's dispatch has no solution",
    "auto": "&Redispatch: if a limit is broken, move generators' outputs and voltage set-points",
    "widen": "&Widen: keep the dispatch, and widen the limits that it breaks",
    "given": "As &given: change nothing",
}
COLUMNS = (
    ("Element", "The generator, bus or branch.", ""),
    ("Quantity", "The set-point that moved, or the limit that was widened.", ""),
    ("In the case", "As the file has it.", "−00000.000"),
    ("Now", "At the base point.", "−00000.000"),
    ("Change", "The difference.", "−00000.00 MVAr"),
)


class BaseDialog(QDialog):
    def __init__(self, controller: Controller, documents: Documents, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Base Point")
        self._controller = controller
        self.modes = {mode: QRadioButton(words) for mode, words in MODES.items()}
        self.summary, self.table = plain_label(wrap=True), Table("Changes to the case", COLUMNS)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self._save = buttons.addButton("Save Case…", QDialogButtonBox.ButtonRole.ActionRole)
        self._save.clicked.connect(documents.save_case)
        self._save.setAutoDefault(False)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for mode, radio in self.modes.items():
            radio.clicked.connect(lambda _=False, mode=mode: controller.set_base_mode(mode))
            layout.addWidget(radio)
        layout.addSpacing(6)
        layout.addWidget(self.summary)
        layout.addWidget(self.table, 1)
        layout.addWidget(buttons)
        self.resize(640, 460)
        controller.picture.changed.connect(self._show)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show()

    def _show(self) -> None:
        if not (self.isVisible() and self._controller.has_study):
            return
        picture = self._controller.picture
        base_point = picture.current.base_point if picture.current else None
        self.modes[self._controller.study.request.base].setChecked(True)
        self._save.setEnabled(base_point is not None)
        relaxed = picture.current.relaxed if picture.current else ()  # also the P ranges of the axes
        changes = tuple(dict.fromkeys((*(base_point.changes if base_point else ()), *relaxed)))
        self.summary.setText(base_point.summary if base_point else str(picture.problem or "Working…"))
        self.table.show_rows(len(changes), lambda at: Row(_cells(changes[at])))


def _cells(change: Change) -> tuple[str, ...]:
    decimals, moved = 4 if change.unit == "p.u." else 2, change.after - change.before
    return (
        change.element,
        change.quantity,
        number(change.before, decimals),
        number(change.after, decimals),
        f"{'+' * (moved > 0)}{number(moved, decimals)} {change.unit}",
    )
