from itertools import combinations, permutations

import numpy as np
import pytest
import shapely

from gridleeway.core.geometry import View
from gridleeway.core.network.limits import Limit
from gridleeway.drawing.curves import DrawnCurve, edges_to_label
from gridleeway.drawing.placement import Label, Surroundings, place_labels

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
    placed = [
        (a, b) for a, b in zip(labels, place_labels(labels, Surroundings(FRAME, [legend])), strict=True) if b
    ]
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


@pytest.mark.parametrize("seed", range(25))
def test_around_a_small_region_no_leader_spans_it_or_crosses_another_and_the_marker_covers_no_text(seed):
    random = np.random.default_rng(seed)
    middle, reach = random.uniform((80, 60), (320, 240)), random.uniform(6, 45, 2)
    region = shapely.MultiPoint(middle + reach * random.uniform(-1, 1, (14, 2))).convex_hull
    corners = shapely.get_coordinates(region)
    labels = [Label(corners[at : at + 2], (random.uniform(40, 110), 12)) for at in range(len(corners) - 1)]
    marker = middle + random.normal(0, 30, 2)
    sight = View(*(marker - 10), *(marker + 10))
    around = Surroundings(FRAME, symbols=[sight], shape=region, regions=[region])
    placed = list(filter(None, place_labels(labels, around)))
    assert len(placed) > len(labels) / 2
    leaders = [shapely.LineString(placement.leader) for placement in placed]
    assert not any(one.crosses(other) for one, other in combinations(leaders, 2))
    for leader, (box, (_, end)) in zip(leaders, placed, strict=True):
        assert region.contains(shapely.Point(end)) or (leader & region).length < around.gap
        assert not shapely.box(*box).intersects(shapely.box(*sight))


def test_a_moved_label_goes_where_it_was_put_and_the_others_give_way():
    edge = line((50, 150), (350, 150))
    (alone,) = place_labels([Label(edge, SIZE)], Surroundings(FRAME))
    moved = Label(line((20, 20), (60, 20)), SIZE, np.array(alone.centre))
    other, placement = place_labels([Label(edge, SIZE), moved], Surroundings(FRAME))
    assert placement.centre == pytest.approx(alone.centre) and placement.leader[0][1] == 20
    assert not shapely.box(*other.box).intersects(shapely.box(*placement.box))


def test_a_moved_label_stays_in_the_frame_and_off_the_marker_and_out_of_view_finds_its_own_place():
    edge, sight = line((50, 150), (350, 150)), View(190, 40, 210, 60)
    around = Surroundings(FRAME, symbols=[sight])
    for point in ((399, 299), (200, 50)):
        ((box, _),) = place_labels([Label(edge, SIZE, np.array(point))], around)
        text = shapely.box(*box)
        assert shapely.box(*FRAME).contains(text) and not text.intersects(shapely.box(*sight))
        assert text.distance(shapely.Point(point)) < 2 * SIZE[1]
    beyond = Label(edge, SIZE, np.array([500, 50]))
    assert place_labels([beyond], around) == place_labels([Label(edge, SIZE)], around)


@pytest.mark.parametrize("degrees", range(0, 180, 15))
def test_a_label_lies_near_its_line_and_off_the_feasible_set(degrees):
    along = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    edge = np.array([200, 150]) + np.outer([-90, 90], along)
    for side in (40, -40):
        feasible = shapely.LineString(edge).buffer(side, single_sided=True)
        (placement,) = place_labels([Label(edge, SIZE)], Surroundings(FRAME, shape=feasible))
        assert 0 < shapely.box(*placement.box).distance(feasible) < SIZE[1]


def test_a_label_keeps_off_other_lines():
    edge, other = line((50, 150), (350, 150)), line((0, 162), (400, 162))
    (placement,) = place_labels([Label(edge, SIZE)], Surroundings(FRAME, lines=[other]))
    assert placement.box.top < 150


def test_the_least_important_are_dropped_first():
    labels = [Label(line((10, 4), (90, 4)), (80, 12))] * 5
    placed = [placement is not None for placement in place_labels(labels, Surroundings(View(0, 0, 100, 30)))]
    assert placed == [True, False, False, False, False]


def test_what_cannot_be_shown_has_no_place():
    labels = [Label(line((200, 150)), (500, 12)), Label(line((-5, 150)), SIZE)]
    assert place_labels(labels, Surroundings(FRAME)) == [None, None]
    assert place_labels([], Surroundings(FRAME)) == []


def test_a_pin_in_a_corner_is_named_right_beside_its_symbol():
    around = Surroundings(FRAME, symbols=[View(394, 294, 398, 298)])
    (placement,) = place_labels([Label(line((396, 296)), SIZE)], around)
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
