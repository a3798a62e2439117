"""What moves along an axis of a cross-section."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes
from ..errors import GridleewayError
from ..network.model import Network

_MEMBER = re.compile(r"\s*(\d{1,15})\s*(?::\s*(\d+\.?\d*(?:e-?\d+)?|\.\d+)\s*)?")


@dataclass(frozen=True)
class Axis:
    """One bus, or a group whose members take the change in the given shares.

    `kind` is `p` for active injection, `q` for reactive injection, or `pf` for a load that keeps
    its power factor. The coordinate is the members' total net injection, in MW (MVAr for `q`).
    """

    buses: tuple[int, ...]
    kind: str = "p"
    shares: tuple[float, ...] = ()  # in any scale; equal if empty

    def __post_init__(self) -> None:
        if self.kind not in ("p", "q", "pf"):
            raise GridleewayError(f"'{self.kind}' is not a kind of axis: use p, q or pf.")
        if not self.buses or len(set(self.buses)) < len(self.buses):
            raise GridleewayError("An axis needs at least one bus, and each bus only once.")
        if self.shares and (
            len(self.shares) != len(self.buses) or not all(0 < s < math.inf for s in self.shares)
        ):
            raise GridleewayError("Give a positive share for every bus of a group, or for none.")

    @classmethod
    def parse(cls, text: "str | int | Axis") -> "Axis":
        """From `7`, `q:7`, `pf:7`, `4+5+9` (equal shares) or `4:70+5:30`."""
        if isinstance(text, Axis):
            return text
        kind, members = "p", str(text).strip().lower()
        if prefix := re.match(r"(pf|p|q):", members):
            kind, members = prefix[1], members[prefix.end() :]
        buses, shares = [], []
        for member in members.split("+"):
            match = _MEMBER.fullmatch(member)
            if match is None:
                raise GridleewayError(f"'{text}' is not an axis: write it as 7, q:7, pf:7, 4+5 or 4:70+5:30.")
            buses.append(int(match[1]))
            shares += [float(match[2])] if match[2] else []
        return cls(tuple(buses), kind, tuple(shares))

    def __str__(self) -> str:
        shares = [f":{np.format_float_positional(s, trim='-')}" for s in self.shares] or [""] * len(
            self.buses
        )
        members = "+".join(f"{bus}{share}" for bus, share in zip(self.buses, shares, strict=True))
        return members if self.kind == "p" else f"{self.kind}:{members}"

    @property
    def unit(self) -> str:
        return "MVAr" if self.kind == "q" else "MW"

    def title(self, network: Network) -> str:
        """Words for the axis, without the unit. Bus names come from the file: show it as plain text."""
        if len(self.buses) == 1:
            name = network.bus_name(network.index(self.buses[0]))
            where = f"bus {self.buses[0]}" + (f", {name}" if name else "")
        else:
            where = "buses " + " + ".join(map(str, self.buses[:4])) + (" + …" if len(self.buses) > 4 else "")
        what = "Reactive" if self.kind == "q" else "Active"
        return f"{what} injection at {where}" + (", constant power factor" if self.kind == "pf" else "")

    def direction(self, network: Network) -> Complexes:
        """The change of each bus's injection for one unit along the axis."""
        direction = np.zeros(network.size, complex)
        shares = np.array(self.shares or [1.0] * len(self.buses))
        for number, share in zip(self.buses, shares / shares.sum(), strict=True):
            bus = network.index(number)
            direction[bus] = share * self._unit_change(network, bus)
        return direction

    def coordinate(self, network: Network) -> float:
        """Where the network's own schedule lies on the axis."""
        total = network.injection[[network.index(number) for number in self.buses]].sum() * network.base_mva
        return float(total.imag if self.kind == "q" else total.real)

    def _unit_change(self, network: Network, bus: int) -> complex:
        number, load = network.numbers[bus], network.load[bus]
        if bus in network.ref:
            raise GridleewayError(
                f"Bus {number} is the slack bus, whose power follows from all the others: pick another bus."
            )
        if self.kind == "q":
            if bus not in network.pq:
                raise GridleewayError(
                    f"Bus {number} holds its voltage, so its reactive power is not free: pick a PQ bus."
                )
            return 1j
        if self.kind == "pf":
            if load.real == 0:
                raise GridleewayError(f"Bus {number} has no active load, so it has no power factor to keep.")
            return complex(load / load.real)
        return 1


def directions_of(axes: tuple[Axis, Axis], network: Network) -> Complexes:
    """The p.u. injection at each bus for one MW or MVAr along each axis. They must span a plane."""
    directions = np.array([axis.direction(network) for axis in axes]) / network.base_mva
    x, y = axes
    shared = sorted(set(x.buses) & set(y.buses))
    if shared and {x.kind, y.kind} != {"p", "q"}:  # a move along one axis would change the other's coordinate
        raise GridleewayError(
            f"Bus {shared[0]} is on both axes: pick two different buses, or its P and its Q."
        )
    return directions
