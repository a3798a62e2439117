"""Voltages to start from, and the power flow at a file's own set-points."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Floats
from ..case import columns as col
from ..case.admittance import tap_ratios
from ..network.model import Network
from ..network.powerflow import PowerFlow, solve_power_flow
from ..network.switching import solve_switched

DOUBTFUL_VM = 0.8
"""Under this, Newton's method may have landed on a low-voltage solution."""
COLLAPSED_VM = 0.5
"""Under this a solution is taken as collapsed: a line's nose lies at half its sending voltage or above."""
SAME_VM = 1e-6  # p.u.: two solves that end this near found one solution
RIGID_HOLD = 1e9  # p.u. of admittance, far above that of any branch


def own_flow(network: Network, switching: bool = False) -> PowerFlow:
    """At the file's own set-points, with or without generators that switch at their reactive limits."""
    unlimited = _unlimited_flow(network)
    return solve_switched(unlimited) if switching else unlimited


def _unlimited_flow(network: Network) -> PowerFlow:
    """From the file's voltages, and from an estimate too if those fail or end low."""
    flow = solve_power_flow(network)
    if flow.converged and flow.vm.min() >= DOUBTFUL_VM:
        return flow
    again = solve_power_flow(network, estimate(network, network.injection.real, hold=RIGID_HOLD))
    higher = again.converged and (not flow.converged or again.vm.min() > flow.vm.min() + SAME_VM)
    return again if higher else flow


def is_normal(flow: PowerFlow) -> bool:
    return flow.converged and bool(flow.vm.min() >= COLLAPSED_VM)


def estimate(network: Network, injection: Floats, hold: float) -> tuple[Floats, Floats]:
    """(vm, va) from the DC power flow, and from magnitudes that follow the taps.

    A flat start would drive huge flows through tap changers and phase shifters of low impedance.
    `hold` is the admittance that ties each regulated bus to its set-point.
    """
    branch = network.case.branch[network.branch_rows]
    strength = sparse.diags_array(np.abs(network.yft))
    across = incidence(network)
    free, va = network.non_slack, network.va_start.copy()
    va[free] = 0
    if free.size:
        rest = injection + across.T @ strength @ (np.radians(branch[:, col.SHIFT]) - across @ va)
        va[free] = splu((across.T @ strength @ across)[free][:, free].tocsc()).solve(rest[free])

    across = incidence(network, 1 / np.abs(tap_ratios(branch)))
    tie, wanted = np.ones(network.size), np.ones(network.size)
    tie[network.regulated], wanted[network.regulated] = hold, network.vm_start[network.regulated]
    vm = splu((across.T @ strength @ across + sparse.diags_array(tie)).tocsc()).solve(tie * wanted)
    return vm, va


def incidence(network: Network, at_from: Floats | float = 1.0) -> sparse.csr_array:
    """Takes bus values to each branch's `at_from` · from end − to end."""
    each, ones = np.arange(len(network.f)), np.ones(len(network.f))
    entries = np.r_[at_from * ones, -ones], (np.r_[each, each], np.r_[network.f, network.t])
    return sparse.csr_array(entries, shape=(len(each), network.size))
