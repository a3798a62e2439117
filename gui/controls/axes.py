"""Choosing the two axes."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QMenu, QWidget

from ...core.errors import GridleewayError
from ...core.network.model import Network
from ...core.network.powerflow import PowerFlow, solve_power_flow
from ...core.progress import Progress
from ...core.section.axes import Axis
from ...core.section.suggest import Suggestion, axis_beside, suggest_axes, suggest_transfers
from ...core.section.transfers import AnyAxis, Transfer, parse_axis
from ..process.worker import Worker
from ..state.controller import Controller
from ..widgets.basic import Choice, button, row
from ..widgets.text import menu_text, plain_label
from .buses import BusList, BusPicker
from .group_dialog import GroupDialog
from .transfer_dialog import TransferDialog

KINDS = {
    "p": "Active power",
    "q": "Reactive power",
    "pf": "Load, fixed power factor",
    "transfer": "Transfer…",
    "group": "Group of buses…",
}
PICKER_HELP = (
    "The bus whose injection moves along this axis. Type its number or part of its name, "
    "a group such as 4+5 or 4:70+5:30, or a transfer such as 10/80 or gen:area:1/load:area:2."
)
KIND_HELP = (
    "What moves: the bus's MW, its MVAr, its load with MVAr following MW, "
    "a transfer between buses, areas or zones, or several buses in shares. "
    "Choose a transfer or a group again to change it."
)
NO_GROUP = "A transfer's source and sink can be groups: choose Transfer."


class AxisControls(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self._worker = controller, controller.watch(Worker(self))
        self._buses = BusList(self)
        self._shown: tuple[AnyAxis, ...] | None = None
        self.pickers = [BusPicker(f"{letter} axis", PICKER_HELP, self._buses) for letter in "XY"]
        self.kinds = [Choice(f"{letter} axis quantity", KIND_HELP, KINDS) for letter in "XY"]
        self.suggest = button(
            "Suggest", "Pairs of buses, and transfers between areas, that are worth looking at."
        )
        self.suggest.clicked.connect(self._suggest)

        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        heading = plain_label("Axes", role="heading")
        layout.addLayout(row(heading, self.suggest, stretch=(1, 0)), 0, 0, 1, 2)
        for which, letter in enumerate("XY"):
            layout.addWidget(plain_label(letter), 1 + 2 * which, 0)
            layout.addWidget(self.pickers[which], 1 + 2 * which, 1)
            layout.addWidget(self.kinds[which], 2 + 2 * which, 1)
            self.pickers[which].picked.connect(partial(self._pick, which))
            self.kinds[which].activated.connect(lambda _, which=which: self._set_kind(which))
        controller.grid.changed.connect(self._show_buses)
        controller.study_changed.connect(self._show)

    def _show_buses(self) -> None:
        overview = self._controller.grid.overview
        if (buses := overview.buses if overview else ()) is not self._buses.buses:
            self._buses.show_buses(buses)
            self._shown = None
            self._show()

    def _show(self) -> None:
        axes, network = self._controller.study.request.axes, self._controller.network
        if axes != self._shown:
            self._shown = axes
            for axis, picker, kind in zip(axes, self.pickers, self.kinds, strict=True):
                if isinstance(axis, Transfer):
                    picker.show_text(axis.brief(network) if network else str(axis))
                else:
                    picker.show_axis(axis)
                kind.show_key(axis.kind)
                kind.show_option("group", KINDS["group"], NO_GROUP * isinstance(axis, Transfer))

    def _pick(self, which: int, text: str) -> None:
        try:
            axis = parse_axis(text)
        except GridleewayError as error:
            self._controller.report(error)
            return
        before = self._controller.study.request.axes[which]
        if isinstance(axis, Axis) and isinstance(before, Axis) and not text[0].isalpha():
            axis = replace(axis, kind=before.kind)
        self._controller.set_axis(which, axis)

    def _set_kind(self, which: int) -> None:
        controller, kind = self._controller, self.kinds[which].currentData()
        axis, other = controller.study.request.axes[which], controller.study.request.axes[1 - which]
        self.kinds[which].show_key(axis.kind)  # until the change is made
        if kind == Transfer.kind:
            self._edit_transfer(which)
        elif isinstance(axis, Axis) and kind == "group":
            self._edit_group(which, axis)
        elif isinstance(axis, Axis):
            controller.set_axis(which, replace(axis, kind=kind))
        elif network := controller.network:
            try:
                if (bus := axis_beside(other, network, axis.buses[::-1])) is None:
                    raise GridleewayError(
                        "The other axis moves every bus, so this one must be a transfer too."
                    )
                controller.set_axis(which, replace(bus, kind=kind))
            except GridleewayError as error:
                controller.report(error)

    def _edit_transfer(self, which: int) -> None:
        if network := self._controller.network:
            dialog = TransferDialog(self._controller.study.request.axes, which, network, self._buses, self)
            dialog.accepted.connect(lambda: self._controller.set_axes(dialog.axes))
            dialog.open()

    def _edit_group(self, which: int, axis: Axis) -> None:
        dialog = GroupDialog(axis, self._buses, self)
        dialog.accepted.connect(lambda: self._controller.set_axis(which, dialog.axis))
        dialog.open()

    def _suggest(self) -> None:
        section, overview = self._controller.picture.current, self._controller.grid.overview
        if overview:
            work = partial(_suggestions, overview.network, section.base_point.flow if section else None)
            self._worker.submit(work, partial(self._offer, overview.network), self._controller.report)

    def _offer(self, network: Network, suggestions: tuple[Suggestion, ...]) -> None:
        if self._controller.study.request.case != network.case:
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for suggestion in suggestions:
            names = (
                axis.buses[0] if isinstance(axis, Axis) else axis.brief(network) for axis in suggestion.axes
            )
            buses = " and ".join(dict.fromkeys(map(str, names)))
            menu.addAction(
                f"{suggestion.reason}\t{menu_text(buses)}",
                partial(self._controller.set_axes, suggestion.axes),
            )
        if not suggestions:
            menu.addAction("This case has too few loads and generators to suggest a pair").setEnabled(False)
        menu.popup(self.suggest.mapToGlobal(self.suggest.rect().bottomLeft()))


def _suggestions(network: Network, flow: PowerFlow | None, progress: Progress) -> tuple[Suggestion, ...]:
    progress("Looking for buses", 0.0)
    flow = flow or solve_power_flow(network)
    if not flow.converged:
        raise GridleewayError("Buses can be suggested once the case has a base point.")
    return suggest_axes(flow) + suggest_transfers(flow.network)
