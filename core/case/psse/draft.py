"""MATPOWER's tables while they are being filled from PSS/E's records."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...arrays import Complexes, Floats
from ...wording import counted, in_words
from .. import columns as col
from ..contents import refusal
from .records import Record, Records

MOST_NAMED = 4
LARGEST_BUS_NUMBER = 10**12  # PSS/E stops at 999,997. Star points are numbered above the largest
DEFAULT_BAND = (1.1, 0.9)  # PSS/E's, for a bus that states none


class Draft:
    """Rows are lists, in the units of a case. Each table has the file's line for each row."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self.base_mva = records.heading.positive("sbase", 100)
        self.bus: list[list[float]] = []
        self.gen: list[list[float]] = []
        self.branch: list[list[float]] = []
        self.lines: dict[str, list[int]] = {name: [] for name in col.NAMES}
        self.by_number: dict[int, list[float]] = {}
        self.bus_names: list[str] = []
        self.emergency_band: list[tuple[float, float]] = []
        self.circuits: list[str] = []
        self.end_shunts: list[tuple[complex, complex]] = []
        self.stars: list[tuple[int, int, int, int]] = []
        self.pinned: set[float] = set()  # PV buses whose generators have no reactive range
        self.frozen: list[str] = []
        for record in records["bus"]:
            self._read_bus(record)
        if not self.bus:
            raise refusal(records.source, "the file has no buses")
        # A flat start has one angle for all, whatever it does with magnitudes.
        self.solved = len({bus[col.VA] for bus in self.bus if bus[col.BUS_TYPE] != col.ISOLATED}) > 1

    def _read_bus(self, record: Record) -> None:
        number = record.whole("ibus")
        if not 0 < number < LARGEST_BUS_NUMBER:
            raise record.refusal(f"has the number {number}, which no bus can have")
        if number in self.by_number:
            raise record.refusal(f"lists bus {number} a second time")
        bus = self.add_bus(record, number, record.texts.get("name", ""))
        bus[col.BUS_TYPE] = record.code("ide", (col.PQ, col.PV, col.REF, col.ISOLATED), col.PQ)
        bus[col.GS], bus[col.BS] = record.number("gl", 0), record.number("bl", 0)
        bus[col.BUS_AREA], bus[col.ZONE] = record.whole("area", 1), record.whole("zone", 1)
        bus[col.VM], bus[col.VA] = record.number("vm", 1), record.number("va", 0)
        bus[col.BASE_KV] = record.number("baskv", 0)
        bus[col.VMAX], bus[col.VMIN] = _band(record, "nvhi", "nvlo")
        self.emergency_band[-1] = _band(record, "evhi", "evlo")

    def add_bus(self, record: Record, number: int, name: str) -> list[float]:
        bus = self.by_number[number] = [float(number)] + [0.0] * col.VMIN
        self.bus.append(bus)
        self.bus_names.append(name)
        self.emergency_band.append(DEFAULT_BAND)
        self.lines["bus"].append(record.line)
        return bus

    def bus_of(self, record: Record, name: str = "ibus") -> list[float]:
        """A minus sign only marks the metered end."""
        number = abs(record.whole(name))
        if number not in self.by_number:
            raise record.refusal(f"names bus {number}, which does not exist")
        return self.by_number[number]

    def add_branch(
        self,
        record: Record,
        ends: Sequence[list[float]],
        impedance: complex,
        ratings: str,
        in_service: bool,
        shunts: tuple[complex, complex] = (0, 0),
    ) -> list[float]:
        """`ratings` is how their columns' names begin. `shunts` are in per unit."""
        branch = [0.0] * col.REQUIRED["branch"]
        branch[col.F_BUS], branch[col.T_BUS] = (bus[col.BUS_I] for bus in ends)
        branch[col.BR_R], branch[col.BR_X] = impedance.real, impedance.imag
        branch[col.RATE_A : col.RATE_C + 1] = (record.number(f"{ratings}{nth}", 0) for nth in (1, 2, 3))
        branch[col.BR_STATUS], branch[col.ANGMIN], branch[col.ANGMAX] = in_service, -360, 360
        self.branch.append(branch)
        self.circuits.append(record.identifier("ckt"))
        self.end_shunts.append((shunts[0] * self.base_mva, shunts[1] * self.base_mva))
        self.lines["branch"].append(record.line)
        return branch

    def table(self, name: str) -> Floats:
        rows = getattr(self, name)
        return np.array(rows, dtype=float) if rows else np.zeros((0, col.REQUIRED[name]))

    def shunt_table(self) -> Complexes:
        return np.array(self.end_shunts, dtype=complex).reshape(-1, 2)

    def freeze(self, count: int, noun: str, how: str) -> None:
        """Say what was done to so many of a kind, if there are any."""
        if count:
            self.frozen.append(f"{counted(count, noun)}: {how}.")


def _band(record: Record, upper: str, lower: str) -> tuple[float, float]:
    band = record.number(upper, DEFAULT_BAND[0]), record.number(lower, DEFAULT_BAND[1])
    return band if any(band) else DEFAULT_BAND  # some programs write zeros for none


def is_energised(*buses: list[float]) -> bool:
    return all(bus[col.BUS_TYPE] != col.ISOLATED for bus in buses)


def stored_vm(bus: list[float]) -> float:
    return bus[col.VM] if bus[col.VM] > 0 else 1.0


def add_load(bus: list[float], power: complex) -> None:
    bus[col.PD] += power.real
    bus[col.QD] += power.imag


def add_shunt(bus: list[float], admittance: complex) -> None:
    bus[col.GS] += admittance.real
    bus[col.BS] += admittance.imag


def some_buses(numbers: Iterable[float]) -> str:
    return f"bus {in_words([f'{number:.0f}' for number in sorted(set(numbers))], MOST_NAMED, 'other')}"
