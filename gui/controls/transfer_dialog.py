"""The dialog that builds a transfer from a source and a sink."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QVBoxLayout, QWidget

from ...core.errors import GridleewayError
from ...core.network.model import Network
from ...core.section.areas import AreaInfo, area_list, area_transfers
from ...core.section.axes import Axis
from ...core.section.suggest import axis_beside
from ...core.section.transfers import DIVISIONS, AnyAxis, AreaSide, Side, Transfer, directions_of
from ..widgets.basic import Choice, button, row
from ..widgets.table import Row, Table
from ..widgets.text import plain_label
from .buses import BusList, BusPicker
from .group_dialog import GroupDialog

KINDS = {
    "p": "A bus or a group",
    "pf": "Load at a bus or a group, fixed power factor",
    "gen:area": "Generation of an area",
    "load:area": "Load of an area",
    "gen:zone": "Generation of a zone",
    "load:zone": "Load of a zone",
}
KIND_HELP = (
    "A bus moves its generators if it has any, and otherwise its load. An area's generators share by "
    "their room, and its loads scale together at constant power factor."
)
WIDEST = "000,000"
COLUMNS = (
    ("Area", "Its number in the case, and any name.", ""),
    ("Buses", "How many it has.", "00,000"),
    ("Load", "In MW.", WIDEST),
    ("Gen.", "Its generation, in MW.", WIDEST),
    ("Room up", "How many MW its generators can rise.", WIDEST),
    ("Down", "How many MW its generators can fall.", WIDEST),
)
ABOUT = (
    "The axis is the MW moved from the base point. The source generates more or consumes less, "
    "and the sink does the opposite.\nLoad, generation and its room up and down are in MW."
)
ABOUT_GROUP = "Each bus takes its share of this side of the transfer."


class SideForm(QWidget):
    changed = Signal()

    def __init__(self, name: str, side: Side | None, network: Network, buses: BusList) -> None:
        super().__init__()
        self._buses, self._typed = buses, ""
        self._areas = {division: area_list(network, division) for division in DIVISIONS}
        self._listed: tuple[AreaInfo, ...] = ()
        self.kind = Choice(f"{name} kind", KIND_HELP, KINDS)
        self.picker = BusPicker(
            f"{name} bus", "Type a number, part of a name, or a group such as 4+5.", buses
        )
        self.group = button("Group…", "Move several buses together, in shares that you give.")
        self.table = Table(f"{name} areas", COLUMNS)
        self._rest = QWidget()  # takes the table's room while that is hidden
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(plain_label(name, role="heading"))
        layout.addWidget(self.kind)
        layout.addLayout(row(self.picker, self.group))
        layout.addWidget(self.table, 1)
        layout.addWidget(self._rest, 1)

        self.picker.show_text("")
        if isinstance(side, Axis):
            self._pick(str(replace(side, kind="p")))
        kind = f"{side.kind}:{side.division}" if isinstance(side, AreaSide) else side.kind if side else "p"
        self.kind.show_key(kind if kind in KINDS else "p")
        self._show_kind()
        if isinstance(side, AreaSide):
            self.select(side.number)
        self.kind.activated.connect(self._show_kind)
        self.picker.picked.connect(self._pick)
        self.group.clicked.connect(self._edit_group)
        self.table.itemSelectionChanged.connect(self.changed)

    @property
    def side(self) -> Side | None:
        """None until it is chosen. Raises `GridleewayError` if what was typed is no bus or group."""
        kind, _, division = self.kind.currentData().partition(":")
        if division:
            rows = self.table.selectionModel().selectedRows()
            return AreaSide(kind, division, self._listed[rows[0].row()].number) if rows else None
        if not self._typed:
            return None
        axis = Axis.parse(self._typed)
        return axis if self._typed[0].isalpha() else replace(axis, kind=kind)

    def select(self, number: int) -> None:
        """An area or a zone of the table."""
        for at, area in enumerate(self._listed):
            if area.number == number:
                self.table.selectRow(at)

    def _show_kind(self) -> None:
        division = self.kind.currentData().partition(":")[2]
        for widget in (self.picker, self.group, self._rest):
            widget.setVisible(not division)
        self.table.setVisible(bool(division))
        if division and (areas := self._areas[division]) is not self._listed:
            self.table.clearSelection()
            self._listed = areas
            self.table.show_heading(0, division.capitalize())
            self.table.show_rows(len(areas), lambda at: _row(areas[at]))
        self.changed.emit()

    def _pick(self, text: str) -> None:
        self._typed = text
        self.picker.show_text(self._buses.lines.get(int(text), text) if text.isdecimal() else text)
        self.changed.emit()

    def _edit_group(self) -> None:
        try:
            group = Axis.parse(self._typed)
        except GridleewayError:
            group = None
        dialog = GroupDialog(group, self._buses, self, about=ABOUT_GROUP)
        dialog.accepted.connect(lambda: self._pick(str(dialog.axis)))
        dialog.open()


class TransferDialog(QDialog):
    """`axes` holds both, since the other axis gives way if the transfer takes in its bus."""

    def __init__(
        self, axes: tuple[AnyAxis, ...], which: int, network: Network, buses: BusList, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Transfer on the {'XY'[which]} Axis")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.axes, self._which, self._other, self._network = axes, which, axes[1 - which], network
        source, sink = _first_sides(axes[which], self._other, network)
        self.source = SideForm("From (source)", source, network, buses)
        self.sink = SideForm("To (sink)", sink, network, buses)
        self.summary, self.problem = plain_label(wrap=True), plain_label(wrap=True, role="problem")
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        sides = QHBoxLayout()
        sides.setSpacing(16)
        for form in (self.source, self.sink):
            sides.addWidget(form, 1)
            form.changed.connect(self._check)
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label(ABOUT, wrap=True))
        layout.addLayout(sides, 1)
        for widget in (self.summary, self.problem, buttons):
            layout.addWidget(widget)
        self._check()
        self.resize(112 * self.fontMetrics().horizontalAdvance("0"), 440)

    def _check(self) -> None:
        self.ok.setEnabled(False)
        self.summary.clear()
        self.problem.clear()
        try:
            source, sink = self.source.side, self.sink.side
            if source is None or sink is None:
                self.summary.setText(f"Choose the {'sink' if source else 'source'}.")
                return
            transfer = Transfer(source, sink)
            transfer.move(self._network)
        except GridleewayError as error:
            self.problem.setText(str(error))
            return
        other, letter, words = self._other, "YX"[self._which], f"{transfer.title(self._network)}."
        try:
            directions_of((transfer, other), self._network)
        except GridleewayError as error:
            if isinstance(other, Axis) and (beside := axis_beside(transfer, self._network)):
                words += f" The {letter} axis cannot stay at {other}, and moves to bus {beside}."
                other = beside
            else:  # it may be accepted all the same, or no pair of transfers over all buses could be built
                self.problem.setText(f"The {letter} axis must then change too. {error}")
        self.axes = (other, transfer) if self._which else (transfer, other)
        self.summary.setText(words)
        self.ok.setEnabled(True)


def _first_sides(axis: AnyAxis, other: AnyAxis, network: Network) -> tuple[Side | None, Side | None]:
    """The axis's own, or a transfer between areas if there are any, or else its bus as the source."""
    for transfer in (axis, *(each for each in area_transfers(network) if each != other)):
        if isinstance(transfer, Transfer):
            return transfer.source, transfer.sink
    assert isinstance(axis, Axis)
    return axis, None


def _row(area: AreaInfo) -> Row:
    figures = area.buses, area.load_mw, area.generation_mw, area.up_mw, area.down_mw
    texts = (f"{figure:z,.0f}".replace("-", "−").replace("inf", "no limit") for figure in figures)
    return Row((f"{area.number} {area.name}".strip(), *texts))
