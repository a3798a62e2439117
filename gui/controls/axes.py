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
from ...core.section.suggest import Suggestion, suggest_axes
from ...core.section.transfers import AnyAxis, Transfer, parse_axis
from ..process.worker import Worker
from ..state.controller import Controller
from ..widgets.basic import Choice, button, row
from ..widgets.text import plain_label
from .buses import BusList, BusPicker, GroupDialog

KINDS = {"p": "Active power", "q": "Reactive power", "pf": "Load, fixed power factor"}
PICKER_HELP = (
    "The bus whose injection moves along this axis. Type its number or part of its name, "
    "or a group such as 4+5 or 4:70+5:30."
)
KIND_HELP = "What moves: the bus's MW, its MVAr, or its load with MVAr following MW."


class AxisControls(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self._worker = controller, controller.watch(Worker(self))
        self._buses = BusList(self)
        self._shown: tuple[AnyAxis, AnyAxis] | None = None
        self.pickers = [BusPicker(f"{letter} axis", PICKER_HELP, self._buses) for letter in "XY"]
        self.kinds = [Choice(f"{letter} axis quantity", KIND_HELP, KINDS) for letter in "XY"]
        self.groups = [
            button("Group…", "Move several buses together, in shares that you give.") for _ in "XY"
        ]
        self.suggest = button("Suggest", "Pairs of buses that are worth looking at.")
        self.swap = button("Swap", "Exchange the two axes.")
        self.suggest.clicked.connect(self._suggest)
        self.swap.clicked.connect(lambda: controller.set_axes(controller.study.request.axes[::-1]))

        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        heading = plain_label("Axes", role="heading")
        layout.addLayout(row(heading, self.suggest, self.swap, stretch=(1, 0, 0)), 0, 0, 1, 2)
        for which, letter in enumerate("XY"):
            layout.addWidget(plain_label(letter), 1 + 2 * which, 0)
            layout.addWidget(self.pickers[which], 1 + 2 * which, 1)
            layout.addLayout(row(self.kinds[which], self.groups[which]), 2 + 2 * which, 1)
            self.pickers[which].picked.connect(partial(self._pick, which))
            self.kinds[which].activated.connect(lambda _, which=which: self._set_kind(which))
            self.groups[which].clicked.connect(lambda _=False, which=which: self._edit_group(which))
        controller.grid.changed.connect(self._show_buses)
        controller.study_changed.connect(self._show)

    def _show_buses(self) -> None:
        overview = self._controller.grid.overview
        if (buses := overview.buses if overview else ()) is not self._buses.buses:
            self._buses.show_buses(buses)
            self._shown = None
            self._show()

    def _show(self) -> None:
        axes = self._controller.study.request.axes
        if axes != self._shown:
            self._shown = axes
            for axis, picker, kind in zip(axes, self.pickers, self.kinds, strict=True):
                kind.setEnabled(isinstance(axis, Axis))
                if isinstance(axis, Transfer):
                    picker.show_text(str(axis))
                    continue
                members = str(replace(axis, kind="p"))
                picker.show_text(
                    self._buses.lines.get(axis.buses[0], members) if len(axis.buses) == 1 else members
                )
                kind.show_key(axis.kind)

    def _pick(self, which: int, text: str) -> None:
        try:
            axis = parse_axis(text)
        except GridleewayError as error:
            self._controller.report(error)
            return
        if isinstance(axis, Axis) and not text[0].isalpha():
            axis = replace(axis, kind=self.kinds[which].currentData())
        self._controller.set_axis(which, axis)

    def _set_kind(self, which: int) -> None:
        axis = self._controller.study.request.axes[which]
        if isinstance(axis, Axis):
            self._controller.set_axis(which, replace(axis, kind=self.kinds[which].currentData()))

    def _edit_group(self, which: int) -> None:
        axis = self._controller.study.request.axes[which]
        if isinstance(axis, Transfer):
            return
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
            buses = " and ".join(dict.fromkeys(str(axis.buses[0]) for axis in suggestion.axes))
            menu.addAction(
                f"{suggestion.reason}\t{buses}", partial(self._controller.set_axes, suggestion.axes)
            )
        if not suggestions:
            menu.addAction("This case has too few loads and generators to suggest a pair").setEnabled(False)
        menu.popup(self.suggest.mapToGlobal(self.suggest.rect().bottomLeft()))


def _suggestions(network: Network, flow: PowerFlow | None, progress: Progress) -> tuple[Suggestion, ...]:
    progress("Looking for buses", 0.0)
    flow = flow or solve_power_flow(network)
    if not flow.converged:
        raise GridleewayError("Buses can be suggested once the case has a base point.")
    return suggest_axes(flow)
