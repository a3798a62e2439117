from dataclasses import replace

import numpy as np

from gridleeway.core import load_case
from gridleeway.core.case import columns as col
from gridleeway.core.network.model import build_network
from gridleeway.core.network.outage import buses_of, generator_outages, named, network_without, spelled


def test_each_outage_has_one_spelling():
    case = load_case("ieee118")
    typed = ["49-42", "42-49:1", " 49-42:2 ", "GEN:10:1", "gen:10"]
    assert spelled(case, typed) == ("42-49", "42-49:2", "gen:10")


def test_generators_that_share_a_bus_are_numbered_by_their_rows():
    case = load_case("wscc9")
    gen = np.r_[case.gen, case.gen[1:], case.gen[1:2]]
    gen[[2, 3], col.GEN_STATUS] = 0
    case = replace(case, gen=gen, gencost=None)
    outages = generator_outages(build_network(case))
    assert outages == ("gen:1", "gen:2:1", "gen:3", "gen:2:3") == spelled(case, outages)
    assert named(outages[2:]) == "generation at bus 3, generator 3 at bus 2"


def test_the_slack_passes_to_a_bus_of_its_own_island():
    case = load_case("wscc9")
    bus, gen, branch = case.bus.copy(), case.gen.copy(), case.branch.copy()
    bus[:, col.BUS_I] += 10
    gen[:, col.GEN_BUS] += 10
    branch[:, [col.F_BUS, col.T_BUS]] += 10
    tables = {"bus": np.r_[case.bus, bus], "gen": np.r_[case.gen, gen], "branch": np.r_[case.branch, branch]}
    network = network_without(build_network(replace(case, **tables, bus_names=())), ["gen:11"])
    assert network.numbers[network.ref].tolist() == [1, 12]


def test_an_outage_names_its_buses():
    named = [buses_of(outage) for outage in ("4-5:2", " GEN:3:2", "nonsense")]
    assert named == [{4, 5}, {3}, set()]
