"""Outcomes and the secure region, against PYPOWER."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from gridleeway.core import cross_section
from gridleeway.core.network.outage import generator_outages
from gridleeway.core.screening import assess
from gridleeway.core.screening.model import ranked
from gridleeway.core.screening.secure import secure_region, survival
from support import oracle
from support.grids import ALL_LIMITS, builtin_section, random_axes, random_case
from support.outages import excess_after, nine_bus_screening, screened, switched_off


def corners(polygon, most=4):
    points = shapely.get_coordinates(polygon)[:-1]
    return points[:: max(1, len(points) // most)]


@pytest.mark.parametrize("seed", range(3))
def test_what_is_certified_survives_on_random_grids(seed):
    rng, case = np.random.default_rng(seed), random_case(seed)
    method = "paper" if seed == 1 else "tight"
    section = cross_section(case, random_axes(case, rng), limits=ALL_LIMITS, method=method, uncertainty=seed)
    network = section.plane.network
    # The last two branches are in parallel with others, and one bus has two generators.
    _, outcomes = screened(section, network.branch_labels[-3:] + generator_outages(network)[-3:])
    proved = [each for each in outcomes.values() if not each.certified.is_empty]
    assert proved
    for outcome in proved:
        assert outcome.certified.difference(section.restriction.shape).area < 1e-9 * section.restriction.area
        for point in corners(outcome.certified, 3):
            errors = seed / 100 * rng.choice([-1, 1], (len(case.bus), 2))
            assert excess_after(section, outcome.outage, point - section.base, errors) <= 1e-6


def test_the_secure_region_is_convex_and_survives_each_outage():
    section, intact, outcomes = nine_bus_screening()
    secure = secure_region(intact, outcomes.values(), skip_empty=True)
    assert [each.outage for each in secure.left_out] == ["9-4", "3-6"]
    assert secure.certified.area == pytest.approx(secure.certified.convex_hull.area)
    assert 0.5 * secure.feasible.area < secure.certified.area < secure.feasible.area
    for point in corners(secure.certified):
        assert oracle.worst_excess(section, point) <= 1e-6
        assert (
            max(excess_after(section, each.outage, point - section.base) for each in secure.included) <= 1e-6
        )


def test_each_edge_is_where_its_outage_meets_its_limit():
    section, intact, outcomes = nine_bus_screening()
    secure = secure_region(intact, outcomes.values(), skip_empty=True)
    assert sum(shapely.LineString(edge.points).length for edge in secure.edges) == pytest.approx(
        secure.feasible.length
    )
    assert len(secure.labelled_edges) >= 3
    for edge in secure.labelled_edges:
        point = edge.points[len(edge.points) // 2] - section.base
        solved = oracle.solve(switched_off(section.base_point.case, edge.outage), section.request.axes, point)
        assert edge.limit.startswith("Vmin bus")
        assert solved["bus"][int(edge.limit.split()[-1]) - 1, 7] == pytest.approx(0.9, abs=5e-4)


def test_the_ranking_is_by_the_area_that_the_outage_alone_takes():
    section, intact, outcomes = nine_bus_screening()
    order = ranked(outcomes.values())
    assert [each.status for each in order] == ["ok"] * 4 + ["empty", "split"]
    shares = [each.share_lost(intact) for each in order]
    assert shares[:4] == sorted(shares[:4], reverse=True) and shares[4:] == [1, 1]
    alone = builtin_section("wscc9", "5,7", outages=("4-5",))
    lost = section.feasible.difference(alone.feasible).area / section.feasible.area
    assert outcomes["4-5"].share_lost(intact) == pytest.approx(lost, abs=2e-3)


def test_an_outage_with_no_region_leaves_nothing_secure_until_it_is_skipped():
    _, intact, outcomes = nine_bus_screening()
    secure = secure_region(intact, outcomes.values())
    assert secure.feasible.is_empty and secure.certified.is_empty and not secure.left_out
    assert secure.summary == "No point is secure against 6 outages: 2 of them have no region."
    assert secure_region(intact, [outcomes["3-6"]], skip_empty=True).certified.is_empty


def test_a_point_is_told_the_outages_that_it_does_not_survive():
    section, intact, outcomes = nine_bus_screening()
    secure = secure_region(intact, outcomes.values(), skip_empty=True)
    assert survival(secure, secure.certified.centroid.coords[0]) == ("certified", ())
    assert survival(secure, (5000, 0)).verdict == "infeasible"
    for point in [(50, -200), (-150, -100), (0, 0)]:
        moved = np.subtract(point, section.base)
        fatal = {each.outage for each in secure.included if excess_after(section, each.outage, moved) > 1e-6}
        found = survival(secure, point)
        assert found.verdict == "violated"
        assert {outcome.outage for outcome, _ in found.fatal} == fatal


@pytest.mark.parametrize("axes", ["3,7", "7,3"])
def test_an_axis_generator_is_survived_whoever_made_the_move(axes):
    section = builtin_section("wscc9", axes)
    outcome = screened(section, ["gen:3"])[1]["gen:3"]
    along = np.array([axis == "3" for axis in axes.split(",")])
    assert outcome.certified.area > 0.4 * outcome.feasible.area > 0
    for point in corners(outcome.certified, 5):
        for by_load in (0, 0.5, 1):
            moved = (point - section.base) * np.where(along, by_load, 1)
            assert excess_after(section, "gen:3", moved) <= 1e-6


def test_a_generator_within_a_group_axis_is_not_guessed_at():
    outcome = screened(builtin_section("wscc9", "2+3,7"), ["gen:3"])[1]["gen:3"]
    assert outcome.status == "failed" and "shares an axis" in outcome.note


def test_a_fault_is_the_outcome_of_one_outage(monkeypatch):
    _, intact, outcomes = nine_bus_screening()
    monkeypatch.setattr(assess, "trace_view", lambda *_: 1 / 0)
    failed = assess.assess(intact, "6-7")
    assert (failed.status, failed.share_lost(intact)) == ("failed", None)
    assert "ZeroDivisionError" in failed.note
    assert secure_region(intact, [outcomes["4-5"], failed]).certified.is_empty


def test_nothing_is_certified_without_an_intact_restriction():
    _, intact, _ = nine_bus_screening()
    outcome = assess.assess(replace(intact, certified=shapely.Polygon()), "4-5")
    assert outcome.status == "ok" and outcome.certified.is_empty


def test_a_limit_that_sets_two_long_edges_labels_both():
    _, intact, outcomes = nine_bus_screening()
    secure = secure_region(intact, [outcomes["4-5"]])
    long = next(edge for edge in secure.edges if edge.outage)
    edges = long, long._replace(points=-long.points), long._replace(points=long.points[:2])
    assert len(replace(secure, edges=edges).labelled_edges) == 2
