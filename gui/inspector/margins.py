"""The table of distances from the probed point to the edges."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent

from ...core.arrays import Point
from ...core.continuation.space import Plane
from ...core.network.contingency import label_of
from ...core.network.limits import Limit
from ...core.network.outage import named
from ...core.section.margins import HEADINGS, Margin
from ...core.section.moves import INTO_GENERATION, INTO_LOAD, axis_moves, margin_in_words, move_in_words
from ...core.section.result import Section
from ...core.wording import rounded_down
from ...drawing.curves import limit_kind
from ..state.controller import Controller
from ..widgets.table import Row, Table
from ..widgets.text import breakable, decimals_for, number

ARROWS = {"-x": "←", "+x": "→", "-y": "↓", "+y": "↑", "-xy": "↙", "+xy": "↗", "+x-y": "↘", "-x+y": "↖"}
SHORTER = {
    "reactive injection": "MVAr",
    "injection": "MW",
    "generation": "gen.",
}  # where two words share a cell
PAST_ZERO = {INTO_GENERATION: "into generation", INTO_LOAD: "into load"}
COLUMNS = (
    (
        "Move",
        "Along an axis, along a diagonal, or straight to the nearest edge. "
        "On a diagonal each axis moves by the distance, and X is named first. "
        "“Into gen.” sheds all of a load and goes on as generation.",
        "↘ more, less",
    ),
    ("Limit met", "The limit that ends the actual margin, and any outage after which it is met.", ""),
    ("Proved", "How far the marker stays proved safe (certified). From outside it is negative.", "−000.0 MW"),
    (
        "Actual",
        "How far it stays feasible by power flow (the true set), or with outages listed secure. "
        "From outside it is negative.",
        "−000.0 MW",
    ),
)


def distance_text(section: Section, direction: str, distance: float | None) -> str:
    if distance is None:
        return "–"
    units = [axis.unit for axis in section.request.axes]
    moved = {unit for unit, letter in zip(units, "xy", strict=True) if letter in direction} or set(units)
    unit = moved.pop() if len(moved) == 1 else "MVA" if direction == "worst" else "/".join(units)
    decimals = decimals_for(section.view.extent.min()) if abs(distance) < 1000 else 0
    return f"{number(rounded_down(distance, decimals), decimals)} {unit}"


def short_label(limit: Limit) -> str:
    """For a narrow place, where a collapse's whole name would be cut off before its bus."""
    shorter = {"nose": "Nose", "collapse": f"Collapse, bus {limit.element}"}
    return shorter.get(limit_kind(limit), limit.label)


def cause_in_words(margin: Margin, gap: str = " ") -> str:
    """The limit at the true edge, and the outage after which it is met."""
    limit = short_label(margin.limit) if margin.limit else "–"
    outage = breakable(label_of(margin.outage))
    return f"{limit}{gap}after\N{NO-BREAK SPACE}{outage}" if margin.outage else limit


class MarginTable(Table):
    """With outages listed, the distances are to the secure edge."""

    def __init__(self, controller: Controller) -> None:
        super().__init__("Margins of the marker", COLUMNS)
        self._controller = controller
        self._margins: tuple[Margin, ...] = ()
        self._named: tuple[Plane, bool] | None = None
        self._moves: set[str] = set()  # all that the first column has held, so that a drag only widens it
        self._unit = ""  # if both axes have it, the heading gives it for all
        self.itemSelectionChanged.connect(self._choose)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        for changed in (
            controller.probing.readout_changed,
            controller.security.readout_changed,
            controller.screening.changed,
        ):
            changed.connect(controller.turns.later(self._show))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show()

    def _show(self) -> None:
        readout = self._controller.probing.readout
        if not self.isVisible():
            return
        if readout is None:
            self.setCurrentCell(-1, -1)
            self.setRowCount(0)
            return
        margins, secure = readout.margins, self._controller.screening.wanted
        if secure:  # the intact grid's must not stand in while these are unknown
            found = self._controller.security.readout
            margins = found.margins if found else ()
        known = {margin.direction: margin for margin in margins}
        listed = tuple(known.get(way, Margin(way, None, None, None, None)) for way in (*ARROWS, "worst"))
        self._margins = listed
        if (readout.section.plane, secure) != self._named:
            self._name_columns(readout.section, secure)
        rows = [self._row_of(readout.section, readout.probe.point, margin) for margin in listed]
        if not self._moves.issuperset(moves := [row.texts[0] for row in rows]):
            self._moves.update(moves)
            self.fit_column(0, list(self._moves))
        self.show_rows(len(rows), rows.__getitem__)

    def _name_columns(self, section: Section, secure: bool) -> None:
        self._named = section.plane, secure
        self.setRowCount(0)  # which forgets their heights
        self.setWordWrap(secure)
        self.show_heading(1, "N−1 limit met" if secure else COLUMNS[1][0])
        self._moves = set()
        x, y = (axis.unit for axis in section.request.axes)
        self._unit = x if x == y else ""
        self.show_heading(0, f"Move, in {self._unit}" if self._unit else "Move")
        for column in (2, 3):
            self.fit_column(column, ["−000.0" if self._unit else "000.0 MVAr"])

    def _row_of(self, section: Section, point: Point, margin: Margin) -> Row:
        short, full, limit = (
            "Worst",
            "Straight to the nearest edge",
            margin.limit.label if margin.limit else "–",
        )
        if margin.direction in HEADINGS:
            short, full = _short_move(section, point, margin), margin_in_words(section, point, margin)
        if margin.edge and (order := move_in_words(section, point, margin.edge)):
            full += f": {order}"
        distances = [
            distance_text(section, margin.direction, far) for far in (margin.certified, margin.feasible)
        ]
        cells = (text.partition(" ")[0] if self._unit or "/" in text else text for text in distances)
        after = f" after the loss of {named([margin.outage])}" if margin.outage else ""
        help = f"{full}\n{limit}{after}\nProved {distances[0]}, actual {distances[1]}"
        cause = cause_in_words(margin, "\n")
        return Row((short, cause, *cells), help=help, limit=margin.limit.label if margin.limit else "")

    def _choose(self) -> None:
        if rows := self.selectionModel().selectedRows():
            self._controller.select(self._margins[rows[0].row()].limit)


def _short_move(section: Section, point: Point, margin: Margin) -> str:
    """Shorter than `margin_in_words`, since the arrow says which axis is meant."""
    direction, each = margin.direction, axis_moves(section, point, margin)
    moves = [PAST_ZERO.get(words, words).split(" ", 1) for words in each if words]
    if len(moves) == 1:
        how, what = moves[0]
        return f"{ARROWS[direction]} {how} {SHORTER[what] if ' ' in what else what}"
    (x_how, x_what), (y_how, y_what) = ((how, SHORTER.get(what, what)) for how, what in moves)
    if x_what != y_what or (x_how != y_how and "into" in (x_how, y_how)):
        return f"{ARROWS[direction]} {x_how} {x_what}, {y_how} {y_what}"
    both = f"X and Y {x_how}" if x_how == y_how else f"X {x_how}, Y {y_how}"
    return f"{ARROWS[direction]} {both} {y_what}".removesuffix(" transfer")
