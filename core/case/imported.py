"""What a case from another program's format holds beyond MATPOWER's tables.

It lives in the case's `extras` as the struct `imported`, so studies and saved `.m` files keep it. The three
tables are complete without it, so MATPOWER solves a saved case to the same voltages. In particular the bus
table holds the shunts of the branches in service, and `imported.branch` says whose they are.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Bools, Complexes, Floats, Ints, places_of
from ..errors import GridleewayError
from . import columns as col
from .contents import refusal
from .model import Case, Cells, Field

STRUCT = "imported"
VERSION = 1

# `imported.bus`, `.gen` and `.branch` have a row for each row of their table. They begin with these of its
# columns as they were read: the first say which element it is, and the rest keep the file's own state
# for the self-check, whatever dispatch the case is given later.
COPIED = {
    "bus": [col.BUS_I, col.BUS_TYPE, col.PD, col.QD, col.VM, col.VA],
    "gen": [col.GEN_BUS, col.PG, col.QG, col.QMAX, col.QMIN, col.VG, col.GEN_STATUS],
    "branch": [col.F_BUS, col.T_BUS],
}
EMERGENCY_VMAX, EMERGENCY_VMIN, BALANCED = range(6, 9)
G_FROM, B_FROM, G_TO, B_TO, IN_BUS_TABLE = range(2, 7)
STAR = 0  # the column of `imported.star` that has the star point. The buses of its three windings follow

_WIDTHS = {"bus": BALANCED + 1, "gen": len(COPIED["gen"]), "branch": IN_BUS_TABLE + 1, "star": 4, "joined": 2}
_IDENTIFYING = {"bus": 1, "gen": 1, "branch": 2}
_LISTS = {"frozen": (str,), "circuit": (str,), "unit": (str,), "area": (float, str), "zone": (float, str)}
STAR_BAND = (0.5, 1.5)
"""Vmin and Vmax of a star point, for programs that need some. Gridleeway applies no limit there."""


@dataclass(frozen=True)
class Imported:
    """What a reader found beside the three tables. Buses go by number, and powers are in MW and MVAr."""

    format: str  # such as `PSS/E RAW 33`
    solved: bool  # the bus table's Vm and Va are offered as a solution
    frozen: Sequence[str] = ()  # a sentence on each kind of thing that was frozen or approximated
    circuits: Sequence[str] = ()  # a short identifier for each branch row, or none
    units: Sequence[str] = ()  # and for each generator row
    end_shunts: Complexes | None = None  # (branch rows, 2): Gs + j·Bs at each end's bus, outside the tap
    stars: Sequence[tuple[int, int, int, int]] = ()  # each star point, and the buses of windings 1, 2 and 3
    joined: Mapping[int, int] = field(default_factory=dict)  # an isolated bus, and the one standing for it
    balanced: Sequence[int] = ()  # buses with an injection that was worked out from the stored voltages
    emergency_band: Floats | None = None  # (bus rows, 2): Vmax and Vmin
    areas: Mapping[int, str] = field(default_factory=dict)
    zones: Mapping[int, str] = field(default_factory=dict)


def imported_fields(bus: Floats, gen: Floats, branch: Floats, found: Imported) -> dict[str, object]:
    """A reader's fields, but for `baseMVA` and `bus_name`. `bus` comes without the branches' own shunts."""
    bus = bus.copy()
    is_star = np.isin(bus[:, col.BUS_I], [star[STAR] for star in found.stars])
    bus[is_star, col.VMIN], bus[is_star, col.VMAX] = STAR_BAND
    band = bus[:, [col.VMAX, col.VMIN]] if found.emergency_band is None else found.emergency_band
    shunts = np.zeros((len(branch), 2), complex) if found.end_shunts is None else found.end_shunts
    ends = branch[:, COPIED["branch"]]
    energised = bus[bus[:, col.BUS_TYPE] != col.ISOLATED, col.BUS_I]
    live = (branch[:, col.BR_STATUS] != 0) & np.isin(ends, energised).all(axis=1)
    _add_shunts(bus, ends[live], shunts[live])
    struct = {
        "version": float(VERSION),
        "format": found.format,
        "solved": float(found.solved),
        "frozen": list(found.frozen),
        "bus": np.c_[bus[:, COPIED["bus"]], band, np.isin(bus[:, col.BUS_I], found.balanced)],
        "gen": gen[:, COPIED["gen"]],
        "branch": np.c_[ends, np.ascontiguousarray(shunts, dtype=complex).view(float), live],
        "circuit": list(found.circuits),
        "unit": list(found.units),
        "star": np.array(found.stars, dtype=float),
        "joined": np.array(list(found.joined.items()), dtype=float),
        "area": np.array(list(found.areas.items()), dtype=object),
        "zone": np.array(list(found.zones.items()), dtype=object),
    }
    kept = {name: held for name, held in struct.items() if np.size(held)}
    return {"version": "2", "bus": bus, "gen": gen, "branch": branch, STRUCT: kept}


def _add_shunts(bus: Floats, numbers: Floats, shunts: Complexes) -> None:
    rows = places_of(numbers, bus[:, col.BUS_I])
    np.add.at(bus[:, col.GS], rows, shunts.real)
    np.add.at(bus[:, col.BS], rows, shunts.imag)


def _held(case: Case, name: str) -> Field | None:
    return dict(case.extras).get(f"{STRUCT}.{name}")


def source_format(case: Case) -> str:
    """Empty unless the case was imported."""
    held = _held(case, "format")
    return _printable(held) if isinstance(held, str) else ""


def table(case: Case, name: str) -> Floats:
    """One of the struct's matrices. It has no rows in a case that was not imported."""
    held = _held(case, name) if source_format(case) else None
    return held if isinstance(held, np.ndarray) else np.zeros((0, _WIDTHS[name]))


def _cells(case: Case, name: str) -> Cells:
    held = _held(case, name) if source_format(case) else None
    return held if isinstance(held, tuple) else ()


def _printable(cell: object) -> str:
    text = str(cell)
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def texts(case: Case, name: str) -> tuple[str, ...]:
    """`frozen`, `circuit` or `unit`."""
    return tuple(_printable(row[0]) for row in _cells(case, name))


def names(case: Case, name: str) -> dict[float, str]:
    """Of each `area` or `zone`, by number. A name that is only that number is left out."""
    given = {float(number): _printable(text) for number, text in _cells(case, name)}
    return {number: text for number, text in given.items() if text.strip() != f"{number:g}"}


def refuse_joined(case: Case, numbers: Sequence[int]) -> None:
    """For bus numbers that the user gave, and that another may now stand for."""
    joined = table(case, "joined")
    for number, kept in joined[np.isin(joined[:, 0], numbers)][:1]:
        raise GridleewayError(
            f"Bus {number:.0f} is joined to bus {kept:.0f} with no impedance in {case.name}, "
            f"so {kept:.0f} stands for both."
        )


def is_solved(case: Case) -> bool:
    return isinstance(held := _held(case, "solved"), np.ndarray) and bool(held.any())


def end_shunts(case: Case) -> tuple[Complexes, Bools]:
    """Each branch row's own shunts at its two ends, and whether the bus table holds them now."""
    kept = table(case, "branch")
    kept = np.pad(kept, ((0, len(case.branch) - len(kept)), (0, 0)))
    return kept[:, [G_FROM, G_TO]] + 1j * kept[:, [B_FROM, B_TO]], kept[:, IN_BUS_TABLE] != 0


def without_end_shunts(case: Case, rows: Ints) -> Case:
    """The case with the own shunts of these branches gone, from the bus table too."""
    shunts, in_bus_table = end_shunts(case)
    rows = rows[shunts[rows].any(axis=1)]
    if not rows.size:
        return case
    bus, kept, leaving = case.bus.copy(), table(case, "branch").copy(), rows[in_bus_table[rows]]
    _add_shunts(bus, kept[leaving, :G_FROM], -shunts[leaving])
    kept[rows, G_FROM:] = 0
    return replace(case, bus=bus).with_extra(f"{STRUCT}.branch", kept)


def with_end_shunts(case: Case, rows: Ints) -> Case:
    """The case with the own shunts of these branches, which have come into service, in the bus table too."""
    shunts, in_bus_table = end_shunts(case)
    rows = rows[shunts[rows].any(axis=1) & ~in_bus_table[rows]]
    if not rows.size:
        return case
    bus, kept = case.bus.copy(), table(case, "branch").copy()
    _add_shunts(bus, kept[rows, :G_FROM], shunts[rows])
    kept[rows, IN_BUS_TABLE] = 1
    return replace(case, bus=bus).with_extra(f"{STRUCT}.branch", kept)


def bus_shunts(case: Case) -> Complexes:
    """Gs + j·Bs of each bus row, less what belongs to branches."""
    bus, (shunts, in_bus_table) = case.bus.copy(), end_shunts(case)
    _add_shunts(bus, case.branch[in_bus_table][:, COPIED["branch"]], -shunts[in_bus_table])
    return bus[:, col.GS] + 1j * bus[:, col.BS]


def as_read(case: Case) -> Case:
    """The case with the loads, dispatch and voltages of the file that it was imported from."""
    bus, gen = case.bus.copy(), case.gen.copy()
    for name, cells in (("bus", bus), ("gen", gen)):
        kept = table(case, name)
        cells[: len(kept), COPIED[name]] = kept[:, : len(COPIED[name])]
    bus[case.bus[:, col.BUS_TYPE] == col.ISOLATED, col.BUS_TYPE] = col.ISOLATED  # dropped since, as cut off
    return replace(case, bus=bus, gen=gen)


def check_imported(case: Case, source: str) -> None:
    """A saved case can be edited by hand. Rows may be added at a table's end, but none may move."""
    if not source_format(case):
        return
    if not np.array_equal(np.asarray(_held(case, "version"), dtype=object), [[VERSION]]):
        raise refusal(source, f"the field {STRUCT} is not of version {VERSION}, the only one known")
    for name in (*_WIDTHS, *_LISTS):
        held = _held(case, name)
        if held is not None and not (_list_fits if name in _LISTS else _matrix_fits)(case, name, held):
            raise refusal(
                source,
                f"{STRUCT}.{name} no longer matches the case's tables, so undo the edit or remove all of "
                f"mpc.{STRUCT}",
            )


def _list_fits(case: Case, name: str, held: Field) -> bool:
    most = {"circuit": len(case.branch), "unit": len(case.gen)}.get(name, len(held))
    kinds = _LISTS[name]
    return isinstance(held, tuple) and len(held) <= most and all(tuple(map(type, r)) == kinds for r in held)


def _matrix_fits(case: Case, name: str, held: Field) -> bool:
    if not isinstance(held, np.ndarray) or held.shape[1] != _WIDTHS[name]:
        return False
    if name in COPIED:
        count = _IDENTIFYING[name]
        same = np.array_equal(held[:, :count], getattr(case, name)[: len(held), COPIED[name][:count]])
        return same and (name != "branch" or bool(np.isfinite(held).all()))
    if not np.isin(held, case.bus[:, col.BUS_I]).all():
        return False
    return name != "star" or _are_stars(case, held)


def _are_stars(case: Case, stars: Floats) -> bool:
    """Whether each is listed once, has no generator, and has only its own windings for branches."""
    terminals = {star: buses for star, *buses in stars.tolist()}
    for ends in case.branch[:, COPIED["branch"]].tolist():
        for near, far in (ends, ends[::-1]):
            if near in terminals and (far in terminals or far not in terminals[near]):
                return False
    return len(terminals) == len(stars) and not np.isin(case.gen[:, col.GEN_BUS], stars[:, STAR]).any()
