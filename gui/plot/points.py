"""The base point, the pins, a certified path and the marker."""

from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from ...core.arrays import Point
from .layer import Key, Layer, Scene
from .paint import Screen, pen

MARKER_BOX = QRectF(-18, -18, 36, 36)


class Points(Layer):
    z = 50
    live = True

    def __init__(self) -> None:
        super().__init__()
        self._marker: Point | None = None
        self._moved_from: Point | None = None  # if nothing else changed
        self._rest: object = None

    def inputs(self, scene: Scene) -> object:
        return scene.section and scene.section.base, scene.hidden, scene.marker, scene.pins, scene.route

    def rebuild(self, scene: Scene) -> None:
        rest = self.inputs(replace(scene, marker=None))
        self._moved_from = self._marker if rest == self._rest else None
        self._marker, self._rest = scene.marker, rest

    def changed_box(self, screen: Screen) -> QRectF:
        """In a drag only the marker moves, and painting the whole plot would take most of each frame."""
        if self._moved_from is None or self._marker is None:
            return super().changed_box(screen)
        return MARKER_BOX.translated(screen.at(self._moved_from)) | MARKER_BOX.translated(
            screen.at(self._marker)
        )

    def paint(self, painter: QPainter, screen: Screen) -> None:
        scene = self.scene
        if scene.section is None:
            return
        if scene.route:
            self._paint_path(painter, *map(screen.at, scene.route.waypoints))
        for pin in scene.pins:
            self._paint_pin(painter, screen.at(pin.point))
        if scene.shows("base"):
            self._paint_base(painter, screen.at(scene.section.base))
        if scene.marker:
            self._paint_marker(painter, screen.at(scene.marker))

    def legend(self) -> list[Key]:
        scene, half = self.scene, QPointF(8, 0)
        keys = [
            (scene.shows("base"), Key("Base point", self._paint_base)),
            (scene.marker, Key("Marker", lambda painter, at: self._paint_marker(painter, at, 0.65))),
            (
                scene.route and scene.route.waypoints,
                Key("Certified path", lambda painter, at: self._paint_path(painter, at - half, at + half)),
            ),
        ]
        return [key for shown, key in keys if shown and scene.section]

    def _paint_base(self, painter: QPainter, at: QPointF) -> None:
        painter.setPen(pen(self.scene.colours.background, 1.4))
        painter.setBrush(QColor(self.scene.colours.base))
        painter.drawEllipse(at, 5.2, 5.2)

    def _paint_pin(self, painter: QPainter, at: QPointF) -> None:
        painter.setPen(pen(self.scene.colours.background, 1.2))
        painter.setBrush(QColor(self.scene.colours.text))
        painter.drawPolygon(QPolygonF([at + QPointF(*step) for step in ((0, 6), (6, 0), (0, -6), (-6, 0))]))

    def _paint_marker(self, painter: QPainter, at: QPointF, size: float = 1.0) -> None:
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for colour, width in ((self.scene.colours.background, 4.0), (self.scene.colours.text, 1.7)):
            painter.setPen(pen(colour, width * size))
            painter.drawEllipse(at, 8.5 * size, 8.5 * size)
            for step in ((0, 1), (1, 0), (0, -1), (-1, 0)):
                painter.drawLine(at + QPointF(*step) * 6 * size, at + QPointF(*step) * 13 * size)

    def _paint_path(self, painter: QPainter, *waypoints: QPointF) -> None:
        colours = self.scene.colours
        for colour, width in ((colours.background, 4.5), (colours.text, 2.0)):
            painter.setPen(pen(colour, width))
            for start, end in pairwise(waypoints):
                painter.drawLine(start, end)
        painter.setBrush(QColor(colours.background))
        for at in waypoints:
            painter.drawEllipse(at, 3, 3)
