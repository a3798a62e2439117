"""The parts of the plain power flow and of its limits."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .assembly import CONTROLS, Changes, Equalities, Part, Rows, at_buses
from .layout import Expression, Layout

LOWEST_VOLTAGE = 1e-3  # p.u.: a magnitude must stay positive


class Angles(Part):
    """Each bus but the slack has a free angle and balances its P. The rows are the corridors' δ."""

    def states(self) -> dict[str, int]:
        return {"va": len(self.expansion.network.non_slack)}

    def terms(self, variables: Layout) -> dict[str, Expression]:
        network = self.expansion.network
        return {"va": at_buses(network.non_slack, network.size) @ variables.pick("va")}

    def equations(self, changes: Changes) -> Iterable[Equalities]:
        buses = self.expansion.network.non_slack
        yield Equalities((changes.p - changes.shared)[buses], self.expansion.mismatch.real[buses])

    def rows(self, changes: Changes) -> Iterable[Rows]:
        lines, room = self.expansion.corridors, self.expansion.room("angle")
        # A limited angle difference must also not wrap past ±180°.
        least = np.maximum(room.below, -np.pi - room.values)
        most = np.minimum(room.above, np.pi - room.values)
        corridor, forward = lines.of_branch[room.elements], lines.forward[room.elements] > 0
        lower, upper = np.full(len(lines), -np.inf), np.full(len(lines), np.inf)
        np.maximum.at(lower, corridor, np.where(forward, least, -most))
        np.minimum.at(upper, corridor, np.where(forward, most, -least))
        yield Rows("angle", changes.delta, (lower, upper), domain=(-np.pi, np.pi))


@dataclass(frozen=True, eq=False)
class Voltages(Part):
    """Each PQ bus has a free voltage and balances its Q. The rows are all buses' voltages."""

    # As shares of the voltage: how far the envelope holds.
    highest_rise: float = np.inf
    deepest_sag: float = np.inf

    def states(self) -> dict[str, int]:
        return {"vm": len(self.expansion.network.pq)}

    def terms(self, variables: Layout) -> dict[str, Expression]:
        network = self.expansion.network
        return {"vm": at_buses(network.pq, network.size) @ variables.pick("vm")}

    def equations(self, changes: Changes) -> Iterable[Equalities]:
        buses = self.expansion.network.pq
        yield Equalities(changes.q[buses], self.expansion.mismatch.imag[buses])

    def rows(self, changes: Changes) -> Iterable[Rows]:
        vm, (lowest, highest) = self.expansion.vm, self.expansion.voltage_limits
        lower, upper = lowest - vm, highest - vm
        switching = self.expansion.space.switching.buses  # their demands carry their limits
        lower[switching], upper[switching] = -np.inf, np.inf
        domain = np.maximum(LOWEST_VOLTAGE - vm, -self.deepest_sag * vm), self.highest_rise * vm
        yield Rows("voltage", changes.vm, (lower, upper), domain)


class ReactiveOutputs(Part):
    """A row for each limited reactive output."""

    def rows(self, changes: Changes) -> Iterable[Rows]:
        room = self.expansion.room("q")
        yield Rows("reactive output", changes.q[room.elements], (room.below, room.above))


class ActiveOutputs(Part):
    """A row for each limited active output."""

    def rows(self, changes: Changes) -> Iterable[Rows]:
        space = self.expansion.space
        for kind in ("slack", "p"):
            if (room := self.expansion.room(kind)).elements.size:
                generated = sparse.csr_array(space.generated[:, room.elements].T)
                response = (
                    sparse.diags_array(1.0 * space.table.responding[room.elements]) @ changes.p[room.elements]
                )
                output = response + generated @ changes.variables.pick(CONTROLS)
                yield Rows(f"{kind} output", output, (room.below, room.above))


class SlackTotal(Part):
    """A row for what the slack buses make together, which a cost may depend on. It has no limits."""

    def rows(self, changes: Changes) -> Iterable[Rows]:
        space, slack = self.expansion.space, self.expansion.network.ref
        generated = sparse.csr_array(space.generated[:, slack].T) @ changes.variables.pick(CONTROLS)
        yield Rows("slack total", sparse.csr_array(np.ones((1, len(slack)))) @ (changes.p[slack] + generated))
