"""Where labels go, for the live plot and for figures alike.

A renderer maps a picture's callouts to the screen, measures their texts and calls `place_labels`,
which works in pixels or points and does not mind whether y runs up or down.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from ..core.arrays import Bools, Floats, Ints, Point
from ..core.geometry import View, rings
from ..core.progress import Progress, silent

STAGE = "Placing the labels"
STATIONS = np.array([0.5, 0.3, 0.7, 0.1, 0.9])  # shares of the way along a line
TURNS = np.radians([0, 180, 50, -50, 130, -130])  # from a line's normal
AROUND = np.radians([30, 150, -30, -150, 0, 180, 90, -90])  # a point
# Distances beyond the gap, in heights of the text. Curves run close together, so a text that merely
# lay beside one could be read as its neighbour's: it always stands off, on a leader.
LINE_REACHES = np.array([0.35, 1.1, 2.2, 3.6, 5.2])
POINT_REACHES = np.array([0.0, 0.9, 2.0, 3.6])
# Steps aside, in the text's own size, for a moved label whose place is taken. The nearest come first.
NUDGES = np.array(
    sorted(product(np.arange(-4, 5) / 4, np.arange(-6, 7) / 2), key=lambda n: np.hypot(3 * n[0], n[1]))
)
BATCH = 20  # places tested at once
TOUCHING = 0.5  # of the gap: a leader that starts so near a region's outline starts on it

# What a place costs, against 1 for each height of the text that it lies from its line.
ON_A_LINE = 6.0
ON_AN_OUTLINE = 5.0  # besides, since the text's backing hides it
ON_THE_SHAPE = 1.2
OVER_AN_OUTLINE = 1.5  # for the leader, like the next
OVER_A_SYMBOL = 20.0
OFF_CENTRE = 3.0  # near its ends a stretch meets other curves, and a leader could mean either
TURNED = 0.5


class Label(NamedTuple):
    anchor: Floats  # (n, 2): the line it names, or (1, 2): the point
    size: tuple[float, float]  # width and height of its text
    moved_to: Floats | None = None  # where the user has put its middle


class Placement(NamedTuple):
    box: View  # of the text
    leader: tuple[Point, Point] | None  # a thin line to draw, from the anchor to the box

    @property
    def centre(self) -> Point:
        return (self.box.left + self.box.right) / 2, (self.box.bottom + self.box.top) / 2


def longest_part_in(line: Floats, view: View) -> Floats | None:
    """Of a line, or of a single point. None if it is out of view."""
    if ((view.low <= line) & (line <= view.high)).all():
        return line if len(line) else None
    if len(line) < 2:
        return None
    parts = shapely.get_parts(shapely.clip_by_rect(shapely.linestrings(line), *view))
    return shapely.get_coordinates(parts[shapely.length(parts).argmax()]) if len(parts) else None


class Surroundings(NamedTuple):
    """What labels must respect."""

    frame: View
    reserved: Sequence[View] = ()  # no text or leader meets these
    symbols: Sequence[View] = ()  # no text meets these, and no leader that has another way
    lines: Sequence[Floats] = ()  # text keeps off these and the shape where it can
    shape: shapely.Geometry | None = None
    regions: Sequence[shapely.Geometry] = ()  # a leader through one would seem to name the far side
    gap: float = 3.0


def place_labels(
    labels: Sequence[Label], around: Surroundings, progress: Progress = silent
) -> list[Placement | None]:
    """A place for each label, or None where there is no room. Give the most important first.

    No box leaves the frame or meets another, and no leader crosses a text or another leader. Only a
    label that the user has moved may break the rules for leaders, and it goes before all others.
    """
    placer = _Placer(labels, around, partial(progress, STAGE, 0.5))
    order = sorted(range(len(labels)), key=lambda at: not placer.is_moved(labels[at]))
    placements = placer.place(order)
    lost, hiding = placer.faults(placements)
    if (lost or hiding) and len(lost) < len(order) / 2:  # another may have taken their one good place
        order.sort(key=lambda at: (not placer.is_moved(labels[at]), at not in lost, at not in hiding))
        again = placer.place(order)
        still_lost, still_hiding = placer.faults(again)
        if still_lost < lost or (still_lost == lost and len(still_hiding) < len(hiding)):
            return again
    return placements


class _Places(NamedTuple):
    """Those that one label could take if it were alone."""

    boxes: Floats
    links: Floats  # (n, 2, 2): from the anchor to the box
    cost: Floats
    away: Bools  # whether the link is drawn, as a leader


class _Placer:
    def __init__(self, labels: Sequence[Label], around: Surroundings, pause: Callable[[], None]) -> None:
        """`pause` is called for each label, which lets the window draw meanwhile."""
        self._labels, self._around, self._pause = labels, around, pause
        self._padding = np.array([-1, -1, 1, 1]) * around.gap / 2
        self._outlines = [_Outline(region, around) for region in around.regions if not region.is_empty]
        self._ink = _as_one([*around.lines, *(label.anchor for label in labels)])
        self._rims = _as_one([ring for outline in self._outlines for ring in outline.rings])
        shapely.prepare([self._ink, self._rims, around.shape])
        points = [np.tile(label.anchor[0], 2) for label in labels if len(label.anchor) == 1]
        self._symbols = np.array([*around.symbols, *points], float).reshape(-1, 4)
        self._reserved = np.array(around.reserved, float).reshape(-1, 4)
        self._places = [self._places_of(label) for label in labels]

    def is_moved(self, label: Label) -> bool:
        """A label whose place is out of view finds another, as any does."""
        middle = label.moved_to
        return middle is not None and bool(_within(middle[None], middle[None], self._around.frame)[0])

    def place(self, order: Sequence[int]) -> list[Placement | None]:
        placements: list[Placement | None] = [None] * len(self._labels)
        taken, leaders = np.empty((0, 4)), np.empty((0, 2, 2))
        for at in order:
            self._pause()
            boxes, links, cost, away = self._places[at]
            padded = boxes + self._padding
            covers = _overlapping(padded, taken).any(axis=1)
            crosses = _crossing(leaders, padded).any(axis=0) | _crossing(links, taken).any(axis=1)
            crosses |= _meeting(links, leaders).any(axis=1)
            if self.is_moved(self._labels[at]):
                cost = np.where(covers, np.inf, cost + OVER_A_SYMBOL * crosses)
                best = int(cost.argmin()) if np.isfinite(cost).any() else None
            else:
                best = self._cheapest(padded, np.where(covers | crosses, np.inf, cost))
            if best is not None:
                (x, y), (near_x, near_y) = links[best].tolist()
                leader = ((x, y), (near_x, near_y)) if away[best] else None
                placements[at] = Placement(View(*boxes[best].tolist()), leader)
                taken, leaders = np.r_[taken, boxes[[best]]], np.r_[leaders, links[[best]]]
        return placements

    def faults(self, placements: Sequence[Placement | None]) -> tuple[set[int], set[int]]:
        """The labels that have no place, and those that hide part of a region's outline."""
        boxes = {at: shapely.box(*place.box) for at, place in enumerate(placements) if place}
        hiding = {at for at, box in boxes.items() if shapely.intersects(self._rims, box)}
        return set(range(len(placements))) - set(boxes), hiding

    def _places_of(self, label: Label) -> _Places:
        self._pause()
        around, moved, is_point = self._around, self.is_moved(label), len(label.anchor) == 1
        boxes, feet, cost, away = _near_its_place(label, around) if moved else _candidates(label, around.gap)
        padded = boxes + self._padding
        free = _within(feet, feet, around.frame) & _within(padded[:, :2], padded[:, 2:], around.frame)
        free &= ~_overlapping(padded, np.r_[self._reserved, self._symbols]).any(axis=1)
        boxes, feet, cost, away = boxes[free], feet[free], cost[free], away[free]
        links = np.stack([feet, np.clip(feet, boxes[:, :2], boxes[:, 2:])], axis=1)
        own = _overlapping(np.c_[feet, feet], self._symbols) & is_point  # a pin's leader starts in its symbol
        cost = cost + OVER_A_SYMBOL * (_crossing(links, self._symbols) & ~own).any(axis=1)
        barred = _crossing(links, self._reserved).any(axis=1)
        for outline in () if is_point else self._outlines:
            starts_on_it, crossings = outline.met_by(links)
            barred |= starts_on_it + crossings > 1
            cost += OVER_AN_OUTLINE * crossings
        return _Places(boxes, links, cost + np.where(barred, OVER_A_SYMBOL if moved else np.inf, 0), away)

    def _cheapest(self, boxes: Floats, cost: Floats) -> int | None:
        """What a box covers is slow to find and only adds to its cost, so stop once no other can win."""
        best, least, order = None, np.inf, np.argsort(cost, kind="stable")
        covered = (self._ink, ON_A_LINE), (self._around.shape, ON_THE_SHAPE), (self._rims, ON_AN_OUTLINE)
        for start in range(0, len(order), BATCH):
            at = order[start : start + BATCH]
            if cost[at[0]] >= least:
                break
            outlines, total = shapely.box(*boxes[at].T), cost[at]
            for what, price in covered:
                total += price * shapely.intersects(what, outlines)
            if total.min() < least:
                best, least = int(at[total.argmin()]), total.min()
        return best


class _Outline:
    """Of a region, in as few segments as the eye can tell."""

    def __init__(self, region: shapely.Geometry, around: Surroundings) -> None:
        self._touching = TOUCHING * around.gap
        self.rings = [ring for part in rings(shapely.simplify(region, self._touching / 8)) for ring in part]
        self._segments = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in self.rings])

    def met_by(self, links: Floats) -> tuple[Bools, Ints]:
        """Whether each starts on the outline, and how often it crosses it further on."""
        if not len(links):
            return np.zeros(0, bool), np.zeros(0, int)
        reach = np.r_[links.min(axis=(0, 1)) - self._touching, links.max(axis=(0, 1)) + self._touching]
        segments = self._segments[_crossing(self._segments, reach[None])[:, 0]]
        feet, step = links[:, 0], links[:, 1] - links[:, 0]
        length = np.maximum(np.hypot(*step.T), self._touching)
        beyond = np.stack([feet + step * (self._touching / length)[:, None], links[:, 1]], axis=1)
        near = _crossing(segments, np.c_[feet - self._touching, feet + self._touching]).any(axis=0)
        return np.asarray(near), _meeting(beyond, segments).sum(axis=1)


def _as_one(lines: Sequence[Floats]) -> shapely.Geometry | None:
    drawn = [shapely.linestrings(line) for line in lines if len(line) > 1]
    return shapely.multilinestrings(drawn) if drawn else None


def _near_its_place(label: Label, around: Surroundings) -> tuple[Floats, Floats, Floats, Bools]:
    """As `_candidates`, for a moved label. Any step aside costs more than the worst leader."""
    anchor, size, frame = np.asarray(label.anchor, float), np.array(label.size), around.frame
    inset = size / 2 + 0.51 * around.gap
    centres = np.clip(label.moved_to + NUDGES * size, frame.low + inset, frame.high - inset)
    along = distances_along(anchor)
    stations = np.linspace(0.1, 0.9, 9) if along[-1] else np.array([0.5])
    boxes = np.repeat(np.c_[centres - size / 2, centres + size / 2], len(stations), axis=0)
    feet = np.tile(_points_at(anchor, along, stations * along[-1]), (len(centres), 1))
    length = np.hypot(*(np.clip(feet, boxes[:, :2], boxes[:, 2:]) - feet).T)
    steps = np.repeat(np.arange(len(centres)), len(stations))
    cost = (
        10 * OVER_A_SYMBOL * steps
        + length / size[1]
        + OFF_CENTRE * np.tile(abs(stations - 0.5), len(centres))
    )
    return boxes, feet, cost, length > (0 if along[-1] else 2 * around.gap)


def _points_at(line: Floats, along: Floats, distances: Floats) -> Floats:
    return np.c_[np.interp(distances, along, line[:, 0]), np.interp(distances, along, line[:, 1])]


def _candidates(label: Label, gap: float) -> tuple[Floats, Floats, Floats, Bools]:
    """Boxes, the point of the anchor that each belongs to, its cost, and whether it needs a leader."""
    anchor, half = np.asarray(label.anchor, float), np.array(label.size) / 2
    along = distances_along(anchor)
    if along[-1] == 0:
        feet, angles, cost = anchor[:1], AROUND[None], 0.02 * np.arange(len(AROUND))[None]
        reaches, gap = POINT_REACHES, 1.6 * gap  # with room for the point's symbol
    else:
        feet, before, after = (
            _points_at(anchor, along, STATIONS * along[-1] + step) for step in (0, -half[1], half[1])
        )
        angles = np.arctan2(*(after - before).T[::-1])[:, None] + np.pi / 2 + TURNS
        cost = OFF_CENTRE * np.abs(STATIONS - 0.5)[:, None] + TURNED * np.abs(np.sin(TURNS))
        reaches = LINE_REACHES
    heading = np.stack([np.cos(angles), np.sin(angles)], axis=-1)[:, :, None]
    # The box meets the end of its reach with a corner, or with a side where the heading is near an axis.
    lean = np.clip(heading * [6, 1.6], -1, 1) * half
    centres = feet[:, None, None] + heading * (gap + 2 * half[1] * reaches[:, None]) + lean
    return (
        np.concatenate([centres - half, centres + half], axis=-1).reshape(-1, 4),
        np.broadcast_to(feet[:, None, None], centres.shape).reshape(-1, 2),
        (cost[..., None] + reaches).ravel(),
        np.broadcast_to(reaches > 0, centres.shape[:-1]).ravel(),
    )


def distances_along(line: Floats) -> Floats:
    return np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]


def _within(low: Floats, high: Floats, frame: View) -> Bools:
    return np.asarray(((frame.low <= low) & (high <= frame.high)).all(axis=1))


def _overlapping(boxes: Floats, others: Floats) -> Bools:
    """[box, other]"""
    left, bottom, right, top = boxes.T[..., None]
    return (left <= others[:, 2]) & (others[:, 0] <= right) & (bottom <= others[:, 3]) & (others[:, 1] <= top)


def _crossing(segments: Floats, boxes: Floats) -> Bools:
    """[segment, box]: their bounds overlap, and the segment's line has corners on either side."""
    start, end = segments[:, 0], segments[:, 1]
    normal = (end - start)[:, ::-1] * [1, -1]
    offset = normal @ (boxes[:, :2] + boxes[:, 2:]).T / 2 - (normal * start).sum(axis=1)[:, None]
    reach = np.abs(normal) @ (boxes[:, 2:] - boxes[:, :2]).T / 2
    return _overlapping(np.c_[np.minimum(start, end), np.maximum(start, end)], boxes) & (
        np.abs(offset) <= reach
    )


def _meeting(segments: Floats, others: Floats) -> Bools:
    """[segment, other]. A corner that a segment passes through counts for just one of its two sides."""

    def parts(lines: Floats, ends: Floats) -> Bools:
        normal = (lines[:, 1] - lines[:, 0])[:, ::-1] * [1, -1]
        level = (normal * lines[:, 0]).sum(axis=1)[:, None]
        return np.asarray((normal @ ends[:, 0].T > level) != (normal @ ends[:, 1].T > level))

    return parts(segments, others) & parts(others, segments).T
