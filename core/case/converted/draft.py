"""A network element by element, as a converter gathers it, and the way from there to MATPOWER's tables.

Powers and shunts are in MW and MVAr, impedances in per unit, and angles in degrees.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from ...arrays import Floats, Ints
from .. import columns as col
from ..contents import Contents, Origin, listed, quoted, refusal
from ..imported import Imported, imported_fields

USUAL_BAND = (0.9, 1.1)
"""Assumed, and said to be, where the network gives none: no limit at all would reassure falsely."""
UNKNOWN = complex(math.nan, math.nan)
_START_ROUNDS = 8  # of the iteration for an added bus's voltage, each of which gains about two digits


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
        return _groups(self, [pair for pair in pairs if all(self.buses[end].live for end in pair)])


def contents_of(draft: DraftNetwork, header: str = "") -> Contents:
    """This uses the draft up. Its buses must be in the order of their numbers."""
    joined = _join_buses(draft)
    _drop_dead_islands(draft)
    _fold_idle_branches(draft)
    _assume_missing_limits(draft)
    _fill_in_voltages(draft)
    areas, zones = (
        _numbered([getattr(bus, key) for bus in draft.buses.values()]) for key in ("area", "zone")
    )
    branch, end_shunts = _branch_table(draft)
    found = Imported(
        draft.format,
        draft.solved,
        frozen=draft.frozen,
        end_shunts=end_shunts,
        stars=draft.stars,
        joined=joined,
        areas={number: name for name, number in areas.items() if name not in ("", str(number))},
        zones={number: name for name, number in zones.items() if name not in ("", str(number))},
    )
    fields = {
        "baseMVA": draft.base_mva,
        "bus_name": [bus.name for bus in draft.buses.values()],
        "gen_name": [unit.name for unit in draft.units],
        "branch_name": [each.name for each in draft.branches],
        **imported_fields(_bus_table(draft, areas, zones), _gen_table(draft), branch, found),
    }
    return Contents(_ByName(draft.source, names=fields), fields, header, tuple(draft.notes))


@dataclass(frozen=True)
class _ByName(Origin):
    """The file has no rows that match the tables', so a refusal names the element."""

    names: dict = field(default_factory=dict)

    def of_row(self, table: str, row: int) -> str:
        name = self.names[f"{table}_name"][row]
        return f"{self.source}, {quoted(name)}" if name else self.source


def _groups(draft: DraftNetwork, pairs: Sequence[tuple[int, int]]) -> dict[int, int]:
    """For each bus, the lowest number among the buses that the pairs connect it to."""
    numbers = np.array(list(draft.buses))
    f, t = np.searchsorted(numbers, np.array(pairs, dtype=np.int64).reshape(-1, 2)).T
    links = sparse.coo_array((np.ones(len(f)), (f, t)), shape=(len(numbers),) * 2)
    group = connected_components(links, directed=False)[1]
    lowest = numbers[np.unique(group, return_index=True)[1]]
    return dict(zip(draft.buses, lowest[group].tolist(), strict=True))


def _join_buses(draft: DraftNetwork) -> dict[int, int]:
    kept = _groups(draft, draft.links)
    joined = {number: heir for number, heir in kept.items() if number != heir}
    for number, heir in joined.items():
        gone, stays = draft.buses[number], draft.buses[heir]
        stays.load, stays.shunt = stays.load + gone.load, stays.shunt + gone.shunt
        stays.vmin, stays.vmax = float(np.fmax(stays.vmin, gone.vmin)), float(np.fmin(stays.vmax, gone.vmax))
        gone.load, gone.shunt, gone.live = 0j, 0j, False
    for unit in draft.units:
        unit.bus = kept[unit.bus]
    for branch in draft.branches:
        branch.f, branch.t = kept[branch.f], kept[branch.t]
    draft.stars = [(star, kept[one], kept[two], kept[three]) for star, one, two, three in draft.stars]
    draft.links = []
    return joined


def _drop_dead_islands(draft: DraftNetwork) -> None:
    island = draft.islands()
    supplied = {island[u.bus] for u in draft.units if u.slack and u.live and draft.buses[u.bus].live}
    if not supplied:
        raise refusal(draft.source, "nothing in service holds a voltage and can be the slack")
    dead = {number for number, bus in draft.buses.items() if bus.live and island[number] not in supplied}
    for number in dead:
        draft.buses[number].live = False
    generating = {unit.bus for unit in draft.units if unit.live}
    if used := [
        f"{n} {draft.buses[n].name}".strip() for n in sorted(dead) if draft.buses[n].load or n in generating
    ]:
        draft.freeze("Buses with no supply are left out, with their load and generation", used)


def _fold_idle_branches(draft: DraftNetwork) -> None:
    """A branch that is open at one end, or has both at one bus, is exactly a shunt at that bus."""
    for branch in draft.branches:
        at_from, at_to = (
            on and draft.buses[n].live for on, n in zip(branch.closed, (branch.f, branch.t), strict=True)
        )
        if at_from and at_to and branch.f != branch.t:
            continue
        branch.closed = (False, False)
        if not (at_from or at_to):
            continue
        near, far = branch.shunts if at_from else branch.shunts[::-1]
        if at_from and at_to:
            shunt = sum(branch.admittances()) if branch.impedance else near + far
        else:
            shunt = (near + far / (1 + far * branch.impedance)) / ((branch.tap or 1.0) ** 2 if at_from else 1)
        draft.buses[branch.f if at_from else branch.t].shunt += shunt * draft.base_mva


def _assume_missing_limits(draft: DraftNetwork) -> None:
    stars, (low, high) = {star[0] for star in draft.stars}, USUAL_BAND
    real = [bus for number, bus in draft.buses.items() if bus.live and number not in stars]
    if count := sum(math.isnan(bus.vmin) or math.isnan(bus.vmax) for bus in real):
        where = "any bus" if count == len(real) else f"{count} of its buses"
        draft.frozen.append(
            f"The network gives no voltage band for {where}, so {low} to {high} p.u. is assumed."
        )
    unbounded = [u.name for u in draft.units if u.live and not u.slack and math.isinf(u.p_range[1])]
    draft.freeze("Generators with no Pmax have endless reserve", unbounded)
    for bus in draft.buses.values():
        # An assumed edge must not contradict a given one.
        if math.isnan(bus.vmin):
            bus.vmin = bus.vmax - (high - low) if bus.vmax <= low else low
        if math.isnan(bus.vmax):
            bus.vmax = bus.vmin + (high - low) if bus.vmin >= high else high


def _fill_in_voltages(draft: DraftNetwork) -> None:
    """Added buses get the voltage that their neighbours imply.

    With no state at all the angles are those at no load: a flat start fails behind a shift of 150°.
    """
    for unit in draft.units:
        if unit.slack and unit.live and not cmath.isfinite(draft.buses[unit.bus].voltage):
            draft.buses[unit.bus].voltage = complex(unit.vg or 1.0)
    live = {number: bus for number, bus in draft.buses.items() if bus.live}
    voltage = np.array([bus.voltage for bus in live.values()])
    free, known = np.flatnonzero(~np.isfinite(voltage)), np.flatnonzero(np.isfinite(voltage))
    if not free.size:
        return
    ybus = _admittance_matrix(draft, np.array(list(live)))[free]
    drawn = np.array([bus.load for bus in live.values()])[free] / draft.base_mva * draft.solved
    try:
        factors, fed = splu(ybus[:, free].tocsc()), -ybus[:, known] @ voltage[known]
    except RuntimeError:  # singular, and the power flow will say so
        return
    with np.errstate(all="ignore"):
        found = factors.solve(fed)
        for _ in range(_START_ROUNDS):
            found = factors.solve(fed - np.conj(drawn / found))
        voltage[free] = found if draft.solved else found / abs(found)
    for bus, value in zip(live.values(), voltage.tolist(), strict=True):
        bus.voltage = value


def _admittance_matrix(draft: DraftNetwork, numbers: Ints) -> sparse.csr_array:
    branches = [each for each in draft.branches if all(each.closed) and each.impedance]
    f, t = np.searchsorted(numbers, np.array([(each.f, each.t) for each in branches]).reshape(-1, 2)).T
    entries = np.array([each.admittances() for each in branches], dtype=complex).reshape(-1, 4).T.ravel()
    ybus = sparse.csr_array((entries, (np.r_[f, f, t, t], np.r_[f, t, f, t])), shape=(len(numbers),) * 2)
    shunts = np.array([draft.buses[number].shunt for number in numbers.tolist()]) / draft.base_mva
    return sparse.csr_array(ybus + sparse.diags_array(shunts))


def _numbered(names: Sequence[str]) -> dict[str, int]:
    """Names that are whole numbers keep them. The others, and no name, take the next free ones."""
    distinct = sorted(set(names), key=lambda name: (not name, name))
    numbers = {name: int(name) for name in distinct if name.isdecimal() and len(name) < 10}
    others = [name for name in distinct if name not in numbers]
    return numbers | {name: at for at, name in enumerate(others, start=max(numbers.values(), default=0) + 1)}


def _bus_table(draft: DraftNetwork, areas: dict[str, int], zones: dict[str, int]) -> Floats:
    holding = [unit for unit in draft.units if unit.live and unit.vg is not None]
    kinds = {unit.bus: col.PV for unit in holding} | {unit.bus: col.REF for unit in holding if unit.slack}
    table = np.zeros((len(draft.buses), col.REQUIRED["bus"]))
    for row, (number, bus) in zip(table, draft.buses.items(), strict=True):
        vm, va = cmath.polar(bus.voltage if cmath.isfinite(bus.voltage) else 1)
        row[[col.BUS_I, col.BUS_TYPE]] = number, kinds.get(number, col.PQ) if bus.live else col.ISOLATED
        row[[col.PD, col.QD, col.GS, col.BS]] = bus.load.real, bus.load.imag, bus.shunt.real, bus.shunt.imag
        row[[col.VM, col.VA, col.VMIN, col.VMAX]] = vm, math.degrees(va), bus.vmin, bus.vmax
        row[[col.BASE_KV, col.BUS_AREA, col.ZONE]] = bus.kv, areas[bus.area], zones[bus.zone]
    _unwrap_angles(draft, table)
    return table


def _unwrap_angles(draft: DraftNetwork, table: Floats) -> None:
    """Behind two shifts of 150° the angle is −300° and not 60°, or it would seem to jump across a line."""
    across: dict[int, list[tuple[int, float]]] = {number: [] for number in draft.buses}
    for each in draft.branches:
        if all(each.closed) and math.isfinite(each.shift):
            across[each.f].append((each.t, -each.shift))
            across[each.t].append((each.f, each.shift))
    angle = dict(zip(draft.buses, table[:, col.VA].tolist(), strict=True))
    reached = [unit.bus for unit in draft.units if unit.slack and unit.live]
    seen = set(reached)
    for near in reached:
        for far, step in across[near]:
            if far not in seen:
                angle[far] += 360 * round((angle[near] + step - angle[far]) / 360)
                seen.add(far)
                reached.append(far)
    table[:, col.VA] = list(angle.values())


def _gen_table(draft: DraftNetwork) -> Floats:
    held = {unit.bus: unit.vg for unit in reversed(draft.units) if unit.live and unit.vg is not None}
    table = np.zeros((len(draft.units), len(col.NAMES["gen"][: col.NAMES["gen"].index("MU_PMAX")])))
    for row, unit in zip(table, draft.units, strict=True):
        pinned = unit.vg is None and unit.bus in held  # or its range would help to hold the bus's voltage
        row[[col.GEN_BUS, col.GEN_STATUS, col.MBASE]] = unit.bus, unit.live, draft.base_mva
        row[[col.PG, col.QG, col.VG]] = unit.output.real, unit.output.imag, held.get(unit.bus, unit.vg or 1.0)
        row[[col.PMIN, col.PMAX]] = unit.p_range
        row[[col.QMIN, col.QMAX]] = (unit.output.imag,) * 2 if pinned else unit.q_range
    return table


def _branch_table(draft: DraftNetwork) -> tuple[Floats, np.ndarray]:
    """The table, and the shunts at each branch's ends beyond what its charging can express."""
    table = np.zeros((len(draft.branches), col.REQUIRED["branch"]))
    end_shunts = np.zeros((len(table), 2), dtype=complex)
    for row, own, each in zip(table, end_shunts, draft.branches, strict=True):
        at_from, at_to = each.shunts
        half_charging = max(0.0, min(at_from.imag, at_to.imag))
        normal, emergency = each.ratings
        row[[col.F_BUS, col.T_BUS, col.BR_STATUS]] = each.f, each.t, all(each.closed)
        row[[col.BR_R, col.BR_X, col.BR_B]] = each.impedance.real, each.impedance.imag, 2 * half_charging
        row[[col.RATE_A, col.RATE_B, col.RATE_C]] = normal, emergency, emergency
        row[[col.TAP, col.SHIFT, col.ANGMIN, col.ANGMAX]] = each.tap, each.shift, -360, 360
        if all(each.closed):
            own[:] = (at_from - 1j * half_charging) / (each.tap or 1.0) ** 2, at_to - 1j * half_charging
    return table, end_shunts * draft.base_mva
