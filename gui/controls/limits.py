"""Choosing the limits, and the voltage band."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from ...core.errors import GridleewayError
from ...core.network.limits import Limits
from ..state.controller import Controller
from ..widgets.basic import Choice, Number, button, check_box, row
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
        self.band = Choice(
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
        self.band.activated.connect(self._choose)

        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addWidget(plain_label("Limits", role="heading"), 0, 0)
        self.monitoring = button("Monitoring…", "Monitor only some kV, areas or zones, or not single limits.")
        self.monitoring.setProperty("role", "link")
        layout.addWidget(self.monitoring, 0, 1, Qt.AlignmentFlag.AlignRight)
        for at, check in enumerate(self.boxes.values()):
            layout.addWidget(check, 1 + at // 2, at % 2)
            check.clicked.connect(self._choose)
        layout.addLayout(row(plain_label("V band"), self.band), 4, 0, 1, 2)
        layout.addLayout(row(self.low, self._to, self.high, self.percent, stretch=(1, 0, 1, 1)), 5, 0, 1, 2)
        self._shown: Limits | None = None
        controller.study_changed.connect(self._show)

    def _show(self) -> None:
        limits = self._controller.study.request.limits
        if limits == self._shown:
            return
        self._shown = limits
        for kind, box in self.boxes.items():
            box.setChecked(kind in limits.kinds)
        self.band.show_key("absolute" if limits.band else "percent" if limits.band_percent else "file")
        if limits.band:
            self.low.show_value(limits.band[0])
            self.high.show_value(limits.band[1])
        if limits.band_percent:
            self.percent.show_value(limits.band_percent)
        for widget in (self.low, self._to, self.high):
            widget.setVisible(limits.band is not None)
        self.percent.setVisible(limits.band_percent is not None)
        for control in (self.band, self.low, self.high, self.percent):
            control.setEnabled("v" in limits.kinds)

    def _choose(self) -> None:
        band = self.band.currentData()
        try:
            limits = Limits(
                frozenset(kind for kind, box in self.boxes.items() if box.isChecked()),
                (self.low.value(), self.high.value()) if band == "absolute" else None,
                self.percent.value() if band == "percent" else None,
                self._controller.study.request.limits.monitoring,
            )
        except GridleewayError as error:
            self._controller.report(error)
            self._shown = None
            self._show()
        else:
            self._controller.change_request("change the limits", limits=limits)
