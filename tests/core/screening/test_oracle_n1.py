"""Secure regions, waivers and margins against PYPOWER. scripts/sweep_secure.py does the same at length."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from shapely import Polygon
from shapely.affinity import scale

from gridleeway.core.case import columns as col
from gridleeway.core.certify.magnitudes import ColumnBudget
from gridleeway.core.network.criteria import Criteria
from gridleeway.core.network.monitoring import Monitoring
from gridleeway.core.restriction import corners
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.request import parse_request
from support.outages import two_units
from support.secure_checks import check_secure, random_contingencies, random_request, secure_against

DIRECTIONS = ("+x", "-y", "-x+y")


def spurred():
    """The 9-bus case at half load. Bus 10 is a 69 kV load in area 2, on a weak double circuit from bus 7."""
    case = two_units(second=20)
    bus, gen, branch = case.bus[[*range(9), 6]], case.gen.copy(), case.branch[[*range(9), 2, 2]]
    bus[9, [col.BUS_I, col.PD, col.QD, col.BUS_AREA, col.BASE_KV]] = 10, 50, 30, 2, 69
    bus[:, [col.PD, col.QD]] /= 2
    bus[:, col.VMIN], gen[:, col.PG], gen[1:, col.QMAX] = 0.95, (40, 60, 45, 20), 40
    branch[9:, :5] = 7, 10, 0.05, 0.4, 0
    branch[:, [col.RATE_A, col.RATE_B, col.RATE_C]] = 120, 160, 180
    branch[[1, 9, 10], col.RATE_A : col.RATE_C + 1] = (120, 0, 0), (22, 26, 0), (33, 0, 0)
    return replace(case, bus=bus, gen=gen, branch=branch)


def checked(request, outages, quick):
    section = Engine().section(request)
    secure = secure_against(section, outages, quick)
    findings = check_secure(section, secure, np.random.default_rng(0), directions=DIRECTIONS)
    assert findings.failures == []
    return section, secure, findings.seen


@pytest.mark.parametrize("quick", [False, True], ids=["full", "quick"])
@pytest.mark.parametrize(
    ("axes", "choices", "outages", "expected"),
    [
        (
            "2/5,3/pf:10",
            {},
            ("1-4", "3-6", "Spur=7-10,7-10:2", "gen:2:2", "7-10", "Two=5-6,gen:2:1"),
            ("slack cut off", "new slack", "axis cut off", "load cut off", "several elements", "margins"),
        ),
        (
            "5,9",
            {
                "balance": "2:30+3:70",
                "uncertainty": 3,
                "criteria": Criteria("C", (0.92, 1.08), 0.055, 3, "drop"),
            },
            ("7-10:2", "3-6", "9-4"),
            ("waivers", "generation cut off", "margins"),
        ),
        (
            "2,7",
            {"balance": "slack", "monitoring": Monitoring((100, np.inf), (1,), (), ("Rating 4-5",))},
            ("gen:2:2", "7-10:2", "8-2"),
            ("generators", "axis cut off", "margins"),
        ),
    ],
    ids=["islands", "criteria", "monitoring"],
)
def test_the_secure_region_survives_each_contingency(axes, choices, outages, expected, quick):
    _, secure, seen = checked(parse_request(spurred(), axes, model="operator", **choices), outages, quick)
    assert not secure.left_out and secure.certified.area > secure.feasible.area / 4 > 0
    assert [what for what in expected if not seen[what]] == []


def test_the_quick_way_is_sound_for_the_outages_that_it_does_not_trace(monkeypatch):
    monkeypatch.setattr(corners, "SMALL_GRID", 0)  # as on a large grid, whose first try pools hard
    monkeypatch.setattr(corners, "LEAN", ColumnBudget(20, 8))
    request = parse_request(spurred(), "5,9", model="operator")
    outages = random_contingencies(request.case, np.random.default_rng(1), 16)
    _, secure, seen = checked(request, outages, quick=True)
    assert seen["untraced"] > 2 and secure.certified.area > 0


@pytest.mark.parametrize("quick", [False, True], ids=["full", "quick"])
def test_all_else_holds_where_an_incurable_violation_is_waived(quick):
    """The axis moves the flow on the spur, but its reactive part alone is over the rating."""
    case = spurred()
    branch = case.branch.copy()
    branch[9, col.RATE_B] = 10
    request = parse_request(replace(case, branch=branch), "5,10", model="operator")
    _, secure, seen = checked(request, ["7-10:2", "5-6"], quick)
    assert secure.incurable == seen["waivers"] == 1 and not secure.left_out
    assert secure.certified.area > 0


def test_a_unit_with_no_reactive_range_gains_none_by_taking_over_as_the_slack():
    case = spurred()
    gen = case.gen.copy()
    gen[1:, [col.QMIN, col.QMAX]] = 0
    request = parse_request(replace(case, gen=gen), "5,7", model="operator", criteria=Criteria())
    assert checked(request, ["gen:1"], quick=False)[1].certified.is_empty


@pytest.mark.slow
def test_random_networks_under_random_criteria():
    seen = Counter()
    for seed in range(3):
        request = random_request(seed)
        seen += checked(
            request, random_contingencies(request.case, np.random.default_rng(seed), 4), seed % 2
        )[2]
    assert seen["points"] > 50


def test_the_oracle_finds_fault_with_a_wrong_answer():
    criteria = Criteria("B", "normal", None, 3, "drop")
    section, secure, _ = checked(
        parse_request(spurred(), "5,9", model="operator", criteria=criteria), ["7-10:2"], False
    )
    (outcome,) = secure.included
    wrong = {
        "Certified": replace(secure, certified=scale(secure.certified, 1.2, 1.2)),
        "reaches": replace(secure, certified=Polygon(), feasible=scale(secure.feasible, 0.9, 0.9)),
        "waives": replace(secure, included=(replace(outcome, waived=outcome.waived[1:]),)),
    }
    for word, each in wrong.items():
        failures = check_secure(section, each, np.random.default_rng(0), directions=DIRECTIONS).failures
        assert any(word in failure for failure in failures), word
