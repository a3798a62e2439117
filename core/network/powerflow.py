"""Sparse Newton–Raphson power flow in polar form.

The unknowns are the angles of the non-slack buses and then the voltages of the PQ buses.
The equations are P at the non-slack buses and then Q at the PQ buses.
"""

import logging
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Complexes, Floats
from ..case import columns as col
from ..case.model import Case
from .model import Network

log = logging.getLogger(__name__)

MISMATCH = 1e-10  # p.u.: the last step costs little, and proofs expand about this solution
MAX_ITERATIONS = 30


@dataclass(frozen=True, eq=False)
class PowerFlow:
    """The voltages that Newton's method ended on. They mean nothing unless `converged`."""

    network: Network
    vm: Floats
    va: Floats
    converged: bool

    @cached_property
    def voltage(self) -> Complexes:
        return self.vm * np.exp(1j * self.va)

    @cached_property
    def generation(self) -> Complexes:
        """The generators' total output at each bus."""
        return self.network.bus_powers(self.voltage) + self.network.load

    @property
    def losses_mw(self) -> float:
        """Active power lost in the branches."""
        at_from, at_to = self.network.branch_powers(self.voltage)
        return float((at_from + at_to).real.sum() * self.network.base_mva)


def solve_power_flow(network: Network, start: tuple[Floats, Floats] | None = None) -> PowerFlow:
    """Solve from the file's voltages, or from `start` (vm, va). Set-points stay the network's."""
    vm, va = network.vm_start.copy(), network.va_start.copy()
    free, pq = network.non_slack, network.pq
    if start is not None:
        vm[pq], va[free] = start[0][pq], start[1][free]
    tolerance = mismatch_tolerance(network)
    with np.errstate(all="ignore"):  # a diverging solve overflows, and is reported as not converged
        for _ in range(MAX_ITERATIONS):
            voltage = vm * np.exp(1j * va)
            mismatch = equation_rows(network, network.bus_powers(voltage) - network.injection)
            if not np.isfinite(mismatch).all():
                break
            if (np.abs(mismatch) <= equation_rows(network, tolerance * (1 + 1j))).all():
                return PowerFlow(network, vm, va, converged=bool((vm > 0).all()))
            try:
                step = splu(jacobian(network, voltage)).solve(mismatch)
            except RuntimeError:  # SuperLU's word for a singular matrix
                break
            va[free] -= step[: len(free)]
            vm[pq] -= step[len(free) :]
            va[vm < 0] += np.pi  # the same phasor, with its magnitude kept positive
            vm = np.abs(vm)
    log.debug("Newton's method gave up at a mismatch of %.3g p.u.", np.abs(mismatch).max())
    return PowerFlow(network, vm, va, converged=False)


def mismatch_tolerance(network: Network) -> Floats:
    """The mismatch accepted at each bus: a tiny reactance puts rounding noise above `MISMATCH`."""
    return np.maximum(MISMATCH, 8 * np.finfo(float).eps * abs(network.ybus).sum(axis=1))


def equation_rows(network: Network, power: Complexes) -> Floats:
    """The entries of a per-bus power that the power flow equations fix."""
    return np.concatenate([power[network.non_slack].real, power[network.pq].imag])


def power_derivatives(network: Network, voltage: Complexes) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The derivatives of S = V·conj(Y·V) at all buses, by angle and by magnitude."""
    by_bus = sparse.diags_array(voltage)
    own = sparse.diags_array(network.bus_powers(voltage))
    terms = by_bus @ (network.ybus @ by_bus).conj()
    return (1j * (own - terms)).tocsr(), ((own + terms) @ sparse.diags_array(1 / np.abs(voltage))).tocsr()


def jacobian(network: Network, voltage: Complexes) -> sparse.csc_array:
    by_angle, by_magnitude = power_derivatives(network, voltage)
    by_state = sparse.hstack([by_angle[:, network.non_slack], by_magnitude[:, network.pq]], format="csr")
    return sparse.vstack([by_state[network.non_slack].real, by_state[network.pq].imag], format="csc")


def solved_case(flow: PowerFlow) -> Case:
    """The network's case with the solution written in: voltages, slack power and reactive outputs."""
    network, case = flow.network, flow.network.case
    bus, gen = case.bus.copy(), case.gen.copy()
    bus[network.bus_rows, col.VM], bus[network.bus_rows, col.VA] = flow.vm, np.degrees(flow.va)
    output = flow.generation * case.base_mva
    for at in network.regulated:
        rows = network.gen_rows[network.gen_bus == at]
        gen[rows, col.QG] = _share(
            output[at].imag, gen[rows, col.QG], gen[rows, col.QMIN], gen[rows, col.QMAX]
        )
        if at in network.ref:
            gen[rows, col.PG] = _share(
                output[at].real, gen[rows, col.PG], gen[rows, col.PMIN], gen[rows, col.PMAX]
            )
    return replace(case, bus=bus, gen=gen)


def _share(total: float, present: Floats, lower: Floats, upper: Floats) -> Floats:
    """Split a bus's output among its generators, each in its own range if the total allows."""
    start = np.clip(present, lower, upper)
    rest = total - start.sum()
    room = np.clip(upper - start if rest > 0 else start - lower, 0, abs(rest))
    return start + rest * (room / room.sum() if room.any() else 1 / len(start))
