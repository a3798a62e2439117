"""What a lesson or a drill draws on the cross-section."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ....core.arrays import Floats, Point
from ...plot.layer import Key, Layer, Scene, line_key
from ...plot.legend import dot_key
from ...plot.paint import Screen, path_of, pen, segments_of, tinted
from .meters import alarm_colour

Line = tuple[Point, ...]


@dataclass(frozen=True)
class Tag:
    """A point with a few words. `look` is "dot", "ring", "good", "bad" or "tick"."""

    point: Point
    text: str
    look: str = "dot"


@dataclass(frozen=True)
class Sketch:
    trail: Line = ()
    outside: tuple[bool, ...] = ()  # whether the leg to each point of the trail broke a limit
    near: tuple[bool, ...] = ()  # or was in alarm
    reference: Line = ()
    guide: Line = ()  # dotted
    former: tuple[Floats, ...] = ()  # the rings of the feasible set before a trip
    rival: Point | None = None  # the reference's own operating point
    point: Point | None = None
    order: Point | None = None
    aim: Point | None = None
    target: Point | None = None
    reach: Point = (0.0, 0.0)  # the target's radius along each axis
    rails: tuple[tuple[int, float, str], ...] = ()  # lines across the plot: the axis, its value and a name
    tags: tuple[Tag, ...] = ()
    point_name: str = "Operating point"
    trail_name: str = "Your path"


class Overlay(Layer):
    z = 45
    live = True

    def __init__(self) -> None:
        super().__init__()
        self.sketch = Sketch()

    def draw(self, sketch: Sketch) -> None:
        self.sketch = sketch
        self.refresh()

    def inputs(self, scene: Scene) -> object:
        return scene.section is None

    def legend(self) -> list[Key]:
        sketch = self.sketch
        keys = (
            (sketch.point, Key(sketch.point_name, self._paint_point)),
            (sketch.order, Key("Your set-point", self._paint_order)),
            (sketch.trail[1:], line_key(sketch.trail_name, self._trail_pen())),
            (any(sketch.near), line_key("Near a limit", self._near_pen())),
            (any(sketch.outside), line_key("Outside the limits", self._outside_pen())),
            (
                any(tag.look == "tick" for tag in sketch.tags),
                dot_key("Where the first limit goes", self.scene.colours.muted, 6),
            ),
            (sketch.former, line_key("Feasible before the trip", self._former_pen())),
            (sketch.reference, line_key("Reference", self._reference_pen())),
        )
        return [key for shown, key in keys if shown and self.scene.section]

    def paint(self, painter: QPainter, screen: Screen) -> None:
        sketch, colours = self.sketch, self.scene.colours
        if self.scene.section is None:
            return
        painter.strokePath(path_of([screen.pixels(ring) for ring in sketch.former]), self._former_pen())
        for row, rail in enumerate(sketch.rails):
            self._paint_rail(painter, screen, row, *rail)
        if sketch.target:
            at, radii = screen.at(sketch.target), np.abs(sketch.reach * screen.scale).tolist()
            painter.setPen(pen(colours.text, 2))
            painter.setBrush(tinted(colours.highlight, 0.7))
            painter.drawEllipse(at, *radii)
            self._paint_words(painter, screen, at, "Target", colours.text, radii[0] + 4)
        dotted = pen(colours.text, 1.4, opacity=0.7)
        dotted.setDashPattern([1.5, 3])
        for line, look in ((sketch.guide, dotted), (sketch.reference, self._reference_pen())):
            if line:
                painter.strokePath(path_of([screen.pixels(np.array(line))]), look)
        self._paint_trail(painter, screen)
        if sketch.aim and sketch.point:
            self._paint_arrow(painter, screen.at(sketch.point), screen.at(sketch.aim))
        for tag in sketch.tags:
            self._paint_tag(painter, screen, tag)
        if sketch.rival:
            painter.setPen(pen(colours.curves["p"], 2.2))
            painter.setBrush(QColor(colours.background))
            painter.drawEllipse(screen.at(sketch.rival), 5, 5)
        if sketch.order:
            self._paint_order(painter, screen.at(sketch.order))
        if sketch.point:
            self._paint_point(painter, screen.at(sketch.point))

    def _trail_pen(self) -> QPen:
        return _round(pen(self.scene.colours.text, 1.8))

    def _near_pen(self) -> QPen:
        return _round(pen(alarm_colour("warning", self.scene.colours), 3.2))

    def _outside_pen(self) -> QPen:
        return _round(pen(alarm_colour("broken", self.scene.colours), 5.5))

    def _reference_pen(self) -> QPen:
        return pen(self.scene.colours.curves["p"], 2.4, dashed=True)

    def _former_pen(self) -> QPen:
        return pen(self.scene.colours.ghost, 1.4, dashed=True)

    def _paint_trail(self, painter: QPainter, screen: Screen) -> None:
        if len(self.sketch.trail) > 1:
            pixels = screen.pixels(np.array(self.sketch.trail))
            painter.strokePath(path_of([pixels]), self._trail_pen())
            for legs, look in (
                (self.sketch.near, self._near_pen()),
                (self.sketch.outside, self._outside_pen()),
            ):
                if (ends := 1 + np.flatnonzero(legs[1:])).size:
                    painter.strokePath(segments_of(pixels[ends - 1], pixels[ends]), look)

    def _paint_point(self, painter: QPainter, at: QPointF) -> None:
        painter.setPen(pen(self.scene.colours.background, 2))
        painter.setBrush(QColor(self.scene.colours.text))
        painter.drawEllipse(at, 6.5, 6.5)

    def _paint_order(self, painter: QPainter, at: QPointF) -> None:
        painter.setPen(pen(self.scene.colours.accent, 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(QRectF(at.x() - 8, at.y() - 8, 16, 16))

    def _paint_arrow(self, painter: QPainter, start: QPointF, end: QPointF) -> None:
        painter.setPen(pen(self.scene.colours.curves["q"], 3))
        painter.drawLine(start, end)
        back = complex(start.x() - end.x(), start.y() - end.y())
        for turn in (0.9 + 0.45j, 0.9 - 0.45j):
            barb = 13 * turn * back / (abs(back) or 1)
            painter.drawLine(end, end + QPointF(barb.real, barb.imag))

    def _paint_rail(
        self, painter: QPainter, screen: Screen, row: int, k: int, value: float, name: str
    ) -> None:
        at, colours = screen.at((value, value)), self.scene.colours
        painter.setPen(pen(colours.muted, 1.2, dashed=row > 0, opacity=0.8))
        if k == 0:
            painter.drawLine(QPointF(at.x(), 0), QPointF(at.x(), screen.height))
            foot = QPointF(at.x(), 12 + 20 * row)
        else:
            painter.drawLine(QPointF(0, at.y()), QPointF(screen.width, at.y()))
            foot = QPointF(4 + 60 * row, at.y())
        self._paint_words(painter, screen, foot, name, colours.muted, 3)

    def _paint_tag(self, painter: QPainter, screen: Screen, tag: Tag) -> None:
        at, colours = screen.at(tag.point), self.scene.colours
        verdicts = {"good": colours.verdicts["certified"], "bad": colours.verdicts["violated"]}
        colour = verdicts.get(tag.look, colours.muted if tag.look == "tick" else colours.text)
        painter.setPen(pen(colour, 3 if tag.look == "bad" else 2))
        painter.setBrush(QColor({"ring": colours.highlight, "dot": colours.background}.get(tag.look, colour)))
        if tag.look == "bad":
            for corner in (QPointF(6, 6), QPointF(6, -6)):
                painter.drawLine(at - corner, at + corner)
        else:
            radius = {"ring": 8.0, "tick": 2.0}.get(tag.look, 4.5)
            painter.drawEllipse(at, radius, radius)
        if tag.text:
            rising = self.sketch.guide and self.sketch.guide[-1][1] > tag.point[1]
            lift = QPointF(
                0, (-15 if rising else 15) * (tag.look == "dot")
            )  # clear of the path that leaves it
            self._paint_words(painter, screen, at - lift, tag.text, colour, 11)

    def _paint_words(
        self, painter: QPainter, screen: Screen, at: QPointF, text: str, colour: str, gap: float
    ) -> None:
        width, height = painter.fontMetrics().horizontalAdvance(text) + 8, painter.fontMetrics().height() + 2
        left = at.x() + gap if at.x() + gap + width < screen.width else at.x() - gap - width
        box = QRectF(left, min(max(0.0, at.y() - height / 2), screen.height - height), width, height)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(tinted(self.scene.colours.background, 0.8))
        painter.drawRoundedRect(box, 3, 3)
        painter.setPen(QColor(colour))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def _round(made: QPen) -> QPen:
    made.setCapStyle(Qt.PenCapStyle.RoundCap)
    return made
