"""Generators that share the imbalance, in place of the slack bus alone.

The imbalance k of an island is what its axes, an outage and the change of its losses leave over.
Each bus adds `up·k` to its schedule while k is positive, and `down·k` while it is negative.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..case import columns as col
from .model import Network


@dataclass(frozen=True, eq=False)
class Sharing:
    network: Network
    up: Floats  # for each bus: those of an island add up to 1
    down: Floats
    reserve: Floats | None = None  # (2, islands): the least and the most k, if the shares follow the room

    @classmethod
    def by_reserve(cls, network: Network, on_axes: Ints) -> "Sharing":
        """Each generator bus off the axes shares by its room, so that all meet their limits together."""
        taking_part = np.isin(np.arange(network.size), np.setdiff1d(network.gen_bus, on_axes))
        up, down = (taking_part * 1.0 for _ in range(2))
        up[taking_part], down[taking_part] = (room[taking_part] for room in generator_room(network))
        island = network.islands
        # With every generator on an axis, the slack takes the rest, and its own P range is the limit.
        bounded = np.bincount(island, taking_part) > 0
        least, most = (np.where(bounded, np.bincount(island, room), np.inf) for room in (down, up))
        return cls(network, _shares(network, up), _shares(network, down), np.array([-least, most]))

    @classmethod
    def by_shares(cls, network: Network, weights: Floats) -> "Sharing":
        shares = _shares(network, weights)
        return cls(network, shares, shares)

    @cached_property
    def responding(self) -> Bools:
        """The buses whose active power is a result of the power flow."""
        return (self.up > 0) | (self.down > 0) | np.isin(np.arange(self.network.size), self.network.ref)

    @cached_property
    def own_ranges(self) -> Ints:
        """The buses that share with no reserve to bound them, so that their own P ranges must."""
        if self.reserve is None:
            return np.flatnonzero(self.up)
        ref = self.network.ref
        least, most = self.reserve[:, self.network.islands[ref]]
        return ref[np.isinf(least) & np.isinf(most) & (self.up[ref] > 0)]

    @cached_property
    def members(self) -> sparse.csr_array:
        """(islands, buses): adds up the unscheduled powers that make each island's imbalance."""
        buses, island = np.flatnonzero(self.responding), self.network.islands
        return sparse.csr_array(
            (np.ones(len(buses)), (island[buses], buses)), (island.max() + 1, len(island))
        )

    def imbalance(self, unscheduled: Floats) -> Floats:
        """k, from each bus's active power less its schedule. Buses and islands run along the last axis."""
        return (self.members @ unscheduled.T).T

    def shares_at(self, imbalance: Floats) -> Floats:
        return np.where(imbalance[self.network.islands] > 0, self.up, self.down)


def generator_room(network: Network) -> tuple[Floats, Floats]:
    """How far each bus's generators can go up and down together, in per unit."""
    output = network.gen_total(col.PG)
    up, down = network.gen_total(col.PMAX) - output, output - network.gen_total(col.PMIN)
    return np.maximum(up, 0), np.maximum(down, 0)


def proportions(room: Floats) -> Floats:
    """Shares that add up to 1, or zeros if there is no room. Units with no limit take it all, equally."""
    weights = 1.0 * np.isinf(room) if np.isinf(room).any() else room
    return weights / weights.sum() if weights.any() else weights


def _shares(network: Network, weights: Floats) -> Floats:
    """An island in which nothing has any weight falls back on its slack bus."""
    shares = np.zeros(network.size)
    for island in range(network.islands.max() + 1):
        within = network.islands == island
        shares[within] = proportions(weights[within])
        if not shares[within].any():
            shares[network.ref[within[network.ref]][0]] = 1
    return shares
