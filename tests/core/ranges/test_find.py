"""Every combination within the ranges is feasible for PYPOWER, and they are nearly as wide as can be."""

import csv
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.optimize import brentq

from gridleeway.core import GridleewayError, cross_section
from gridleeway.core.case import columns as col
from gridleeway.core.export.ranges import save_ranges
from gridleeway.core.network.model import build_network
from gridleeway.core.progress import Cancelled, silent
from gridleeway.core.ranges.allocation import Allocation
from gridleeway.core.ranges.choice import RangeChoice, RangedBus, parse_buses
from gridleeway.core.ranges.find import find_ranges
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.request import parse_request
from support.grids import two_bus_case
from support.range_checks import case_named, failures_of, oracle_of, random_study, ranges_of


def widths(result):
    return np.array([each.width for each in result.ranges])


def assert_sound(result, **corners):
    assert all(each.low <= each.present <= each.high for each in result.ranges)
    assert widths(result).max() > 0
    assert failures_of(result, np.random.default_rng(0), **corners)[0] == []


@pytest.mark.parametrize(("name", "bound"), [("case33bw", 0.3163), ("case141", 0.6171)])
def test_equal_ranges_on_a_feeder_nearly_reach_their_bound(name, bound):
    """case141 has a line of 6e-7 p.u., on which a plain drop row proves only 17%."""
    result = ranges_of(name, equal=True, limits="v")
    assert widths(result) == pytest.approx(widths(result)[0])
    assert 0.93 * bound < widths(result)[0] < bound
    assert {each.limit.label.split()[0] for each in result.binding} == {"Vmin", "Vmax"}
    assert_sound(result, worst=0)


def test_all_loads_take_in_a_customer_who_exports_and_the_table_names_each(tmp_path):
    case = case_named("wscc9")
    bus = case.bus.copy()
    bus[6, col.PD] = -20
    case = replace(case, bus=bus, bus_names=(*"abcd", "Mühle", "f", "=Solar farm", "h", "Dairy"))
    request = parse_request(case, limits="v")
    choice = RangeChoice(parse_buses("loads", build_network(case)), direction="up")
    result = find_ranges(request, choice, Engine().base_point(request))
    assert_sound(result)
    save_ranges(result, tmp_path / "ranges.csv")
    rows = csv.DictReader((tmp_path / "ranges.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [(row["bus"], row["name"]) for row in rows] == [
        ("5", "Mühle"),
        ("7", "'=Solar farm"),
        ("9", "Dairy"),
    ]


def test_the_largest_product_beats_equal_ranges():
    equal, free = (ranges_of("case33bw", equal=equal, limits="v") for equal in (True, False))
    assert np.log(widths(free)).mean() > np.log(1.8 * widths(equal)[0])
    assert_sound(free)


@pytest.mark.parametrize(
    ("name", "buses", "options"),
    [
        ("ieee30", "loads", {}),
        ("ieee14", "pf:loads", {"model": "operator", "uncertainty": 3}),
        ("wscc9", "5,7,9", {"method": "paper"}),
        ("wscc9", "2,5,9", {"model": "operator", "outages": ["5-6"]}),
        ("wscc9", "5,7,9", {"limits": "none"}),
        pytest.param("case118", "20,21,44,45,52,53,95,118", {"model": "operator"}, marks=pytest.mark.slow),
    ],
)
def test_corners_are_feasible_on_meshed_grids(name, buses, options):
    assert_sound(ranges_of(name, buses, **options))


@pytest.mark.parametrize("seed", [0, 2, 3, 4, 39, 11, 21])
def test_corners_are_feasible_on_random_networks(seed):
    request, choice = random_study(seed)
    result = find_ranges(request, choice, Engine().base_point(request))
    assert len(result.ranges) == len(choice.buses)
    assert failures_of(result, np.random.default_rng(seed), random=2, worst=2)[0] == []


def test_one_bus_nearly_reaches_the_closed_form():
    """Behind a reactance x, v⁴ + (2qx − 1)·v² + x²(p² + q²) = 0."""
    case, x, q = two_bus_case(), 0.25, 0.1
    request = parse_request(case, limits="v", band="0.95,1.05")
    (found,) = find_ranges(request, RangeChoice((RangedBus(2),)), Engine().base_point(request)).ranges
    most = 100 * brentq(lambda p: 0.95**4 + (2 * q * x - 1) * 0.95**2 + x * x * (p * p + q * q), 0, 2)
    assert -most < found.low < found.high < most and found.width > 0.8 * 2 * most


def test_the_bound_and_the_binding_values_are_pypowers():
    result = ranges_of("wscc9", "5,7,9", direction="down")
    oracle, move = oracle_of(result), np.array([each.low - each.present for each in result.ranges])
    assert oracle.broken(result.bound * move) and not oracle.broken(0.99 * result.bound * move)
    worst = result.binding[0].reading
    assert worst.value == pytest.approx(abs(oracle.solve(move).voltage[worst.limit.element - 1]), abs=1e-6)


@pytest.mark.parametrize(
    ("buses", "options", "label"),
    [
        ("2", {"limits": "p", "direction": "up"}, "Pmax bus 2"),
        ("5", {"limits": "slack", "direction": "up"}, "Slack Pmin bus 1"),
        ("3", {"limits": "flow", "direction": "up"}, "Rating 5-6"),
        ("5", {"limits": "p", "direction": "up", "model": "operator"}, "Downward reserve"),
    ],
)
def test_the_limit_that_binds_is_named(buses, options, label):
    result = ranges_of("wscc9", buses, **options)
    assert result.binding[0].limit.label == label
    assert label in oracle_of(result).broken(result.bound * widths(result))


def test_directions_caps_and_weights_are_kept():
    up = ranges_of("ieee14", "9,10,14", direction="up", cap=4.0, limits="v")
    assert [(each.low, each.high) for each in up.ranges] == [
        (each.present, pytest.approx(each.present + 4)) for each in up.ranges
    ]
    plain, weighted = (ranges_of("case33bw", "17,18", "down", weights={17: w}, limits="v") for w in (1, 3))
    assert all(each.high == each.present for each in plain.ranges)
    ratios = [widths(each)[0] / widths(each)[1] for each in (plain, weighted)]
    assert ratios[1] == pytest.approx(3 * ratios[0], rel=0.02)


def test_one_linear_limit_is_shared_by_weight():
    weights, uses = np.array([1.0, 2.0, 5.0]), np.array([[0.5, 2.0, 0.01, 0, 0, 0]])
    rooms, costs = Allocation(weights, np.r_[np.full(3, np.inf), np.zeros(3)]).largest(uses, silent)
    assert rooms == pytest.approx([*(weights / 8 / uses[0, :3]), 0, 0, 0], rel=1e-3)
    assert costs == pytest.approx([1], rel=1e-3)


def test_load_errors_narrow_the_ranges():
    exact, wrong = (ranges_of("case33bw", "17,32", limits="v", uncertainty=error) for error in (0, 5))
    assert widths(wrong).prod() < widths(exact).prod()
    assert_sound(wrong)


def test_a_bus_that_is_cut_off_gets_no_room_and_costs_the_others_none():
    result = ranges_of("ieee14", "8,9,14", equal=True, model="operator", outages=["7-8"])
    assert widths(result)[0] == 0 and widths(result)[1] > 10
    assert "No room is proved at bus 8." in result.notes


@pytest.mark.parametrize(
    ("options", "words"),
    [({"outages": ["9-4"]}, "the base point is infeasible"), ({"uncertainty": 100}, "load errors of 100%")],
)
def test_a_note_says_why_there_are_no_ranges(options, words):
    result = ranges_of("wscc9", "7", band="0.95,1.05", **options)
    assert result.ranges == () and words in result.notes[0]


@pytest.mark.parametrize(
    ("buses", "words"),
    [("5,5", "twice"), ("1", "slack bus"), ("5+7", "one bus"), ("q:5", "active power"), ("99", "99")],
)
def test_a_wrong_bus_is_refused(buses, words):
    with pytest.raises(GridleewayError, match=words):
        ranges_of("wscc9", buses)


def test_the_rectangle_is_drawn_only_where_it_holds():
    section = cross_section(case_named("wscc9"), (5, 7), model="operator")
    loads, with_a_generator = (ranges_of("wscc9", buses, model="operator") for buses in ("7,9,5", "2,5,7"))
    rectangle = loads.rectangle_in(section)
    assert (rectangle.left, rectangle.top) == (loads.ranges[2].low, loads.ranges[0].high)
    assert section.feasible.contains(shapely.box(*rectangle))
    assert with_a_generator.rectangle_in(section) is None  # bus 2 no longer shares the balance
    assert replace(loads, ranges=()).rectangle_in(section) is None


def test_it_can_be_cancelled():
    def cancel(stage, share):
        if share > 0.2:
            raise Cancelled

    request = parse_request(case_named("wscc9"))
    with pytest.raises(Cancelled):
        find_ranges(request, RangeChoice((RangedBus(5), RangedBus(7))), Engine().base_point(request), cancel)
