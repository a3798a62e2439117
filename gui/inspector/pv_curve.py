"""The P–V curve from the base point through the marker to the nose."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ...core.geometry import View
from ..plot.layer import Key, line_key
from ..plot.paint import Screen, path_of, pen, tinted
from ..state.controller import Controller
from .readout import Readout

if TYPE_CHECKING:
    from ...core.section.readouts import PVCurve

STYLES = {"v": Qt.PenStyle.SolidLine, "q": Qt.PenStyle.DashLine, "flow": Qt.PenStyle.DotLine}


class PVPlot(Readout):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, "P–V curve")
        self.curve: PVCurve | None = None
        controller.probing.details_changed.connect(self.redraw)
        controller.probing.readout_changed.connect(self.redraw)

    def gather(self) -> str:
        probing = self.controller.probing
        self.curve = curve = probing.details.pv_curve
        if probing.readout is None:
            return " "
        section = probing.readout.section
        if curve is None:
            if probing.readout.probe.point == section.plane.anchor:
                return "Click the picture: the curve runs from the base point through the marker to the nose."
            return probing.details.problem or "The curve is drawn when the marker rests."
        units = {axis.unit for axis in section.request.axes}
        self.chart.set_titles(f"{units.pop() if len(units) == 1 else 'MVA'} from the base point", "p.u.")
        low, high = curve.vm.min(), curve.vm.max()
        room = 0.08 * (high - low) + 1e-3
        self.chart.set_view(View(0, low - room, 1.04 * max(curve.distance[-1], curve.marker), high + room))
        return ""

    def entries(self) -> list[Key]:
        buses = self.curve.buses.tolist() if self.curve else []
        return [line_key(f"Bus {bus}", line) for bus, line in zip(buses, self._pens(), strict=False)]

    def draw(self, painter: QPainter, screen: Screen) -> None:
        if self.curve is None:
            return
        curve, colours = self.curve, self.controller.palette
        for voltages, line in zip(curve.vm.T, self._pens(), strict=False):
            painter.strokePath(path_of([screen.pixels(np.c_[curve.distance, voltages])]), line)
        stations = [(curve.distance[-1], "Nose", colours.curves["solvability"])]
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
                x - 2 - width if x > width + 4 else x + 2,
                screen.height - 2 - (row + 1) * height,
                width,
                height,
            )
            painter.fillRect(box, tinted(colours.background, 0.8))
            painter.setPen(QColor(colour))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)

    def _pens(self) -> list[QPen]:
        pens = [pen(self.controller.palette.curves[kind], 1.6) for kind in STYLES]
        for line, style in zip(pens, STYLES.values(), strict=True):
            line.setStyle(style)
        return pens
