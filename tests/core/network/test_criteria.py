from dataclasses import replace

import numpy as np
import pytest

from gridleeway.core import GridleewayError, load_case
from gridleeway.core.case import columns as col
from gridleeway.core.network.contingency import Contingency
from gridleeway.core.network.criteria import Criteria
from gridleeway.core.network.islanding import CutOff
from gridleeway.core.network.limits import KINDS, Limit, Limits, limit_table
from gridleeway.core.network.model import build_network
from gridleeway.core.network.monitoring import Monitoring
from gridleeway.core.network.outage import SplitError, named, network_without, spelled


@pytest.fixture(scope="module")
def nine():
    return build_network(load_case("wscc9"))


def labels(table):
    sides = ((row, upper) for row in range(len(table)) for upper in (False, True))
    return {
        table.limit(row, up).label for row, up in sides if np.isfinite((table.lower, table.upper)[up][row])
    }


@pytest.mark.parametrize(
    "limit",
    [
        *(
            Limit(kind, 12, side)
            for kind in ("v", "q", "p", "slack", "solvability")
            for side in ("upper", "lower")
        ),
        *(Limit("p", name, "lower") for name in ("reserve", "reserve:4")),
        Limit("angle", "4-5:2", "lower"),
        Limit("flow", "4-5-6#T1 winding 2", "upper"),
        Limit("drop", 3, "upper"),
        Limit("solvability", "nose"),
        Limit("solvability"),
    ],
)
def test_a_limit_is_found_from_its_label(limit):
    assert Limit.named(limit.label) == limit


def test_each_limit_can_be_ignored_alone(nine):
    every = Limits(frozenset(KINDS))
    whole = labels(limit_table(nine, every))
    for label in whole:
        ignoring = replace(every, monitoring=Monitoring(ignored=(label.upper(),)))
        assert labels(limit_table(nine, ignoring)) == whole - {label}


def test_the_side_that_is_left_keeps_its_margin(nine):
    limits, vm = Limits(frozenset({"v"}), monitoring=Monitoring(ignored=("Vmin bus 5",))), np.full(9, 0.92)
    table = limit_table(nine, limits)
    reading = table.reading(4, table.values(vm, 0 * vm))
    assert (reading.limit.label, reading.margin) == ("Vmax bus 5", pytest.approx(0.9))


def test_a_branch_is_monitored_if_either_end_is(nine):
    bus = nine.case.bus.copy()
    bus[:, col.BASE_KV], bus[:, col.BUS_AREA] = (
        [20, 20, 20, 345, 345, 345, 138, 138, 138],
        [1, 1, 1, 1, 2, 2, 1, 2, 2],
    )
    limits = Limits(frozenset({"v", "flow"}), monitoring=Monitoring.parse("100-200", "1"))
    table = limit_table(build_network(replace(nine.case, bus=bus)), limits)
    assert labels(table) == {"Vmin bus 7", "Vmax bus 7", "Rating 6-7", "Rating 7-8"}
    assert (
        limits.monitoring.sentence()
        == "Not monitored: buses and branches outside 100 to 200 kV or outside area 1."
    )


def test_a_missing_rating_falls_back_on_the_one_before(nine):
    branch = nine.case.branch.copy()
    branch[:4, col.RATE_A : col.RATE_C + 1] = [[10, 20, 30], [10, 20, 0], [10, 0, 0], [0, 0, 30]]
    network = build_network(replace(nine.case, branch=branch))
    found = {rating: Criteria(rating).ratings(network)[:4].tolist() for rating in "ABC"}
    assert found == {"A": [10, 10, 10, 0], "B": [20, 20, 10, 0], "C": [30, 20, 10, 30]}


def test_the_emergency_band_is_never_narrower_than_the_normal_one(nine):
    normal = np.array([0.95, 0.8]), np.array([1.05, 1.2])
    assert np.array_equal(Criteria(band="emergency").voltage_band(nine, normal), [[0.9, 0.8], [1.1, 1.2]])


@pytest.mark.parametrize(
    ("outage", "buses", "load"),
    [("3-6", (3,), 0), ("4-5,5-6", (5,), 90), ("4-5,6-7", (3, 5, 6), 90), ("1-4", (1,), 0)],
)
def test_the_part_with_less_load_is_dropped(nine, outage, buses, load):
    with pytest.raises(SplitError):
        network_without(nine, [outage])
    network = network_without(nine, [outage], islands="drop")
    cut_off = CutOff.between(nine, network)
    scheduled = nine.case.gen[nine.case.gen[:, col.GEN_BUS] == buses[0], col.PG].sum()
    assert (cut_off.buses, cut_off.load, cut_off.generation) == (buses, load, pytest.approx(scheduled))
    assert nine.numbers[network.among(nine)].tolist() == network.numbers.tolist()
    assert len(network.ref) == 1 and len(network.heirs(nine)) == (buses == (1,))


@pytest.mark.parametrize("name", ["", "Tower 7", "a=b, c", "4-5", "=4-5,"])
@pytest.mark.parametrize("elements", [("4-5",), ("4-5#=1", "gen:3:2")])
def test_a_contingency_is_read_back_from_its_text(name, elements):
    assert Contingency.parse(str(Contingency(elements, name))) == Contingency(elements, name)


def test_a_contingency_is_spelled_and_named(nine):
    (text,) = spelled(nine.case, ["Tower = 5-4:1, GEN:3, 4-5"])
    assert (text, named([text])) == ("Tower=4-5,gen:3", "Tower (branch 4-5 and generation at bus 3)")
    with pytest.raises(GridleewayError, match="no branch between buses 4 and 8"):
        spelled(nine.case, ["Tower=4-5,4-8"])
