"""The dialog that gives several buses their shares, of an axis or of the balance."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QVBoxLayout, QWidget

from ...core.section.axes import Axis
from ..widgets.basic import Number, button, row
from ..widgets.text import plain_label
from .buses import BusList, BusPicker

ABOUT = "The axis shows the group's total injection. Each bus takes its share of any change."
LARGEST_SHARE = 1e6


class GroupDialog(QDialog):
    def __init__(
        self,
        group: Axis | None,
        buses: BusList,
        parent: QWidget,
        title: str = "Group of Buses",
        about: str = ABOUT,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._kind, self._buses = group.kind if group else "p", buses
        self.shares: dict[int, Number] = {}
        self.picker = BusPicker("Bus to add", "Type a number or part of a name.", buses)
        self.picker.show_text("")
        self.picker.picked.connect(self._pick)
        self._members, self.problem = QFormLayout(), plain_label(wrap=True, role="problem")
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label(about, wrap=True))
        layout.addLayout(row(plain_label("Add bus"), self.picker))
        layout.addLayout(self._members)
        layout.addStretch()
        layout.addWidget(self.problem)
        layout.addWidget(buttons)
        if group:
            for bus, share in zip(group.buses, group.shares or [1.0] * len(group.buses), strict=True):
                self._add(bus, share)
        self._check()
        self.resize(440, 260)

    @property
    def axis(self) -> Axis:
        shares = tuple(box.value() for box in self.shares.values())
        return Axis(tuple(self.shares), self._kind, shares if len(set(shares)) > 1 else ())

    def accept(self) -> None:
        for box in self.shares.values():
            box.interpretText()
        if self._check():
            super().accept()

    def _pick(self, text: str) -> None:
        if text.isdecimal() and int(text) in self._buses.lines:
            self._add(int(text), 1.0)
            self._check()
        else:
            self.problem.setText(f"'{text}' is not one of the buses in the list.")

    def _check(self) -> bool:
        wrong = [bus for bus, box in self.shares.items() if box.value() <= 0]
        advice = "to move buses against each other, use a transfer"
        self.problem.setText(f"The share of bus {wrong[0]} must be positive: {advice}." if wrong else "")
        self.ok.setEnabled(bool(self.shares) and not wrong)
        return self.ok.isEnabled()

    def _add(self, bus: int, share: float) -> None:
        if bus in self.shares or bus not in self._buses.lines:
            return
        # A box that took no negative number would swallow the minus sign, and leave the share positive.
        self.shares[bus] = box = Number(f"Share of bus {bus}", -LARGEST_SHARE, LARGEST_SHARE, 1, 3)
        box.setPrefix("share ")
        box.setValue(share)
        box.valueChanged.connect(self._check)
        remove = button("Remove", "Take this bus out of the group.")
        label = plain_label(self._buses.lines[bus])
        self._members.addRow(label, row(box, remove, stretch=(1, 0)))
        remove.clicked.connect(lambda: self._remove(bus, label), Qt.ConnectionType.QueuedConnection)

    def _remove(self, bus: int, label: QWidget) -> None:
        del self.shares[bus]
        self._members.removeRow(label)
        self._check()
