"""Where labels go, for the live plot and for figures alike.

A renderer maps a picture's callouts to the screen, measures their texts and calls `place_labels`,
which works in pixels or points and does not mind whether y runs up or down.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..core.arrays import Bools, Floats, Point
from ..core.geometry import View

STATIONS = np.array([0.5, 0.3, 0.7, 0.1, 0.9])  # shares of the way along a line
TURNS = np.radians([0, 180, 50, -50, 130, -130])  # from a line's normal
AROUND = np.radians([30, 150, -30, -150, 0, 180, 90, -90])  # a point
# Distances beyond the gap, in heights of the text. Curves run close together, so a text that merely
# lay beside one could be read as its neighbour's: it always stands off, on a leader.
LINE_REACHES = np.array([0.35, 1.1, 2.2, 3.6, 5.2])
POINT_REACHES = np.array([0.0, 0.9, 2.0, 3.6])
BATCH = 20  # places tested at once

# What a place costs, against 1 for each height of the text that it lies from its line.
ON_A_LINE = 6.0
TANGLED = 3.0
ON_THE_SHAPE = 1.2
OFF_CENTRE = 3.0  # near its ends a stretch meets other curves, and a leader could mean either
TURNED = 0.5


class Label(NamedTuple):
    anchor: Floats  # (n, 2): the line it names, or (1, 2): the point
    size: tuple[float, float]  # width and height of its text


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


def place_labels(
    labels: Sequence[Label],
    frame: View,
    reserved: Sequence[View] = (),
    lines: Sequence[Floats] = (),
    shape: shapely.Geometry | None = None,
    gap: float = 3.0,
) -> list[Placement | None]:
    """A place for each label, or None where there is no room. Give the most important first.

    No box leaves `frame` or meets another or a `reserved` one, and no leader crosses a text. Where
    it can, a box also keeps off every anchor, the other `lines` and `shape` (the feasible set).
    """
    drawn = [line for line in (*lines, *(label.anchor for label in labels)) if len(line) > 1]
    ink = shapely.multilinestrings([shapely.linestrings(line) for line in drawn]) if drawn else None
    shapely.prepare([ink, shape])
    points = [np.tile(label.anchor[0], 2) for label in labels if len(label.anchor) == 1]  # no text hides one
    taken = np.array([*reserved, *points], float).reshape(-1, 4)
    leaders = np.empty((0, 2, 2))
    placements: list[Placement | None] = []
    for label in labels:
        boxes, feet, cost, away = _candidates(label, gap)
        padded = boxes + np.array([-1, -1, 1, 1]) * gap / 2
        links = np.stack([feet, np.clip(feet, boxes[:, :2], boxes[:, 2:])], axis=1)
        free = _within(feet, feet, frame) & _within(padded[:, :2], padded[:, 2:], frame)
        free &= ~_overlapping(padded, taken).any(axis=1) & ~_crossing(leaders, padded).any(axis=0)
        # A pin's leader starts inside the box reserved for its own symbol.
        own = _overlapping(np.c_[feet, feet], taken) & (len(label.anchor) == 1)
        free &= ~(_crossing(links, taken) & ~own).any(axis=1)
        cost = np.where(free, cost + TANGLED * _tangled(links, leaders), np.inf)
        best = _cheapest(padded, cost, ink, shape)
        if best is None:
            placements.append(None)
            continue
        (x, y), (near_x, near_y) = links[best].tolist()
        placements.append(
            Placement(View(*boxes[best].tolist()), ((x, y), (near_x, near_y)) if away[best] else None)
        )
        taken, leaders = np.r_[taken, boxes[[best]]], np.r_[leaders, links[[best]]]
    return placements


def _candidates(label: Label, gap: float) -> tuple[Floats, Floats, Floats, Bools]:
    """Boxes, the point of the anchor that each belongs to, its cost, and whether it needs a leader."""
    anchor, half = np.asarray(label.anchor, float), np.array(label.size) / 2
    along = distances_along(anchor)
    if along[-1] == 0:
        feet, angles, cost = anchor[:1], AROUND[None], 0.02 * np.arange(len(AROUND))[None]
        reaches, gap = POINT_REACHES, 1.6 * gap  # with room for the point's symbol
    else:
        feet, before, after = (
            np.c_[np.interp(at, along, anchor[:, 0]), np.interp(at, along, anchor[:, 1])]
            for at in (STATIONS * along[-1] + step for step in (0, -half[1], half[1]))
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


def _cheapest(
    boxes: Floats, cost: Floats, ink: shapely.Geometry | None, shape: shapely.Geometry | None
) -> int | None:
    """What a box covers is slow to find and only adds to its cost, so stop once no other can win."""
    best, least, order = None, np.inf, np.argsort(cost, kind="stable")
    for start in range(0, len(order), BATCH):
        at = order[start : start + BATCH]
        if cost[at[0]] >= least:
            break
        outlines = shapely.box(*boxes[at].T)
        total = cost[at] + ON_A_LINE * shapely.intersects(ink, outlines)
        total += ON_THE_SHAPE * shapely.intersects(shape, outlines)
        if total.min() < least:
            best, least = int(at[total.argmin()]), total.min()
    return best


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


def _tangled(segments: Floats, others: Floats) -> Bools:
    """Whether each segment crosses any of the others."""

    def parts(lines: Floats, ends: Floats) -> Bools:
        normal = (lines[:, 1] - lines[:, 0])[:, ::-1] * [1, -1]
        level = (normal * lines[:, 0]).sum(axis=1)[:, None]
        return (normal @ ends[:, 0].T - level) * (normal @ ends[:, 1].T - level) < 0

    return np.asarray((parts(segments, others) & parts(others, segments).T).any(axis=1))
