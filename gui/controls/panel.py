"""The panel on the left: the case, and all that is chosen about it."""

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from ...core.case.builtin import BUILTINS
from ..files.documents import Documents
from ..state.controller import Controller
from ..widgets.basic import Choice, button, row
from .axes import AxisControls
from .layers import LayerControls
from .limits import LimitControls
from .model import ModelControls
from .proof import ProofControls


class ControlPanel(QScrollArea):
    def __init__(self, controller: Controller, documents: Documents) -> None:
        super().__init__()
        self._controller, self._documents = controller, documents
        titles = {name: builtin.title for name, builtin in BUILTINS.items()}
        self.case = Choice("Case", "A built-in grid. Open brings in one of your own.", titles)
        self.case.setCurrentIndex(-1)
        self._own: str | None = None
        self.case.activated.connect(self._choose_case)
        self.open = button("Open…", "Open a MATPOWER case or a saved study.")
        self.open.clicked.connect(documents.ask_open)
        self.axes, self.limits = AxisControls(controller), LimitControls(controller)
        self.proof, self.layers = ProofControls(controller), LayerControls(controller)
        self.model = ModelControls(controller)
        self._parts = self.model, self.axes, self.limits, self.proof, self.layers

        self._body = QWidget()
        layout = QVBoxLayout(self._body)
        layout.setContentsMargins(10, 10, 10, 6)
        layout.setSpacing(12)
        layout.addLayout(row(self.case, self.open))
        for part in self._parts:
            layout.addWidget(part)
            part.setEnabled(False)
        layout.addStretch()
        self.setWidget(self._body)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.layers.fold.clicked.connect(lambda: QTimer.singleShot(0, self, self._reveal_layers))
        controller.study_changed.connect(self._show)

    def minimumSizeHint(self) -> QSize:
        return QSize(self._body.minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width(), 120)

    def _reveal_layers(self) -> None:
        """In a low window they unfold out of sight."""
        self._body.resize(self._body.width(), max(self._body.sizeHint().height(), self.viewport().height()))
        self.ensureWidgetVisible(self.layers, 0, 0)

    def _show(self) -> None:
        for part in self._parts:
            part.setEnabled(True)
        builtin = self._documents.builtin
        own = None if builtin else self._controller.study.request.case.name
        if own != self._own:  # a case that is not built in heads the list while it is open
            if self._own is not None:
                self.case.removeItem(0)
            if own is not None:
                self.case.insertItem(0, own, "")
            self._own = own
        self.case.show_key(builtin or "")

    def _choose_case(self) -> None:
        name = self.case.currentData()
        if self._controller.has_study:
            self._show()  # until the new one is really open
        if name:
            self._documents.open(name)
