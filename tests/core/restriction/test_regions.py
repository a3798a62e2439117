"""The regions against published and reference values, and what users do with them."""

from itertools import pairwise

import numpy as np
import pytest
import shapely

from gridleeway.core import probe
from gridleeway.core.section.route import certified_path
from support import oracle
from support.grids import band_section, builtin_section


def test_the_papers_nine_bus_region():
    section = band_section(method="paper")
    reaches = [
        oracle.first_exit(section.restriction.shape, section.base, angle) for angle in (20, 110, 200, 290)
    ]
    assert reaches == pytest.approx([69.81, 56.74, 51.37, 70.61], rel=5e-3)
    assert section.share(section.restriction) == pytest.approx(0.77, abs=0.01)


def test_the_published_fourteen_bus_figure():
    section = builtin_section("ieee14_opf", (2, 3), method="paper")
    assert section.restriction.shape.bounds == pytest.approx((-61, -106, 29, -17), abs=2)
    assert oracle.first_exit(section.restriction.shape, section.base, 110) == pytest.approx(67.13, rel=5e-3)
    assert section.share(section.restriction) == pytest.approx(0.89, abs=0.01)


def test_the_tight_method_proves_more():
    assert band_section().share(band_section().restriction) > 0.83
    on_limits = builtin_section("ieee14_opf", (2, 3))
    assert on_limits.share(on_limits.restriction) > 0.97
    assert probe(on_limits, on_limits.base).verdict == "certified"


def test_a_region_is_convex_and_equals_its_inequalities():
    region = band_section().restriction
    assert region.shape.convex_hull.area == pytest.approx(region.area, rel=1e-12)
    normals, offsets = region.inequalities()
    points = np.random.default_rng(0).uniform(*np.reshape(region.shape.bounds, (2, 2)), (2000, 2))
    assert ((points @ normals.T <= offsets).all(axis=1) == shapely.contains_xy(region.shape, points)).all()


def test_regions_nest_as_the_uncertainty_grows_and_end_with_a_message():
    shapes = [band_section(uncertainty=percent).restriction.shape for percent in (0, 2, 4)]
    for larger, smaller in pairwise(shapes):
        assert 0 < smaller.area < 0.95 * larger.area
        assert smaller.within(larger)
    hopeless = band_section(uncertainty=50)
    assert hopeless.restriction.area == 0
    assert "no area" in hopeless.notes[0] and "50%" in hopeless.notes[0]
    assert probe(hopeless, hopeless.base).verdict == "feasible"


@pytest.mark.parametrize(
    ("name", "limits"), [("ieee14", "v,angle"), ("ieee30", "v,angle"), ("wscc9", "none")]
)
@pytest.mark.slow
def test_the_atlas_covers_the_true_set_and_stays_inside_it(name, limits):
    section = builtin_section(name, limits=limits, atlas=True)
    assert section.share(section.atlas) >= 0.97
    assert (section.atlas.shape - section.feasible).area < 1e-3 * section.feasible.area
    beyond = (section.atlas.shape - section.restriction.shape.buffer(1)).representative_point().coords[0]
    assert probe(section, beyond).verdict == "certified"
    assert probe(builtin_section(name, limits=limits), beyond).verdict == "feasible"


def test_a_path_goes_round_what_the_straight_line_breaks():
    section, start, target = band_section(), (25, -78), (-57, -178)
    assert oracle.worst_excess(section, np.mean([start, target], axis=0)) > 1e-4
    route = certified_path(section, target, start)
    assert route.waypoints[0] == start and route.waypoints[-1] == target
    assert len(route.waypoints) > 2
    for before, after, patch in zip(route.waypoints, route.waypoints[1:], route.patches, strict=False):
        assert patch.shape.covers(shapely.LineString([before, after]))
        assert max(oracle.worst_excess(section, point) for point in np.linspace(before, after, 8)) <= 1e-6


def test_a_path_within_the_region_is_straight():
    section = band_section()
    assert certified_path(section, (-100, -90)).waypoints == (section.base, (-100, -90))


def test_no_path_leads_to_an_infeasible_target():
    route = certified_path(band_section(), (0, -150))
    assert route.waypoints == ()
    assert "target is not feasible" in route.summary and "bus" in route.summary
