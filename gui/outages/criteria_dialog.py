"""Choosing what the grid must meet after an outage."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QVBoxLayout, QWidget

from ...core.errors import GridleewayError
from ...core.network.criteria import NORMAL, VOLTAGE_SCALE, Criteria
from ...core.section.request import DEFAULTS
from ..state.controller import Controller
from ..widgets.basic import Choice, Number, check_box, row
from ..widgets.text import plain_label, tip

RATINGS = {"A": "A, the normal one", "B": "B, where a branch has it", "C": "C, where a branch has it"}
BANDS = {
    "normal": "As before the outage",
    "emergency": "The emergency band",
    "own": "Same for all buses",
}
ISLANDS = {"drop": "Drop it, and share its power by the balance", "refuse": "Do not solve the outage"}
USUAL = Criteria(band=(0.9, 1.1), drop=0.08, threshold=3.0)  # what a box offers before it is used
Buttons = QDialogButtonBox.StandardButton


class CriteriaDialog(QDialog):
    def __init__(self, controller: Controller, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Criteria After an Outage")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._controller = controller
        self.rating = Choice("Rating", "A branch that lacks it keeps the nearest one before it.", RATINGS)
        self.band = Choice(
            "Voltage band", "The emergency band is the case's own, or else 0.9 to 1.1 p.u.", BANDS
        )
        self.low = Number("Lowest voltage", 0, 2, 0.01, 3, " p.u.")
        self.high = Number("Highest voltage", 0, 2, 0.01, 3, " p.u.")
        self.limit_drop = check_box("No more than", "How far an outage may lower any monitored voltage.")
        self.drop = Number("Largest voltage drop", 0.001, 0.999, 0.01, 3, " p.u.")
        self.waive = check_box("Waive if less sensitive than", "Each one that is waived is listed.")
        self.threshold = Number("Threshold of sensitivity", 0.01, 100, 0.5, 2, " %")
        self.incurable = check_box(
            "Waive all of them if no point is secure otherwise",
            "Some violations at the base point do move with the axes, yet no point cures them together.",
        )
        self.islands = Choice("A part that is cut off", "The main part is the one with most load.", ISLANDS)
        self.meaning, self.in_case = plain_label(wrap=True, role="muted"), plain_label(wrap=True)
        self.problem = plain_label(wrap=True, role="problem")
        buttons = QDialogButtonBox(Buttons.Ok | Buttons.Cancel | Buttons.RestoreDefaults)
        self.ok, self.defaults = buttons.button(Buttons.Ok), buttons.button(Buttons.RestoreDefaults)
        self.normal = buttons.addButton("Normal Limits", QDialogButtonBox.ButtonRole.ResetRole)
        self.normal.setToolTip(
            tip("Hold the grid to its normal limits, and waive nothing. A drill needs this.")
        )
        self.normal.clicked.connect(lambda: self._show(NORMAL))
        self._lay_out(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        request = controller.study.request
        self.defaults.clicked.connect(lambda: self._show(DEFAULTS[request.model].criteria))
        for choice in (self.rating, self.band, self.islands):
            choice.activated.connect(self._check)
        for box in self._numbers:
            box.valueChanged.connect(self._check)
        for tick in (self.limit_drop, self.waive, self.incurable):
            tick.clicked.connect(self._check)
        self._show(USUAL)
        self._show(request.criteria)

    def accept(self) -> None:
        for box in self._numbers:
            box.interpretText()
        if criteria := self._check():
            self._controller.change_request("change the criteria", criteria=criteria)
            super().accept()

    @property
    def _numbers(self) -> tuple[Number, ...]:
        return self.low, self.high, self.drop, self.threshold

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        form, layout = QFormLayout(), QVBoxLayout(self)
        form.addRow("Branch &rating", self.rating)
        form.addRow("&Voltage band", self.band)
        form.addRow("", row(self.low, plain_label("to"), self.high, stretch=(1, 0, 1)))
        form.addRow("Voltage drop", row(self.limit_drop, self.drop, stretch=(0, 1)))
        form.addRow("A part &cut off", self.islands)
        form.addRow("Pre-existing violations", row(self.waive, self.threshold, stretch=(0, 1)))
        form.addRow("", self.incurable)
        layout.addLayout(form)
        for label, lines in ((self.meaning, 4), (self.in_case, 3)):
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
            label.setMinimumHeight(lines * self.fontMetrics().lineSpacing() + 4)
            layout.addWidget(label)
        layout.addWidget(self.problem)
        layout.addStretch()
        layout.addWidget(buttons)
        self.resize(540, self.minimumSizeHint().height())

    def _show(self, criteria: Criteria) -> None:
        self.rating.show_key(criteria.rating)
        self.islands.show_key(criteria.islands)
        self.incurable.setChecked(criteria.incurable == "waive")
        self.band.show_key(criteria.band if isinstance(criteria.band, str) else "own")
        if not isinstance(criteria.band, str):
            self.low.show_value(criteria.band[0])
            self.high.show_value(criteria.band[1])
        optional = (
            (self.limit_drop, self.drop, criteria.drop),
            (self.waive, self.threshold, criteria.threshold),
        )
        for tick, box, value in optional:
            tick.setChecked(bool(value))
            box.show_value(value or box.value())
        self._check()

    def _check(self) -> Criteria | None:
        own_band, threshold = self.band.currentData() == "own", self.threshold.value()
        used = own_band, own_band, self.limit_drop.isChecked(), self.waive.isChecked()
        for box, enabled in zip(self._numbers, used, strict=True):
            box.setEnabled(enabled)
        self.incurable.setEnabled(self.waive.isChecked())
        self.meaning.setText(_threshold_in_words(threshold if self.waive.isChecked() else 0))
        criteria, problem = None, ""
        try:
            criteria = Criteria(
                self.rating.currentData(),
                (self.low.value(), self.high.value()) if own_band else self.band.currentData(),
                self.drop.value() if self.limit_drop.isChecked() else None,
                threshold if self.waive.isChecked() else 0.0,
                self.islands.currentData(),
                "waive" if self.waive.isChecked() and self.incurable.isChecked() else "enforce",
            )
        except GridleewayError as error:
            problem = str(error)
        self.problem.setText(problem)
        self.problem.setVisible(bool(problem))
        self.in_case.setText(self._in_case(criteria) if criteria else "")
        self.ok.setEnabled(criteria is not None)
        return criteria

    def _in_case(self, criteria: Criteria) -> str:
        request = self._controller.study.request
        kinds = ("flow", "Branch ratings"), ("v", "Voltage limits")
        off = [f"{name} are switched off." for kind, name in kinds if kind not in request.limits.kinds]
        return " ".join([criteria.sentences(request.case)[0], *off])


def _threshold_in_words(percent: float) -> str:
    about = "An outage may break a limit at the base point that these axes can do little about."
    if not percent:
        return f"{about} With nothing waived, such an outage leaves little or no secure region."
    return (
        f"{about} If 100 MW along either axis moves that flow by less than {percent:g} MVA (a distribution "
        f"factor under {percent:g}%), or that voltage by less than {percent * VOLTAGE_SCALE:g} p.u., "
        "the violation is listed apart and not enforced after that outage."
    )
