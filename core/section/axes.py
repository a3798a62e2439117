"""What moves along an axis of a cross-section."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Complexes, Floats
from ..errors import GridleewayError
from ..network.model import Network

_MEMBER = re.compile(r"\s*(\d{1,15})\s*(?::\s*([-−]?(?:\d+\.?\d*(?:e-?\d+)?|\.\d+))\s*)?")
# One pattern for all buses: compiling one for each would stall the window on a large grid.
_NUMBER_IN_NAME = re.compile(r"\s*(?:(?:bus|node)[\s_#.-]*0*(\d{1,15})(?:\s+|$)|0*(\d{1,15})\s*$)", re.I)


class Move(NamedTuple):
    """For one unit along an axis."""

    injection: Complexes  # the change at each bus
    generated: Floats  # the part of that which its generators make


def parse_members(text: str) -> tuple[tuple[int, ...], tuple[float, ...]] | None:
    """The buses and any shares of `4+5` or `4:70+5:30`. None if the text is neither."""
    buses, shares = [], []
    for member in text.split("+"):
        if (match := _MEMBER.fullmatch(member)) is None:
            return None
        if match[2] and match[2][0] in "-−":
            raise GridleewayError(
                f"Bus {match[1]} has a negative share: "
                "to move buses against each other, use a transfer such as 10/80."
            )
        buses.append(int(match[1]))
        shares += [float(match[2])] if match[2] else []
    return tuple(buses), tuple(shares)


def telling_name(number: int, name: str) -> str:
    """What a bus's name says beyond its number: nothing for "Bus 3" or "003", and "HV" for "Bus 3 HV"."""
    found = _NUMBER_IN_NAME.match(name)
    return name[found.end() :] if found and (found[1] or found[2]) == str(number) else name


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
        if (parsed := parse_members(members)) is None:
            raise GridleewayError(
                f"'{text}' is not an axis: write it as 7, q:7, pf:7, 4+5, 4:70+5:30 or the transfer 10/80."
            )
        return cls(parsed[0], kind, parsed[1])

    def __str__(self) -> str:
        shares = [f":{np.format_float_positional(s, trim='-')}" for s in self.shares] or [""] * len(
            self.buses
        )
        members = "+".join(f"{bus}{share}" for bus, share in zip(self.buses, shares, strict=True))
        return members if self.kind == "p" else f"{self.kind}:{members}"

    @property
    def unit(self) -> str:
        return "MVAr" if self.kind == "q" else "MW"

    @property
    def fractions(self) -> Floats:
        """The shares, scaled to add up to 1."""
        shares = np.array(self.shares or [1.0] * len(self.buses))
        return shares / shares.sum()

    def place(self, network: Network) -> str:
        """Bus names come from the file: show it as plain text."""
        if len(self.buses) > 1:
            return "buses " + " + ".join(map(str, self.buses[:4])) + (" + …" if len(self.buses) > 4 else "")
        name = telling_name(self.buses[0], network.bus_name(network.index(self.buses[0])))
        return f"bus {self.buses[0]}" + (f", {name}" if name else "")

    def title(self, network: Network) -> str:
        """Words for the axis, without the unit."""
        what = "Reactive" if self.kind == "q" else "Active"
        return f"{what} injection at {self.place(network)}" + (
            ", constant power factor" if self.kind == "pf" else ""
        )

    def words(self, network: Network) -> tuple[str, str]:
        """What a rise and a fall of the coordinate are called."""
        if self.kind == "q":
            return "more reactive injection", "less reactive injection"
        generating = np.count_nonzero(self.move(network).generated)
        if generating == len(self.buses):
            return "more generation", "less generation"
        return ("more injection", "less injection") if generating else ("less load", "more load")

    def way(self, network: Network) -> str:
        """Which way loads the grid, with an arrow along an axis that rises to the right."""
        if self.kind == "q":
            return "← more reactive load"
        rise, _ = self.words(network)
        return "more generation →" if rise == "more generation" else "← more load"

    def move(self, network: Network) -> Move:
        """Active power moves a bus's generators if it has any but condensers, and otherwise its load."""
        injection = np.zeros(network.size, complex)
        for number, share in zip(self.buses, self.fractions, strict=True):
            bus = network.index(number)
            injection[bus] = share * self._unit_change(network, bus)
        return Move(injection, injection.real * (network.generating & (self.kind == "p")))

    def coordinate(self, network: Network) -> float:
        """Where the network's own schedule lies on the axis."""
        total = network.injection[[network.index(number) for number in self.buses]].sum() * network.base_mva
        return float(total.imag if self.kind == "q" else total.real)

    def _unit_change(self, network: Network, bus: int) -> complex:
        number, load = network.numbers[bus], network.load[bus]
        if network.is_star[bus]:
            raise GridleewayError(
                f"Bus {number} is the star point inside a transformer, so nothing connects there."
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
