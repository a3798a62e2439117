"""The power flow after an outage, reached from the intact one by removing the element gradually.

Newton's method from the old voltages can fail where there is a solution, or land on a low-voltage
one. But the old voltages solve the new network exactly if what the lost element carried is
injected at its buses. That injection is one more control, which continuation takes to zero.

If the nose comes first, the Jacobian's left null vector there is the normal of the solvability
boundary. It says which way to move the other controls to get farther.
"""

import logging
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.linalg import norm
from scipy.sparse.linalg import splu

from ..arrays import Complexes, Floats
from ..errors import GridleewayError
from ..network.powerflow import PowerFlow, equation_rows, jacobian
from ..progress import Progress
from .march import march
from .solver import Solver
from .space import InjectionSpace

log = logging.getLogger(__name__)

STAGE = "Taking out the element"
NOSE = 1e-3  # of the way: near enough for the null vector, and far enough to factorise
DETOURS = 8
LEAST_GAIN = 0.03  # of what is still to be removed: a detour that gains less is the last
STAND_BACK = 0.8  # of the way to the nose: no step is easy at the nose itself
OVERSHOOT, LEAST_DETOUR = 1.5, 0.02  # the boundary curves, so a detour aims at more room than is lacking


def solve_after_loss(space: InjectionSpace, progress: Progress) -> tuple[PowerFlow, Floats] | None:
    """A solution and its offset from the base point, or None if none is found.

    `space` has the network after the loss, with the voltages from before it. The offset is zero
    unless the schedule itself has no solution.
    """
    network, directions, vm = space.network, space.directions, space.flow.vm.copy()
    held = np.setdiff1d(network.regulated, space.switching.buses)
    vm[held] = network.vm_start[held]  # a unit that is left, or a new slack bus, may hold another voltage
    flow = replace(space.flow, vm=vm)
    carried = network.bus_powers(flow.voltage) - network.injection
    follow = partial(_follow, space, progress)
    moved, left, shortfall = np.zeros(len(directions)), 1.0, np.inf
    try:
        for _ in range(DETOURS):
            injected = left * carried + moved @ directions
            nose, share = follow(flow, injected, -left * carried)
            if share == 1:
                return nose, moved
            log.debug("The nose comes with %.1f%% of the element left", 100 * left * (1 - share))
            if left * (1 - share) > (1 - LEAST_GAIN) * shortfall:
                return None
            shortfall = left * (1 - share)
            flow = follow(flow, injected, -STAND_BACK * share * left * carried)[0]
            left *= 1 - STAND_BACK * share
            injected = left * carried + moved @ directions
            detour = _relief(space, nose, -carried, directions) * (OVERSHOOT * shortfall + LEAST_DETOUR)
            end, share = follow(flow, injected, detour @ directions)
            if share < 1:  # it met the far side of the solvable set, so the middle has most room
                detour *= share / 2
                end = follow(flow, injected, detour @ directions)[0]
            flow, moved = end, moved + detour
    except (RuntimeError, GridleewayError):  # SuperLU's and the solver's words for a singular matrix
        log.debug("The Jacobian is singular on the way")
    return None


def _follow(
    space: InjectionSpace, progress: Progress, flow: PowerFlow, injected: Complexes, change: Complexes
) -> tuple[PowerFlow, float]:
    """From a solution with `injected` beside the schedule, through a change of that in a straight line.

    Returns the last solution, and the share of the way that it got.
    """
    if not norm(change):
        return flow, 1.0
    both = np.array([injected, change])
    line = InjectionSpace(flow, space.table, both, 0 * both.real, base=(0.0, 0.0), anchor=(1.0, 0.0))
    solver = Solver(line)
    end = solver.at_anchor(1)
    arrived = march(solver, end, np.array([[1.0, 1.0]]), partial(progress, STAGE, 0.0), nose=NOSE)
    (vm,), (va,) = solver.voltages(end)
    return replace(flow, vm=vm.copy(), va=va.copy()), 1.0 if arrived[0] else float(end.points[0, 1])


def _relief(space: InjectionSpace, nose: PowerFlow, stress: Complexes, directions: Complexes) -> Floats:
    """The shortest move along the directions that, to first order, makes room for the whole stress."""
    network = space.switching.network_in(nose.network, space.switching.modes(nose.vm))
    factors, rows = splu(jacobian(network, nose.voltage)), equation_rows(network, stress)
    normal = factors.solve(factors.solve(rows), "T")  # inverse iteration
    slopes = np.array([normal @ equation_rows(network, direction) for direction in directions])
    size = float(slopes @ slopes)
    move = -(normal @ rows) * slopes / size if size else slopes
    # Axes that hardly reach the trouble would ask for more than the whole grid's load.
    most = np.abs(network.injection).sum() / np.abs(directions).sum(axis=1).max()
    return move / max(1.0, float(np.abs(move).max() / most))
