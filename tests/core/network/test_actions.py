from dataclasses import replace

import numpy as np
import pytest

from gridleeway.core import GridleewayError, load_case
from gridleeway.core.case import columns as col
from gridleeway.core.network.actions import Action, network_after, parse_actions, with_action
from gridleeway.core.network.limits import Limits
from gridleeway.core.network.model import build_network
from gridleeway.core.network.plant import devices_of
from support.edited import edited
from support.operator_grids import saturating_case
from support.raw_files import RING, read_raw


@pytest.fixture(scope="module")
def network():
    return build_network(edited(load_case("ieee14"), ["branch:2-5=open"]))


@pytest.mark.parametrize(
    ("text", "spelled", "order"),
    [
        (" VG:06 = 1.030", "vg:6=1.03", "Raise the voltage set-point at bus 6 from 1.0069 to 1.03 p.u."),
        ("shunt:14=12", "shunt:14=12", "Switch in a 12 MVAr capacitor at bus 14"),
        ("shunt:14=−5", "shunt:14=-5", "Switch in a 5 MVAr reactor at bus 14"),
        ("shunt:9=-0", "shunt:9=0", "Switch out the 19 MVAr capacitor at bus 9"),
        ("shunt:9=25", "shunt:9=25", "Raise the shunt at bus 9 from 19 to 25 MVAr"),
        ("tap:7-4=1.0", "tap:4-7=1", "Raise the tap ratio of transformer 4-7 from 0.978 to 1"),
        ("branch:4-7:1=Open", "branch:4-7=open", "Open branch 4-7"),
        ("branch:5-2=close", "branch:2-5=closed", "Close branch 2-5"),
    ],
)
def test_text_and_words(network, text, spelled, order):
    (action,) = parse_actions(text, network)
    assert (str(action), action.order(network)) == (spelled, order)
    assert Action.parse(spelled) == action
    assert action.present(network_after(network, [action])) == action.value


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("vg:6", "not an action"),
        ("vg:6=high", "not an action"),
        ("vg:6=nan", "must lie between"),
        ("vg:6=103", "must lie between 0.5 and 1.5 p.u.$"),
        ("shunt:9=inf", "must lie between"),
        ("pg:2=10", "not a kind of action"),
        ("vg:4-7=1", "not a bus number"),
        ("tap:4=1", "not a branch"),
        ("branch:gen:2=open", "not a branch"),
        ("branch:4-7=0", "only open or closed"),
        ("vg:4=1", "No generator holds the voltage at bus 4"),
        ("shunt:99=1", "no bus 99"),
        ("tap:1-2=1", "no tap"),
        ("tap:4-7:2=1", "numbered 2"),
        ("branch:7-8=open", "Opening 7-8 would split the grid: bus 8 has no path"),
    ],
)
def test_a_wrong_action_is_refused_by_its_cause(network, text, words):
    with pytest.raises(GridleewayError, match=words):
        network_after(network, parse_actions(text, network))


def test_closing_may_not_join_islands_or_reach_an_isolated_bus():
    case = saturating_case(0, "two_islands")
    tie = case.branch[0].copy()
    tie[[col.F_BUS, col.T_BUS, col.BR_STATUS]] = *case.bus[[0, -1], col.BUS_I], 0
    case, closing = (
        replace(case, branch=np.r_[case.branch, [tie]]),
        f"branch:{tie[0]:.0f}-{tie[1]:.0f}=closed",
    )
    with pytest.raises(GridleewayError, match="join"):
        network_after(build_network(case), [Action.parse(closing)])
    bus = (case := load_case("ieee14")).bus.copy()
    bus[7, col.BUS_TYPE] = col.ISOLATED
    with pytest.raises(GridleewayError, match="Bus 8 is marked isolated"):
        parse_actions("branch:7-8=closed", build_network(replace(case, bus=bus)))


def test_the_last_value_counts_and_the_files_own_takes_an_action_back(network):
    actions = parse_actions(["tap:4-7=1", "vg:6=1", "tap:7-4=1.05"], network)
    assert list(map(str, actions)) == ["tap:4-7=1.05", "vg:6=1"]
    assert with_action(actions, Action.parse("tap:7-4=0.978"), network) == actions[1:]
    assert with_action(actions[:1], actions[1], network) == actions


def test_the_plant_offers_what_it_has(network):
    devices = {each.present.target: each for each in devices_of(network, Limits(band=(0.98, 1.02)))}
    offered = {target: [action.value for action in each.settings] for target, each in devices.items()}
    assert offered["vg:3"] == [0.98, 0.99, 1.0, 1.01, 1.02]
    assert (offered["shunt:9"], offered["branch:2-5"], offered["branch:1-2"]) == ([0], [1], [0])
    assert (offered["tap:4-7"][0], offered["tap:4-7"][-1], len(offered["tap:4-7"])) == (0.9, 1.1, 17)
    assert len(devices) == 5 + 1 + 3 + 20
    assert all(each.present.present(network) == each.present.value for each in devices.values())


def test_switching_an_imported_line_takes_its_own_shunts_along_also_into_a_saved_case(tmp_path):
    closed = read_raw(tmp_path, **RING)
    out = RING["branch"].replace("0.02,-0.3", "0.02,-0.3,0")
    opened = read_raw(tmp_path, **RING | {"branch": out})
    for before, action, expected in ((opened, "closed", closed), (closed, "open", opened)):
        after = network_after(build_network(before), [Action.parse(f"branch:1-2#A={action}")])
        assert after.ybus.toarray() == pytest.approx(build_network(expected).ybus.toarray())
        assert after.case.bus[:, col.BS] == pytest.approx(expected.bus[:, col.BS])
    assert Action.parse("shunt:2=5").present(build_network(closed)) == 0
