"""A network element by element, as a converter gathers it.

Powers and shunts are in MW and MVAr, impedances in per unit, and angles in degrees.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..contents import listed
from ..topology import parts_of

UNKNOWN = complex(math.nan, math.nan)


@dataclass
class DraftBus:
    name: str
    kv: float
    voltage: complex = UNKNOWN
    vmin: float = math.nan  # NaN where the network gives none
    vmax: float = math.nan
    live: bool = True
    load: complex = 0j
    shunt: complex = 0j  # Gs + j·Bs
    area: str = ""
    zone: str = ""


@dataclass
class DraftUnit:
    name: str
    bus: int
    output: complex
    vg: float | None  # None for a unit that holds its reactive output instead
    p_range: tuple[float, float] = (-math.inf, math.inf)
    q_range: tuple[float, float] = (-math.inf, math.inf)
    live: bool = True
    slack: bool = False


@dataclass
class DraftBranch:
    name: str
    f: int
    t: int
    impedance: complex
    shunts: tuple[complex, complex] = (0j, 0j)  # in per unit, beside the impedance and so inside the tap
    tap: float = 0.0  # 0 for a line
    shift: float = 0.0
    ratings: tuple[float, float] = (0.0, 0.0)  # normal and emergency
    closed: tuple[bool, bool] = (True, True)

    def admittances(self) -> tuple[complex, complex, complex, complex]:
        """yff, yft, ytf and ytt."""
        series, ratio = 1 / self.impedance, cmath.rect(self.tap or 1.0, math.radians(self.shift))
        at_from, at_to = self.shunts
        return (
            (series + at_from) / abs(ratio) ** 2,
            -series / ratio.conjugate(),
            -series / ratio,
            series + at_to,
        )


@dataclass
class DraftNetwork:
    source: str
    format: str
    base_mva: float
    solved: bool = False
    buses: dict[int, DraftBus] = field(default_factory=dict)
    units: list[DraftUnit] = field(default_factory=list)
    branches: list[DraftBranch] = field(default_factory=list)
    stars: list[tuple[int, int, int, int]] = field(default_factory=list)
    links: list[tuple[int, int]] = field(default_factory=list)  # buses with no impedance between them
    frozen: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add_bus(self, bus: DraftBus) -> int:
        """One that only the model has. Its number follows those of the network's own buses."""
        number = next(reversed(self.buses)) + 1
        self.buses[number] = bus
        return number

    def freeze(self, what: str, names: Sequence[str]) -> None:
        if names:
            self.frozen.append(f"{what}: {listed(names)}.")

    def islands(self) -> dict[int, int]:
        """For each bus, a number that it shares with all that it is connected to."""
        pairs = [(each.f, each.t) for each in self.branches if all(each.closed)] + self.links
        return self.groups([pair for pair in pairs if all(self.buses[end].live for end in pair)])

    def groups(self, pairs: Sequence[tuple[int, int]]) -> dict[int, int]:
        """For each bus, the lowest number among the buses that the pairs connect it to."""
        numbers = np.array(list(self.buses))
        group = parts_of(len(numbers), *np.searchsorted(numbers, np.array(pairs, np.int64).reshape(-1, 2)).T)
        lowest = numbers[np.unique(group, return_index=True)[1]]
        return dict(zip(self.buses, lowest[group].tolist(), strict=True))
