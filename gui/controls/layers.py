"""Showing and hiding the layers of the plot. Their boxes are folded away at first."""

from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from ...core.network.limits import KINDS
from ..state.controller import Controller
from ..widgets.basic import button, check_box

LAYERS = {
    "feasible": ("Feasible set", "Every point where a power flow solves within the limits."),
    "restriction": ("Restriction", "The convex region that is proved feasible."),
    "atlas": ("Atlas", "The union of many proved regions."),
    "base": ("Base point", "The operating point that the picture is drawn around."),
    "v": ("Voltage", "Where a bus reaches a voltage limit."),
    "q": ("Reactive", "Where a generator bus reaches a reactive limit, or saturates at it."),
    "angle": ("Angle", "Where a branch reaches an angle limit."),
    "flow": ("Branch rating", "Where a branch reaches its MVA rating."),
    "slack": ("Slack power", "Where the slack bus reaches an active power limit."),
    "p": (
        "Generator P",
        "Where the reserve or a generator's active range ends. With that limit off, it is only shown.",
    ),
    "solvability": ("Solvability", "The edge beyond which the power flow has no solution."),
    "faint": ("Faint curves", "Curves that do not bound the feasible set, saturations among them."),
    "labels": ("Labels", "The names of the curves that bound the feasible set."),
    "heat": ("Margin map", "Colour each point by the smallest margin of any limit."),
}


class LayerControls(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.boxes = {layer: check_box(name, help) for layer, (name, help) in LAYERS.items()}
        self.fold, self._body = button("Layers", "Choose what is drawn."), QWidget()
        self.fold.setProperty("role", "fold")
        self.fold.setAccessibleName("Layers")
        self.fold.setCheckable(True)
        self.fold.toggled.connect(self._show_fold)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.setSpacing(2)
        whole.addWidget(self.fold)
        whole.addWidget(self._body)
        layout = QGridLayout(self._body)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.setVerticalSpacing(1)
        for at, (layer, box) in enumerate(self.boxes.items()):
            layout.addWidget(box, at // 2, at % 2)
            box.clicked.connect(lambda shown, layer=layer: controller.show_layer(layer, shown))
        controller.study_changed.connect(self._show)
        self._show_fold()

    def _show_fold(self) -> None:
        """What is hidden must not be forgotten behind the fold."""
        hidden = self._controller.study.hidden - {"heat"} if self._controller.has_study else ()
        arrow, count = "▾" if self.fold.isChecked() else "▸", f" ({len(hidden)} hidden)" if hidden else ""
        self.fold.setText(f"{arrow} Layers{count}")
        self._body.setVisible(self.fold.isChecked())

    def _show(self) -> None:
        study = self._controller.study
        for layer, box in self.boxes.items():
            box.setChecked(layer not in study.hidden)
        drawn = {*study.request.limits.kinds, "p"}
        if study.request.model == "operator" and "slack" in drawn:  # with the slack bus's reactive range
            drawn.add("q")
        for kind in KINDS:
            self.boxes[kind].setEnabled(kind in drawn)
        self.boxes["atlas"].setEnabled(study.request.atlas)
        self._show_fold()
