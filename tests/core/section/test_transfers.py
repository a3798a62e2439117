"""Reading and refusing transfers and balances."""

from dataclasses import replace

import numpy as np
import pytest

from gridleeway.core import GridleewayError, cross_section, load_case
from gridleeway.core.network.model import build_network
from gridleeway.core.section.request import parse_request
from gridleeway.core.section.transfers import parse_axis
from support.grids import builtin_section
from support.operator_oracle import NORMAL_LIMITS, Oracle, check_region


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        (" 10 / 80 ", "10/80"),
        ("4:70+5:30/PF:7", "4:70+5:30/pf:7"),
        ("Gen : Area : 1/load:zone:2", "gen:area:1/load:zone:2"),
    ],
)
def test_a_transfer_reads_back_from_its_own_text(text, spelled):
    assert str(parse_axis(text)) == spelled
    assert parse_axis(spelled) == parse_axis(text)


def test_generators_share_by_their_room_and_loads_by_their_size():
    network = build_network(load_case("wscc9"))
    gen, load = network.case.gen, network.case.bus[:, 2] + 1j * network.case.bus[:, 3]
    up, down = (np.r_[room, np.zeros(6)] for room in (gen[:, 8] - gen[:, 1], gen[:, 1] - gen[:, 9]))
    out, back = (
        parse_axis(text).move(network) for text in ("gen:area:1/load:area:1", "load:area:1/gen:area:1")
    )
    assert out.injection == pytest.approx(up / up.sum() - load / load.real.sum())
    assert back.injection == pytest.approx(load / load.real.sum() - down / down.sum())


@pytest.mark.parametrize(
    ("axes", "balance", "cause"),
    [
        ("4:70+5:-30,7", None, "Bus 5 has a negative share"),
        ("2/4:−1+5:2,7", None, "Bus 4 has a negative share"),
        ("2/,7", None, "is not an axis"),
        ("2/5/9,7", None, "is not an axis"),
        ("gen:area:1,7", None, "is not an axis"),
        ("gen:region:1/5,7", None, "is not a side of a transfer"),
        ("2/q:5,7", None, "neither side can be a q: axis"),
        ("2+5/5,7", None, "same buses as its source and its sink"),
        ("2/5,5/2", None, "span no plane"),
        ("2/5,5", None, "Bus 5 is on both axes"),
        ("2/55,7", None, "There is no bus 55"),
        ("gen:area:4/5,7", None, "There is no area 4"),
        ("5,7", "2:60+3:-40", "Bus 3 has a negative share"),
        ("5,7", "2:60+3:0", "positive share"),
        ("5,7", "2:60+3", "positive share"),
        ("5,7", "2+2", "each bus only once"),
        ("5,7", "everyone", "is not a balance"),
        ("5,7", "2+9", "Bus 9 has no generator in service"),
        ("2/5,7", "2+3", "Bus 2 is on an axis"),
    ],
)
def test_refusals_name_the_cause(axes, balance, cause):
    with pytest.raises(GridleewayError, match=cause):
        parse_request(load_case("wscc9"), axes, model="operator", balance=balance)


@pytest.mark.parametrize(
    ("balance", "words"),
    [
        ("slack", "Slack bus 1 takes up the difference."),
        ("reserve", "Generators off the axes take up the difference, by their reserve."),
        ("2:3+3:1", "Generators at buses 2 (75%) and 3 (25%) take up the difference."),
    ],
)
def test_a_section_says_who_takes_up_the_difference(balance, words):
    assert builtin_section("wscc9", "5,7", model="operator", balance=balance).balance == words


def test_a_transfer_between_two_slack_buses_is_refused():
    case = load_case("wscc9")
    bus = case.bus.copy()
    bus[1, 1] = 3
    with pytest.raises(GridleewayError, match="2/1 moves power only between slack buses"):
        cross_section(replace(case, bus=bus), ("2/1", "3/7"), model="operator")


@pytest.mark.parametrize(("balance", "live"), [("slack", False), ("reserve", True)])
def test_a_transfer_to_the_slack_that_loses_its_source_moves_only_what_others_share(balance, live):
    options = {"model": "operator", "balance": balance, "limits": "v,q", "criteria": NORMAL_LIMITS}
    case, axes = load_case("wscc9"), ("3/1", "5/7")
    intact, after = (cross_section(case, axes, outages=out, **options) for out in ([], ["gen:3"]))
    assert after.space.live.tolist() == [live, True]
    assert ("After the outage, a move along X changes no flow." in after.notes) != live
    assert live or after.view == intact.view
    assert 0 < after.restriction.area < 10 * intact.view.extent.prod()
    assert not check_region(Oracle.of(after), after, after.restriction, np.random.default_rng(0))[1]
