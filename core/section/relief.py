"""To first order, how each action moves one limited quantity. It only chooses what is worth a power flow.

With the quantity g and the power flow equations F, one solve of Jᵀλ = ∂g/∂x gives a price for the power
drawn at each bus. An action changes those powers at the present voltages, and the prices say what that
does to g. At a nose, g is the weakest voltage, whose λ is then the normal of the solvability boundary.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import splu

from ..arrays import Complexes, Floats, Ints
from ..case import columns as col
from ..case.admittance import branch_admittances
from ..continuation.space import InjectionSpace
from ..network.actions import Action
from ..network.limits import DROP, Limit
from ..network.model import Network
from ..network.outage import element_rows
from ..network.powerflow import equation_rows, jacobian, power_derivatives

NUDGE = 1e-8  # rad, p.u. or of a tap ratio, for differences


class Relief:
    """Of one limit in one solved state. `buses` are the numbers of those that the limit is at."""

    def __init__(self, space: InjectionSpace, limit: Limit, vm: Floats, va: Floats, heading: Floats) -> None:
        network = space.switching.network_in(space.network, space.switching.modes(vm))
        self._network, self._voltage = network, vm * np.exp(1j * va)
        self._index = {number: bus for bus, number in enumerate(network.numbers.tolist())}
        factors, angles = splu(jacobian(network, self._voltage)), len(network.non_slack)
        if limit.kind == "solvability" and limit.side:
            limit = replace(limit, kind="q")
        elif limit.kind == "solvability":
            rates = factors.solve(equation_rows(network, heading @ space.directions))[angles:]
            weakest = network.pq[rates.argmin()] if rates.size else network.ref[0]
            limit = Limit("v", int(network.numbers[weakest]), "lower")

        at, by_state, by_power = self._gradient(limit)
        derivatives = power_derivatives(network, self._voltage)

        def total(prices: Complexes) -> Floats:
            """By each angle, and then by each voltage."""
            return by_state + np.array([(prices.conj() @ each).real for each in derivatives])

        by_angle, by_voltage = total(by_power)
        adjoint = factors.solve(np.r_[by_angle[network.non_slack], by_voltage[network.pq]], "T")
        prices = by_power.copy()
        prices[network.non_slack] -= adjoint[:angles]
        prices[network.pq] -= 1j * adjoint[angles:]
        away = -1 if limit.side == "upper" else 1
        self._prices, self._by_set_point = away * prices, away * total(prices)[1]
        self.buses = set(network.numbers[at].tolist())

    def slope(self, action: Action) -> float:
        """How fast the quantity leaves its limit as the action's target rises, or its branch closes."""
        if action.kind in ("tap", "branch"):
            branch = self._network.case.branch[element_rows(self._network.case, action.element)[1]]
            if action.kind == "branch":
                return self._cost(branch)
            turned = branch.copy()
            turned[:, col.TAP] += NUDGE
            return (self._cost(turned) - self._cost(branch)) / NUDGE
        bus = self._index[int(action.element)]
        if action.kind == "vg":  # it is 0 where the generator is saturated
            return float(self._by_set_point[bus])
        return float(-self._prices[bus].imag * abs(self._voltage[bus]) ** 2 / self._network.base_mva)

    def _cost(self, branch: Floats) -> float:
        """Of the powers that these rows draw from their buses."""
        ends = np.array(
            [[self._index[int(number)] for number in branch[:, end]] for end in (col.F_BUS, col.T_BUS)]
        )
        (yff, yft, ytf, ytt), (vf, vt) = branch_admittances(branch), self._voltage[ends]
        powers = np.array([vf * np.conj(yff * vf + yft * vt), vt * np.conj(ytf * vf + ytt * vt)])
        return float((self._prices[ends].conj() * powers).real.sum())

    def _gradient(self, limit: Limit) -> tuple[Ints, Floats, Complexes]:
        """Its buses, and its derivatives by each angle and voltage, or else by each bus's P + jQ."""
        network = self._network
        by_state, by_power = np.zeros((2, network.size)), np.zeros(network.size, complex)
        if limit.kind in ("angle", "flow"):
            branch = network.branch_labels.index(str(limit.element))
            at = np.array([network.f[branch], network.t[branch]])
            if limit.kind == "angle":
                by_state[0, at] = 1, -1
            else:
                by_state[:, at] = _flow_gradient(network, self._voltage, branch, at)
        elif limit.kind in ("p", "slack"):  # no action moves these but by the losses
            at, by_power[network.ref] = np.empty(0, int), 1
        else:
            at = np.array([self._index[int(str(limit.element))]])
            by_state[1, at], by_power[at] = {"v": (1, 0), DROP: (-1, 0), "q": (0, 1j)}[limit.kind]
        return at, by_state, by_power


def _flow_gradient(network: Network, voltage: Complexes, branch: int, ends: Ints) -> Floats:
    """(2, 2): of the larger apparent power, by the angles and then the voltages of the two ends."""
    nudged = np.tile(voltage, (5, 1))  # the last stays as it is
    nudged[[0, 1], ends] *= np.exp(1j * NUDGE)
    nudged[[2, 3], ends] *= 1 + NUDGE / np.abs(voltage[ends])
    flows = np.abs(network.branch_powers(nudged))[..., branch].max(axis=0)
    return ((flows[:4] - flows[4]) / NUDGE).reshape(2, 2)
