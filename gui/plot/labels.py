"""The notes and the labels. Labels are placed on a worker, and ride along meanwhile."""

from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter

from ...core.arrays import Point
from ...core.continuation.space import Plane
from ...core.geometry import View
from ...core.progress import Progress
from ...drawing.items import Spot
from ...drawing.picture import Picture
from ...drawing.placement import Label, place_labels
from ..process.worker import Worker
from .chart import Chart
from .layer import Layer
from .paint import Screen, draw_words, pen
from .points import all_but_marker

CENTRED = Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap
LONGEST_NAME = 48
CLEARANCE = 11  # pixels around the base point and the pins, where the marker often rests


class Caption(NamedTuple):
    text: str
    colour: str
    foot: Point  # in the axes' units
    box: QRectF  # in pixels from the foot
    leader: QPointF | None  # its other end, likewise


class Labels(Layer):
    z = 40

    def __init__(self, chart: Chart) -> None:
        super().__init__()
        self.captions: list[Caption] = []
        self.notes: list[str] = []
        self.worker = Worker(chart)
        self._chart = chart
        self._plane: Plane | None = None
        self._font = QFont(chart.font())
        self._font.setPointSizeF(0.92 * self._font.pointSizeF())
        chart.screen_changed.connect(lambda: self._place(interrupt=False))
        chart.rested.connect(lambda: self._place(interrupt=True))

    def inputs(self, picture: Picture) -> object:
        return picture.true_set, picture.study.hidden, picture.secure, all_but_marker(picture), picture.notes

    def rebuild(self, picture: Picture | None) -> None:
        plane, self.notes = (picture.section.plane, picture.notes) if picture else (None, [])
        if plane is not self._plane:
            self._plane, self.captions = plane, []
        self._place(interrupt=True)

    @property
    def blank(self) -> bool:
        return not (self.captions or self.notes)

    def paint(self, painter: QPainter, screen: Screen) -> None:
        if self.picture is None:
            return
        colours = self.picture.colours
        if self.notes:
            draw_words(painter, self._notes_box(screen), "\n".join(self.notes), colours.text, colours)
        painter.setFont(self._font)
        for caption in self.captions:
            foot = screen.at(caption.foot)
            if caption.leader is not None:
                painter.setPen(pen(caption.colour, opacity=0.8))
                painter.drawLine(foot, foot + caption.leader)
            draw_words(painter, caption.box.translated(foot), caption.text, caption.colour, colours)

    def _notes_box(self, screen: Screen) -> QRectF:
        room = QRectF(0.05 * screen.width, 6, 0.9 * screen.width, screen.height)
        box = QFontMetricsF(self._chart.font()).boundingRect(room, CENTRED, "\n".join(self.notes))
        return box.adjusted(-4, 0, 4, 1)

    def _place(self, interrupt: bool) -> None:
        screen = self._chart.screen_map
        if screen.width > 0 and screen.height > 0 and not screen.moving:  # it would slow every frame
            box = self._notes_box(screen)
            taken = [View(box.left(), box.top(), box.right(), box.bottom())] if self.notes else []
            work = partial(_captions, self.picture, taken, screen, QFont(self._font))
            self.worker.submit(work, self._placed, interrupt=interrupt)

    def _placed(self, captions: list[Caption]) -> None:
        self.captions = captions
        self.on_change()


def _captions(
    picture: Picture | None, taken: list[View], screen: Screen, font: QFont, progress: Progress
) -> list[Caption]:
    """On the worker's thread."""
    if picture is None:
        return []
    progress("Placing the labels", 0.0)  # the picture that asked for them is painted first
    metrics, callouts, (lines, shape) = QFontMetricsF(font), picture.callouts(screen.view), picture.obstacles
    progress("Placing the labels", 0.5)
    named = [(" ".join(text[:LONGEST_NAME].split()), line, colour) for text, line, colour in callouts]
    points = [mark.point for mark in all_but_marker(picture) if isinstance(mark, Spot)]
    spots = screen.pixels(np.array([picture.section.base, *points]))
    placements = place_labels(
        [
            Label(screen.pixels(line), (metrics.horizontalAdvance(text) + 6, metrics.height() + 1))
            for text, line, _ in named
        ],
        View(0, 0, screen.width, screen.height),
        [*taken, *(View(*(spot - CLEARANCE), *(spot + CLEARANCE)) for spot in spots)],
        [screen.pixels(line) for line in lines],
        shapely.transform(shape, screen.pixels),
    )
    captions = []
    for (text, _, colour), place in zip(named, placements, strict=True):
        if place is not None:
            foot = QPointF(*(place.leader[0] if place.leader else place.centre))
            box = QRectF(*place.box.low.tolist(), *place.box.extent.tolist()).translated(-foot)
            leader = QPointF(*place.leader[1]) - foot if place.leader else None
            captions.append(Caption(text, colour, screen.point(foot), box, leader))
    return captions
