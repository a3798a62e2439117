"""Where labels go, for the live plot and for figures alike.

`edges_to_label` works in the axes' units and says what deserves a label. The renderer maps those
lines to the screen, measures its texts and calls `place_labels`, which works in pixels or points
and does not mind whether y runs up or down.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Bools, Floats, Point
from ..geometry import View
from ..network.limits import Limit
from ..trueset.model import Curve

STATIONS = np.array([0.5, 0.35, 0.65, 0.2, 0.8, 0.07, 0.93])  # shares of the way along a line
TURNS = np.radians([0, 180, 40, -40, 140, -140])  # from a line's normal
AROUND = np.radians([30, 150, -30, -150, 0, 180, 90, -90])  # a point
# Distances beyond the gap, in heights of the text. Curves run close together, so a text that merely
# lay beside one could be read as its neighbour's: it always stands off, on a leader.
LINE_REACHES = np.array([0.4, 1.1, 2.2, 3.8])
POINT_REACHES = np.array([0.0, 0.9, 2.0, 3.6])

# What a place costs, against 1 for each height of the text that it lies from its line.
ON_A_LINE = 4.0
ON_THE_SHAPE = 1.2
OFF_CENTRE = 1.2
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


def edges_to_label(curves: Iterable[Curve], view: View) -> list[tuple[Limit, Floats]]:
    """Each limit that bounds the feasible set in view, once, with its longest stretch. Longest first.

    An axis generator's range bounds nothing, but would be a riddle without a name: it comes last.
    """
    found = []
    for curve in curves:
        line = curve.points if curve.limit.kind == "p" else curve.edge
        if line is not None and (part := longest_part_in(line, view)) is not None:
            length = _distances(part / view.extent)[-1]
            found.append((curve.limit.kind == "p", -length, curve.limit, part))
    edges: dict[Limit, Floats] = {}
    for *_, limit, part in sorted(found, key=lambda entry: entry[:2]):
        edges.setdefault(limit, part)
    return list(edges.items())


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
    ink = shapely.MultiLineString([shapely.linestrings(line) for line in drawn])
    shapely.prepare([ink, shape])
    taken = np.array(reserved, float).reshape(-1, 4)
    clear = np.array([-1, -1, 1, 1]) * gap / 3
    leaders: list[shapely.LineString] = []
    placements: list[Placement | None] = []
    for label in labels:
        boxes, feet, cost, away = _candidates(label, gap)
        free = _within(feet, feet, frame) & _within(boxes[:, :2] - gap / 2, boxes[:, 2:] + gap / 2, frame)
        free &= ~_overlapping(boxes, taken, gap / 2)
        best, least = None, np.inf
        # The costs of geometry only add, so the search ends at the first place that cannot win.
        for at in np.flatnonzero(free)[np.argsort(cost[free], kind="stable")]:
            if cost[at] >= least:
                break
            box = shapely.box(*boxes[at])
            total = cost[at] + ON_A_LINE * ink.intersects(shapely.box(*(boxes[at] + clear)))
            total += ON_THE_SHAPE * (shape is not None and shape.intersects(box))
            if total < least:
                placement = _placement(boxes[at], feet[at], away[at])
                if _untangled(placement, box, leaders, placements):
                    best, least = placement, total
        placements.append(best)
        if best is not None:
            taken = np.r_[taken, [best.box]]
            leaders += [shapely.LineString(best.leader)] if best.leader else []
    return placements


def _candidates(label: Label, gap: float) -> tuple[Floats, Floats, Floats, Bools]:
    """Boxes, the point of the anchor that each belongs to, its cost, and whether it needs a leader."""
    anchor, half = np.asarray(label.anchor, float), np.array(label.size) / 2
    along = _distances(anchor)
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


def _placement(box: Floats, foot: Floats, away: bool) -> Placement:
    (x, y), (near_x, near_y) = foot.tolist(), np.clip(foot, box[:2], box[2:]).tolist()
    return Placement(View(*box.tolist()), ((x, y), (near_x, near_y)) if away else None)


def _untangled(
    new: Placement, box: shapely.Polygon, leaders: list[shapely.LineString], old: list[Placement | None]
) -> bool:
    if leaders and shapely.intersects(box, leaders).any():
        return False
    boxes = [placement.box for placement in old if placement is not None]
    if new.leader is None or not boxes:
        return True
    others = [*shapely.box(*np.transpose(boxes)), *leaders]
    return not shapely.intersects(shapely.LineString(new.leader), others).any()


def _distances(line: Floats) -> Floats:
    return np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]


def _within(low: Floats, high: Floats, frame: View) -> Bools:
    return ((frame.low <= low) & (high <= frame.high)).all(axis=1)


def _overlapping(boxes: Floats, others: Floats, gap: float) -> Bools:
    meet = (boxes[:, None, :2] < others[:, 2:] + gap) & (others[:, :2] - gap < boxes[:, None, 2:])
    return np.asarray(meet.all(axis=2).any(axis=1))
