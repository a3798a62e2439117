"""Showing and hiding the layers of the plot."""

from PySide6.QtWidgets import QMenu, QToolButton, QVBoxLayout, QWidget

from ...core.network.limits import KINDS
from ...core.wording import in_words
from ...drawing.names import ATLAS, FEASIBLE, PROVED
from ..state.controller import Controller
from ..widgets.basic import button, check_box
from ..widgets.text import tip

BOXES = {
    "feasible": (FEASIBLE, "Every point where a power flow solves within the limits."),
    "restriction": (PROVED, "One region in which every point, and every straight move, is proved feasible."),
    "atlas": (ATLAS, "Many small proved regions together."),
    "base": ("Base point", "The operating point that the picture is drawn around."),
    "labels": ("Labels", "The names of the lines that bound the feasible set."),
    "heat": ("Margin map", "Colour each point by the smallest margin of any limit."),
}
# In a menu, since as check boxes they would pass for the limits themselves.
LINES = {
    "v": ("Voltage lines", "Where a bus reaches a voltage limit."),
    "q": ("Reactive lines", "Where a generator bus reaches a reactive limit, or saturates at it."),
    "angle": ("Angle lines", "Where a branch reaches an angle limit."),
    "flow": ("Branch rating lines", "Where a branch reaches its MVA rating."),
    "slack": ("Slack power lines", "Where the slack bus reaches an active power limit."),
    "p": (
        "Generator P lines",
        "Where the reserve or a generator's active range ends. With that limit off, it is only shown.",
    ),
    "solvability": (
        "Voltage collapse (solvability)",
        "The edge beyond which the power flow has no solution.",
    ),
    "faint": ("Faint lines", "Those that do not bound the feasible set, saturations among them."),
}
MOST_NAMED = 3


class LayerControls(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.boxes = {layer: check_box(name, help) for layer, (name, help) in BOXES.items()}
        chooser = button("Lines to Draw", "A limit whose line is hidden still holds.")
        menu = QMenu(chooser, toolTipsVisible=True)
        chooser.setMenu(menu)
        chooser.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.lines = {layer: menu.addAction(name) for layer, (name, _) in LINES.items()}
        for layer, action in self.lines.items():
            action.setCheckable(True)
            action.setToolTip(tip(LINES[layer][1]))
            action.triggered.connect(lambda shown, layer=layer: controller.show_layer(layer, shown))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for layer, box in self.boxes.items():
            layout.addWidget(box)
            box.clicked.connect(lambda shown, layer=layer: controller.show_layer(layer, shown))
        layout.addWidget(chooser)
        controller.study_changed.connect(self._show)

    def changes(self) -> list[str]:
        """From the default, in words."""
        hidden = self._controller.study.hidden
        names = [
            name.split(" (")[0] for layer, (name, _) in (BOXES | LINES).items() if layer in hidden - {"heat"}
        ]
        said = [f"Hidden: {in_words(names, MOST_NAMED, 'other')}"] if names else []
        return said + ["Margin map on"] * ("heat" not in hidden)

    def _show(self) -> None:
        study = self._controller.study
        for layer, box in self.boxes.items():
            box.setChecked(layer not in study.hidden)
        for layer, action in self.lines.items():
            action.setChecked(layer not in study.hidden)
        drawn = {*study.request.limits.kinds, "p"}
        if study.request.model == "operator" and "slack" in drawn:  # with the slack bus's reactive range
            drawn.add("q")
        for kind in KINDS:
            self.lines[kind].setEnabled(kind in drawn)
        self.boxes["atlas"].setEnabled(study.request.atlas)
