"""The network diagram: buses coloured by their margin, and branches by loading. It knows no controller."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QPainter
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...core.arrays import Bools, Floats, Ints, Point
from ...core.geometry import View
from ...core.network.labels import outage_of
from ...core.network.model import Network
from ...core.network.outage import buses_of
from ...core.network.unenforced import KIND_NAMES
from ...core.section.probe import State
from ...core.wording import power_text
from ...drawing.palette import LIGHT, Palette
from ..state.grid import CaseOverview
from ..widgets.text import tip
from .axis_marks import MovedBuses, draw_badges, draw_shades
from .chart import Chart
from .layer import Key
from .legend import Legend, dot_key
from .network_marks import changed_key, draw_changed, draw_picked, picked_key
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
HELP = (
    "Buses show the margin of their voltage or their generators, whichever is less, and branches their "
    "loading. A dashed branch is open. Squares are "
    "generators, and triangles are generators saturated at Qmax or Qmin. Shaded buses move with an axis. "
    "Scroll to zoom, drag to pan, double-click to see it all."
)


class Element(NamedTuple):
    kind: str  # "bus" or "branch"
    name: int | str  # a bus number, or a branch label such as `4-5:2`


class NetworkView(QWidget):
    element_clicked = Signal(object, QPoint)  # by either button: an `Element`, or None away from all

    def __init__(self) -> None:
        super().__init__()
        self._overview: CaseOverview | None = None
        self._at: Floats = np.zeros((0, 2))
        self._network: Network | None = None  # as it is run
        self._state: State | None = None
        self._out: tuple[str, ...] = ()
        self.bus_stress: Ints = np.zeros(0, int)
        self.branch_stress: Ints = np.zeros(0, int)
        self.modes: Ints = np.zeros(0, int)
        self.moved: list[MovedBuses] = []
        self.picked: frozenset[int] = frozenset()
        self.changed: Mapping[Element, str] = {}
        self.caveats: Sequence[str] = ()
        self._selected: Element | None = None
        self._hovered: tuple[Point, Element] | None = None
        self._message, self._switches, self._fitted = "", False, True

        self.chart, self._legend = Chart(), Legend(rows=1)
        self.chart.setAccessibleName("Network diagram")
        self._legend.setToolTip(tip(HELP))
        self.chart.box.setAspectLocked()
        for side in ("left", "bottom"):
            self.chart.plotItem.hideAxis(side)
        self._beneath = self.chart.add_canvas(self._paint_beneath, -1)  # which a drag leaves as it is
        self._beneath.hide()
        self._lower = self.chart.add_canvas(self._paint_network)
        self._top = self.chart.add_canvas(self._paint_top, 1, live=True)
        self.chart.hovered.connect(self._hover)
        self.chart.clicked.connect(self._click)
        self.chart.menu_requested.connect(self._click)
        self.chart.scene().sigMouseClicked.connect(lambda click: self._fit() if click.double() else None)
        self.chart.box.sigResized.connect(lambda: self._fit() if self._fitted else None)
        self.chart.view_dragged.connect(self._keep_view)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.chart, 1)
        layout.addWidget(self._legend)
        self.set_colours(LIGHT)

    def position_of(self, bus: int) -> QPoint:
        """Of a bus, by its number, in the chart."""
        assert self._overview is not None
        return self.chart.position_of(tuple(self._at[self._overview.network.index(bus)]))

    def set_colours(self, colours: Palette) -> None:
        self.chart.set_colours(colours)
        self._show_legend()

    def show_grid(self, overview: CaseOverview | None, message: str = "Laying out the network…") -> None:
        """The message stands in for it until it has positions."""
        self._overview = overview if overview and overview.positions is not None else None
        self._hovered, self._message = None, message
        if overview and overview.positions is not None and overview.positions is not self._at:
            self._at = overview.positions
            self._fit()
        self.show_state(None, None, self._out)
        self._show_beneath()
        self._lower.update()

    def show_state(self, network: Network | None, state: State | None, out: tuple[str, ...] = ()) -> None:
        """`network` is the grid as it is run, after any switching. The elements of `out` are crossed out."""
        if (out, network) != (self._out, self._network):
            self._top.update()
        self._network, self._state, self._out = network, state, out
        if self._overview is None:
            return
        drawn, branches = self._overview.network, self._overview.branches
        modes, network = np.zeros(drawn.size, int), network or drawn
        bus_stress, branch_stress = np.full(drawn.size, OUT), np.full(len(branches.rows), OUT)
        fed, live = network.among(drawn), np.searchsorted(branches.rows, network.branch_rows)
        bus_stress[fed], branch_stress[live] = NO_READING, NO_READING
        if state:
            margins = np.minimum(state.voltage_margins, state.generator_margins)
            bus_stress[fed], modes[fed] = np.digitize(margins, VOLTAGE_MARGINS), state.modes
            loadings = state.branch_loadings
            branch_stress[live] = np.where(np.isnan(loadings), NO_READING, np.digitize(loadings, LOADINGS))
            # A lost transformer keeps an idle winding, to hold its star point.
            windings = np.flatnonzero(drawn.is_star[branches.f] | drawn.is_star[branches.t])
            branch_stress[[at for at in windings if outage_of(branches.labels[at]) in out]] = OUT
        shown = bus_stress, branch_stress, modes
        if not all(map(np.array_equal, shown, (self.bus_stress, self.branch_stress, self.modes))):
            self.bus_stress, self.branch_stress, self.modes = shown
            self._lower.update()
        self._show_legend()

    def show_moved(self, moved: list[MovedBuses]) -> None:
        if moved != self.moved:
            self.moved = moved
            self._show_beneath()
            self._top.update()

    def show_picked(self, buses: Collection[int]) -> None:
        """Those that have a range, by their numbers."""
        if frozenset(buses) != self.picked:
            self.picked = frozenset(buses)
            self._show_beneath()
            self._show_legend()

    def show_changed(self, changed: Mapping[Element, str]) -> None:
        """What an operator has acted on, each with the words for its hover."""
        if changed != self.changed:
            self.changed = changed
            self._top.update()
            self._show_legend()

    def show_caveats(self, caveats: Sequence[str]) -> None:
        """Lines for the corner."""
        if caveats != self.caveats:
            self.caveats = caveats
            self._top.update()

    def unenforced(self, kinds: Collection[str]) -> list[str]:
        """Caveats, without which red in the diagram would seem to contradict a good verdict."""
        breaches = self._state.breaches if self._state else ()
        broken = {each.reading.limit.kind for each in breaches} - {"angle"}  # which has no colour
        return [
            f"Some {names} are not enforced" if kind in kinds else f"{names[0].upper()}{names[1:]} are off"
            for kind, names in KIND_NAMES.items()
            if kind in broken
        ]

    def show_selected(self, element: Element | None) -> None:
        self._selected = element
        self._top.update()

    def _show_legend(self) -> None:
        colours, state = self.chart.colours, self._state
        if state:  # or the entries would come and go as a drag leaves the solutions
            self._switches = len(state.plane.switching) > 0
        keys = [dot_key(*entry) for entry in zip(STRESS_NAMES, colours.stress, strict=True)]
        if self._switches:
            keys += saturation_keys(colours.background, colours)
        if OUT in self.bus_stress:
            keys.append(Key("Cut off", lambda painter, at: _draw_dead(painter, [at], 8, colours), 9))
        keys += [picked_key(colours)] if self.picked else []
        keys += [changed_key(colours)] if self.changed else []
        self._legend.show_keys(keys, colours)

    def _keep_view(self) -> None:
        """A zoom outlasts a change of size, such as the legend's second row makes."""
        self._fitted = False

    def _fit(self) -> None:
        self._fitted = True
        if len(self._at):
            tight = View.around(self._at)
            room = 0.06 * tight.extent.max() + 0.2
            self.chart.set_view(View(*(tight.low - room), *(tight.high + room)))

    def _show_beneath(self) -> None:
        self._beneath.setVisible(bool(self.picked) or any(side.shaded for side in self.moved))
        self._beneath.update()

    def _paint_beneath(self, painter: QPainter, screen: Screen) -> None:
        if self._overview:
            pixels, size, colours = screen.pixels(self._at), _dot_size(screen), self.chart.colours
            picked = np.isin(self._overview.network.numbers, list(self.picked))
            draw_shades(painter, pixels, self.moved, size, colours)
            draw_picked(painter, pixels[picked & _in_sight(pixels, screen)], size, colours)

    def _paint_network(self, painter: QPainter, screen: Screen) -> None:
        colours = self.chart.colours
        if self._overview is None:
            draw_message(painter, screen, self._message, colours)
            return
        network, pixels, spacing = self._overview.network, screen.pixels(self._at), screen.scale[0]
        seen, size = _in_sight(pixels, screen), _dot_size(screen)
        crowded = seen.sum() > 400  # wide lines and round dots would then take too long
        _, f, t, _ = self._overview.branches
        drawn = seen[f] | seen[t] | (not crowded)
        for stress in np.unique(self.branch_stress).tolist():
            which = drawn & (self.branch_stress == stress)
            colour = colours.muted if stress < 0 else colours.stress[stress]
            width = 1.0 if which.sum() > 300 else 1.1 + 0.45 * max(stress, 0)
            painter.setPen(pen(colour, width, stress == OUT, 0.55 if stress in (NO_READING, 0) else 1.0))
            painter.drawPath(segments_of(pixels[f[which]], pixels[t[which]]))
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
        colours = self.chart.colours
        if self._overview is None:
            return
        ends = [screen.at(end) for end in self._ends(self._selected)] if self._selected else []
        if len(ends) == 2:
            painter.setPen(pen(colours.highlight, 9, opacity=0.7))
            painter.drawLine(ends[0], ends[1])
        elif ends:
            painter.setPen(pen(colours.text))
            painter.setBrush(tinted(colours.highlight, 0.7))
            painter.drawEllipse(ends[0], 10, 10)
        canvas = QRectF(0, 0, screen.width, screen.height)
        draw_badges(painter, screen.pixels(self._at), self.moved, canvas, colours)
        for element in self.changed:
            if len(places := self._ends(element)):
                draw_changed(painter, screen.at(places.mean(axis=0)), colours)
        self._paint_outages(painter, screen)
        painter.setPen(QColor(colours.muted))
        painter.drawText(QRectF(6, 3, 400, 100), "\n".join(self.caveats))
        if self._hovered:
            point, element = self._hovered
            whole = Element("branch", outage_of(element.name)) if isinstance(element.name, str) else element
            words = "\n".join(filter(None, (self._describe(element), self.changed.get(whole))))
            draw_tag(painter, screen, point, words, colours)

    def _paint_outages(self, painter: QPainter, screen: Screen) -> None:
        """A cross on each element that is out, also when the grid splits and there is no picture."""
        assert self._overview is not None
        painter.setPen(pen(self.chart.colours.verdicts["violated"], 2.2))
        for outage in self._out:
            if (ends := np.isin(self._overview.network.numbers, list(buses_of(outage)))).any():
                at = screen.at(self._at[ends].mean(axis=0))
                for arm in (QPointF(6, 6), QPointF(6, -6)):
                    painter.drawLine(at - arm, at + arm)

    def _ends(self, element: Element) -> Floats:
        """The place of a bus, or the two of a branch. None if it is not drawn."""
        assert self._overview is not None
        if element.kind == "bus":
            return self._at[self._overview.network.numbers == element.name]
        _, f, t, labels = self._overview.branches
        if element.name not in labels:
            return self._at[np.isin(self._overview.network.numbers, list(buses_of(str(element.name))))]
        at = labels.index(str(element.name))
        return self._at[[f[at], t[at]]]

    def _element_at(self, point: Point | None) -> Element | None:
        if self._overview is None or point is None:
            return None
        network, screen = self._overview.network, self.chart.screen_map
        reach = float(np.clip(0.35 * screen.scale[0], 4, 9))
        real = self._at[~network.is_star]
        if (bus := nearest_segment(screen, point, real, real, reach)) is not None:
            return Element("bus", int(network.numbers[~network.is_star][bus]))
        _, f, t, labels = self._overview.branches
        branch = nearest_segment(screen, point, self._at[f], self._at[t], 5)
        return None if branch is None else Element("branch", labels[branch])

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
            voltage = f"{state.vm[bus]:.4f} p.u. ({lower:.3g} to {upper:.3g})"
            lines = title, voltage, *map(str, state.generator_readings(bus))
            return "\n".join(lines) + saturation_line(state.modes[bus])
        outage = outage_of(str(element.name))
        title = f"{'Branch' if outage == element.name else 'Transformer'} {element.name}"
        if state is None:
            return title
        if outage in self._out:
            return f"{title}\nOut of service"
        if element.name not in state.plane.network.branch_labels:
            _, f, t, labels = self._overview.branches
            at = labels.index(str(element.name))
            return f"{title}\n{'Not energised' if OUT in self.bus_stress[[f[at], t[at]]] else 'Open'}"
        branch = state.plane.network.branch_labels.index(str(element.name))
        loading = state.branch_loadings[branch]
        return f"{title}\n{power_text(state.branch_flows[branch])} MVA, " + (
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
        self.element_clicked.emit(self._element_at(point), place)


def _in_sight(pixels: Floats, screen: Screen) -> Bools:
    x, y = pixels.T
    return (x > -20) & (x < screen.width + 20) & (y > -20) & (y < screen.height + 20)


def _dot_size(screen: Screen) -> float:
    return float(np.clip(0.36 * screen.scale[0], 2, 11))


def _draw_dead(painter: QPainter, places: Iterable[QPointF], size: float, colours: Palette) -> None:
    """Hollow, unlike every bus that has a voltage."""
    painter.setPen(pen(colours.muted, 1.3))
    painter.setBrush(QColor(colours.background))
    for place in places:
        painter.drawEllipse(place, size / 2, size / 2)
