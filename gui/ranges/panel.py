"""The Ranges panel: choose the buses, and read their ranges with all that they hold for."""

from dataclasses import replace

from PySide6.QtWidgets import QPlainTextEdit, QSizePolicy, QVBoxLayout, QWidget

from ...core.ranges.choice import LOADS, WEIGHTS, RangedBus
from ...core.ranges.model import Ranges
from ...drawing.figure.caption import exceptions_in_short, ranges_caption
from ...drawing.ranges import NO_RANGES, NOT_SECURE
from ..controls.buses import BusList, BusPicker
from ..state.controller import Controller
from ..widgets.basic import Choice, Number, button, check_box, lay_out_around, row
from ..widgets.text import plain_label
from .choosing import RangeChoosing
from .table import RangeTable, range_in_words

DIRECTIONS = {"both": "Both ways", "down": "More load only", "up": "More export only"}
INVITATION = "Give each of many buses a range in MW, such that every combination is proved feasible."
PICKER_HELP = "Type numbers such as 5,7,9 or part of a name, or choose from the list or in the network."
EQUAL_HELP = (
    "Give every bus the same room, times its weight, within the smallest cap. "
    "Otherwise the product of the widths is the largest."
)
LARGEST_CAP = 1e6


class RangesPanel(QWidget):
    """The buttons that write a file are connected by its owner."""

    def __init__(self, controller: Controller, do: RangeChoosing) -> None:
        super().__init__()
        self._controller, self._state, self._do = controller, controller.ranges, do
        self._buses = BusList(self)
        self.picker = BusPicker("Add buses", PICKER_HELP, self._buses, placeholder="Add buses: 5,7,9")
        self.loads = button("All Loads", "Add every bus that has a load and no generator.")
        self.axes = button("The Axes", "Add the buses of the picture, which then shows their rectangle.")
        self.none = button("None", "Empty the list.")
        self.direction = Choice("Direction", "Which way a bus may move from its present value.", DIRECTIONS)
        self.equal = check_box("Equal", EQUAL_HELP)
        self.summary, self.caution = plain_label(wrap=True), plain_label(wrap=True, role="caution")
        self.stop = button("Cancel", "Stop finding the ranges, or start again.")
        self.table, self.scope = RangeTable(), plain_label(role="muted")
        self.remove = button("Remove", "Take the selected buses off the list (Delete).")
        self.remove.setProperty("role", "link")
        self.weight, self.cap = Number("Weight", *WEIGHTS, 0.5, 3), Number("Cap", -1, LARGEST_CAP, 1, 3)
        self.cap.setSpecialValueText("none")
        self.weight.setToolTip("A bus of greater weight gets more of the room.")
        self.cap.setToolTip("The most MW that a bus may move either way. Type −1 for none.")
        self.details = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.details.setAccessibleName("What limits the ranges, and what they hold for")
        self.zoom = button("Zoom", "Zoom the picture to the rectangle of its two axes' ranges.")
        self.csv = button("CSV…", "Save the ranges as a table.")
        self.figure = button("Figure…", "Save or copy the ranges as a figure.")
        self._shown: object = None
        self._lay_out()

        self.picker.picked.connect(do.add_typed)
        self.loads.clicked.connect(lambda: do.add_typed(LOADS))
        self.axes.clicked.connect(lambda: do.add(do.axis_buses))
        self.zoom.clicked.connect(do.fit_view)
        self.none.clicked.connect(do.clear)
        self.direction.activated.connect(
            lambda: do.change("change the ranges' direction", direction=self.direction.currentData())
        )
        self.equal.clicked.connect(lambda on: do.change("change how ranges are shared", equal=on))
        for box, apply in ((self.weight, self._set_weight), (self.cap, self._set_cap)):
            box.valueChanged.connect(apply)
            box.lineEdit().returnPressed.connect(apply)  # the value shown may be only the first bus's
        self.stop.clicked.connect(
            lambda: self._state.resume() if self._state.stopped else self._state.cancel()
        )
        for wanted in (self.remove.clicked, self.table.removal_wanted):
            wanted.connect(lambda: do.remove({each.bus for each in self.table.selected}))
        self.table.itemSelectionChanged.connect(self._show_selection)
        controller.grid.changed.connect(controller.turns.later(self._list_buses))
        for changed in (controller.study_changed, self._state.changed, controller.palette_changed):
            changed.connect(self._show)
        for changed in (controller.picture.changed, self._state.changed):
            changed.connect(lambda: self.zoom.setEnabled(do.rectangle is not None))
        self.setEnabled(False)

    @property
    def ranges(self) -> Ranges | None:
        """As they are shown and exported: with a note on the outages that the study lists."""
        ranges = self._state.current
        if ranges and ranges.ranges and self._controller.study.contingencies:
            return replace(ranges, notes=(NOT_SECURE, *ranges.notes))
        return ranges

    def _lay_out(self) -> None:
        for each in (self.loads, self.axes, self.none, self.zoom, self.csv, self.figure):
            each.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        for label in (self.summary, self.caution, self.scope):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        line = self.fontMetrics().lineSpacing()
        self.summary.setMinimumHeight(2 * line + 4)
        self.details.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self.details.setMinimumHeight(4 * line)
        top, bottom = QVBoxLayout(), QVBoxLayout()
        top.addWidget(self.picker)
        top.addLayout(row(self.loads, self.axes, self.none))
        top.addLayout(row(self.direction, self.equal))
        top.addLayout(row(self.summary, self.stop, stretch=(1, 0)))
        top.addWidget(self.caution)
        bottom.addLayout(row(self.scope, self.remove, stretch=(1, 0)))
        bottom.addLayout(
            row(plain_label("Weight"), self.weight, plain_label("Cap"), self.cap, stretch=(0, 1, 0, 1))
        )
        bottom.addWidget(self.details, 1)
        bottom.addLayout(row(self.zoom, self.csv, self.figure))
        lay_out_around(self, top, self.table, bottom, stretch=1)

    def _list_buses(self) -> None:
        overview = self._controller.grid.overview
        self._buses.show_buses(overview.buses if overview else ())
        self.picker.show_text("")

    def _show(self) -> None:
        controller, state = self._controller, self._state
        if not controller.has_study:
            return
        study, choice = controller.study, controller.study.ranges
        inputs = (
            (choice, study.request, bool(study.contingencies), controller.palette),
            (state.current, state.problem, state.stopped),
        )
        if inputs == self._shown:  # the study also changes on every frame of a drag
            return
        self._shown, ranges = inputs, self.ranges
        proved = bool(ranges and ranges.ranges)
        self.setEnabled(True)
        self.axes.setEnabled(bool(self._do.axis_buses))
        for each in (self.none, self.weight, self.cap):
            each.setEnabled(bool(choice.buses))
        for each in (self.csv, self.figure):
            each.setEnabled(proved)
        self.direction.show_key(choice.direction)
        self.equal.setChecked(choice.equal)
        self.summary.setText(self._summary())
        self.stop.setVisible(bool(choice.buses) and not (ranges or state.problem))
        self.stop.setText("Resume" if state.stopped else "Cancel")
        if ranges or state.problem or not choice.buses:  # meanwhile it stays, so that no control moves
            cautions = (
                [NOT_SECURE] * bool(study.contingencies) + exceptions_in_short(ranges) if ranges else []
            )
            self.caution.setText(" ".join(cautions))
            self.caution.setVisible(bool(cautions))
        self.table.show_ranges(choice.buses, ranges, controller.palette)
        self._show_selection()

    def _summary(self) -> str:
        state, count = self._state, len(self._do.choice.buses)
        if not count:
            return INVITATION
        if state.problem:
            return str(state.problem)
        if state.current is None:
            return "Stopped before the ranges were found." if state.stopped else "Finding the ranges…"
        if not state.current.ranges:
            return " ".join([f"{NO_RANGES}.", *state.current.notes[:1]])
        return "✓ Every combination of these net injections, in MW, is proved feasible."

    @property
    def _edited(self) -> list[RangedBus]:
        return self.table.selected or list(self.table.buses)

    def _set_weight(self) -> None:
        self._do.edit({each.bus for each in self._edited}, "change a weight", weight=self.weight.value())

    def _set_cap(self) -> None:
        cap = None if self.cap.value() < 0 else self.cap.value()
        self._do.edit({each.bus for each in self._edited}, "change a cap", cap=cap)

    def _show_selection(self) -> None:
        selected, ranges = self.table.selected, self._state.current
        self.remove.setVisible(bool(selected))
        whom = f"{len(selected):,} selected buses" if selected[1:] else "every bus, or select some"
        self.scope.setText(f"For bus {selected[0].bus}" if len(selected) == 1 else f"For {whom}")
        first = next(iter(self._edited), RangedBus(0))
        self.weight.show_value(first.weight)
        self.cap.show_value(-1 if first.cap is None else first.cap)
        lines: list[str] = []
        if ranges:
            own = [each for each in ranges.ranges if len(selected) == 1 and each.bus == selected[0].bus]
            lines += [range_in_words(ranges, each) for each in own]
            lines += ["Limited by:", *(f"• {each}" for each in ranges.binding)] if ranges.binding else []
            lines += [*ranges.notes, "", ranges_caption(replace(ranges, notes=()))]
        self.details.setPlainText("\n".join(lines).strip())
