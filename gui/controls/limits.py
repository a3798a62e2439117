"""Choosing the limits, and the voltage band."""

from dataclasses import replace

from PySide6.QtWidgets import QGridLayout, QWidget

from ...core.errors import GridleewayError
from ...core.network.limits import Limits
from ..state.controller import Controller
from ..widgets.basic import Choice, Number, button, captioned, check_box, row
from ..widgets.text import plain_label

KINDS = {
    "v": ("Voltage", "Each bus's voltage stays within its band."),
    "q": (
        "Reactive",
        "Each generator bus's reactive output stays within its range. In the operator's model it saturates "
        "there, which is no violation. Switched off, reactive power is unlimited.",
    ),
    "angle": ("Angle", "The angle across each branch stays within its limits."),
    "flow": ("Branch rating", "The MVA at both ends of each branch stays within its rating."),
    "slack": (
        "Slack power",
        "The slack bus's active output stays within its range. "
        "In the operator's model, its reactive output too.",
    ),
    "p": (
        "Generator P",
        "The reserve is not used up, and each generator that an axis or a share of the balance moves "
        "stays within its active range.",
    ),
}
BANDS = {"file": "From the case", "absolute": "Same for all buses", "percent": "Around the base point"}


class LimitControls(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.boxes = {kind: check_box(name, help) for kind, (name, help) in KINDS.items()}
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addWidget(plain_label("Limits that must hold", role="heading"), 0, 0, 1, 2)
        for at, check in enumerate(self.boxes.values()):
            layout.addWidget(check, 1 + at // 2, at % 2)
            check.clicked.connect(self._choose)
        controller.study_changed.connect(self._show)

    def _show(self) -> None:
        for kind, box in self.boxes.items():
            box.setChecked(kind in self._controller.study.request.limits.kinds)

    def _choose(self) -> None:
        kinds = frozenset(kind for kind, box in self.boxes.items() if box.isChecked())
        limits = replace(self._controller.study.request.limits, kinds=kinds)
        self._controller.change_request("change the limits", limits=limits)


class BandControls(QWidget):
    """The voltage band, and the way to what is monitored."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.choice = Choice(
            "Voltage band", "Use the case's own voltage limits, or put others in their place.", BANDS
        )
        self.low = Number("Lowest voltage", 0, 2, 0.01, 3, " p.u.")
        self.high = Number("Highest voltage", 0, 2, 0.01, 3, " p.u.")
        self.percent = Number("Voltage band in percent", 0.01, 99, 0.5, 2, " % of base voltage")
        self.percent.setPrefix("± ")
        self._to = plain_label("to")
        for box, value in ((self.low, 0.95), (self.high, 1.05), (self.percent, 5.0)):
            box.setValue(value)
            box.valueChanged.connect(self._choose)
            box.hide()
        self._to.hide()
        self.choice.activated.connect(self._choose)
        self.monitoring = button(
            "Choose what is monitored…", "Monitor only some kV, areas or zones, or not single limits."
        )
        self.monitoring.setProperty("role", "link")

        layout = captioned("Voltage band", self.choice)
        layout.addLayout(row(self.low, self._to, self.high, self.percent, stretch=(1, 0, 1, 1)))
        layout.addWidget(self.monitoring)
        self.setLayout(layout)
        self._shown: Limits | None = None
        controller.study_changed.connect(self._show)

    def changes(self) -> list[str]:
        """From the case's own limits, in words."""
        limits, said = self._controller.study.request.limits, []
        if limits.band:
            said.append(f"Voltage band {limits.band[0]:g} to {limits.band[1]:g} p.u.")
        if limits.band_percent:
            said.append(f"Voltage band ±{limits.band_percent:g}% of base")
        return said + ["Some limits not monitored"] * bool(limits.monitoring)

    def _show(self) -> None:
        limits = self._controller.study.request.limits
        if limits == self._shown:
            return
        self._shown = limits
        self.choice.show_key("absolute" if limits.band else "percent" if limits.band_percent else "file")
        if limits.band:
            self.low.show_value(limits.band[0])
            self.high.show_value(limits.band[1])
        if limits.band_percent:
            self.percent.show_value(limits.band_percent)
        for widget in (self.low, self._to, self.high):
            widget.setVisible(limits.band is not None)
        self.percent.setVisible(limits.band_percent is not None)
        for control in (self.choice, self.low, self.high, self.percent):
            control.setEnabled("v" in limits.kinds)

    def _choose(self) -> None:
        band = self.choice.currentData()
        try:
            limits = replace(
                self._controller.study.request.limits,
                band=(self.low.value(), self.high.value()) if band == "absolute" else None,
                band_percent=self.percent.value() if band == "percent" else None,
            )
        except GridleewayError as error:
            self._controller.report(error)
            self._shown = None
            self._show()
        else:
            self._controller.change_request("change the limits", limits=limits)
