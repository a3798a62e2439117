"""The power flow after actions, reached by changing the admittances and set-points gradually.

Newton's method from the old voltages can fail where there is a solution, or land on a low-voltage one.
So a step must change the state little and keep the sign of the Jacobian's determinant, or it is halved.
"""

from dataclasses import replace

import numpy as np

from ..errors import GridleewayError
from ..network.limits import LimitTable
from ..network.model import Network
from ..network.powerflow import PowerFlow
from ..network.switching import HOLDING
from ..progress import Progress
from .solver import Solver
from .space import InjectionSpace

STAGE = "Applying the actions"
LARGEST_ANGLE, LARGEST_VOLTAGE = 0.35, 0.08  # rad and p.u.: the most that one step may change
SHORTEST = 1e-3  # of the way done or the way left, whichever is less: a step that fails at this is at a nose
LEAST = 1e-7  # of the whole way. A branch of little impedance does all its work in the first or last of it


def solve_adjusted(flow: PowerFlow, table: LimitTable, progress: Progress) -> PowerFlow | None:
    """The solution in the table's network, which has the same buses and schedule. None past a nose."""
    before, after = flow.network, table.network
    modes = replace(table.switching, set_points=before.vm_start[table.switching.buses]).modes(flow.vm)

    def solver_at(share: float) -> Solver:
        network, vm = _blend(before, after, share), flow.vm.copy()
        switching = replace(table.switching, set_points=network.vm_start[table.switching.buses])
        # A saturated generator stays so, unless its set-point has moved past its voltage.
        saturated = switching.buses[(modes != HOLDING) & (switching.modes(vm) == modes)]
        held = np.setdiff1d(network.regulated, saturated)
        vm[held] = network.vm_start[held]
        start, still = PowerFlow(network, vm, flow.va, converged=True), np.zeros((1, network.size))
        blended = replace(table, switching=switching)
        return Solver(InjectionSpace(start, blended, still + 0j, still, (0.0,), (0.0,)))

    sign, done, step = solver_at(0.0).stable_sign, 0.0, 1.0
    while done < 1:
        progress(STAGE, done)
        share = min(done + step, 1.0)
        try:
            solver = solver_at(share)
        except GridleewayError:  # its word for a solve that fails
            solver = None
        if solver and solver.stable_sign == sign:
            (vm,), (va,) = solver.voltages(solver.at_anchor(1))
            if np.abs(vm - flow.vm).max() <= LARGEST_VOLTAGE and np.abs(va - flow.va).max() <= LARGEST_ANGLE:
                flow, modes = PowerFlow(after, vm.copy(), va.copy(), True), solver.space.switching.modes(vm)
                done, step = share, 2 * (share - done)
                continue
        step = (share - done) / 2
        if step < max(LEAST, SHORTEST * min(done, 1 - done)):
            return None
    return flow


def _blend(before: Network, after: Network, share: float) -> Network:
    """Fit only for the solver, which reads the branches' ends and not their admittances."""
    if share in (0, 1):
        return after if share else before
    return replace(
        after,
        f=np.r_[before.f, after.f],
        t=np.r_[before.t, after.t],
        ybus=(1 - share) * before.ybus + share * after.ybus,
        vm_start=before.vm_start + share * (after.vm_start - before.vm_start),
    )
