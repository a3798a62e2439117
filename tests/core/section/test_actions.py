"""Cross-sections after actions, against PYPOWER on tables that the test edits itself."""

from dataclasses import replace

import numpy as np
import pytest

from gridleeway.core import GridleewayError, load_case
from gridleeway.core.basepoint.find import find_base_point
from gridleeway.core.basepoint.save import save_base_point
from gridleeway.core.case import columns as col
from gridleeway.core.network.actions import Action
from gridleeway.core.network.plant import devices_of
from gridleeway.core.screening.assess import assess
from gridleeway.core.screening.model import Intact
from gridleeway.core.section.acted import ActionError, base_point_after
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.planes import plane_of, space_of
from gridleeway.core.section.probe import probe, state_at
from gridleeway.core.section.rebase import rebased
from gridleeway.core.section.request import parse_request
from gridleeway.core.section.transfers import parse_axis
from support import oracle as plain_oracle
from support.edited import edited, oracle_after
from support.grids import builtin_section, two_bus_case
from support.operator_grids import ODDITIES, saturating_case
from support.operator_oracle import check_region

ACTIONS = ["vg:6=1.03", "shunt:14=12", "tap:4-7=1.0", "branch:2-4=open", "branch:2-5=closed"]


def base_point_of(request):
    return find_base_point(request.case, request.limits, request.base, model=request.model)


@pytest.mark.parametrize("model", ["paper", "operator"])
@pytest.mark.parametrize("outages", [(), ("2-5", "gen:8")])
def test_certified_corners_after_every_kind_of_action_are_feasible(model, outages):
    case = edited(load_case("ieee14"), ["branch:2-5=open"])
    limits = "v" if model == "paper" else "v,q"
    request = parse_request(
        case, "9,14", model=model, limits=limits, band="0.9,1.1", outages=outages, actions=ACTIONS
    )
    section = Engine().section(request)
    oracle = oracle_after(section.base_point.case, request)
    oracle.grid.bus[:, [col.VMIN, col.VMAX]] = 0.9, 1.1
    assert section.share(section.restriction) > 0.1
    assert section.plane.flow.vm == pytest.approx(abs(oracle.origin.voltage), abs=1e-7)
    assert check_region(oracle, section, section.restriction, np.random.default_rng(0), 6, 1)[1] == []


@pytest.mark.parametrize("seed", range(2 * len(ODDITIES)))
def test_random_actions_end_in_pypowers_state_with_generators_that_saturate(seed):
    case, rng = saturating_case(seed, ODDITIES[seed // 2]), np.random.default_rng(seed)
    model = "paper" if seed % 4 == 3 else "operator"
    request = parse_request(case, case.bus[1:3, 0].astype(int).tolist(), model=model, base="given")
    base_point = base_point_of(request)
    devices = devices_of(base_point.flow.network)
    actions = []
    for kind in ("vg", "vg", "shunt", "tap"):
        if some := [each for each in devices if each.present.kind == kind]:
            device = rng.choice(some)
            near = [
                each for each in device.settings if abs(each.value - device.present.value) <= 3 * device.step
            ]
            actions.append(rng.choice(near))
    parallel = next(each for each in devices if each.present.target.count(":") == 2 and each.step == 1)
    axes = (*request.axes, parse_axis(f"q:{request.axes[0]}"))  # a space, and not only a plane
    request = replace(request, axes=axes, actions=(*actions, *parallel.settings))
    expected = oracle_after(base_point.case, request).origin.voltage
    assert space_of(base_point, request).flow.voltage == pytest.approx(expected, abs=1e-7)


def test_actions_start_no_search_and_move_no_limit(monkeypatch):
    engine, request = Engine(), parse_request(load_case("wscc9"), "5,7", limits="v", band="2%")
    before = engine.section(request)
    monkeypatch.setattr("gridleeway.core.section.engine.find_base_point", None)
    after = engine.section(replace(request, actions=(Action.parse("vg:2=1.03"),)))
    assert np.array_equal(after.plane.table.upper, before.plane.table.upper)
    assert after.feasible.is_empty and after.certified.is_empty  # the set-point lies outside its band
    assert after.notes[0].startswith("After the actions, the base point is infeasible (Vmax bus 2")
    assert probe(after, after.base).verdict == "violated"
    assert after.base_violations and not before.base_violations


def test_a_change_too_large_for_one_step_stays_on_the_upper_branch_and_a_collapse_is_refused():
    case = two_bus_case(load=(150, 30), vm=0.8, va=-25)
    request = parse_request(case, "2,q:2", limits="none", actions="shunt:2=200")
    base_point, b, x = base_point_of(request), 2.0, 0.25
    # Behind the shunt, the source is 1/(1 − bx) and its reactance x/(1 − bx).
    source, reactance = 1 / (1 - b * x), x / (1 - b * x)
    middle = source**2 / 2 - 0.3 * reactance
    upper = np.sqrt(middle + np.sqrt(middle**2 - reactance**2 * (1.5**2 + 0.3**2)))
    assert plane_of(base_point, request).flow.vm[1] == pytest.approx(upper)
    with pytest.raises(ActionError, match=r"set-point at bus 1 set to 0\.8 p\.u\., the voltage collapses"):
        plane_of(base_point, replace(request, actions=(Action.parse("vg:1=0.8"),)))


def test_an_opened_branch_keeps_the_normal_limits_and_cannot_trip_again():
    section = builtin_section("wscc9", "5,7", model="operator", band="0.95,1.05", actions="branch:5-6=open")
    assert section.plane.table.lower[section.plane.table.rows["v"]].min() == 0.95
    assert "5-6" not in section.intact.branch_outages
    outcome = assess(Intact.of(section), "Tie=6-5")
    assert outcome.status == "ok"
    assert outcome.feasible.area == pytest.approx(section.feasible.area, rel=1e-2)


def test_a_violation_that_an_action_causes_is_not_waived_after_an_outage():
    request = parse_request(load_case("wscc9"), "5,7", model="operator", outages="5-6", actions="vg:2=1.12")
    plane = plane_of(base_point_of(request), request)
    assert not plane.table.waived and plane.broken[0].limit.label == "Vmax bus 2"


def test_rebasing_keeps_the_actions_and_saving_writes_them_in(tmp_path):
    section = builtin_section("wscc9", "5,7", actions=("shunt:5=20", "vg:2=1.02"))
    request = rebased(section, (-120, -80))
    assert request.actions == section.request.actions and not request.case.bus[:, col.BS].any()
    moved = plane_of(base_point_of(request), request)
    assert moved.flow.vm == pytest.approx(state_at(section.plane, (-120, -80)).vm)

    save_base_point(base_point_after(section.base_point, request.actions), path := tmp_path / "acted.m")
    saved = load_case(str(path))
    assert "shunt at bus 5 set to 20 MVAr" in " ".join(saved.header.split())
    assert plain_oracle.solve(saved, (), ())["bus"][:, col.VM] == pytest.approx(section.plane.flow.vm)


def test_the_base_point_cannot_move_to_where_only_the_actions_give_a_solution():
    section = Engine().section(parse_request(two_bus_case(), "2,q:2", limits="none", actions="vg:1=1.2"))
    with pytest.raises(GridleewayError, match="without them there is no solution"):
        rebased(section, (-250, 0))
