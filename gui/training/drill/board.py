"""The control room's board beside a drill's plot: the network diagram, over the list of alarms."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from ....core.arrays import Point
from ....core.network.actions import AT_BUS
from ....core.network.contingency import elements_of, label_of
from ....core.network.outage import buses_of
from ....core.progress import Progress
from ....core.section.probe import State, state_at
from ....core.section.result import Section
from ....core.training.drills.debrief import Event
from ....core.training.simulation.alarms import Alarm
from ....core.training.simulation.security import Threat
from ....drawing.palette import LIGHT, Palette
from ...plot.axis_marks import moved_buses
from ...plot.network_view import Element, NetworkView
from ...process.throttle import Throttle
from ...process.worker import Worker
from ...state.grid import GridState
from ...widgets.table import Row, Table

REDRAW_MS = 100
SIGNS = {
    "trip": "✕", "violation": "✕", "collapse": "✕",
    "warning": "△", "saturation": "▲", "action": "→", "cleared": "✓",
}  # fmt: skip


class Board(QSplitter):
    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.diagram = NetworkView()
        self.log = Table("Alarms", (("Time", "Simulated.", "000.0 s"), ("Alarms", "The newest first.", "")))
        self.log.setWordWrap(True)
        self.diagram.chart.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # a click leaves the keyboard with the plot
        self.log.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.log.setSelectionMode(Table.SelectionMode.NoSelection)
        for part, share in ((self.diagram, 3), (self.log, 2)):
            self.addWidget(part)
            self.setStretchFactor(self.indexOf(part), share)
        self.setSizes([360, 240])
        self._colours = LIGHT
        self._rows: list[Row] = []
        self._threat = ""
        self._wanted: tuple[Section, Point] | None = None
        self._solved: tuple[Section, State | None] | None = None
        self._grid, self._worker = GridState(self), Worker(self)
        self._solve = Throttle(self, self._ask, REDRAW_MS)
        self.log.horizontalHeader().sectionResized.connect(self._fill)  # as by a scroll bar: lines wrap anew
        self._grid.changed.connect(self._show_grid)

    def set_colours(self, colours: Palette) -> None:
        self._colours = colours
        self.diagram.set_colours(colours)

    def clear(self) -> None:
        self._wanted = self._solved = None
        self._worker.cancel()
        self.diagram.show_state(None, None)
        self._show_threat("")

    def show_point(self, section: Section, point: Point) -> None:
        """The section is the grid as it stands, with its trip and its actions."""
        if self._wanted != (section, point):
            self._wanted = section, point
            self._grid.follow(section.request.case, section)
            self._solve.request()

    def show_alarms(self, alarms: Sequence[Alarm], threats: Sequence[Threat]) -> None:
        """The worst next outage that would not be survived glows in the diagram."""
        colours, worst = self._colours, next((threat.outage for threat in threats if threat.fatal), "")
        if worst != self._threat:
            self._show_threat(worst)
        tints = {"✕": colours.verdicts["violated"], "△": colours.lettering("q"), "▲": colours.lettering("q")}
        # The newest come first, but within one tick the cause stays above its effects.
        signed = ((alarm, SIGNS[alarm.kind]) for alarm in sorted(alarms, key=lambda each: -each.tick))
        rows = [Row((alarm.time, f"{sign} {alarm.text}"), tints.get(sign)) for alarm, sign in signed]
        self._list("Time", "Alarms" if rows else "Alarms: none", rows)

    def show_calls(self, calls: Sequence[Event]) -> None:
        colour = {True: self._colours.verdicts["certified"], False: self._colours.verdicts["violated"]}
        rows = [
            Row((str(call.at + 1), f"{call.heading}. {call.text}"), colour[call.good]) for call in calls[::-1]
        ]
        self._list("Point", "Your calls so far", rows)

    def _list(self, when: str, what: str, rows: list[Row]) -> None:
        self.log.show_heading(0, when)
        self.log.show_heading(1, what)
        if rows != self._rows:
            self._rows = rows
            self._fill()

    def _fill(self) -> None:
        self.log.show_rows(len(self._rows), self._rows.__getitem__)

    def _ask(self) -> None:
        if self._wanted:
            self._worker.submit(partial(_solved, *self._wanted), self._show_state, interrupt=False)

    def _show_grid(self) -> None:
        self.diagram.show_grid(self._grid.overview)
        if self._solved:
            self._show_state(self._solved)

    def _show_state(self, solved: tuple[Section, State | None]) -> None:
        self._solved = section, state = solved
        request, overview, diagram = section.request, self._grid.overview, self.diagram
        if overview is None or overview.network.case != request.case:
            return
        diagram.show_state(section.plane.network, state, elements_of(request.outages))
        diagram.show_moved(moved_buses(request, section, overview.network))
        diagram.show_changed(
            {
                Element("bus", int(each.element))
                if each.kind in AT_BUS
                else Element("branch", each.element): each.label
                for each in request.actions
            }
        )
        self._show_caveats()

    def _show_threat(self, outage: str) -> None:
        self._threat, first = outage, elements_of([outage])[0]
        generator = first.lower().startswith("gen:")
        element = Element("bus", min(buses_of(first))) if generator else Element("branch", first)
        self.diagram.show_selected(element if outage else None)
        self._show_caveats()

    def _show_caveats(self) -> None:
        off = self.diagram.unenforced(self._solved[0].request.limits.kinds) if self._solved else []
        threat = [f"Highlighted: {label_of(self._threat)}, the worst next outage"] if self._threat else []
        self.diagram.show_caveats(threat + off)


def _solved(section: Section, point: Point, progress: Progress) -> tuple[Section, State | None]:
    return section, state_at(section.plane, point)
