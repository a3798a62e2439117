import numpy as np
import pytest

from gridleeway.core.basepoint.quantities import LONGEST_STEP, Quantities
from gridleeway.core.network.model import build_network
from support.dispatches import random_secure_case


def at_random_state(seed):
    rng = np.random.default_rng(seed)
    network = build_network(random_secure_case(seed))
    rated = np.arange(1, len(network.f))
    ratings = rng.uniform(0.5, 2, len(rated))
    quantities = Quantities(network, rated, ratings)
    state = quantities.state(rng.uniform(0.9, 1.1, network.size), rng.normal(0, 0.2, network.size))
    return network, ratings, quantities, state


@pytest.mark.parametrize("seed", range(4))
def test_values_are_the_networks_own(seed):
    network, ratings, quantities, state = at_random_state(seed)
    vm, va = quantities.voltages(state)
    voltage = vm * np.exp(1j * va)
    expected = {
        "p": network.bus_powers(voltage).real,
        "q": network.bus_powers(voltage).imag,
        "v": vm,
        "angle": va[network.f] - va[network.t],
        "flow": ((np.abs(network.branch_powers(voltage))[:, 1:] / ratings) ** 2).ravel(),
    }
    for kind, rows in quantities.rows.items():
        np.testing.assert_allclose(quantities.values(state)[rows], expected[kind], atol=1e-10)


@pytest.mark.parametrize("seed", range(4))
def test_derivatives_match_finite_differences(seed):
    _, _, quantities, state = at_random_state(seed)
    weights = np.random.default_rng(seed).normal(size=quantities.size)

    def differences(function):
        steps = 1e-6 * np.eye(len(state))
        return np.array([function(state + step) - function(state - step) for step in steps]).T / 2e-6

    jacobian, hessian = quantities.derivatives(state, weights)
    gradients = differences(lambda at: weights @ quantities.derivatives(at, weights)[0])
    np.testing.assert_allclose(jacobian.toarray(), differences(quantities.values), rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose(hessian.toarray(), gradients, rtol=1e-6, atol=1e-5)


def test_a_trusted_step_keeps_voltages_positive_and_angles_near():
    network, _, quantities, state = at_random_state(0)
    step = np.random.default_rng(0).normal(0, 10, len(state))
    vm, va = quantities.voltages(state + quantities.trusted_share(state, step) * step)
    turn = va - quantities.voltages(state)[1]
    assert vm.min() > 0
    assert np.abs(turn[network.f] - turn[network.t]).max() <= LONGEST_STEP + 1e-12
    assert quantities.trusted_share(state, 1e-6 * step) == 1
