import numpy as np
import pytest
import shapely
from scipy.optimize import brentq

from gridleeway.core import cross_section, load_case
from gridleeway.core.geometry import View
from gridleeway.core.screening import quick, run
from gridleeway.core.screening.model import Intact, reusable
from gridleeway.core.screening.secure import secure_margins, secure_region
from gridleeway.core.screening.sharpen import sharpened
from gridleeway.core.screening.so_far import STEP_BACK, TRIMMED, rim_of, with_few_corners
from support.operator_oracle import TOLERANCE, Oracle


@pytest.fixture(autouse=True, scope="module")
def in_this_process():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run, "FEW", 100)
        patch.setattr(quick, "FIRST_ROUND", 2)
        yield


def screened(intact, outages, **options):
    return {outcome.outage: outcome for outcome in run.screen(intact, outages, **options)}


@pytest.fixture(scope="module")
def grid(in_this_process):
    section = cross_section(load_case("wscc9"), (5, 7), limits="v,flow", model="operator")
    intact, outages = Intact.of(section), section.plane.network.branch_outages
    return section, intact, screened(intact, outages, quick=True)


def test_it_finds_the_secure_set_of_the_full_ranking_and_traces_few(grid):
    _, intact, outcomes = grid
    full = secure_region(intact, screened(intact, list(outcomes)).values())
    fast = secure_region(intact, outcomes.values())
    assert fast.feasible.symmetric_difference(full.feasible).area < 0.01 * full.feasible.area
    assert fast.certified.area > 0.85 * full.certified.area > 0
    spared = [outcome for outcome in outcomes.values() if not outcome.traced]
    assert spared and all(outcome.share_lost(intact) is None for outcome in spared)


@pytest.mark.slow
def test_workers_do_not_change_the_result(grid):
    _, intact, outcomes = grid
    again = screened(intact, list(outcomes)[::-1], quick=True, workers=2)
    one, other = (secure_region(intact, each.values()).certified for each in (outcomes, again))
    assert one.symmetric_difference(other).area < 1e-6 * one.area


def test_the_region_grows_again_when_the_worst_outage_is_unticked(grid):
    _, intact, outcomes = grid
    before = secure_region(intact, outcomes.values())
    listed = [outage for outage in outcomes if outage != before.labelled_edges[0].outage]
    kept = reusable(outcomes, listed)
    assert len(kept) < len(listed)
    kept |= screened(
        intact, [each for each in listed if each not in kept], quick=True, done=list(kept.values())
    )
    after = secure_region(intact, kept.values())
    assert sorted(kept) == sorted(listed)
    assert after.feasible.area > 1.01 * before.feasible.area
    assert after.certified.area > 1.01 * before.certified.area


def test_a_zoom_puts_the_secure_edge_where_pypower_has_it(grid):
    section, intact, outcomes = grid
    secure = secure_region(intact, outcomes.values())
    inside = secure.certified.centroid.coords[0]
    margin = next(each for each in secure_margins(secure, inside) if each.direction == "-x")
    request, offset = section.request, np.subtract(inside, section.base)
    oracle = Oracle(section.base_point.case, request.axes, request.limits.kinds, outages=[margin.outage])

    def excess(x):
        return max(oracle.excesses(oracle.solve((x - section.base[0], offset[1]))).values()) - TOLERANCE

    x, y = brentq(excess, margin.edge[0] - 5, margin.edge[0] + 5), inside[1]
    zoomed = sharpened(secure, View(x - 1, y - 1, x + 1, y + 1))
    assert zoomed.feasible.boundary.distance(shapely.Point(x, y)) < 0.005
    assert zoomed.feasible.area == pytest.approx(secure.feasible.area, rel=1e-3)
    assert (zoomed.edges[0].outage, zoomed.edges[0].limit) == (margin.outage, margin.limit.label)


@pytest.mark.parametrize("seed", range(20))
def test_fewer_corners_and_the_rim_stay_inside(seed):
    rng = np.random.default_rng(seed)
    turns = np.exp(2j * np.pi * rng.uniform(size=40)).view(float).reshape(-1, 2)
    polygon = shapely.multipoints(turns @ rng.normal(size=(2, 2)) * 100).convex_hull
    corner, middle = np.array(polygon.exterior.coords[0]), np.array(polygon.centroid.coords[0])
    base = tuple(corner + rng.choice([0, 1e-3, 0.5]) * (middle - corner))
    fewer = with_few_corners(polygon, base)
    assert polygon.buffer(1e-9).covers(fewer) and fewer.intersects(shapely.Point(base))
    assert fewer.area >= (1 - TRIMMED) * (1 - STEP_BACK) ** 2 * polygon.area
    assert len(fewer.exterior.coords) < 25
    rim = shapely.multipoints(rim_of(shapely.MultiPolygon([polygon])))
    assert polygon.contains(rim) and rim.convex_hull.area > 0.9 * polygon.area
