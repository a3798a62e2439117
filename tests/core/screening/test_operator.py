"""Screening with switching, a shared balance and transfers, against the independent oracle."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

from gridleeway.core import GridleewayError, cross_section, load_case
from gridleeway.core.network.criteria import NORMAL
from gridleeway.core.screening.journal import Journal
from gridleeway.core.screening.model import Intact
from gridleeway.core.screening.report import screening_json
from gridleeway.core.screening.secure import secure_region
from support.operator_oracle import Oracle
from support.outages import screened, two_units


def survives(oracle, offset):
    """Solved straight from the intact state, since the base point may have no solution after the outage."""
    grid, start = oracle.grid, oracle.intact._replace(modes=oracle.intact.modes * oracle.grid.pv)
    pg, load = grid.pg + offset @ oracle.generation, grid.load + offset @ oracle.loads
    return oracle.feasible(oracle.solve(offset) or grid.solve(pg, load, start))


def corners(polygon):
    points = shapely.get_coordinates(polygon)[:-1]
    return points[np.unique(np.linspace(0, len(points) - 1, 6).astype(int))]


@pytest.mark.parametrize(
    ("model", "balance", "axes", "outages"),
    [
        ("operator", "reserve", "2,7", ("gen:2:1", "gen:2:2", "gen:2", "gen:3", "5-6")),
        ("operator", "reserve", "2/5,3/pf:7", ("gen:2", "gen:2:2", "7-8")),
        ("operator", "2:30+3:70", "1/5,pf:7", ("gen:3", "gen:2:2")),
        ("paper", "reserve", "3/9,5", ("gen:3", "gen:2:2")),
    ],
)
def test_certified_corners_survive_their_outage(model, balance, axes, outages):
    limits = "v,q,flow,p" if model == "operator" else "v,flow,p"
    section = cross_section(two_units(), axes, model=model, balance=balance, limits=limits)
    for outage, outcome in screened(section, outages)[1].items():
        assert outcome.certified.area > 0, outcome.note
        oracle = Oracle(
            section.base_point.case, axes.split(","), limits.split(","), model=model, balance=balance,
            outages=[outage],
        )  # fmt: skip
        # The lost unit may have made none, some or all of a move along its bus's injection.
        kept = (1, 0.4, 0) if outage.startswith(f"gen:{axes.split(',')[0]}") else (1,)
        for offset in corners(outcome.certified) - section.base:
            assert all(survives(oracle, offset * (share, 1)) for share in kept), (outage, offset)


@pytest.mark.parametrize("second", [10, 120])
def test_a_unit_that_is_left_on_its_limit_still_has_a_certified_region(second):
    section = cross_section(two_units(second), "2,7", model="operator")
    outcome = screened(section, ["gen:2:1"])[1]["gen:2:1"]
    assert outcome.certified.area > outcome.feasible.area / 2
    oracle = Oracle(section.base_point.case, "27", section.request.limits.kinds, outages=["gen:2:1"])
    for offset in corners(outcome.certified) - section.base:
        assert survives(oracle, offset) and survives(oracle, offset * (0, 1))


def test_an_outage_is_not_blamed_for_a_generators_own_range():
    intact, outcomes = screened(cross_section(load_case("wscc9"), "2/5,3/7", model="operator"), ["4-5"])
    labels = {edge.label for edge in secure_region(intact, outcomes.values()).edges}
    assert {label for label in labels if "Pmin" in label} == {"Pmin bus 2", "Pmin bus 3"}


def test_a_lost_share_of_the_balance_is_noted():
    _, outcomes = screened(cross_section(load_case("wscc9"), "5,7", balance="3"), ["gen:3", "gen:2"])
    assert "Slack bus 1 takes up the difference." in outcomes["gen:3"].note
    assert "difference" not in outcomes["gen:2"].note


def test_a_range_that_is_relaxed_only_after_the_outage_is_named_and_resumed(tmp_path):
    section = cross_section(two_units(second=130), "2,7", model="operator")
    intact, outcomes = screened(section, ["gen:2:1"])
    Journal(tmp_path / "run.jsonl", intact).add(outcomes["gen:2:1"])
    secure = secure_region(intact, Journal(tmp_path / "run.jsonl", intact).outcomes.values())
    assert not section.relaxed
    assert [str(change) for change in secure.relaxed] == ["Pmax bus 2 from 120 to 130 MW"]
    assert screening_json(section, secure)["relaxed"][0]["after"] == pytest.approx(130)


def test_a_version_2_file_resumes_only_in_its_own_model_and_balance(tmp_path):
    path = shutil.copy(Path(__file__).parents[2] / "fixtures" / "version2.screening.jsonl", tmp_path)
    intact = Intact.of(cross_section(load_case("wscc9"), "2/5,7", model="operator"))
    usual = intact.request.criteria
    intact = replace(intact, request=replace(intact.request, criteria=NORMAL))
    for key, other in (("model", "paper"), ("balance", "slack"), ("criteria", usual)):
        with pytest.raises(GridleewayError, match=f"differs in its {key}"):
            Journal(path, replace(intact, request=replace(intact.request, **{key: other})))
    assert Journal(path, intact).outcomes["gen:3"].certified.area > 0
