"""The power flow after an outage, reached from the intact one by removing the element gradually.

Newton's method from the old voltages can fail where there is a solution, or land on a low-voltage
one. But the old voltages solve the new network exactly if what the lost element carried is
injected at its buses. Those injections are withdrawn in steps, each of which must end near its prediction.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import splu

from ..arrays import Complexes, Floats
from ..progress import Progress
from .model import Network
from .powerflow import PowerFlow, equation_rows, jacobian, solve_power_flow

STRIDE = 0.25  # the largest predicted change of any angle (rad) or voltage (p.u.) in one step
SHORTEST = 1e-3  # of the whole removal: steps this short mean the nose
MAX_STEPS = 80
ITERATIONS = 7


def solve_after_loss(
    intact: PowerFlow, network: Network, directions: Complexes, progress: Progress
) -> tuple[PowerFlow, Floats] | None:
    """The solution and how far it lies along each of the directions, or None if the nose comes first.

    `directions` are rows of injections, perhaps none, that may change on the way. They are moved
    so that the state changes least, which near a nose means steering along it and not over it.
    """
    free, pq = network.non_slack, network.pq
    carried = network.bus_powers(intact.voltage) - network.injection
    causes = np.array([equation_rows(network, power) for power in (-carried, *directions)]).T
    flow, moved, left, longest = replace(intact, network=network), np.zeros(len(directions)), 1.0, 1.0
    for _ in range(MAX_STEPS):
        progress("Taking out the element", 1 - left)
        try:
            responses = splu(jacobian(network, flow.voltage)).solve(causes)
        except RuntimeError:  # SuperLU's word for a singular matrix
            return None
        steering = -np.linalg.lstsq(responses[:, 1:], responses[:, 0], rcond=1e-6)[0]
        velocity = responses @ np.r_[1, steering]
        speed = max(float(np.abs(velocity).max()), 1e-12)
        step = min(left, longest, STRIDE / speed)
        if step < min(left, SHORTEST):
            return None
        vm, va = flow.vm.copy(), flow.va.copy()
        va[free] += step * velocity[: len(free)]
        vm[pq] += step * velocity[len(free) :]
        injection = network.injection + (left - step) * carried + (moved + step * steering) @ directions
        end = solve_power_flow(replace(network, injection=injection), (vm, va), ITERATIONS)
        if end.converged and np.abs(np.r_[end.vm - vm, end.va - va]).max() <= 0.5 * step * speed + 1e-4:
            flow, moved = replace(end, network=network), moved + step * steering
            left, longest = left - step, 2 * step
            if left == 0:
                return flow, moved
        else:
            longest = step / 2
    return None
