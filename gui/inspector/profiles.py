"""Each bus's voltage, and each generator bus's reactive output, against its limits."""

from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QColor, QPainter

from ...core.arrays import Floats, Ints, Point
from ...core.network.limits import Limit
from ...core.section.probe import Probe, State
from ...core.wording import power_decimals
from ..plot.layer import Key, Mark
from ..plot.legend import dot_key
from ..plot.paint import Screen, draw_dots, draw_tag, pen, segments_of, tinted
from ..plot.saturation import draw_triangles, saturation_keys, saturation_line
from ..state.controller import Controller
from ..widgets.text import number
from .readout import Readout

TICKS = 9
CROWDED = 400
THICKENING = np.array([0, 1.0])  # pixels, so that an interval of no width still shows


class Series(NamedTuple):
    buses: Ints
    values: Floats
    lower: Floats
    upper: Floats
    modes: Ints  # not 0 where generators are saturated
    proved: tuple[Floats, Floats] | None = None


class Profile(Readout):
    """`kind` is "v" or "q". The wheel zooms along the buses."""

    def __init__(self, controller: Controller, kind: str) -> None:
        super().__init__(controller, "Voltage profile" if kind == "v" else "Reactive outputs")
        self._kind = kind
        self._unit, self._decimals = ("p.u.", 4) if kind == "v" else ("MVAr", 1)
        self.series: Series | None = None
        self._span = 0.0, 0.0
        self._framed: object = None
        self._cursor: Point | None = None
        self.chart.box.setMouseEnabled(True, False)
        self.chart.hovered.connect(self._hover)
        self.chart.clicked.connect(self._click)
        self.chart.box.sigXRangeChanged.connect(self._number_buses)
        controller.probing.readout_changed.connect(self.redraw)
        controller.selection_changed.connect(self.redraw)

    def gather(self) -> str:
        readout = self.controller.probing.readout
        if readout is None or readout.probe.state is None:
            self.series = None
            return "The power flow has no solution at the marker." if readout else " "
        self.set_titles("Bus", self._unit)
        self.series = series = self._series(readout.probe, readout.probe.state)
        values, count = series.values, len(series.buses)
        if self._framed is not readout.section.plane:
            self._framed, self._span = readout.section.plane, (np.inf, -np.inf)
            self.chart.box.setLimits(xMin=-0.7, xMax=count - 0.3, minXRange=min(count, 4))
            self.chart.box.setXRange(-0.7, count - 0.3, padding=0)
            self._number_buses()
        if values.min() < self._span[0] or values.max() > self._span[1]:  # the scale holds still in a drag
            limits = np.r_[series.lower, series.upper]
            away = np.abs(limits - values.mean())  # a limit of 9999 must not flatten all the rest
            shown = np.r_[
                values, limits[np.isfinite(away) & (away <= 3 * max(np.median(away), np.ptp(values)))]
            ]
            room = 0.07 * np.ptp(shown) + 1e-3
            self._span = shown.min() - room, shown.max() + room
            self.chart.box.setYRange(*self._span, padding=0)
        return ""

    def entries(self) -> list[Key]:
        colours = self.controller.palette
        keys = [
            dot_key("Marker", colours.text, 6),
            Key("Allowed", Mark(fill=QColor(colours.feasible)).paint_sample),
        ]
        if self.series and self.series.proved:
            keys.append(Key("Proved", Mark(fill=tinted(colours.restriction_edge, 0.75)).paint_sample))
        readout = self.controller.probing.readout
        if readout and len(readout.section.plane.switching):
            keys += saturation_keys(colours.curves["q"], colours)
        return keys

    def draw(self, painter: QPainter, screen: Screen) -> None:
        if self.series is None:
            return
        series, colours, view = self.series, self.controller.palette, screen.view
        at, spacing = np.arange(len(series.buses)), screen.scale[0]
        seen = (at > view.left - 1) & (at < view.right + 1)
        crowded = seen.sum() > CROWDED

        def bars(low: Floats, high: Floats, colour: str, share: float, opacity: float = 1.0) -> None:
            starts, ends = (
                screen.pixels(np.c_[at, y.clip(view.bottom, view.top)][seen]) for y in (low, high)
            )
            width = (
                1.0
                if crowded
                else min(share * spacing, 24 * share)
                if spacing > 6
                else np.ceil(share * spacing)
            )
            painter.setPen(pen(colour, width, opacity=opacity))
            painter.drawPath(segments_of(starts + THICKENING, ends - THICKENING))

        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        bars(series.lower, series.upper, colours.feasible, 0.8)
        limit = self.controller.selected
        if limit and limit.kind == self._kind and isinstance(limit.element, int):
            for x in at[series.buses == limit.element].tolist():
                painter.setPen(pen(colours.highlight, float(np.clip(spacing, 5, 24)), opacity=0.6))
                painter.drawLine(screen.at((x, view.bottom)), screen.at((x, view.top)))
        if series.proved:
            bars(*series.proved, colours.restriction_edge, 0.8, 0.75)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not crowded)
        slack = 10.0 ** -(self._decimals + 2)
        broken = (series.values < series.lower - slack) | (series.values > series.upper + slack)
        pixels, size = screen.pixels(np.c_[at, series.values]), float(np.clip(0.5 * spacing, 2.2, 5))
        saturated, red = series.modes != 0, colours.verdicts["violated"]
        draw_dots(painter, pixels[seen & ~broken & ~saturated], colours.text, size, square=crowded)
        draw_dots(painter, pixels[seen & broken & ~saturated], red, size + 3, square=True)
        for which, fill in ((~broken, colours.curves["q"]), (broken, red)):
            which = which & seen & saturated
            rim = fill if crowded else colours.text
            draw_triangles(painter, pixels[which], series.modes[which], 2 * size, fill, rim)
        if self._cursor:
            draw_tag(
                painter,
                screen,
                self._cursor,
                self._describe(series, self._bus_at(series, self._cursor)),
                colours,
            )

    def _series(self, probe: Probe, state: State) -> Series:
        network = state.plane.network
        if self._kind == "v":
            real, (lower, upper), proved = ~network.is_star, state.voltage_band, probe.proved_voltages
            proved = proved and (proved[0][real], proved[1][real])
            return Series(
                network.numbers[real], state.vm[real], lower[real], upper[real], state.modes[real], proved
            )
        return Series(
            network.numbers[network.regulated], *state.reactive_outputs, state.modes[network.regulated]
        )

    def _number_buses(self) -> None:
        if self.series:
            view, buses = self.chart.screen_map.view, self.series.buses
            most = TICKS * 3 // max(3, len(str(buses.max())))
            step = int(np.ceil(view.extent[0] / most))
            ticks = [
                (at, str(buses[at])) for at in range(0, len(buses), step) if view.left <= at <= view.right
            ]
            self.chart.plotItem.getAxis("bottom").setTicks([ticks])

    def _bus_at(self, series: Series, point: Point) -> int:
        return int(np.clip(round(point[0]), 0, len(series.buses) - 1))

    def _describe(self, series: Series, at: int) -> str:
        def figure(value: float) -> str:
            return number(value, power_decimals(value, 1) if self._unit == "MVAr" else self._decimals)

        def between(low: Floats, high: Floats) -> str:
            return f"{figure(low[at])} to {figure(high[at])}"

        text = f"Bus {series.buses[at]}: {figure(series.values[at])} {self._unit}"
        proved = f"\nProved {between(*series.proved)}" if series.proved else ""
        return f"{text}{proved}\nAllowed {between(series.lower, series.upper)}" + saturation_line(
            series.modes[at]
        )

    def _hover(self, point: Point | None) -> None:
        self._cursor = point
        self.canvas.update()

    def _click(self, point: Point) -> None:
        if self.series:
            self.controller.select(
                Limit(self._kind, int(self.series.buses[self._bus_at(self.series, point)]), "upper")
            )
