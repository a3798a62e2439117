"""The P–V curve from the base point through the marker to where the solutions end."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ...core.arrays import Point
from ...core.geometry import View
from ...core.network.switching import AT_QMAX, AT_QMIN
from ...core.wording import in_words
from ...drawing.curves import ENDS
from ..plot.layer import Key, line_key
from ..plot.paint import Screen, draw_tag, path_of, pen, tinted
from ..plot.saturation import draw_triangles, saturation_keys
from ..state.controller import Controller
from ..widgets.text import FittingLabel, tip
from .readout import Readout

if TYPE_CHECKING:
    from ...core.section.readouts import PVCurve

STYLES = {"v": Qt.PenStyle.SolidLine, "q": Qt.PenStyle.DashLine, "flow": Qt.PenStyle.DotLine}
REACH = 6  # pixels from a saturation, within which the cursor names it
BELOW_TOP = 5  # pixels
MOST_NAMED = 2
CROWDED = 30  # saturations: more are drawn smaller
# What the curve assumes of reactive power, the fullest wording first.
UNLIMITED = (
    "Assumes unlimited reactive power: the real nose may be nearer.",
    "Assumes unlimited reactive power.",
)
SATURATING = (
    "Generators saturate at their Q limits; the slack's Q is unlimited.",
    "Generators saturate at their Q limits.",
)
UNLIMITED_HELP = (
    "Every generator holds its voltage all along this curve, also past its reactive limit, so the real nose "
    "may be nearer. In the operator's model with reactive limits on, generators saturate instead."
)
SATURATING_HELP = (
    "A generator that meets a reactive limit holds it and lets its voltage go. "
    "The slack bus keeps its voltage, whatever that takes."
)


class PVPlot(Readout):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, "P–V curve")
        self.curve: PVCurve | None = None
        self._cursor: Point | None = None
        self.assumption = FittingLabel("muted")
        self.assumption.setIndent(6)
        self.column.addWidget(self.assumption)
        self.chart.hovered.connect(self._hover)
        controller.probing.details_changed.connect(self.redraw)
        controller.probing.readout_changed.connect(self.redraw)

    def gather(self) -> str:
        probing = self.controller.probing
        self.curve = curve = probing.details.pv_curve
        if probing.readout is None:
            self.assumption.show_texts(())
            return " "
        section = probing.readout.section
        saturates = len(section.plane.switching) > 0
        self.assumption.show_texts(SATURATING if saturates else UNLIMITED)
        self.assumption.setToolTip(tip(SATURATING_HELP if saturates else UNLIMITED_HELP))
        if curve is None:
            if probing.readout.probe.point == section.plane.anchor:
                return "Click the picture: the curve runs from the base point through the marker to collapse."
            return probing.details.problem or "The curve is drawn when the marker rests."
        units = {axis.unit for axis in section.request.axes}
        self.set_titles(f"{units.pop() if len(units) == 1 else 'MVA'} from the base point", "p.u.")
        low, high = curve.vm.min(), curve.vm.max()
        room = 0.08 * (high - low) + 1e-3
        top = high + (2.5 if curve.saturations else 1) * room
        self.chart.set_view(View(0, low - room, 1.04 * max(curve.distance[-1], curve.marker), top))
        return ""

    def entries(self) -> list[Key]:
        buses = self.curve.buses.tolist() if self.curve else []
        keys = [line_key(f"Bus {bus}", line) for bus, line in zip(buses, self._pens(), strict=False)]
        if self.curve and self.curve.saturations:
            colours = self.controller.palette
            keys += saturation_keys(colours.curves["q"], colours, "Switch at {}")
        return keys

    @property
    def ending(self) -> str:
        """How the curve ends."""
        return self.curve.collapse.label if self.curve and self.curve.collapse.side else "Nose"

    def draw(self, painter: QPainter, screen: Screen) -> None:
        if self.curve is None:
            return
        curve, colours = self.curve, self.controller.palette
        for voltages, line in zip(curve.vm.T, self._pens(), strict=False):
            painter.strokePath(path_of([screen.pixels(np.c_[curve.distance, voltages])]), line)
        self._draw_saturations(painter, screen, curve)
        stations = [(curve.distance[-1], self.ending, colours.curves["solvability"])]
        if curve.first_limit:
            stations.append((curve.first_limit[0], curve.first_limit[1].label, colours.verdicts["violated"]))
        stations.append((curve.marker, "Marker", colours.text))
        for distance, _, colour in stations:
            painter.setPen(pen(colour, dashed=True))
            painter.drawLine(
                screen.at((distance, screen.view.top)), screen.at((distance, screen.view.bottom))
            )
        height = painter.fontMetrics().height()
        for row, (distance, name, colour) in enumerate(stations):  # one row each, so that they never meet
            x, width = screen.at((distance, 0)).x(), painter.fontMetrics().horizontalAdvance(name) + 4
            box = QRectF(
                x - 2 - width if x > width + 4 else max(0, min(x + 2, screen.width - width)),
                screen.height - 2 - (row + 1) * height,
                width,
                height,
            )
            painter.fillRect(box, tinted(colours.background, 0.8))
            painter.setPen(QColor(colour))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
        if self._cursor and (words := self.switches_near(self._cursor[0], REACH / screen.scale[0])):
            draw_tag(painter, screen, self._cursor, words, colours)

    def switches_near(self, distance: float, reach: float) -> str:
        near = [
            f"bus {limit.element} (Q{ENDS[limit.side]})"
            for where, limit in (self.curve.saturations if self.curve else ())
            if abs(where - distance) <= reach
        ]
        return f"Switching: {in_words(near, MOST_NAMED, 'other')}" if near else ""

    def _draw_saturations(self, painter: QPainter, screen: Screen, curve: "PVCurve") -> None:
        """Along the top, where hundreds hide no line."""
        colours = self.controller.palette
        distances = np.array([where for where, _ in curve.saturations])
        modes = np.array([AT_QMAX if limit.side == "upper" else AT_QMIN for _, limit in curve.saturations])
        pixels = screen.pixels(np.c_[distances, np.full(len(distances), screen.view.top)])
        pixels[:, 1] += BELOW_TOP
        size, rim = (5, colours.curves["q"]) if len(modes) > CROWDED else (8, colours.text)
        draw_triangles(painter, pixels, modes, size, colours.curves["q"], rim)

    def _hover(self, point: Point | None) -> None:
        self._cursor = point
        self.canvas.update()

    def _pens(self) -> list[QPen]:
        pens = [pen(self.controller.palette.curves[kind], 1.6) for kind in STYLES]
        for line, style in zip(pens, STYLES.values(), strict=True):
            line.setStyle(style)
        return pens
