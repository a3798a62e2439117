import numpy as np
import pytest
from pypower import api as pypower

from gridleeway.core.case import columns as col
from gridleeway.core.case.read import read_case
from gridleeway.core.network.model import build_network
from gridleeway.core.network.powerflow import equation_rows, jacobian, solve_power_flow, solved_case
from support.case_files import GEN, case_dict, edited

pytestmark = pytest.mark.filterwarnings("ignore:::pypower")


def solve(source, start=None):
    return solve_power_flow(build_network(read_case(source)), start)


@pytest.mark.parametrize(
    "make",
    [case_dict, pypower.case4gs, pypower.case9, pypower.case24_ieee_rts, pypower.case57, pypower.case300],
)
def test_agrees_with_pypower(make):
    flow = solve(make())
    fields = {
        key: held.astype(float) if isinstance(held, np.ndarray) else held for key, held in make().items()
    }
    result, converged = pypower.runpf(fields, pypower.ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-11))
    assert flow.converged and converged
    np.testing.assert_allclose(flow.vm, result["bus"][:, col.VM], rtol=0, atol=1e-8)
    np.testing.assert_allclose(flow.va, np.radians(result["bus"][:, col.VA]), rtol=0, atol=1e-8)
    flows = result["branch"][:, 13:17] / result["baseMVA"]
    at_from, at_to = flow.network.branch_powers(flow.voltage)
    np.testing.assert_allclose(
        np.c_[at_from.real, at_from.imag, at_to.real, at_to.imag], flows, rtol=0, atol=1e-8
    )
    assert flow.losses_mw == pytest.approx(flows[:, [0, 2]].sum() * result["baseMVA"], abs=1e-6)


@pytest.mark.parametrize("make", [case_dict, pypower.case30])
def test_jacobian_matches_central_differences(make):
    network = build_network(read_case(make()))
    chance, free, step = np.random.default_rng(0), network.non_slack, 1e-6
    vm, va = chance.uniform(0.9, 1.1, network.size), chance.uniform(-0.3, 0.3, network.size)

    def equations(change):
        magnitude, angle = vm.copy(), va.copy()
        angle[free] += change[: len(free)]
        magnitude[network.pq] += change[len(free) :]
        return equation_rows(network, network.bus_powers(magnitude * np.exp(1j * angle)))

    changes = step * np.eye(len(free) + len(network.pq))
    differences = np.column_stack(
        [(equations(change) - equations(-change)) / (2 * step) for change in changes]
    )
    np.testing.assert_allclose(jacobian(network, vm * np.exp(1j * va)).toarray(), differences, atol=1e-6)


def test_a_load_past_the_nose_does_not_converge():
    assert not solve(edited("bus", 3, col.PD, 5000)).converged


def test_a_start_does_not_move_the_set_points():
    flow = solve(case_dict(), start=(np.full(4, 0.95), np.full(4, 0.1)))
    np.testing.assert_allclose(flow.voltage, solve(case_dict()).voltage, atol=1e-9)


def test_solved_case_holds_the_solution_and_shares_it_within_ranges():
    small = [4, 0, 0, 1, -1, 1.01, 100, 1, 5, 0]
    flow = solve(case_dict(gen=[*GEN, small]))
    network = build_network(case := solved_case(flow))
    start = network.vm_start * np.exp(1j * network.va_start)
    np.testing.assert_allclose(network.bus_powers(start), network.injection, atol=1e-9)
    assert (case.gen[:, col.QMIN] <= case.gen[:, col.QG]).all()
    assert (case.gen[:, col.QG] <= case.gen[:, col.QMAX]).all()
