"""An optimum over the cvxpy constraints passes the final check, and PYPOWER."""

import cvxpy as cp
import numpy as np
import pytest

from gridleeway.core import GridleewayError, convex_restriction, cross_section
from gridleeway.core.certify.magnitudes import ColumnBudget
from gridleeway.core.formulation.sparsify import sparse_bound
from gridleeway.core.ranges import convex
from gridleeway.core.ranges.find import proved_space
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.result import Terms
from support.range_checks import case_named, load_errors, oracle_of, random_study

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")


def farthest(region, direction):
    p = cp.Variable(len(region.base))
    cp.Problem(cp.Maximize(direction @ p), region.constraints(p)).solve(solver=cp.CLARABEL)
    return p.value


@pytest.mark.parametrize(
    ("name", "buses", "options"),
    [
        ("wscc9", [5], {}),
        ("wscc9", "5,7,9", {"limits": "none"}),
        ("wscc9", "5,q:5,7+9", {"method": "paper"}),
        ("wscc9", "2/5,3/7,9/7", {"model": "operator"}),
        ("wscc9", "5,7,9", {"model": "operator", "outages": ["5-6"], "criteria": {"drop": 0.08}}),
        ("ieee14", "9,10,pf:14", {"model": "operator", "uncertainty": 2}),
        ("case33bw", "loads", {"limits": "v"}),
        pytest.param("case141", "52,87,141", {"limits": "v"}, marks=pytest.mark.slow),
    ],
)
def test_every_step_and_segment_is_feasible_and_gains(name, buses, options):
    region, rng = convex_restriction(case_named(name), buses, **options), np.random.default_rng(0)
    terms, direction = region._terms, rng.normal(size=len(region.base))
    oracle, gains = oracle_of(terms), [0]
    for _ in range(2):
        p = farthest(region, direction)
        assert region.contains(p) and region.contains(region.point)
        for point in (p, (p + region.point) / 2):
            assert not any(oracle.broken(point - region.base, errors) for errors in load_errors(terms, rng))
        gains.append(direction @ (p - region.base))
        region = region.expanded_at(p)
    assert 0 < gains[1] <= gains[2] * (1 + 1e-5)


def test_a_step_from_where_the_box_map_runs_away_is_feasible():
    """With load errors it may, at the edge of the last restriction. The solver's units must not follow it."""
    request, _ = random_study(99)
    base_point = Engine().base_point(request)
    terms = Terms(request, base_point, proved_space(base_point, request))
    region, direction = convex.ConvexRestriction(terms), np.random.default_rng(99).normal(size=3)
    region = region.expanded_at(farthest(region, direction))
    p = farthest(region, direction)
    assert region.contains(p) and not oracle_of(terms).broken(p - region.base)


def test_the_constraints_give_up_little_of_the_proved_set():
    region = convex_restriction(case_named("ieee30"), "7,21,30", limits="v")
    step = farthest(region, -np.ones(3)) - region.base
    assert region.contains(region.base + step) and not region.contains(region.base + 1.03 * step)


def test_two_axes_by_the_papers_method_give_the_papers_region():
    case = case_named("ieee14")
    region = convex_restriction(case, (9, 14), method="paper")
    vertices = cross_section(case, (9, 14), method="paper").restriction.vertices
    assert farthest(region, -np.ones(2)).sum() == pytest.approx(vertices.sum(axis=1).min(), rel=2e-3)


def test_pooled_residuals_pass_the_check(monkeypatch):
    monkeypatch.setattr(convex, "SELDOM_POOLED", ColumnBudget(columns=20, pools=8))
    region = convex_restriction(case_named("ieee14"), "9,14", limits="v")
    p = farthest(region, -np.ones(2))
    assert region.contains(p) and (region.base - p).sum() > 10


def test_the_slack_is_pypowers_and_its_bound_lies_just_above():
    region = convex_restriction(case_named("wscc9"), "2,5")
    p, slack, point = cp.Variable(2), cp.Variable(), region.base + np.array([-20, -15])
    cp.Problem(cp.Minimize(slack), [*region.constraints(p, slack), p == point]).solve(solver=cp.CLARABEL)
    true = oracle_of(region._terms).solve(point - region.base).generation[0].real
    assert region.expanded_at(point).slack == pytest.approx(true, abs=1e-5)
    assert true < slack.value < true + 0.5


def test_a_generator_at_its_limit_is_not_shut_out():
    case = case_named("ieee14_opf")
    region = convex_restriction(case, "loads", model="operator")
    p = cp.Variable(len(region.base))
    problem = cp.Problem(cp.Minimize(cp.norm(p - region.base)), region.constraints(p))
    assert problem.solve(solver=cp.CLARABEL) < 1e-2 and region.contains(region.base)


def test_the_notes_name_what_is_relaxed():
    region = convex_restriction(
        case_named("case14"), "9,14", base="widen", monitoring={"ignored": ["Vmin bus 5"]}
    )
    assert region.axes == ("9", "14")
    assert "Relaxed" in region.notes[0] and "Vmin bus 5" in region.notes[1]


@pytest.mark.parametrize("seed", range(3))
def test_the_sparse_bound_is_an_upper_bound(seed):
    rng = np.random.default_rng(seed)
    matrix, samples, radii = (rng.random(shape) ** 4 for shape in ((20, 50), (50, 6), 50))
    typical = samples.max(axis=1)
    bound = sparse_bound(matrix, typical, samples, entries=5, groups=4)
    largest = np.zeros(bound.rest.shape[1])
    np.maximum.at(largest, bound.group, radii / typical)
    assert bound.kept.nnz == 100 and (bound.kept @ radii + bound.rest @ largest >= matrix @ radii).all()
    assert bound.kept @ typical + bound.rest.sum(axis=1) == pytest.approx(matrix @ typical)


def test_bad_input_is_refused_in_words():
    case = case_named("wscc9")
    region = convex_restriction(case, "5,7,9")
    assert not region.contains([1e30, 0, 0])
    for words, call in {
        "at least one": lambda: convex_restriction(case, []),
        "several axes": lambda: convex_restriction(case, "5,7,5"),
        "blend of the others": lambda: convex_restriction(case, "5/7,7/9,5/9"),
        "not convex": lambda: convex_restriction(case, "5,7", atlas=True),
        "shape": lambda: region.constraints(cp.Variable(2)),
        "3 axes": lambda: region.contains([1, 2]),
        "finite": lambda: region.contains(None),
        "No power flow": lambda: region.expanded_at([-5000, 0, 0]),
    }.items():
        with pytest.raises(GridleewayError, match=words):
            call()
