"""The table of the Ranges panel, with a bar in each row."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter
from PySide6.QtWidgets import QAbstractItemView, QStyledItemDelegate, QStyleOptionViewItem

from ...core.export.ranges import inward
from ...core.ranges.choice import RangedBus
from ...core.ranges.model import BusRange, Ranges
from ...core.section.axes import telling_name
from ...drawing.items import Style
from ...drawing.palette import LIGHT, Palette
from ..plot.paint import draw_symbol, pen
from ..widgets.table import Row, Table

COLUMNS = (
    ("Bus", "With its weight (×), its cap (≤) and a constant power factor (pf).", "0000"),
    ("Low", "The lowest net injection in MW, which is the most load. It is rounded up.", "−000.0"),
    ("load ↔ export", "The room either side of the present value, which is the dot. All have one scale.", ""),
    ("High", "The highest net injection in MW, which is the least load. It is rounded down.", "−000.0"),
)
BUS, LOW, BAR, HIGH = range(4)
INSET = 5  # pixels around a bar


class _BarPainter(QStyledItemDelegate):
    def __init__(self, parent: Table) -> None:
        super().__init__(parent)
        self.colours = LIGHT
        self._ranges: tuple[BusRange, ...] = ()
        self._down = self._up = 0.0  # the most room of any bus

    def show_ranges(self, ranges: tuple[BusRange, ...]) -> None:
        self._ranges = ranges
        self._down = max((each.present - each.low for each in ranges), default=0.0)
        self._up = max((each.high - each.present for each in ranges), default=0.0)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().paint(painter, option, index)
        if index.row() >= len(self._ranges):
            return
        each, room = self._ranges[index.row()], QRectF(option.rect).adjusted(INSET, INSET, -INSET, -INSET)
        scale = room.width() / (self._down + self._up or 1.0)
        present = room.left() + scale * self._down
        room.setLeft(present - scale * (each.present - each.low))
        room.setWidth(scale * each.width)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(self.colours.restriction_edge))
        painter.setBrush(QColor(self.colours.restriction))
        painter.drawRect(room)
        dot = Style(fill=self.colours.base, symbol="dot", size=3.2)
        draw_symbol(painter, QPointF(present, room.center().y()), dot)
        painter.restore()


class RangeTable(Table):
    removal_wanted = Signal()

    def __init__(self) -> None:
        super().__init__("Ranges", COLUMNS)
        self.buses: tuple[RangedBus, ...] = ()
        self._bars = _BarPainter(self)
        self.setItemDelegateForColumn(BAR, self._bars)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    @property
    def selected(self) -> list[RangedBus]:
        rows = sorted(index.row() for index in self.selectionModel().selectedRows())
        return [self.buses[at] for at in rows if at < len(self.buses)]

    def show_ranges(self, buses: tuple[RangedBus, ...], ranges: Ranges | None, colours: Palette) -> None:
        if [each.bus for each in buses] != [each.bus for each in self.buses]:
            self.clearSelection()
        self.buses, self._bars.colours, found = buses, colours, ranges.ranges if ranges else ()
        self._bars.show_ranges(found)
        ends = [inward(each.low, each.high) for each in found] or [("–", "–")] * len(buses)
        names = list(map(_name, buses))
        helps = [range_in_words(ranges, each) for each in found] if ranges and found else [""] * len(buses)
        self.show_rows(len(buses), lambda at: Row((names[at], ends[at][0], "", ends[at][1]), help=helps[at]))
        self.fit_column(BUS, names)
        for side, column in enumerate((LOW, HIGH)):
            self.fit_column(column, [COLUMNS[column][2], *(pair[side] for pair in ends)])
        self.viewport().update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.removal_wanted.emit()
        else:
            super().keyPressEvent(event)


def range_in_words(ranges: Ranges, each: BusRange) -> str:
    down, up = inward(each.low - each.present, each.high - each.present)
    now = f"{each.present:z.6g}".replace("-", "−")
    name = telling_name(each.bus, ranges.bus_name(each.bus))
    return f"Bus {each.bus}{f' ({name})' if name else ''} is at {now} MW, and may move by {down} to +{up} MW."


def _name(each: RangedBus) -> str:
    weight = f" ×{each.weight:g}" if each.weight != 1 else ""
    cap = "" if each.cap is None else f" ≤{each.cap:g}"
    return f"{each.bus}{' pf' * (each.kind == 'pf')}{weight}{cap}"
