"""All that the search fixes or limits, as functions of the voltages, with two derivatives."""

import numpy as np
from scipy import sparse

from ..arrays import Complexes, Floats, Ints
from ..network.model import Network
from .start import incidence

LONGEST_STEP = 0.5  # radians across a branch, or a share of a voltage


class Quantities:
    """The state is the angles of the non-slack buses and then every bus's voltage.

    The rows are each bus's net `p`, `q` and `v`, each branch's `angle`, and `flow`: the squared
    loading of the rated branches, at their from ends and then at their to ends.
    """

    def __init__(self, network: Network, rated: Ints, ratings: Floats) -> None:
        self._network = network
        size = network.size
        counts = {"p": size, "q": size, "v": size, "angle": len(network.f), "flow": 2 * len(rated)}
        self.size = sum(counts.values())
        parts = np.split(np.arange(self.size), np.cumsum(list(counts.values()))[:-1])
        self.rows: dict[str, Ints] = dict(zip(counts, parts, strict=True))

        # A bus's power and a branch end's have one form: (at·V) · conj(current·V).
        every = sparse.eye_array(size, format="csr")
        f, t = every[network.f[rated]], every[network.t[rated]]
        ends = [
            _diagonal(by_f[rated] / ratings) @ f + _diagonal(by_t[rated] / ratings) @ t
            for by_f, by_t in ((network.yff, network.yft), (network.ytf, network.ytt))
        ]
        self._at = sparse.vstack([every, f, t], format="csr")
        self._current = sparse.vstack([network.ybus, *ends], format="csr")
        self._columns = np.r_[network.non_slack, size + np.arange(size)]
        linear = sparse.block_array([[None, every], [incidence(network), None]], format="csr")
        self._linear = linear[:, self._columns]

    def state(self, vm: Floats, va: Floats) -> Floats:
        return np.r_[va, vm][self._columns]

    def voltages(self, state: Floats) -> tuple[Floats, Floats]:
        """(vm, va) at every bus."""
        free, va = self._network.non_slack, self._network.va_start.copy()
        va[free] = state[: len(free)]
        return state[len(free) :], va

    def values(self, state: Floats) -> Floats:
        network = self._network
        vm, voltage, power = self._powers(state)
        at_bus, at_end = np.split(power, [network.size])
        angle = np.angle(voltage[network.f] * voltage[network.t].conj())
        return np.r_[at_bus.real, at_bus.imag, vm, angle, np.abs(at_end) ** 2]

    def derivatives(self, state: Floats, weights: Floats) -> tuple[sparse.csr_array, sparse.csr_array]:
        """The Jacobian of the values, and the Hessian of their sum under `weights`."""
        size = self._network.size
        vm, voltage, power = self._powers(state)
        per_vm = _diagonal(1 / vm)
        own = _diagonal(power) @ self._at
        terms = _diagonal(self._at @ voltage) @ (self._current @ _diagonal(voltage)).conj()
        slope = sparse.hstack([1j * (own - terms), (own + terms) @ per_vm], format="csr")[:, self._columns]
        of_bus, of_end = slope[:size], slope[size:]
        of_flow = (_diagonal(2 * power[size:].conj()) @ of_end).real
        jacobian = sparse.vstack([of_bus.real, of_bus.imag, self._linear, of_flow], format="csr")

        on_p, on_q, on_flow = (weights[self.rows[kind]] for kind in ("p", "q", "flow"))
        pairs = self._at.T @ _diagonal(np.r_[on_p - 1j * on_q, 2 * on_flow * power[size:].conj()]) @ terms
        even, odd = (pairs + pairs.T).real, (pairs.T - pairs).imag
        mixed = (odd + _diagonal(odd.sum(axis=1))) @ per_vm
        blocks = [[even - _diagonal(even.sum(axis=1)), mixed], [mixed.T, per_vm @ even @ per_vm]]
        hessian = sparse.block_array(blocks, format="csr")[self._columns][:, self._columns]
        return jacobian, hessian + (of_end.conj().T @ _diagonal(2 * on_flow) @ of_end).real

    def trusted_share(self, state: Floats, step: Floats) -> float:
        """How much of a step the derivatives can speak for. It keeps every voltage positive."""
        vm = self.voltages(state)[0]
        moves = np.abs(self._linear @ step)
        moves[: len(vm)] *= 2 / vm
        return LONGEST_STEP / max(float(moves.max()), LONGEST_STEP)

    def _powers(self, state: Floats) -> tuple[Floats, Complexes, Complexes]:
        vm, va = self.voltages(state)
        voltage = vm * np.exp(1j * va)
        return vm, voltage, (self._at @ voltage) * (self._current @ voltage).conj()


def _diagonal(entries: Floats | Complexes) -> sparse.csr_array:
    count = len(entries)
    return sparse.csr_array((entries, np.arange(count), np.arange(count + 1)), shape=(count, count))
