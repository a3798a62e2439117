"""An imbalance that generators share. docs/method.md derives it.

Each island's imbalance k joins the state, and the P of its slack bus joins the equations. A bus's
share changes from `down` to `up` at k = 0, which is one more hinge: it takes

    up·k + (up − down)·max(−k, 0)   or, which is the same,   down·k + (up − down)·max(k, 0)
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..certify.system import Envelope
from ..network.sharing import Sharing
from .assembly import Assembly, Changes, Equalities, Part, Rows, at_buses
from .expansion import Expansion
from .hinges import Hinges
from .layout import Expression, Layout


@dataclass(frozen=True, eq=False)
class SharedBalance(Part):
    """Its rows are the imbalances, within the reserve."""

    sharing: Sharing

    def states(self) -> dict[str, int]:
        return {"imbalance": len(self.expansion.imbalance)}

    def residuals(self) -> dict[str, int]:
        return {"reversal": len(self.expansion.imbalance)}

    def terms(self, variables: Layout) -> dict[str, Expression]:
        sharing, island = self.sharing, self.expansion.network.islands
        present, change = sharing.shares_at(self.expansion.imbalance), sharing.up - sharing.down
        k, reversal = variables.pick("imbalance")[island], variables.pick("reversal")[island]
        return {"shared": sparse.diags_array(present) @ k + sparse.diags_array(change) @ reversal}

    def equations(self, changes: Changes) -> Iterable[Equalities]:
        # Two slack buses in one island keep their angles, so only their total can be set.
        network = self.expansion.network
        by_island = at_buses(network.islands[network.ref], len(self.expansion.imbalance))
        change = (changes.p - changes.shared)[network.ref]
        yield Equalities(by_island @ change, by_island @ self.expansion.mismatch.real[network.ref])

    def rows(self, changes: Changes) -> Iterable[Rows]:
        yield Rows("imbalance", changes.variables.pick("imbalance"), _reserve(self.expansion))

    def envelopes(self, assembly: Assembly, low: Floats, high: Floats) -> dict[str, Envelope]:
        k = self.expansion.imbalance[:, None]
        signs, caps = np.where(k > 0, -1.0, 1.0), np.full_like(k, np.inf)
        return {"reversal": Hinges(np.r_[assembly.rows["imbalance"]], signs, -k, caps)}


@dataclass(frozen=True, eq=False)
class SlackReserve(Part):
    """Where only slack buses have any share, as on a feeder, the imbalance is their output and no state."""

    sharing: Sharing

    def rows(self, changes: Changes) -> Iterable[Rows]:
        yield Rows("imbalance", self.sharing.members @ changes.p, _reserve(self.expansion))


def sharing_part(expansion: Expansion, sharing: Sharing) -> Part:
    slack_alone = np.count_nonzero(sharing.responding) == len(expansion.network.ref)
    return (SlackReserve if slack_alone else SharedBalance)(expansion, sharing)


def _reserve(expansion: Expansion) -> tuple[Floats, Floats]:
    room, count = expansion.room("reserve"), len(expansion.imbalance)
    lower, upper = np.full(count, -np.inf), np.full(count, np.inf)
    lower[room.elements], upper[room.elements] = room.below, room.above
    return lower, upper
