"""The list of all that can be set, and the controls that set one."""

import re
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QSizePolicy, QVBoxLayout, QWidget

from ...core.basepoint.model import BasePoint
from ...core.network.actions import ACTION_UNITS, CLOSED, OPEN, PLAUSIBLE, Action
from ...core.network.plant import TAP_STEP, VOLTAGE_STEP, Device, devices_of
from ...core.progress import Progress
from ...core.wording import upper_first
from ..inspector.caveats import setting_name
from ..process.worker import Worker
from ..state.controller import Controller
from ..widgets.basic import Choice, Number, button, lay_out_around, row
from ..widgets.table import Row, Table
from ..widgets.text import plain_label
from .acting import Acting

KINDS = {"": "Everything", "vg": "Set-points", "shunt": "Shunts", "tap": "Taps", "branch": "Branches"}
STEPS = {"vg": VOLTAGE_STEP, "shunt": 1.0, "tap": TAP_STEP}
COLUMNS = (
    ("Setting", "Those that you changed come first. Find a bus by its number to give it a shunt.", ""),
    ("Base", "At the base point: p.u., MVAr at 1 p.u., or the ratio.", "0.0000"),
    ("Now", "With your actions.", "0.0000"),
)
INVITATION = "Select a setting, or click a bus or a branch in the network."


class DeviceList(QWidget):
    def __init__(self, controller: Controller, do: Acting) -> None:
        super().__init__()
        self._controller, self._do, self.worker = controller, do, Worker(self)
        self._base_point: BasePoint | None = None
        self._devices: dict[str, Device] = {}
        self.listed: list[Action] = []  # each as it is before any action
        self._edited: Action | None = None  # likewise
        self._shown: object = None
        self.search = QLineEdit(placeholderText="Find a bus", clearButtonEnabled=True)
        self.search.setAccessibleName("Find a setting")
        self.kind = Choice("What is listed", "The kind of setting to list.", KINDS)
        self.table, self.about = Table("Settings", COLUMNS), plain_label(wrap=True, role="muted")
        self.value = Number("New value", 0, 1, 1, 4)
        self.switch = button("", "Switch it to its other state.")
        self.back = button("Take Back", "Return it to its value at the base point.")
        self._lay_out()

        self.table.itemSelectionChanged.connect(self._select)
        self.table.activated.connect(self._activate)
        self.value.valueChanged.connect(self._set)
        self.switch.clicked.connect(self._switch)
        self.back.clicked.connect(lambda: self._edited and do.take_back(self._edited))
        self.search.textChanged.connect(self._show)
        self.kind.currentIndexChanged.connect(self._show)
        for changed in (controller.study_changed, controller.picture.changed, controller.palette_changed):
            changed.connect(controller.turns.later(self._show))

    def edit(self, before: Action) -> None:
        self._edited, self._shown = before, None
        self.search.clear()
        self.kind.show_key("")
        self._show()
        self.table.scrollTo(self.table.currentIndex())
        self._focus()

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _lay_out(self) -> None:
        self.about.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self.about.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.about.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.switch.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        top, bottom = row(self.search, self.kind, stretch=(1, 1)), QVBoxLayout()
        bottom.addWidget(self.about)
        bottom.addLayout(row(self.value, self.switch, self.back, stretch=(1, 0, 0)))
        lay_out_around(self, top, self.table, bottom)

    def _show(self) -> None:
        controller, do = self._controller, self._do
        if not controller.has_study or not self.isVisible():  # a large grid's list takes a while
            return
        if do.base_point is not self._base_point:
            self._base_point, self._devices = do.base_point, {}
            self._edited = self._edited and do.before(self._edited.kind, self._edited.element)
            self.worker.cancel()
            if do.base_point:
                self.worker.submit(partial(_devices, do.base_point), self._list, controller.report)
        inputs = do.taken, do.network, self.search.text(), self.kind.currentData(), controller.palette
        if (inputs, len(self._devices)) == self._shown:  # the study also changes on every frame of a drag
            return
        self._shown = inputs, len(self._devices)
        self.listed = listed = self._rows()
        self.table.blockSignals(True)
        self.table.show_rows(len(listed), lambda at: self._row(listed[at]))
        at = next((at for at, each in enumerate(listed) if each == self._edited), -1)
        self.table.setCurrentCell(at, min(at, 0))
        self.table.blockSignals(False)
        self._show_editor()

    def _list(self, devices: dict[str, Device]) -> None:
        self._devices = devices
        self._show()

    def _rows(self) -> list[Action]:
        do, kind = self._do, self.kind.currentData()
        wanted = {int(number) for number in re.findall(r"[0-9]{1,15}", self.search.text())}
        first = [do.before(each.kind, each.element) or each for each in do.taken]
        found = [device.present for device in self._devices.values() if wanted <= set(device.buses)]
        others = [do.before("shunt", bus) for bus in wanted if len(wanted) == 1]
        rest = (each for each in (*found, *others, self._edited) if each and kind in ("", each.kind))
        return list({each.target: each for each in (*first, *rest)}.values())

    def _row(self, before: Action) -> Row:
        now = self._do.now(before)
        texts = setting_name(before), _in_short(before), _in_short(now)
        if now in self._do.taken:
            return Row((f"◇ {texts[0]}", *texts[1:]), self._controller.palette.accent, now.label)
        return Row(texts)

    def _select(self) -> None:
        rows = self.table.selectionModel().selectedRows()
        self._edited = self.listed[rows[0].row()] if rows else None
        self._show_editor()

    def _show_editor(self) -> None:
        before = self._edited
        now = before and self._do.now(before)
        self.value.setEnabled(before is not None)
        self.value.setVisible(before is None or before.kind != "branch")
        self.back.setEnabled(now in self._do.taken)
        other = before and now and switched(before, now)
        self.switch.setVisible(other is not None)
        self.switch.setText(switch_words(other) if other else "")
        self.about.setText(self._about(before) if before else INVITATION)
        if now is None:
            self.value.clear()
        elif now.kind != "branch":
            self.value.blockSignals(True)
            self.value.setRange(*PLAUSIBLE[now.kind])
            self.value.setDecimals(2 if now.kind == "shunt" else 4)
            self.value.setSingleStep(STEPS[now.kind])
            self.value.setSuffix(f" {ACTION_UNITS[now.kind]}".rstrip())
            self.value.setValue(now.value)
            self.value.blockSignals(False)

    def _about(self, before: Action) -> str:
        subject, device = upper_first(before.subject), self._devices.get(before.target)
        if before.kind == "shunt":
            return f"{subject}, at 1 p.u. A capacitor is positive."
        if before.kind == "branch" or device is None:
            return f"{subject}."
        return f"{subject}: usually {device.lowest:.4g} to {device.highest:.4g}."

    def _set(self, value: float) -> None:
        if before := self._edited:
            same = value == round(before.value, self.value.decimals())
            self._do.take(before if same else replace(before, value=value), gesture=True)

    def _switch(self) -> None:
        if self._edited and (other := switched(self._edited, self._do.now(self._edited))):
            self._do.take(other)

    def _activate(self) -> None:
        (self._switch if self._edited and self._edited.kind == "branch" else self._focus)()

    def _focus(self) -> None:
        (self.switch if self.value.isHidden() else self.value).setFocus()
        self.value.selectAll()


def switched(before: Action, now: Action) -> Action | None:
    """The other state of a branch, or of a shunt that the case has or that was added."""
    if before.kind == "branch":
        return replace(now, value=OPEN if now.value else CLOSED)
    if before.kind == "shunt" and (before.value or now.value):
        return replace(now, value=0.0 if now.value else before.value)
    return None


def switch_words(action: Action) -> str:
    return (("Open", "Close") if action.kind == "branch" else ("Switch Out", "Switch In"))[action.value != 0]


def _in_short(action: Action) -> str:
    if action.kind == "branch":
        return action.amount(action.value)
    return f"{round(action.value, 4):z.5g}".replace("-", "−")


def _devices(base_point: BasePoint, progress: Progress) -> dict[str, Device]:
    devices = devices_of(base_point.flow.network, base_point.limits, base_point.flow.vm)
    return {device.present.target: device for device in devices}
