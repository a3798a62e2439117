"""Generators that hold their voltage until they meet a reactive limit, and then hold that limit.

For a bus with set-point v* and any κ > 0, its reactive *demand* s = Q + (v* − v)/κ says it all:

    Q = clip(s, Qmin, Qmax)

Between its limits v = v*, at Qmax v ≤ v*, and at Qmin v ≥ v*. With κ the bus's Thévenin |dv/dQ|,
s is about the output that holding the voltage would take, and it passes smoothly through a switch.
"""

import logging
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Bools, Floats, Ints
from ..case import columns as col
from .model import Network
from .powerflow import PowerFlow, power_derivatives, solve_power_flow

log = logging.getLogger(__name__)

AT_QMIN, HOLDING, AT_QMAX = -1, 0, 1
"""A generator bus's modes."""

PAST_LIMIT = 1e-8  # p.u. of Q: more than the mismatch, so that noise switches nothing
OFF_SET_POINT = 1e-10  # p.u. of voltage, likewise
MOST_ROUNDS = 60  # of switching, after which the modes are taken to cycle
THEVENIN_RANGE = (1e-7, 1e2)  # p.u.: any κ is right, but one that is 0 or infinite cannot be computed with
BUSES_AT_ONCE = 64  # right-hand sides in one solve, to bound the memory


@dataclass(frozen=True, eq=False)
class Switching:
    """The buses that may switch, with their generators' total limits. A slack bus never does."""

    buses: Ints
    set_points: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, network: Network, active: bool = True) -> "Switching":
        lower, upper = network.gen_total(col.QMIN), network.gen_total(col.QMAX)
        buses = network.pv[active & (np.isfinite(lower) | np.isfinite(upper))[network.pv]]
        return cls(buses, network.vm_start[buses], lower[buses], upper[buses])

    def __len__(self) -> int:
        return len(self.buses)

    @property
    def pinned(self) -> Bools:
        """With Qmin = Qmax, a bus never holds its voltage."""
        return self.lower == self.upper

    def modes(self, vm: Floats) -> Ints:
        """Of a solution. Buses run along the last axis."""
        sag = self.set_points - vm[..., self.buses]
        held = (np.abs(sag) <= OFF_SET_POINT) & ~self.pinned
        return np.where(held, HOLDING, np.where(sag >= 0, AT_QMAX, AT_QMIN)).astype(np.int8)

    def demand(self, vm: Floats, q: Floats, kappa: Floats) -> Floats:
        """s, from each bus's voltage and its generators' reactive output."""
        return q[..., self.buses] + (self.set_points - vm[..., self.buses]) / kappa

    def demand_limits(self, lowest: Floats, highest: Floats, kappa: Floats) -> tuple[Floats, Floats]:
        """The range of s in which these buses' voltages are within these limits, and outside it are not."""
        rise, fall = (highest - self.set_points) / kappa, (self.set_points - lowest) / kappa
        # A set-point outside its band is brought inside only by saturating on the other side.
        with np.errstate(invalid="ignore"):  # ∞ − ∞, in a branch that is not chosen
            return (
                np.where(rise >= 0, self.lower - rise, self.upper - rise),
                np.where(fall >= 0, self.upper + fall, self.lower + fall),
            )

    def network_in(self, network: Network, modes: Ints) -> Network:
        """The network in which the saturated buses are PQ buses at their limits."""
        saturated, injection = self.buses[modes != HOLDING], network.injection.copy()
        output = np.where(modes == AT_QMAX, self.upper, self.lower)[modes != HOLDING]
        injection.imag[saturated] = output - network.load.imag[saturated]
        pv, pq = np.setdiff1d(network.pv, saturated), np.union1d(network.pq, saturated)
        return replace(network, pv=pv, pq=pq, injection=injection)

    def thevenin(self, flow: PowerFlow) -> Floats:
        """κ of each bus, with the others in their present modes."""
        if not len(self):
            return np.empty(0)
        network, held = flow.network, self.modes(flow.vm) == HOLDING
        angles, voltages = network.non_slack, np.r_[network.pq, self.buses]
        by_angle, by_magnitude = power_derivatives(network, flow.voltage)
        by_state = sparse.hstack([by_angle[:, angles], by_magnitude[:, voltages]], format="csr")
        size = by_state.shape[1]
        own = np.arange(size - len(self), size)  # each bus's voltage among the states, and its equation
        v_rows, q_rows = sparse.eye_array(size, format="csr")[own], by_state[self.buses].imag
        modes = sparse.diags_array(1.0 * held) @ v_rows + sparse.diags_array(1.0 - held) @ q_rows
        equations = sparse.vstack([by_state[angles].real, by_state[network.pq].imag, modes], format="csc")
        factors, kappa = splu(equations), np.empty(len(self))
        for first in range(0, len(self), BUSES_AT_ONCE):
            some = slice(first, first + BUSES_AT_ONCE)
            response = factors.solve(v_rows[some].T.toarray())  # to a step in whichever of v and Q is held
            dv, dq = ((rows[some] @ response).diagonal() for rows in (v_rows, q_rows))
            kappa[some] = np.abs(dv) / np.maximum(np.abs(dq), np.finfo(float).eps)
        return np.clip(kappa, *THEVENIN_RANGE)


def solve_switched(unlimited: PowerFlow) -> PowerFlow:
    """The power flow in which generators switch, from an attempt in which all hold their voltages.

    Switching all that ask for it is quickest. Where that diverges or cycles, fewer switch at a time.
    """
    network, switching = unlimited.network, Switching.of(unlimited.network)
    flow = unlimited
    modes: Ints = np.full(len(switching), HOLDING, np.int8)
    if not flow.converged:  # a file that was solved with switching may have no solution without
        stored = network.case.bus[network.bus_rows, col.VM]
        modes = _stored_modes(network, switching)
        flow = _solve_in(network, switching, modes, np.where(stored > 0, stored, 1.0), network.va_start)
    at_once, seen = len(switching), {modes.tobytes()}
    for _ in range(MOST_ROUNDS if flow.converged else 0):
        wanted, urgency = _wanted_modes(switching, modes, flow)
        asking = np.flatnonzero(wanted != modes)
        if not asking.size:
            return flow
        chosen, tried = asking[np.argsort(-urgency[asking], kind="stable")[:at_once]], modes.copy()
        tried[chosen] = wanted[chosen]
        after = None if tried.tobytes() in seen else _solve_in(network, switching, tried, flow.vm, flow.va)
        log.debug("Switching %d of %d generator buses that ask for it", len(chosen), len(asking))
        if after is not None and after.converged:
            flow, modes = after, tried
            seen.add(modes.tobytes())
        elif not (at_once := len(chosen) // 2):
            break
    log.debug("No modes were found in which every generator bus is content")
    return replace(flow, converged=False)


def _solve_in(network: Network, switching: Switching, modes: Ints, vm: Floats, va: Floats) -> PowerFlow:
    return replace(solve_power_flow(switching.network_in(network, modes), (vm, va)), network=network)


def _stored_modes(network: Network, switching: Switching) -> Ints:
    output = network.gen_total(col.QG)[switching.buses]
    modes = np.where(
        output >= switching.upper, AT_QMAX, np.where(output <= switching.lower, AT_QMIN, HOLDING)
    )
    return modes.astype(np.int8)


def _wanted_modes(switching: Switching, modes: Ints, flow: PowerFlow) -> tuple[Ints, Floats]:
    """The mode that each bus asks for, and how urgently. Taking back a switch comes first."""
    output, rise = flow.generation.imag[switching.buses], flow.vm[switching.buses] - switching.set_points
    over, under = output - switching.upper, switching.lower - output
    past, held = np.maximum(over, under), modes == HOLDING
    saturating = held & ((past > PAST_LIMIT) | switching.pinned)
    recovering = ~switching.pinned & (modes * rise > OFF_SET_POINT)
    limit = np.where(over >= under, AT_QMAX, AT_QMIN)
    wanted = np.where(saturating, limit, np.where(recovering, HOLDING, modes))
    return wanted.astype(np.int8), np.where(recovering, np.inf, past)
