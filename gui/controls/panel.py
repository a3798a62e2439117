"""The panel on the left: case, model, axes and limits. All else is folded away."""

from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QVBoxLayout, QWidget

from ...core.case.builtin import BUILTINS
from ..files.documents import Documents
from ..state.controller import Controller
from ..widgets.basic import Choice, button, row
from ..widgets.fold import Fold
from ..widgets.text import plain_label
from .axes import AxisControls
from .layers import LayerControls
from .limits import BandControls, LimitControls
from .model import BalanceControls, ModelChoice
from .proof import ProofControls

MORE_HELP = "Who balances the grid, the voltage band, what is monitored, and how the proof is made."


class ControlPanel(QScrollArea):
    def __init__(self, controller: Controller, documents: Documents) -> None:
        super().__init__()
        self._controller, self._documents = controller, documents
        titles = {name: builtin.title for name, builtin in BUILTINS.items()}
        self.case = Choice("Case", "A built-in grid. Open brings in one of your own.", titles)
        self.case.setCurrentIndex(-1)
        self._own: str | None = None
        self.case.activated.connect(self._choose_case)
        self.open = button("Open…", "Open a case file or a saved study.")
        self.open.clicked.connect(documents.ask_open)
        self.model, self.axes = ModelChoice(controller), AxisControls(controller)
        self.limits, self.band = LimitControls(controller), BandControls(controller)
        self.balance, self.proof = BalanceControls(controller), ProofControls(controller)
        self.layers = LayerControls(controller)
        self._options = self.balance, self.band, self.proof
        self.more = Fold("More options", MORE_HELP, *self._options)
        self.drawn = Fold("What is drawn", "Show or hide the layers of the picture.", self.layers)
        self._parts = self.model, self.axes, self.limits, self.more, self.drawn

        top = QGridLayout()
        top.setSpacing(4)
        top.addWidget(plain_label("Case", role="heading"), 0, 0)
        top.addLayout(row(self.case, self.open), 0, 1)
        top.addWidget(plain_label("Model", role="heading"), 1, 0)
        top.addWidget(self.model, 1, 1)
        self._body = QWidget()
        layout = QVBoxLayout(self._body)
        layout.setContentsMargins(10, 10, 10, 6)
        layout.setSpacing(12)
        layout.addLayout(top)
        for block in (self.axes, self.limits, self.more, self.drawn):
            layout.addWidget(block)
        for part in self._parts:
            part.setEnabled(False)
        layout.addStretch()
        self.setWidget(self._body)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for fold in (self.more, self.drawn):
            fold.heading.clicked.connect(
                lambda _, fold=fold: QTimer.singleShot(0, self, partial(self._reveal, fold))
            )
        controller.study_changed.connect(self._show)

    def minimumSizeHint(self) -> QSize:
        return QSize(self._body.minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width(), 120)

    def _reveal(self, fold: Fold) -> None:
        """In a low window it unfolds out of sight."""
        self._body.resize(self._body.width(), max(self._body.sizeHint().height(), self.viewport().height()))
        self.ensureWidgetVisible(fold, 0, 0)

    def _show(self) -> None:
        for part in self._parts:
            part.setEnabled(True)
        self.more.show_changes([change for part in self._options for change in part.changes()])
        self.drawn.show_changes(self.layers.changes())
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
