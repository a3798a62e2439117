"""The true set against closed forms and fresh solves by PYPOWER."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from gridleeway.core import cross_section, probe
from gridleeway.core.geometry import View
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.probe import state_at
from support import oracle
from support.grids import ALL_LIMITS, band_section, builtin_section, random_axes, random_case, two_bus_case

ACCURACY = 0.0025  # of the view


def random_points(view, count, seed=0):
    return np.random.default_rng(seed).uniform(view.low, view.high, (count, 2))


def away_from(shape, view, points):
    """The points that are not within the promised accuracy of a shape's edge."""
    edge = shapely.transform(shape.boundary, lambda xy: xy / view.extent)
    return points[shapely.distance(shapely.points(points / view.extent), edge) > ACCURACY]


@pytest.mark.parametrize(("r", "x"), [(0.0, 0.25), (0.08, 0.2)])
def test_the_two_bus_solvability_boundary_matches_its_closed_form(r, x):
    section = cross_section(two_bus_case(r, x), (2, "q:2"), limits="none")
    true_set = Engine().refine(section, View(-500, -200, 400, 500))
    p, q = np.concatenate([curve.points for curve in true_set.curves]).T / 100
    inside = (np.abs(p + 0.5) < 4.49) & (q < 4.99)  # not the ends, which the view cuts from a chord
    # v⁴ − (1 + 2(rp + xq))·v² + |z|²|s|² = 0 has a double root.
    discriminant = 1 + 2 * (r * p + x * q) - 2 * np.hypot(r, x) * np.hypot(p, q)
    assert {curve.limit.kind for curve in true_set.curves} == {"solvability"}
    assert inside.sum() > 30
    assert np.abs(discriminant[inside]).max() < 1e-4


def test_the_two_bus_voltage_curves_are_circles():
    section = cross_section(two_bus_case(), (2, "q:2"), limits="v")
    curves = [curve for curve in section.curves if curve.limit.kind == "v"]
    assert {curve.limit.side for curve in curves} == {"upper", "lower"}
    for curve in curves:
        v = 1.1 if curve.limit.side == "upper" else 0.9
        radius = np.hypot(*(curve.points - (0, 100 * v**2 / 0.25)).T)
        assert np.abs(radius - 100 * v / 0.25).max() < ACCURACY * section.view.extent.min()


def test_the_solution_near_the_nose_is_the_high_voltage_one():
    section = cross_section(two_bus_case(), (2, "q:2"), limits="none")
    assert state_at(section.plane, (-199.9, 0)).vm[1] ** 2 == pytest.approx(0.5 + np.sqrt(0.25 - 0.49975**2))
    assert state_at(section.plane, (-200.1, 0)) is None


def test_the_nine_bus_set_is_not_convex_and_matches_the_reference():
    section = band_section()
    reaches = [oracle.first_exit(section.feasible, section.base, angle) for angle in (20, 110, 200, 290)]
    assert reaches == pytest.approx([99.91, 59.24, 52.78, 89.61], rel=5e-3)
    assert section.feasible.area == pytest.approx(14680, rel=0.01)
    assert section.feasible.area < 0.9 * section.feasible.convex_hull.area


@pytest.mark.parametrize("seed", range(8))
def test_the_set_agrees_with_pypower_on_random_networks(seed):
    case = random_case(seed)
    section = cross_section(
        case, random_axes(case, np.random.default_rng(seed)), limits=[ALL_LIMITS, "v,angle"][seed % 2]
    )
    for point in away_from(section.feasible, section.view, random_points(section.view, 25, seed)):
        if shapely.contains_xy(section.true_set.solvable, *point):
            assert (oracle.worst_excess(section, point) <= 1e-6) == shapely.contains_xy(
                section.feasible, *point
            )


@pytest.mark.parametrize(
    ("name", "limits"), [("ieee14", "v,angle"), ("epri39", ALL_LIMITS), ("ieee118", "v,angle,q")]
)
def test_fresh_solves_either_side_of_a_curve_straddle_its_limit(name, limits):
    section, rng = builtin_section(name, limits=limits), np.random.default_rng(0)
    view, checked = section.view, 0
    for curve in section.true_set.curves:
        if curve.limit.kind == "solvability":
            continue
        for i in rng.integers(len(curve.points) - 1, size=3):
            middle = curve.points[i : i + 2].mean(axis=0)
            steps = ACCURACY * view.extent * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
            states = [state_at(section.plane, tuple(middle + step)) for step in steps]
            if all(states):
                broken = {curve.limit in (reading.limit for reading in state.violations) for state in states}
                assert broken == {True, False}, curve.limit
                checked += 1
    assert checked >= 10


def with_low_ceiling(ceiling):
    """Exporting from a bus on a lossy line first raises its voltage and then lowers it."""
    case = random_case(3)
    bus = case.bus.copy()
    bus[:, 11], bus[:, 12] = 2.0, 0.8
    bus[1, 11] = ceiling
    return replace(case, bus=bus)


@pytest.mark.slow
def test_a_hole_is_found():
    axes = with_low_ceiling(2.0).bus[1:3, 0].astype(int).tolist()
    free = cross_section(with_low_ceiling(2.0), axes, limits="v")
    points = random_points(free.view, 400)
    points = points[shapely.contains_xy(free.feasible, points)]
    peak = max(state_at(free.plane, tuple(point)).vm[1] for point in points)

    section = cross_section(with_low_ceiling(peak - 0.004), axes, limits="v", base="given")
    (hole,) = section.feasible.geoms[0].interiors
    assert oracle.worst_excess(section, hole.centroid.coords[0]) > 1e-3
    assert not section.restriction.shape.intersects(hole.centroid)


def test_separate_pieces_are_found():
    case = two_bus_case(0.15, 0.2)
    bus = np.r_[case.bus, [[3, 1, 10, 2, 0, 0, 1, 1, 0, 110, 1, 1.1, 0.9]]]
    branch = np.r_[case.branch, [[1, 3, 0, 0.3, 0, 0, 0, 0, 0, 0, 1, -360, 360]]]
    section = cross_section(replace(case, bus=bus, branch=branch), (2, 3), limits="v")
    assert len(section.feasible.geoms) == 2
    for piece in section.feasible.geoms:
        assert oracle.worst_excess(section, piece.centroid.coords[0]) < 0
    assert oracle.worst_excess(section, section.feasible.envelope.centroid.coords[0]) > 0


@pytest.mark.parametrize(
    "view", [View(-60, -130, -40, -110), View(-90, -100, 30, -20), View(20, -90, 60, -70)]
)
def test_a_zoomed_view_shows_the_same_set_wherever_the_base_point_lies(view):
    section = band_section()
    zoomed = Engine().refine(section, view)
    assert zoomed.view == view
    assert zoomed.feasible.area == pytest.approx((section.feasible & shapely.box(*view)).area, rel=0.01)
    for point in away_from(zoomed.feasible, view, random_points(view, 40)):
        assert (probe(section, point).verdict != "violated") == shapely.contains_xy(zoomed.feasible, *point)


def test_a_view_beyond_the_nose_is_empty():
    beyond = Engine().refine(band_section(), View(5000, 5000, 6000, 6000))
    assert beyond.feasible.is_empty and beyond.solvable.is_empty and not beyond.curves


def test_only_curves_on_the_edge_are_marked_for_labels():
    section = band_section()
    marked = [curve for curve in section.curves if curve.edge is not None]
    assert 0 < len(marked) < len(section.curves)
    length = sum(shapely.LineString(curve.edge).length for curve in marked)
    assert length == pytest.approx(section.feasible.length, rel=1e-3)
