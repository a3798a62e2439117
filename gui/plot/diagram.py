"""The network diagram: buses coloured by voltage margin, and branches by loading, at the probed point."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QPainter
from PySide6.QtWidgets import QMenu, QVBoxLayout, QWidget

from ...core.arrays import Floats, Ints, Point
from ...core.geometry import View
from ...core.network.contingency import elements_of
from ...core.network.labels import outage_of
from ...core.network.limits import Limit
from ...core.network.outage import buses_of
from ...core.section.axes import Axis
from ...core.section.probe import State
from ...drawing.palette import Palette
from ..process.throttle import Throttle
from ..state.controller import Controller
from ..state.grid import CaseOverview
from ..widgets.text import tip
from .axis_marks import MovedBuses, draw_badges, draw_shades, moved_buses
from .chart import Chart
from .layer import Key
from .legend import Legend, dot_key
from .paint import (
    Screen,
    draw_dots,
    draw_message,
    draw_names,
    draw_tag,
    nearest_segment,
    pen,
    segments_of,
    tinted,
)
from .saturation import draw_triangles, saturation_keys, saturation_line

# Where each colour of `Palette.stress` after the first begins. A limit that is just met is not broken.
VOLTAGE_MARGINS = (0.25, 0.12, 0.04, -1e-5)
LOADINGS = (0.5, 0.75, 0.9, 1 + 1e-5)
STRESS_NAMES = ("Ample", "Fair", "Tight", "Near limit", "Over")
NO_READING, OUT = -1, -2  # a bus that is out is cut off
NUMBERED_FROM = 24  # pixels between buses
ON_BRANCHES = ("angle", "flow")
HELP = (
    "Buses show their voltage margin, and branches their loading, at the marker. Squares are generators, "
    "and triangles are generators saturated at Qmax or Qmin. Shaded buses move with an axis. "
    "Click a bus to make it an axis. Scroll to zoom, drag to pan, double-click to see it all."
)


class Element(NamedTuple):
    kind: str  # "bus" or "branch"
    name: int | str  # a bus number, or a branch label such as `4-5:2`


class Diagram(QWidget):
    menu_opening = Signal(QMenu, object)  # with the `Element`: others may add to its menu

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._overview: CaseOverview | None = None
        self._at: Floats = np.zeros((0, 2))
        self._state: State | None = None
        self.bus_stress: Ints = np.zeros(0, int)
        self.branch_stress: Ints = np.zeros(0, int)
        self.modes: Ints = np.zeros(0, int)
        self.moved: list[MovedBuses] = []
        self._hovered: tuple[Point, Element] | None = None

        self.chart, self._legend = Chart(), Legend(rows=1)
        self.chart.setAccessibleName("Network diagram")
        self._legend.setToolTip(tip(HELP))
        self.chart.box.setAspectLocked()
        for side in ("left", "bottom"):
            self.chart.plotItem.hideAxis(side)
        self._network = self.chart.add_canvas(self._paint_network)
        self._top = self.chart.add_canvas(self._paint_top, 1, live=True)
        self.chart.hovered.connect(self._hover)
        self.chart.clicked.connect(self._click)
        self.chart.menu_requested.connect(self._click)
        self.chart.scene().sigMouseClicked.connect(lambda click: self._fit() if click.double() else None)
        self.chart.box.sigResized.connect(self._fit)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.chart, 1)
        layout.addWidget(self._legend)

        self._recolour = Throttle(self, self._show_state, 100)
        controller.grid.changed.connect(self._show_grid)
        controller.probing.readout_changed.connect(self._recolour.request)
        controller.selection_changed.connect(self._top.update)
        controller.screening.changed.connect(self._top.update)
        controller.picture.changed.connect(self._show_axes)
        controller.palette_changed.connect(self._show_colours)
        self._show_colours()

    def position_of(self, bus: int) -> QPoint:
        """Of a bus, by its number, in the chart."""
        assert self._overview is not None
        return self.chart.position_of(tuple(self._at[self._overview.network.index(bus)]))

    @property
    def _out(self) -> tuple[str, ...]:
        return elements_of(self._controller.study.request.outages)

    def _show_colours(self) -> None:
        self.chart.set_colours(self._controller.palette)
        self._show_legend()

    def _show_legend(self) -> None:
        colours, section = self._controller.palette, self._controller.picture.section
        keys = [dot_key(*entry) for entry in zip(STRESS_NAMES, colours.stress, strict=True)]
        if section and len(section.plane.switching):
            keys += saturation_keys(colours.background, colours)
        if section and section.cut_off:
            keys.append(Key("Cut off", lambda painter, at: _draw_dead(painter, [at], 8, colours), 9))
        self._legend.show_keys(keys, colours)

    def _show_axes(self) -> None:
        controller, overview, moved = self._controller, self._overview, []
        if overview and overview.network.case == controller.study.request.case:
            moved = moved_buses(controller.study.request, controller.picture.current, overview.network)
        if moved != self.moved:
            self.moved = moved
            self._network.update()
        self._show_legend()
        self._top.update()

    def _show_grid(self) -> None:
        overview, self._hovered = self._controller.grid.overview, None
        self._overview = overview if overview and overview.positions is not None else None
        if overview and overview.positions is not None and overview.positions is not self._at:
            self._at = overview.positions
            self._fit()
        self._show_state()
        self._show_axes()
        self._network.update()

    def _fit(self) -> None:
        if len(self._at):
            tight = View.around(self._at)
            room = 0.06 * tight.extent.max() + 0.2
            self.chart.set_view(View(*(tight.low - room), *(tight.high + room)))

    def _show_state(self) -> None:
        if self._overview is None:
            return
        network, readout = self._overview.network, self._controller.probing.readout
        readout = readout if readout and readout.section.request.case == network.case else None
        state, modes = readout.probe.state if readout else None, np.zeros(network.size, int)
        buses, branches = np.full(network.size, NO_READING), np.full(len(network.f), NO_READING)
        if readout:  # an outage may leave fewer buses and branches than are drawn
            fed = readout.section.plane.network.among(network)
            live = np.isin(network.branch_rows, readout.section.plane.network.branch_rows)
            buses[:], branches[:] = OUT, OUT
            buses[fed], branches[live] = NO_READING, NO_READING
        if state:
            buses[fed], modes[fed] = np.digitize(state.voltage_margins, VOLTAGE_MARGINS), state.modes
            loadings = state.branch_loadings
            branches[live] = np.where(np.isnan(loadings), NO_READING, np.digitize(loadings, LOADINGS))
            # A lost transformer keeps an idle winding, to hold its star point.
            out = self._out
            windings = np.flatnonzero(network.is_star[network.f] | network.is_star[network.t])
            branches[[at for at in windings if outage_of(network.branch_labels[at]) in out]] = OUT
        self._state = state
        shown = buses, branches, modes
        if not all(map(np.array_equal, shown, (self.bus_stress, self.branch_stress, self.modes))):
            self.bus_stress, self.branch_stress, self.modes = shown
            self._network.update()

    def _paint_network(self, painter: QPainter, screen: Screen) -> None:
        colours = self._controller.palette
        if self._overview is None:
            draw_message(painter, screen, "Laying out the network…" * self._controller.has_study, colours)
            return
        network, pixels, spacing = self._overview.network, screen.pixels(self._at), screen.scale[0]
        x, y = pixels.T
        seen = (x > -20) & (x < screen.width + 20) & (y > -20) & (y < screen.height + 20)
        crowded = seen.sum() > 400  # wide lines and round dots would then take too long
        size = float(np.clip(0.36 * spacing, 2, 11))
        draw_shades(painter, pixels, self.moved, size, colours)
        drawn = seen[network.f] | seen[network.t] | (not crowded)
        for stress in np.unique(self.branch_stress).tolist():
            which = drawn & (self.branch_stress == stress)
            colour = colours.muted if stress < 0 else colours.stress[stress]
            width = 1.0 if which.sum() > 300 else 1.1 + 0.45 * max(stress, 0)
            painter.setPen(pen(colour, width, stress == OUT, 0.55 if stress in (NO_READING, 0) else 1.0))
            painter.drawPath(segments_of(pixels[network.f[which]], pixels[network.t[which]]))
        seen &= ~network.is_star  # a three-winding transformer is just three lines that meet
        generator, saturated = np.isin(np.arange(network.size), network.gen_bus), self.modes != 0
        dead = self.bus_stress == OUT
        _draw_dead(painter, map(screen.at, self._at[seen & dead]), max(size, 6), colours)
        for stress in np.unique(self.bus_stress[~dead]).tolist():
            colour = colours.muted if stress < 0 else colours.stress[stress]
            which, grown = seen & (self.bus_stress == stress), size + 2 * (stress == len(VOLTAGE_MARGINS))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, not crowded)
            draw_dots(painter, pixels[which & ~generator], colour, grown, square=crowded)
            draw_dots(painter, pixels[which & generator & ~saturated], colour, grown, square=True)
            which &= saturated
            draw_triangles(painter, pixels[which], self.modes[which], 1.3 * grown + 2, colour, colours.text)
        if spacing >= NUMBERED_FROM and not crowded:
            font = QFont(painter.font())
            font.setPointSizeF(0.85 * font.pointSizeF())
            painter.setFont(font)
            painter.setPen(QColor(colours.text))
            draw_names(painter, pixels[seen], list(map(str, network.numbers[seen].tolist())), size)

    def _paint_top(self, painter: QPainter, screen: Screen) -> None:
        controller, colours = self._controller, self._controller.palette
        if self._overview is None:
            return
        network, limit = self._overview.network, controller.selected
        glow = tinted(colours.highlight, 0.7)
        if limit and limit.kind in ON_BRANCHES and limit.element in network.branch_labels:
            branch = network.branch_labels.index(str(limit.element))
            painter.setPen(pen(colours.highlight, 9, opacity=0.7))
            painter.drawLine(screen.at(self._at[network.f[branch]]), screen.at(self._at[network.t[branch]]))
        elif limit and isinstance(limit.element, int):
            painter.setPen(pen(colours.text))
            painter.setBrush(glow)
            for at in self._at[network.numbers == limit.element]:
                painter.drawEllipse(screen.at(at), 10, 10)
        draw_badges(painter, screen.pixels(self._at), self.moved, colours)
        self._paint_outages(painter, screen)
        self._paint_caveat(painter)
        if self._hovered:
            draw_tag(painter, screen, self._hovered[0], self._describe(self._hovered[1]), colours)

    def _paint_outages(self, painter: QPainter, screen: Screen) -> None:
        """A cross on each element that is out, also when the grid splits and there is no picture."""
        assert self._overview is not None
        painter.setPen(pen(self._controller.palette.verdicts["violated"], 2.2))
        for outage in self._out:
            if (ends := np.isin(self._overview.network.numbers, list(buses_of(outage)))).any():
                at = screen.at(self._at[ends].mean(axis=0))
                for arm in (QPointF(6, 6), QPointF(6, -6)):
                    painter.drawLine(at - arm, at + arm)

    def _paint_caveat(self, painter: QPainter) -> None:
        """Red in the diagram would otherwise seem to contradict a good verdict."""
        kinds, over = self._controller.study.request.limits.kinds, len(LOADINGS)
        watched = ("v", "Voltage limits", self.bus_stress), ("flow", "Branch ratings", self.branch_stress)
        off = [f"{name} are off" for kind, name, stress in watched if kind not in kinds and over in stress]
        off = ["Intact grid", *off] if self._controller.screening.wanted else off
        painter.setPen(QColor(self._controller.palette.muted))
        painter.drawText(QRectF(6, 3, 400, 100), "\n".join(off))

    def _element_at(self, point: Point | None) -> Element | None:
        if self._overview is None or point is None:
            return None
        network, screen = self._overview.network, self.chart.screen_map
        reach = float(np.clip(0.35 * screen.scale[0], 4, 9))
        real = self._at[~network.is_star]
        if (bus := nearest_segment(screen, point, real, real, reach)) is not None:
            return Element("bus", int(network.numbers[~network.is_star][bus]))
        branch = nearest_segment(screen, point, self._at[network.f], self._at[network.t], 5)
        return None if branch is None else Element("branch", network.branch_labels[branch])

    def _describe(self, element: Element) -> str:
        assert self._overview is not None
        state = self._state
        if element.kind == "bus":
            bus = self._overview.network.index(int(element.name))
            info = self._overview.buses[bus]
            title = f"Bus {info.number} {info.name}".strip() + f" ({info.kind})"
            if self.bus_stress[bus] == OUT:
                return f"{title}\nCut off"
            if state is None:
                return title
            bus = state.plane.network.index(info.number)
            lower, upper = (limits[bus] for limits in state.voltage_band)
            return f"{title}\n{state.vm[bus]:.4f} p.u. ({lower:.3g} to {upper:.3g})" + saturation_line(
                state.modes[bus]
            )
        outage = outage_of(str(element.name))
        title = f"{'Branch' if outage == element.name else 'Transformer'} {element.name}"
        if state is None:
            return title
        if outage in self._out:
            return f"{title}\nOut of service"
        if element.name not in state.plane.network.branch_labels:
            return f"{title}\nNot energised"
        branch = state.plane.network.branch_labels.index(str(element.name))
        loading = state.branch_loadings[branch]
        return f"{title}\n{state.branch_flows[branch]:.1f} MVA, " + (
            "no rating" if np.isnan(loading) else f"{loading:.0%} of its rating"
        )

    def _hover(self, point: Point | None) -> None:
        element = self._element_at(point)
        if element or self._hovered:
            self._hovered = (point, element) if point and element else None
            self._top.update()
            self.chart.viewport().setCursor(
                Qt.CursorShape.PointingHandCursor if element else Qt.CursorShape.ArrowCursor
            )

    def _click(self, point: Point, place: QPoint) -> None:
        controller, element = self._controller, self._element_at(point)
        controller.select(element and self._tightest_limit(element))
        if element is None:
            return
        menu = QMenu(self)
        if element.kind == "bus":
            axis = Axis((int(element.name),))
            menu.addAction(f"Bus {element.name} as the &X Axis", lambda: controller.set_axis(0, axis))
            menu.addAction(f"Bus {element.name} as the &Y Axis", lambda: controller.set_axis(1, axis))
        self.menu_opening.emit(menu, element)
        if menu.isEmpty():
            menu.deleteLater()
        else:
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.popup(place)

    def _tightest_limit(self, element: Element) -> Limit:
        own = (
            reading.limit
            for reading in self._controller.probing.readings
            if reading.limit.element == element.name
        )
        return next(own, Limit("v" if element.kind == "bus" else "flow", element.name, "upper"))


def _draw_dead(painter: QPainter, places: Iterable[QPointF], size: float, colours: Palette) -> None:
    """Hollow, unlike every bus that has a voltage."""
    painter.setPen(pen(colours.muted, 1.3))
    painter.setBrush(QColor(colours.background))
    for place in places:
        painter.drawEllipse(place, size / 2, size / 2)
