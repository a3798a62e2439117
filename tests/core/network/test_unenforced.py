"""Limits that are broken but switched off or not monitored, held against PYPOWER."""

from dataclasses import replace

import numpy as np
import pytest

from gridleeway.core import load_case
from gridleeway.core.basepoint.find import find_base_point
from gridleeway.core.case import columns as col
from gridleeway.core.network.monitoring import Monitoring
from gridleeway.core.section.planes import plane_of
from gridleeway.core.section.probe import state_at
from gridleeway.core.section.request import parse_request
from gridleeway.core.section.result import Terms
from support import oracle
from support.grids import matpower_case30, random_axes, random_case

KINDS = ("v", "angle", "q", "flow", "slack")


def terms_of(case, axes, **options):
    request = parse_request(case, axes, **options)
    base_point = find_base_point(case, request.limits, request.base, model=request.model)
    return Terms(request, base_point, plane_of(base_point, request))


def named(breaches):
    return [(reading.limit.label, reason) for reading, reason in breaches]


def test_case30_overloads_line_6_8_while_ratings_are_off():
    case = matpower_case30()
    (breach,) = terms_of(case, "7,8").base_breaches
    (line,) = (row for row in oracle.solve(case, (), ())["branch"] if tuple(row[:2]) == (6, 8))
    assert named([breach]) == [("Rating 6-8", "off")]
    assert breach.reading.value == pytest.approx(max(np.hypot(line[[13, 15]], line[[14, 16]])))
    assert breach.reading.bound == pytest.approx(32)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"monitoring": Monitoring(ignored=("Rating 6-8",))}, [("Rating 6-8", "unmonitored")]),
        ({"monitoring": Monitoring(areas=(2,))}, [("Rating 6-8", "unmonitored")]),
        ({"base": "widen"}, []),  # it is named as relaxed
        ({"base": "given"}, []),  # it is a violation
    ],
)
def test_a_limit_that_is_on_is_named_only_if_it_is_not_monitored(options, expected):
    assert named(terms_of(matpower_case30(), "7,8", limits="v,flow", **options).base_breaches) == expected


@pytest.mark.parametrize("seed", range(4))
def test_each_kind_is_named_just_where_pypower_finds_it_broken(seed):
    rng, case, seen = np.random.default_rng(seed), random_case(seed), set()
    on = KINDS[seed]
    terms = terms_of(case, random_axes(case, rng), limits=on)
    for offset in rng.normal(0, 90, (12, 2)):
        state = state_at(terms.space, tuple(terms.space.base + offset))
        if state is None or (solved := oracle.solve(case, terms.request.axes, offset)) is None:
            continue
        for kind, excess in oracle.excesses(solved, KINDS).items():
            unit = {"v": 1, "angle": 180 / np.pi}.get(kind, case.base_mva)
            found = [abs(r.value - r.bound) / unit for r, _ in state.breaches if r.limit.kind == kind]
            assert max(found, default=0) == pytest.approx(0 if kind == on else max(excess, 0), abs=2e-6)
            seen |= {kind} if found else set()
    assert len(seen) >= 2


def test_a_point_past_an_axis_generators_pmax_names_it_and_marks_its_bus():
    terms = terms_of(load_case("wscc9"), "2,5")
    state = state_at(terms.space, (305.0, -200.0))
    (reading,) = (reading for reading, _ in state.breaches if reading.limit.label == "Pmax bus 2")
    assert (reading.value, reading.bound) == pytest.approx((305, 300))
    assert np.flatnonzero(state.generator_margins < 0).tolist() == [1]
    assert state.generator_readings(1) == (reading,)


def test_a_saturated_generator_is_not_past_its_limit():
    terms = terms_of(load_case("ieee14"), "9,14", model="operator")
    state = state_at(terms.space, tuple(np.add(terms.space.base, (-40, -10))))
    assert state.saturated_readings and named(state.breaches) == [("Qmax bus 1", "off")]  # the slack's


def test_a_kind_that_the_case_lacks_is_named_only_while_it_is_on():
    case = load_case("wscc9")
    branch = case.branch.copy()
    branch[:, col.RATE_A] = 0
    unrated = replace(case, branch=branch)
    assert terms_of(unrated, "5,7", limits="v,q,flow,slack,p").absent_kinds == ("flow",)
    assert terms_of(unrated, "5,7", limits="v,q", model="operator").absent_kinds == ()
    assert (
        terms_of(case, "5,7", limits="flow", monitoring=Monitoring(ignored=("Rating 4-5",))).absent_kinds
        == ()
    )
