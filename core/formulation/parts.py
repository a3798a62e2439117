"""The parts of the plain power flow and of its limits."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..certify.system import Condition
from .assembly import CONTROLS, Assembly, Changes, Equalities, Part, Rows, at_buses
from .expansion import ALLOWANCE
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

    highest_rise: float = np.inf  # as a share of the voltage: how far the envelope holds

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
        yield Rows(
            "voltage", changes.vm, (lower, upper), domain=(LOWEST_VOLTAGE - vm, self.highest_rise * vm)
        )


class ReactiveOutputs(Part):
    """A row for each limited reactive output."""

    def rows(self, changes: Changes) -> Iterable[Rows]:
        room = self.expansion.room("q")
        yield Rows("reactive output", changes.q[room.elements], (room.below, room.above))


class ActiveOutputs(Part):
    """A row for each limited active output."""

    def rows(self, changes: Changes) -> Iterable[Rows]:
        for kind in ("slack", "p"):
            if (room := self.expansion.room(kind)).elements.size:
                generated = sparse.csr_array(self.expansion.space.generated[:, room.elements].T)
                output = changes.p[room.elements] + generated @ changes.variables.pick(CONTROLS)
                yield Rows(f"{kind} output", output, (room.below, room.above))


class Ratings(Part):
    """Rows for the P and Q at both ends of each rated branch, which a circle bounds together."""

    def rows(self, changes: Changes) -> Iterable[Rows]:
        if (ends := self._ends()).size:
            powers = self.expansion.end_powers[ends]
            yield Rows("active flow", powers.real @ changes.functions)
            yield Rows("reactive flow", powers.imag @ changes.functions)

    def conditions(self, assembly: Assembly) -> Iterable[Condition]:
        if (ends := self._ends()).size:
            expansion, table = self.expansion, self.expansion.space.table
            start = np.concatenate(expansion.network.branch_powers(expansion.voltage))[ends, None]
            yield WithinRatings(
                p_rows=assembly.rows["active flow"],
                q_rows=assembly.rows["reactive flow"],
                p_start=start.real.copy(),
                q_start=start.imag.copy(),
                rating=np.tile(table.upper[table.rows["flow"]], 2)[:, None] + ALLOWANCE,
            )

    def _ends(self) -> Ints:
        rated = self.expansion.room("flow").elements
        return np.r_[rated, len(self.expansion.network.f) + rated]


@dataclass(frozen=True, eq=False)
class WithinRatings:
    """|P + jQ| ≤ rating at the box's worst corner. The arrays are columns."""

    p_rows: slice
    q_rows: slice
    p_start: Floats  # at the expansion point
    q_start: Floats
    rating: Floats

    def __call__(self, low: Floats, high: Floats, points: Floats) -> Floats:
        p = np.maximum(self.p_start + high[self.p_rows], -self.p_start - low[self.p_rows])
        q = np.maximum(self.q_start + high[self.q_rows], -self.q_start - low[self.q_rows])
        return np.sqrt(p * p + q * q) - self.rating
