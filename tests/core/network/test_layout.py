from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import pdist, squareform

from gridleeway.core.case import columns as col
from gridleeway.core.case.builtin import load_case
from gridleeway.core.network.layout import bus_positions
from gridleeway.core.network.model import build_network
from gridleeway.core.progress import Cancelled


@pytest.mark.parametrize("name", ["wscc9", "ieee118", "pegase1354"])
def test_distances_on_the_page_follow_distances_in_branches(name):
    network = build_network(load_case(name))
    positions = bus_positions(network)
    links = sparse.coo_array((np.ones(len(network.f)), (network.f, network.t)), (network.size,) * 2)
    hops = squareform(shortest_path(links.toarray(), directed=False, unweighted=True))
    assert np.corrcoef(hops, pdist(positions))[0, 1] > 0.75
    assert pdist(positions).min() > 1e-3
    assert 0.5 < np.median(np.hypot(*(positions[network.f] - positions[network.t]).T)) < 1.5
    assert positions[:, 0].std() >= positions[:, 1].std()
    assert np.array_equal(positions, bus_positions(network))


def test_two_buses_lie_side_by_side():
    positions = bus_positions(build_network(load_case("two_bus")))
    assert np.abs(positions[0] - positions[1]) == pytest.approx([1, 0], abs=1e-3)


def test_islands_with_their_own_slacks_stand_apart():
    case = load_case("wscc9")
    bus, gen, branch = case.bus.copy(), case.gen.copy(), case.branch.copy()
    bus[:, col.BUS_I] += 10
    gen[:, col.GEN_BUS] += 10
    branch[:, [col.F_BUS, col.T_BUS]] += 10
    twice = replace(
        case, bus=np.r_[case.bus, bus], gen=np.r_[case.gen, gen], branch=np.r_[case.branch, branch]
    )
    assert squareform(pdist(bus_positions(build_network(twice))))[:9, 9:].min() > 1


def test_it_can_be_cancelled():
    def progress(stage, share):
        if share > 0.1:
            raise Cancelled

    with pytest.raises(Cancelled):
        bus_positions(build_network(load_case("ieee118")), progress)
