"""Transfers: power moved from a source to a sink, counted from the base point."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import Complexes, Floats, Ints
from ..case import columns as col
from ..case import imported
from ..errors import GridleewayError
from ..network.model import Network
from ..network.sharing import generator_room, proportions
from ..wording import in_words
from .axes import Axis, Move

DIVISIONS = {"area": col.BUS_AREA, "zone": col.ZONE}
PARALLEL = 1e-6  # the sine of the angle between two axes that move the same injections
MOST_NAMED = 4  # axes in a sentence

_AREA_SIDE = re.compile(r"(gen|load)\s*:\s*(area|zone)\s*:\s*(\d{1,15})")


@dataclass(frozen=True)
class AreaSide:
    """All generators, or all loads, of an area or a zone."""

    kind: str  # "gen" or "load"
    division: str  # a key of `DIVISIONS`
    number: int
    buses: ClassVar[tuple[int, ...]] = ()  # it names none

    def __str__(self) -> str:
        return f"{self.kind}:{self.division}:{self.number}"

    def place(self, network: Network) -> str:
        name = imported.names(network.case, self.division).get(self.number)
        where = f"{self.division} {self.number}" + (f" ({name})" if name else "")
        return f"{where} {'generation' if self.kind == 'gen' else 'load'}"

    def brief(self, network: Network) -> str:
        name = imported.names(network.case, self.division).get(self.number)
        return f"{name or f'{self.division} {self.number}'} {self.kind}"

    def move(self, network: Network, *, rising: bool) -> Move:
        """Loads keep their proportions and power factors. Generators share by their room to rise or fall."""
        where = f"{self.division.capitalize()} {self.number}"
        within = network.case.bus[network.bus_rows, DIVISIONS[self.division]] == self.number
        if not within.any():
            raise GridleewayError(f"There is no {where.lower()} in {network.case.name}.")
        if self.kind == "load":
            if not (total := network.load.real[within].sum()) > 0:
                raise GridleewayError(f"{where} has no load to scale.")
            return Move(within * network.load / total, np.zeros(network.size))
        if not within[network.gen_bus].any():
            raise GridleewayError(f"{where} has no generator in service.")
        up, down = generator_room(network)
        shares = proportions(np.where(within, up if rising else down, 0))
        if not shares.any():
            raise GridleewayError(
                f"The generators of {where.lower()} have no room to go {'up' if rising else 'down'}."
            )
        return Move(shares.astype(complex), shares)


Side = Axis | AreaSide


@dataclass(frozen=True)
class Transfer:
    """The source injects more and the sink as much less. The coordinate is the MW moved."""

    source: Side
    sink: Side
    kind: ClassVar[str] = "transfer"
    unit: ClassVar[str] = "MW"

    def __post_init__(self) -> None:
        if "q" in (self.source.kind, self.sink.kind):
            raise GridleewayError("A transfer moves active power, so neither side can be a q: axis.")
        if self.source == self.sink or set(self.source.buses) & set(self.sink.buses):
            raise GridleewayError(f"The transfer {self} has the same buses as its source and its sink.")

    def __str__(self) -> str:
        return f"{self.source}/{self.sink}"

    @property
    def buses(self) -> tuple[int, ...]:
        """Those that it names by number."""
        return self.source.buses + self.sink.buses

    def title(self, network: Network) -> str:
        return f"Transfer from {self.source.place(network)} to {self.sink.place(network)}"

    def brief(self, network: Network) -> str:
        """For a narrow box. Between buses it is as typed, which is short and can be edited."""
        sides = self.source, self.sink
        if all(isinstance(side, Axis) for side in sides):
            return str(self)
        return " → ".join(side.brief(network) if isinstance(side, AreaSide) else str(side) for side in sides)

    def words(self, network: Network) -> tuple[str, str]:
        return "more transfer", "less transfer"

    def way(self, network: Network) -> str:
        """Its title says the way."""
        return ""

    def move(self, network: Network) -> Move:
        source, sink = _side_move(self.source, network, True), _side_move(self.sink, network, False)
        return Move(source.injection - sink.injection, source.generated - sink.generated)

    def coordinate(self, network: Network) -> float:
        return 0.0


AnyAxis = Axis | Transfer


def parse_axis(text: str | int | AnyAxis) -> AnyAxis:
    """What `Axis.parse` takes, or `SOURCE/SINK` with such a side or one like `gen:area:2`."""
    if isinstance(text, Axis | Transfer):
        return text
    sides = [parse_side(side) for side in str(text).split("/")]
    if len(sides) == 2:
        return Transfer(*sides)
    if len(sides) > 2 or isinstance(sides[0], AreaSide):
        raise GridleewayError(
            f"'{text}' is not an axis: write a transfer as 10/80 or gen:area:1/load:area:2."
        )
    return sides[0]


def parse_side(text: str) -> Side:
    word = text.strip().lower()
    if match := _AREA_SIDE.fullmatch(word):
        return AreaSide(match[1], match[2], int(match[3]))
    if word.startswith(("gen", "load", *DIVISIONS)):
        raise GridleewayError(f"'{text}' is not a side of a transfer: write it as gen:area:1 or load:zone:2.")
    return Axis.parse(text)


def directions_of(axes: Sequence[AnyAxis], network: Network) -> tuple[Complexes, Floats]:
    """For one MW or MVAr along each axis: each bus's injection in p.u., and its generators' part of that."""
    for axis in axes:
        if isinstance(axis, Axis) and (slack := set(axis.buses) & set(network.numbers[network.ref].tolist())):
            raise GridleewayError(
                f"Bus {min(slack)} is the slack bus, whose power follows from all the others: "
                "pick another bus."
            )
    moves = [axis.move(network) for axis in axes]
    directions = np.array([move.injection for move in moves]) / network.base_mva
    if (shared := np.flatnonzero(np.count_nonzero(directions, axis=0) > 1)).size:
        _check_overlap(axes, directions, shared, network)
    return directions, np.array([move.generated for move in moves]) / network.base_mva


def _check_overlap(axes: Sequence[AnyAxis], directions: Complexes, shared: Ints, network: Network) -> None:
    """An injection's coordinate would change with a move along another axis. A transfer's would not."""
    for bus in shared[np.argsort(network.numbers[shared])]:
        kinds = sorted(axes[at].kind for at in np.flatnonzero(directions[:, bus]).tolist())
        if kinds != ["p", "q"] and set(kinds) != {"transfer"}:
            raise GridleewayError(
                f"Bus {network.numbers[bus]} is on {'both' if len(axes) == 2 else 'several'} axes: "
                f"pick {'two ' * (len(axes) == 2)}different buses, or its P and its Q."
            )
    if np.linalg.matrix_rank(directions.view(float), rtol=PARALLEL) < len(axes):
        names = in_words([str(axis) for axis in axes], MOST_NAMED, "other")
        raise GridleewayError(
            f"{names} move the same injections, so "
            + ("they span no plane." if len(axes) == 2 else "one of them is a blend of the others.")
        )


def _side_move(side: Side, network: Network, rising: bool) -> Move:
    return side.move(network, rising=rising) if isinstance(side, AreaSide) else side.move(network)
