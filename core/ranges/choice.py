"""Which buses get a range, and how the room is shared among them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import GridleewayError
from ..network.model import Network
from ..section.axes import Axis
from ..section.transfers import AnyAxis, parse_axis
from ..wording import either

DIRECTIONS = ("both", "up", "down")  # of the net injection: up is export, and down is more load
LOADS = "loads"
WEIGHTS = (1e-3, 1e3)  # beyond these, a bus's share is lost in the solver's tolerance


@dataclass(frozen=True)
class RangedBus:
    bus: int
    kind: str = "p"  # or "pf", for a load that keeps its power factor
    weight: float = 1.0  # its width's exponent in the product
    cap: float | None = None  # MW: the most that it may move either way

    def __post_init__(self) -> None:
        if self.kind not in ("p", "pf"):
            raise GridleewayError(
                f"A range is of active power, so bus {self.bus} cannot be of kind {self.kind}."
            )
        if not WEIGHTS[0] <= self.weight <= WEIGHTS[1]:
            raise GridleewayError(
                f"The weight of bus {self.bus} must lie between {WEIGHTS[0]:g} and {WEIGHTS[1]:g}."
            )
        if self.cap is not None and not 0 <= self.cap < math.inf:
            raise GridleewayError(f"The cap of bus {self.bus} must be a number of MW, at least 0.")

    @property
    def axis(self) -> Axis:
        return Axis((self.bus,), self.kind)


@dataclass(frozen=True)
class RangeChoice:
    buses: tuple[RangedBus, ...] = ()
    direction: str = "both"
    equal: bool = False  # every bus gets the same room up and the same room down, times its weight

    def __post_init__(self) -> None:
        if self.direction not in DIRECTIONS:
            raise GridleewayError(f"'{self.direction}' is not a direction: use {either(DIRECTIONS)}.")
        seen: set[int] = set()
        for each in self.buses:
            if each.bus in seen:
                raise GridleewayError(f"Bus {each.bus} is listed twice, and can have only one range.")
            seen.add(each.bus)

    @property
    def axes(self) -> tuple[Axis, ...]:
        return tuple(each.axis for each in self.buses)

    def changed(self, field: str, values: Mapping[int, float | None]) -> "RangeChoice":
        """With another `weight` or `cap` for some buses."""
        if unknown := set(values) - {each.bus for each in self.buses}:
            raise GridleewayError(f"Bus {min(unknown)} is given a {field}, but it gets no range.")
        changes = {bus: {field: value} for bus, value in values.items()}
        return replace(self, buses=tuple(replace(each, **changes.get(each.bus, {})) for each in self.buses))  # type: ignore[arg-type]


def load_buses(network: Network) -> list[int]:
    """The numbers of the buses that have a load, and no generator that a move would fall to.

    A customer who exports at present is a negative load, and counts.
    """
    loaded = (network.load.real != 0) & ~network.generating & ~network.is_star
    loaded[network.ref] = False
    return np.sort(network.numbers[loaded]).tolist()


def parse_axes(words: str | Sequence[str | int | AnyAxis], network: Network) -> tuple[AnyAxis, ...]:
    """Any number of axes. `loads` stands for one at each load, and `pf:loads` keeps their power factors."""
    axes: list[AnyAxis] = []
    for word in words.split(",") if isinstance(words, str) else words:
        kind, _, last = str(word).strip().lower().rpartition(":")
        if last != LOADS:
            axes.append(parse_axis(word))
        elif not (buses := load_buses(network)):
            raise GridleewayError(f"{network.case.name} has no bus with a load and no generator.")
        else:
            axes += [Axis((bus,), kind or "p") for bus in buses]
    if not axes:
        raise GridleewayError("Name at least one bus.")
    return tuple(axes)


def parse_buses(words: str | Sequence[str | int], network: Network) -> tuple[RangedBus, ...]:
    """As `parse_axes`, for single buses."""
    buses = []
    for axis in parse_axes(words, network):
        if not isinstance(axis, Axis) or len(axis.buses) > 1:
            raise GridleewayError(f"A range belongs to one bus, so '{axis}' cannot have one.")
        buses.append(RangedBus(axis.buses[0], axis.kind))
    return tuple(buses)
