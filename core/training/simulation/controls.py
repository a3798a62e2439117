"""An axis as a control in an operator's hands: how far the plant can move it, its price and its words."""

from dataclasses import dataclass

import numpy as np

from ...case import columns as col
from ...errors import GridleewayError
from ...geometry import View
from ...network.model import Network
from ...section.transfers import AnyAxis, Transfer
from .. import words

SHEDDING_PRICE = 10.0  # of a MW of load, where a MW of generation costs 1: it is the last resort
ROUNDING = 1e-9  # a share of a move that is this small is none

_WAYS = {  # what a rise and a fall are called, for each role
    "load": ("shed load", "add load"),
    "generation": ("raise generation", "lower generation"),
    "export": ("raise the net export", "lower the net export"),
    "reactive": ("add reactive support", "take off reactive support"),
    "transfer": ("raise the transfer", "lower the transfer"),
}
_NOUNS = {"export": "net export", "reactive": "reactive support"}


@dataclass(frozen=True)
class Control:
    axis: AnyAxis
    role: str  # a key of `_WAYS`
    price: float  # of a MW or MVAr, after a trip
    own_load: float = 0.0  # MW at its generators' buses, by which their output exceeds the coordinate

    @classmethod
    def of(cls, axis: AnyAxis, network: Network, top: float) -> "Control":
        """A load bus whose coordinate goes up to a `top` above 0 stands for plant that the case lacks."""
        if axis.kind == "q":
            return cls(axis, "reactive", 1.0)
        move = axis.move(network)
        by_loads = np.abs(move.injection.real - move.generated).max() > ROUNDING
        price = SHEDDING_PRICE if by_loads else 1.0
        if isinstance(axis, Transfer):
            return cls(axis, "transfer", price)
        if not by_loads:
            return cls(
                axis, "generation", price, network.load.real[move.generated != 0].sum() * network.base_mva
            )
        only_loads = not move.generated.any() and top <= ROUNDING
        return cls(axis, "load" if only_loads else "export", price)

    def way(self, change: float) -> str:
        """Such as `shed load at bus 9`."""
        return f"{_WAYS[self.role][int(change < 0)]} {words.where(self.axis)}"

    def trend(self, change: float) -> str:
        """Such as `the load at bus 9 rose`."""
        return f"the {self._noun} {words.where(self.axis)} {'rose' if self._sign * change > 0 else 'fell'}"

    def level(self, coordinate: float) -> str:
        """Such as `125 MW of load at bus 9`."""
        value = words.amount(self._sign * coordinate + self.own_load)
        return f"{value} {self.axis.unit} of {self._noun} {words.where(self.axis)}"

    @property
    def _noun(self) -> str:
        return _NOUNS.get(self.role, self.role)

    @property
    def _sign(self) -> int:
        return -1 if self.role == "load" else 1


def plant_range(axis: AnyAxis, network: Network) -> tuple[float, float]:
    """The coordinates between which its generators are in their P ranges and no load is shed below zero.

    The schedule itself always lies in it. A case says nothing of what supplies a `q:` axis.
    """
    move, output, load = axis.move(network), network.gen_total(col.PG), network.load.real
    rates = np.r_[move.generated, move.generated - move.injection.real]  # of each output, and each load
    room_down = np.r_[output - network.gen_total(col.PMIN), np.where(load < 0, np.inf, load)]
    room_up = np.r_[network.gen_total(col.PMAX) - output, np.where(load < 0, -load, np.inf)]
    moved = np.abs(rates) > ROUNDING
    ends = np.maximum([room_down, room_up], 0)[:, moved] * [[-1], [1]] / rates[moved] * network.base_mva
    base = axis.coordinate(network)
    return base + ends.min(axis=0).max(initial=-np.inf), base + ends.max(axis=0).min(initial=np.inf)


def within_plant(view: View, axes: tuple[AnyAxis, AnyAxis], network: Network) -> View:
    least, most = np.transpose([plant_range(axis, network) for axis in axes]).round(6) + 0.0
    low, high = np.maximum(view.low, least), np.minimum(view.high, most)
    for axis, width in zip(axes, high - low, strict=True):
        if width < 1e-3:
            raise GridleewayError(f"'grid.axes': The plant cannot move the axis {axis} within the view.")
    return View(*low.tolist(), *high.tolist())
