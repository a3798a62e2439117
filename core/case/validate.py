"""The checks that every case passes, whichever form it came in."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats
from ..errors import GridleewayError
from ..wording import in_words, lower_first
from . import columns as col
from .admittance import tap_ratios
from .contents import Origin, quoted, refusal
from .fields import FIELD_NAME
from .imported import check_imported
from .model import Case
from .saturated import check_saturated
from .topology import IslandError, dead_buses, in_service, topology_of
from .unmodelled import LINK_TABLES

_LARGEST_BUS_NUMBER = 10**15 - 1  # every whole number up to here is exact as a float
_FINITE = {
    "bus": (col.PD, col.QD, col.GS, col.BS, col.VM, col.VA),
    "gen": (col.PG, col.QG, col.VG),
    "branch": (col.BR_R, col.BR_X, col.BR_B, col.TAP, col.SHIFT),
}
_RANGES = {
    "bus": ((col.VMIN, col.VMAX),),
    "gen": ((col.QMIN, col.QMAX), (col.PMIN, col.PMAX)),
    "branch": ((col.ANGMIN, col.ANGMAX),),
}


def validate(case: Case, origin: Origin) -> Case:
    """The case with its dead parts marked isolated.

    Raises `GridleewayError` at the first thing that leaves the network undefined.
    """
    _check_shapes(case, origin.source)
    check_field_names(case)
    bus, gen, branch = (_Table(name, getattr(case, name), origin) for name in col.NAMES)
    _check_structure(bus, gen, branch)
    check_imported(case, origin.source)
    check_saturated(case, origin.source)
    case = _without_dead_parts(case)

    # Values matter only in service: files often pad what is switched off with zeros.
    bus.live, gen.live, branch.live = in_service(case)
    for table in (bus, gen, branch):
        _check_values(table)
    holding = np.isin(gen[col.GEN_BUS], bus[col.BUS_I][bus[col.BUS_TYPE] != col.PQ])
    gen.require(col.VG, ~holding | (gen[col.VG] > 0), "above 0")
    branch.require(col.RATE_A, branch[col.RATE_A] >= 0, "a rating, or 0 for none")
    branch.refuse(branch[col.F_BUS] == branch[col.T_BUS], lambda _: "joins a bus to itself")
    branch.refuse((branch[col.BR_R] == 0) & (branch[col.BR_X] == 0), lambda _: "has zero impedance")
    _check_topology(case, origin.source)
    _check_per_unit(case, origin.source)
    return case


def _without_dead_parts(case: Case) -> Case:
    """Marked in the table, so that an outage still splits the grid and MATPOWER can solve a saved copy."""
    dead = dead_buses(case)
    if not dead.any():
        return case
    bus = case.bus.copy()
    bus[dead, col.BUS_TYPE] = col.ISOLATED
    numbers = in_words([_shown(number) for number in bus[dead, col.BUS_I]], 8, "other")
    subject, verb = (
        (f"Bus {numbers} has", "it is") if dead.sum() == 1 else (f"Buses {numbers} have", "they are")
    )
    note = f"{subject} no load, no generation and no path to a slack bus, so {verb} left out as isolated."
    return replace(case, bus=bus, notes=(*case.notes, note))


def check_field_names(case: Case) -> None:
    """Extra fields are written into a `.m` file by name, where none may replace another or be code."""
    names = ["version", "baseMVA", "gencost", *col.NAMES, *(["bus_name"] if case.bus_names else [])]
    leaves, structs = set(names), set()
    for name, _ in case.extras:
        parents = {name[:at] for at, letter in enumerate(name) if letter == "."}
        if not FIELD_NAME.fullmatch(name) or name in leaves or name in structs or parents & leaves:
            raise refusal(case.name, f"{quoted(name)} cannot be the name of a further field")
        leaves.add(name)
        structs |= parents


class _Table:
    """One of the three tables, able to refuse the first `live` row that breaks a rule."""

    def __init__(self, name: str, cells: Floats, origin: Origin) -> None:
        self.name, self._cells, self._origin = name, cells, origin
        self.live: Bools = np.ones(len(cells), dtype=bool)

    def __getitem__(self, column: int) -> Floats:
        return self._cells[:, column]

    def entry(self, column: int, row: int) -> str:
        return f"{col.NAMES[self.name][column]} = {_shown(self._cells[row, column])}"

    def refuse(self, broken: Bools, fault: Callable[[int], str]) -> None:
        for row in np.flatnonzero(broken & self.live)[:1].tolist():
            first, second = map(_shown, self._cells[row, :2])
            element = {
                "bus": f"bus {first}",
                "gen": f"the generator at bus {first}",
                "branch": f"branch {first}-{second}",
            }[self.name]
            raise refusal(self._origin.of_row(self.name, row), f"{element} {fault(row)}")

    def require(self, column: int, sound: Bools, needed: str) -> None:
        self.refuse(~sound, lambda row: f"has {self.entry(column, row)}, which must be {needed}")

    def require_order(self, low: int, high: int) -> None:
        self.refuse(
            self[low] > self[high], lambda row: f"has {self.entry(low, row)} above {self.entry(high, row)}"
        )


def _shown(number: float) -> str:
    return f"{number:.15g}".replace("nan", "NaN").replace("inf", "Inf")


def _check_shapes(case: Case, source: str) -> None:
    if not 0 < case.base_mva < math.inf:
        raise refusal(source, f"baseMVA is {_shown(case.base_mva)}, but must be a number above 0")
    for name, needed in col.REQUIRED.items():
        table = getattr(case, name)
        if table.ndim != 2 or not table.size:
            raise refusal(source, f"the {name} table has no rows")
        if table.shape[1] < needed:
            raise refusal(source, f"the {name} table has {table.shape[1]} columns, but needs {needed}")
    if case.gencost is not None and case.gencost.ndim != 2:
        raise refusal(source, "the gencost table is not a matrix")
    if case.bus_names and len(case.bus_names) != len(case.bus):
        raise refusal(source, f"there are {len(case.bus_names)} bus names for {len(case.bus)} buses")


def _check_structure(bus: _Table, gen: _Table, branch: _Table) -> None:
    numbers = bus[col.BUS_I]
    whole = (numbers >= 0) & (numbers <= _LARGEST_BUS_NUMBER) & (numbers == np.floor(numbers))
    bus.require(col.BUS_I, whole, "a whole number of at most 15 digits, without a sign")
    repeated = np.ones(len(numbers), dtype=bool)
    repeated[np.unique(numbers, return_index=True)[1]] = False
    bus.refuse(repeated, lambda _: "is listed twice")
    bus.require(
        col.BUS_TYPE, np.isin(bus[col.BUS_TYPE], (col.PQ, col.PV, col.REF, col.ISOLATED)), "1, 2, 3 or 4"
    )
    gen.refuse(~np.isin(gen[col.GEN_BUS], numbers), lambda _: "stands at a bus that does not exist")
    gen.require(col.GEN_STATUS, ~np.isnan(gen[col.GEN_STATUS]), "a number")
    far_end = np.where(np.isin(branch[col.F_BUS], numbers), branch[col.T_BUS], branch[col.F_BUS])
    branch.refuse(
        ~np.isin(far_end, numbers), lambda row: f"ends at bus {_shown(far_end[row])}, which does not exist"
    )
    # MATPOWER multiplies a branch's admittance by its status, and other tools do not.
    branch.require(col.BR_STATUS, np.isin(branch[col.BR_STATUS], (0, 1)), "0 or 1")


def _check_values(table: _Table) -> None:
    for column in _FINITE[table.name]:
        table.require(column, np.isfinite(table[column]), "a finite number")
    for low, high in _RANGES[table.name]:
        table.require(low, table[low] < math.inf, "a number or -Inf")
        table.require(high, table[high] > -math.inf, "a number or Inf")
        table.require_order(low, high)


def _check_topology(case: Case, source: str) -> None:
    try:
        topology_of(case)
    except IslandError as error:
        if any(name in LINK_TABLES and len(held) for name, held in case.extras):
            raise IslandError(error.buses, "the case's DC links or switches are not modelled") from None
        raise
    except GridleewayError as error:
        raise GridleewayError(f"{source}: {lower_first(error)}") from None


@np.errstate(all="ignore")
def _check_per_unit(case: Case, source: str) -> None:
    """No admittance or injection in per unit exceeds the sum of all their sizes, so that must be finite."""
    bus, gen, branch = (
        getattr(case, name)[live] for name, live in zip(col.NAMES, in_service(case), strict=True)
    )
    powers = np.r_[bus[:, [col.PD, col.QD, col.GS, col.BS]].ravel(), gen[:, col.PG], gen[:, col.QG]]
    admittance = 1 / np.hypot(branch[:, col.BR_R], branch[:, col.BR_X]) + np.abs(branch[:, col.BR_B])
    ratio = tap_ratios(branch)
    if not np.isfinite(np.abs(powers / case.base_mva).sum() + (admittance / np.minimum(ratio**2, 1)).sum()):
        raise refusal(source, "an impedance, tap ratio or power is too extreme to compute with in per unit")
