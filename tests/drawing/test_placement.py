from itertools import combinations, permutations

import numpy as np
import pytest
import shapely

from gridleeway.core.geometry import View
from gridleeway.core.network.limits import Limit
from gridleeway.drawing.curves import DrawnCurve, edges_to_label
from gridleeway.drawing.placement import Label, place_labels

FRAME = View(0, 0, 400, 300)
SIZE = (70, 12)


def line(*points):
    return np.array(points, float)


@pytest.mark.parametrize("seed", range(25))
def test_labels_never_overlap_or_clip(seed):
    random = np.random.default_rng(seed)
    labels = [
        Label(
            random.uniform(FRAME.low, FRAME.high)
            + random.normal(0, 25, (random.integers(1, 6), 2)).cumsum(0),
            (random.uniform(10, 120), random.uniform(8, 24)),
        )
        for _ in range(40)
    ]
    legend = View(300, 220, 400, 300)
    placed = [(a, b) for a, b in zip(labels, place_labels(labels, FRAME, [legend]), strict=True) if b]
    assert len(placed) > 15
    for label, (box, leader) in placed:
        assert box.extent == pytest.approx(label.size)
        assert shapely.box(*FRAME).contains(shapely.box(*box))
        assert not shapely.box(*legend).intersects(shapely.box(*box))
        if len(label.anchor) > 1:
            assert shapely.LineString(label.anchor).distance(shapely.Point(leader[0])) < 1e-9
            assert shapely.box(*box).distance(shapely.Point(leader[1])) < 1e-9
    placements = [placement for _, placement in placed]
    for one, other in combinations(placements, 2):
        assert not shapely.box(*one.box).intersects(shapely.box(*other.box))
    for one, other in permutations(placements, 2):
        assert not (one.leader and shapely.LineString(one.leader).intersects(shapely.box(*other.box)))


@pytest.mark.parametrize("degrees", range(0, 180, 15))
def test_a_label_lies_near_its_line_and_off_the_feasible_set(degrees):
    along = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    edge = np.array([200, 150]) + np.outer([-90, 90], along)
    for side in (40, -40):
        feasible = shapely.LineString(edge).buffer(side, single_sided=True)
        (placement,) = place_labels([Label(edge, SIZE)], FRAME, shape=feasible)
        assert 0 < shapely.box(*placement.box).distance(feasible) < SIZE[1]


def test_a_label_keeps_off_other_lines():
    edge, other = line((50, 150), (350, 150)), line((0, 162), (400, 162))
    (placement,) = place_labels([Label(edge, SIZE)], FRAME, lines=[other])
    assert placement.box.top < 150


def test_the_least_important_are_dropped_first():
    labels = [Label(line((10, 4), (90, 4)), (80, 12))] * 5
    placed = [placement is not None for placement in place_labels(labels, View(0, 0, 100, 30))]
    assert placed == [True, False, False, False, False]


def test_what_cannot_be_shown_has_no_place():
    labels = [Label(line((200, 150)), (500, 12)), Label(line((-5, 150)), SIZE)]
    assert place_labels(labels, FRAME) == [None, None]
    assert place_labels([], FRAME) == []


def test_a_pin_in_a_corner_is_named_right_beside_its_symbol():
    (placement,) = place_labels([Label(line((396, 296)), SIZE)], FRAME, [View(394, 294, 398, 298)])
    assert placement.leader is None
    assert shapely.box(*placement.box).distance(shapely.Point(396, 296)) < SIZE[1]


def test_each_bounding_limit_in_view_is_offered_longest_first_and_again_only_if_long():
    def curve(kind, bus, *points, bounding=True):
        return DrawnCurve(kind, Limit(kind, bus, "upper"), line(*points), line(*points) if bounding else None)

    curves = [
        curve("range", 1, (5, 0), (5, 300), bounding=False),
        curve("v", 2, (10, 10), (20, 10)),
        curve("v", 2, (10, 20), (60, 20)),
        curve("v", 3, (300, 50), (900, 50)),
        curve("v", 3, (0, 60), (90, 60)),
        curve("v", 4, (500, 50), (900, 50)),
        curve("v", 5, (0, 70), (400, 70), bounding=False),
    ]
    assert [(curve.limit.element, edge.tolist()) for curve, edge in edges_to_label(curves, FRAME)] == [
        (3, [[300, 50], [400, 50]]),
        (2, [[10, 20], [60, 20]]),
        (3, [[0, 60], [90, 60]]),
        (1, [[5, 0], [5, 300]]),
    ]
