"""The power flow after an outage, reached from the intact one by removing the element gradually.

Newton's method from the old voltages can fail where there is a solution, or land on a low-voltage
one. But the old voltages solve the new network exactly if what the lost element carried is
injected at its buses. Those injections are withdrawn in steps, each of which must end near its prediction.

If the nose comes first, the Jacobian's left null vector there is the normal of the solvability
boundary. It says which way to move other injections to get farther.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import splu

from ..arrays import Complexes, Floats
from ..progress import Progress
from .model import Network
from .powerflow import PowerFlow, equation_rows, jacobian, solve_power_flow

STRIDE = 0.25  # the largest predicted change of any angle (rad) or voltage (p.u.) in one step
SHORTEST = 4e-3  # of the way: steps this short mean the nose
ITERATIONS = 7
DETOURS = 8
LEAST_GAIN = 0.03  # of what is still to be removed: a detour that gains less is the last


def solve_after_loss(
    intact: PowerFlow, network: Network, directions: Complexes, progress: Progress
) -> tuple[PowerFlow, Floats] | None:
    """A solution and how far it lies along each of the directions, or None if none is found.

    `directions` are rows of injections. They move only if the schedule itself has no solution.
    """
    carried = network.bus_powers(intact.voltage) - network.injection
    flow, moved, left, shortfall = replace(intact, network=network), np.zeros(len(directions)), 1.0, np.inf
    try:
        for _ in range(DETOURS):
            nose, share = _follow(flow, network.injection + moved @ directions, progress)
            if share == 1:
                return nose, moved
            if left * (1 - share) > (1 - LEAST_GAIN) * shortfall:
                return None
            shortfall = left * (1 - share)
            # Stand back from the nose, where no step is easy.
            left *= 1 - 0.8 * share
            injection = network.injection + left * carried + moved @ directions
            flow = _follow(flow, injection, progress)[0]
            detour = _relief(nose, -carried, directions) * (1.5 * shortfall + 0.02)
            end, share = _follow(flow, injection + detour @ directions, progress)
            if share < 1:  # it met the far side of the solvable set, so the middle has most room
                detour *= share / 2
                end = _follow(flow, injection + detour @ directions, progress)[0]
            flow, moved = end, moved + detour
    except RuntimeError:  # SuperLU's word for a singular matrix
        return None
    return None


def _follow(flow: PowerFlow, target: Complexes, progress: Progress) -> tuple[PowerFlow, float]:
    """Toward these injections in a straight line: the last solution, and the share of the way it got."""
    network = flow.network
    free, pq, change = network.non_slack, network.pq, target - network.bus_powers(flow.voltage)
    left = longest = 1.0
    while left > 0:
        progress("Taking out the element", 1 - left)
        velocity = splu(jacobian(network, flow.voltage)).solve(equation_rows(network, change))
        speed = max(float(np.abs(velocity).max()), 1e-12)
        step = min(left, longest, STRIDE / speed)
        if not step >= min(left, SHORTEST):
            break
        vm, va = flow.vm.copy(), flow.va.copy()
        va[free] += step * velocity[: len(free)]
        vm[pq] += step * velocity[len(free) :]
        end = solve_power_flow(
            replace(network, injection=target - (left - step) * change), (vm, va), ITERATIONS
        )
        if end.converged and np.abs(np.r_[end.vm - vm, end.va - va]).max() <= 0.5 * step * speed + 1e-4:
            flow, left, longest = replace(end, network=network), left - step, 2 * step
        else:
            longest = step / 2
    return flow, 1 - left


def _relief(nose: PowerFlow, stress: Complexes, directions: Complexes) -> Floats:
    """The shortest move along the directions that, to first order, makes room for the whole stress."""
    network = nose.network
    factors, rows = splu(jacobian(network, nose.voltage)), equation_rows(network, stress)
    normal = factors.solve(factors.solve(rows), "T")  # inverse iteration
    slopes = np.array([normal @ equation_rows(network, direction) for direction in directions])
    size = float(slopes @ slopes)
    move = -(normal @ rows) * slopes / size if size else slopes
    # Axes that hardly reach the trouble would ask for more than the whole grid's load.
    most = np.abs(network.injection).sum() / np.abs(directions).sum(axis=1).max()
    return move / max(1.0, float(np.abs(move).max() / most))
