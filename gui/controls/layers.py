"""Showing and hiding the layers of the plot."""

from PySide6.QtWidgets import QGridLayout, QWidget

from ...core.network.limits import KINDS
from ..state.controller import Controller
from ..widgets.basic import check_box
from ..widgets.text import plain_label

LAYERS = {
    "feasible": ("Feasible set", "Every point where a power flow solves within the limits."),
    "restriction": ("Restriction", "The convex region that is proved feasible."),
    "atlas": ("Atlas", "The union of many proved regions."),
    "base": ("Base point", "The operating point that the picture is drawn around."),
    "v": ("Voltage", "Where a bus reaches a voltage limit."),
    "q": ("Reactive", "Where a generator bus reaches a reactive limit."),
    "angle": ("Angle", "Where a branch reaches an angle limit."),
    "flow": ("Branch rating", "Where a branch reaches its MVA rating."),
    "slack": ("Slack power", "Where the slack bus reaches an active power limit."),
    "p": ("Generator P", "The range of a generator that is an axis. It is shown, but not enforced."),
    "solvability": ("Solvability", "The edge beyond which the power flow has no solution."),
    "faint": ("Faint curves", "Curves of limits that do not bound the feasible set."),
    "labels": ("Labels", "The names of the curves that bound the feasible set."),
    "heat": ("Margin map", "Colour each point by the smallest margin of any limit."),
}


class LayerControls(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.boxes = {layer: check_box(name, help) for layer, (name, help) in LAYERS.items()}
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.setVerticalSpacing(1)
        layout.addWidget(plain_label("Layers", role="heading"), 0, 0)
        for at, (layer, box) in enumerate(self.boxes.items()):
            layout.addWidget(box, 1 + at // 2, at % 2)
            box.clicked.connect(lambda shown, layer=layer: controller.show_layer(layer, shown))
        controller.study_changed.connect(self._show)

    def _show(self) -> None:
        study = self._controller.study
        for layer, box in self.boxes.items():
            box.setChecked(layer not in study.hidden)
        for kind in KINDS:
            self.boxes[kind].setEnabled(kind in study.request.limits.kinds)
        self.boxes["atlas"].setEnabled(study.request.atlas)
