"""Names beside the bounding curves and the pins. They are placed on a worker, and ride along meanwhile."""

from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from ...core.arrays import Floats, Point
from ...core.export.labels import Label, edges_to_label, longest_part_in, place_labels
from ...core.geometry import View
from ...core.progress import Progress
from ...core.screening.secure import Secure
from ...core.trueset.plane import Plane
from ...drawing.palette import is_faint
from ..process.worker import Worker
from .chart import Chart
from .layer import Layer, Scene
from .paint import Screen, pen, tinted

MOST = 24
LONGEST_NAME = 40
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
        self.worker = Worker(chart)
        self._chart = chart
        self._plane: Plane | None = None
        self._secure: Secure | None = None
        self._font = QFont(chart.font())
        self._font.setPointSizeF(0.92 * self._font.pointSizeF())
        chart.screen_changed.connect(lambda: self._place(interrupt=False))

    def inputs(self, scene: Scene) -> object:
        return scene.true_set, scene.hidden, scene.pins, scene.route

    def rebuild(self, scene: Scene) -> None:
        plane = scene.section.plane if scene.section else None
        if plane is not self._plane:
            self._plane, self.captions = plane, []
        self._place(interrupt=True)

    def show_secure(self, secure: Secure | None) -> None:
        """Name the edges of a secure region too."""
        if secure is not self._secure:
            self._secure = secure
            self._place(interrupt=True)

    @property
    def blank(self) -> bool:
        return not self.captions

    def paint(self, painter: QPainter, screen: Screen) -> None:
        painter.setFont(self._font)
        for caption in self.captions:
            foot = screen.at(caption.foot)
            box = caption.box.translated(foot)
            if caption.leader is not None:
                painter.setPen(pen(caption.colour, opacity=0.8))
                painter.drawLine(foot, foot + caption.leader)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(tinted(self.scene.colours.background, 0.82))
            painter.drawRoundedRect(box, 3, 3)
            painter.setPen(QColor(caption.colour))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine, caption.text)

    def _place(self, interrupt: bool) -> None:
        screen = self._chart.screen_map
        if screen.width > 0 and screen.height > 0:
            work = partial(_captions, self.scene, self._secure, screen, QFont(self._font))
            self.worker.submit(work, self._placed, interrupt=interrupt)

    def _placed(self, captions: list[Caption]) -> None:
        self.captions = captions
        self.on_change()


def _captions(
    scene: Scene, secure: Secure | None, screen: Screen, font: QFont, progress: Progress
) -> list[Caption]:
    """On the worker's thread."""
    if scene.section is None or scene.true_set is None:
        return []
    colours, metrics = scene.colours, QFontMetricsF(font)
    bounding = [curve for curve in scene.curves if not is_faint(curve)]
    edges = edges_to_label(bounding, screen.view)[:MOST] if scene.shows("labels") else []
    outage_edges = secure.labelled_edges[:MOST] if secure and scene.shows("labels") else ()
    seen = [(edge.label, longest_part_in(edge.points, screen.view)) for edge in outage_edges]
    named: list[tuple[str, str, Floats]] = [
        *((pin.name[:LONGEST_NAME], colours.text, np.array([pin.point])) for pin in scene.pins),
        *((label, colours.text, line) for label, line in seen if line is not None),
        *((limit.label, colours.curves[limit.kind], line) for limit, line in edges),
    ]
    spots = screen.pixels(np.array([scene.section.base, *(pin.point for pin in scene.pins)]))
    lines = [line.points for lines in (bounding, outage_edges) for line in lines]
    if scene.route and scene.route.waypoints:
        lines.append(np.array(scene.route.waypoints))
    placements = place_labels(
        [
            Label(screen.pixels(line), (metrics.horizontalAdvance(text) + 6, metrics.height() + 1))
            for text, _, line in named
        ],
        View(0, 0, screen.width, screen.height),
        [View(*(spot - CLEARANCE), *(spot + CLEARANCE)) for spot in spots],
        [screen.pixels(line) for line in lines],
        shapely.transform((secure and secure.feasible) or scene.true_set.feasible, screen.pixels),
    )
    captions = []
    for (text, colour, _), place in zip(named, placements, strict=True):
        if place is not None:
            foot = QPointF(*(place.leader[0] if place.leader else place.centre))
            box = QRectF(*place.box.low.tolist(), *place.box.extent.tolist()).translated(-foot)
            leader = QPointF(*place.leader[1]) - foot if place.leader else None
            captions.append(Caption(text, colour, screen.point(foot), box, leader))
    return captions
