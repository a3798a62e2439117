"""The notes and the labels. Labels are placed on a worker, and ride along meanwhile."""

from functools import partial
from typing import NamedTuple

import shapely
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QFont, QFontMetricsF, QPainter

from ...core.arrays import Point
from ...core.continuation.space import Plane
from ...core.geometry import View
from ...core.progress import Progress
from ...drawing.items import Spot
from ...drawing.picture import Picture
from ...drawing.placement import STAGE, Label, Surroundings, place_labels
from ..process.worker import Worker
from .chart import REST_MS, Chart
from .layer import Layer
from .paint import Screen, draw_words, pen
from .points import all_but_marker

CENTRED = Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap
LONGEST_NAME = 48
CLEARANCE = 11  # pixels around the base point and the pins, where the marker often rests
SIGHT = 13  # pixels around the marker


class Caption(NamedTuple):
    name: str  # in the study
    text: str
    colour: str
    foot: Point  # in the axes' units
    box: QRectF  # in pixels from the foot
    leader: QPointF | None  # its other end, likewise

    def box_on(self, screen: Screen) -> QRectF:
        return self.box.translated(screen.at(self.foot))

    def centred(self, screen: Screen, pixel: QPointF) -> "Caption":
        """As near to there as the plot allows, and still tied to its foot."""
        half, foot = QPointF(self.box.width(), self.box.height()) / 2, screen.at(self.foot)
        room = QRectF(half, QPointF(screen.width, screen.height) - half)
        box = self.box.translated(_nearest_in(room, pixel) - foot - self.box.center())
        return self._replace(box=box, leader=_nearest_in(box, QPointF()))


class Labels(Layer):
    z = 40

    def __init__(self, chart: Chart) -> None:
        super().__init__()
        self.captions: list[Caption] = []
        self.notes: list[str] = []
        self.selected: str | None = None  # the name of the label that the keyboard moves
        self.held: Caption | None = None  # in a drag, during which the others may be placed anew
        self.worker = Worker(chart)
        self._marker: Point | None = None
        self._resting = QTimer(chart, singleShot=True, interval=REST_MS)
        self._resting.timeout.connect(self._dodge)
        self._chart = chart
        self._plane: Plane | None = None
        self._font = QFont(chart.font())
        self._font.setPointSizeF(0.92 * self._font.pointSizeF())
        chart.screen_changed.connect(lambda: self._place(interrupt=False))
        chart.rested.connect(lambda: self._place(interrupt=True))

    def inputs(self, picture: Picture) -> object:
        study = picture.study
        chosen = study.hidden, study.moved_labels, study.hidden_labels
        # No leader may span the restriction. But labels must not jump about while it grows.
        proved = picture.section.restriction if picture.section.final else None
        return picture.true_set, proved, chosen, picture.secure, all_but_marker(picture), picture.notes

    def show(self, picture: Picture | None) -> None:
        super().show(picture)
        if (marker := picture.study.marker if picture else None) != self._marker:
            self._marker = marker
            self._resting.start()

    def rebuild(self, picture: Picture | None) -> None:
        plane, self.notes = (picture.section.plane, picture.notes) if picture else (None, [])
        if plane is not self._plane:
            self._plane, self.captions = plane, []
        self._place(interrupt=True)

    def caption_at(self, point: Point | None) -> Caption | None:
        if point is None:
            return None
        screen = self._chart.screen_map
        return next((each for each in self.captions if each.box_on(screen).contains(screen.at(point))), None)

    def select(self, name: str | None) -> None:
        if name != self.selected:
            self.selected = name
            self.on_change()

    def select_next(self) -> Caption | None:
        """From the top down, and round again."""
        screen = self._chart.screen_map
        named = {
            each.name: each for each in sorted(self.captions, key=lambda each: each.box_on(screen).top())
        }
        names = list(named)
        after = names.index(self.selected) + 1 if self.selected in names else 0
        self.select(names[after % len(names)] if names else None)
        return named.get(self.selected or "")

    def middle_of(self, name: str) -> Point | None:
        """Where the user has put it, even if it has had to step aside, or else where it is."""
        screen = self._chart.screen_map
        for label in self.picture.study.moved_labels if self.picture else ():
            if label.name == name and QRectF(0, 0, screen.width, screen.height).contains(
                screen.at(label.point)
            ):
                return label.point
        return next(
            (screen.point(each.box_on(screen).center()) for each in self.captions if each.name == name), None
        )

    def hold(self, caption: Caption) -> None:
        self.held = caption
        self.on_change()

    def drop(self) -> None:
        """It stays as it was held until it has been placed."""
        self.captions, self.held = self._drawn(), None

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
        for caption in self._drawn():
            foot = screen.at(caption.foot)
            if caption.leader is not None:
                painter.setPen(pen(caption.colour, opacity=0.8))
                painter.drawLine(foot, foot + caption.leader)
            draw_words(painter, caption.box.translated(foot), caption.text, caption.colour, colours)
            if caption.name == self.selected or caption is self.held:
                painter.setPen(pen(colours.accent, 1.5))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(caption.box.translated(foot), 3, 3)

    def _drawn(self) -> list[Caption]:
        if (held := self.held) is None:
            return self.captions
        return [*(each for each in self.captions if each.name != held.name), held]

    def _dodge(self) -> None:
        """Once the marker rests, and only if it covers a label: they must not jump about in a drag."""
        if self._marker:
            screen = self._chart.screen_map
            sight = QRectF(-SIGHT, -SIGHT, 2 * SIGHT, 2 * SIGHT).translated(screen.at(self._marker))
            if any(each.box_on(screen).intersects(sight) for each in self.captions):
                self._place(interrupt=True)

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
        if all(each.name != self.selected for each in captions):
            self.selected = None
        self.on_change()


def _nearest_in(box: QRectF, to: QPointF) -> QPointF:
    return QPointF(min(max(to.x(), box.left()), box.right()), min(max(to.y(), box.top()), box.bottom()))


def _captions(
    picture: Picture | None, taken: list[View], screen: Screen, font: QFont, progress: Progress
) -> list[Caption]:
    """On the worker's thread."""
    if picture is None:
        return []
    progress(STAGE, 0.0)  # the picture that asked for them is painted first
    metrics, callouts, (lines, shape, regions) = (
        QFontMetricsF(font),
        picture.callouts(screen.view),
        picture.obstacles,
    )
    progress(STAGE, 0.5)
    texts = [" ".join(callout.text[:LONGEST_NAME].split()) for callout in callouts]
    labels = [
        Label(
            screen.pixels(callout.anchor),
            (metrics.horizontalAdvance(text) + 6, metrics.height() + 1),
            screen.pixels(callout.moved_to) if callout.moved_to else None,
        )
        for callout, text in zip(callouts, texts, strict=True)
    ]
    points = [
        picture.section.base,
        *(mark.point for mark in all_but_marker(picture) if isinstance(mark, Spot)),
    ]
    spots = [(screen.pixels(point), CLEARANCE) for point in points]
    spots += [(screen.pixels(picture.study.marker), SIGHT)] if picture.study.marker else []
    around = Surroundings(
        View(0, 0, screen.width, screen.height),
        taken,
        [View(*(spot - radius), *(spot + radius)) for spot, radius in spots],
        [screen.pixels(line) for line in lines],
        shapely.transform(shape, screen.pixels),
        [shapely.transform(region, screen.pixels) for region in regions],
    )
    captions = []
    for callout, text, place in zip(callouts, texts, place_labels(labels, around, progress), strict=True):
        if place is not None:
            foot = (
                QPointF(*place.leader[0])
                if place.leader
                else screen.at(callout.anchor[len(callout.anchor) // 2])
            )
            box = QRectF(*place.box.low.tolist(), *place.box.extent.tolist()).translated(-foot)
            leader = QPointF(*place.leader[1]) - foot if place.leader else None
            captions.append(Caption(callout.name, text, callout.colour, screen.point(foot), box, leader))
    return captions
