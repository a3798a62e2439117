"""From a draft to MATPOWER's tables."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats
from .. import columns as col
from ..contents import Contents, Origin, quoted
from ..imported import Imported, imported_fields
from .complete import complete
from .draft import DraftNetwork


def contents_of(draft: DraftNetwork, header: str = "") -> Contents:
    """This uses the draft up. Its buses must be in the order of their numbers."""
    joined = complete(draft)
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
    table = np.zeros((len(draft.units), col.GEN_INPUTS))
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
