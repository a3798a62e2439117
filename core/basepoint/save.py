"""A base point as a file that MATPOWER's plain `runpf` solves to the same voltages."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..case import columns as col
from ..case import imported, saturated
from ..case.contents import listed
from ..case.model import Case
from ..case.write import name_warnings, write_case
from ..network.model import Network
from ..network.powerflow import PowerFlow
from ..network.switching import OFF_SET_POINT
from ..wording import counted
from .model import BasePoint, with_change_noted

_ROW_FOR_ROW = {"bus_name": "bus", "gencost": "gen", "gentype": "gen", "genfuel": "gen"}
_BUS_COLUMNS = {"bus": [col.BUS_I], "gen": [col.GEN_BUS], "branch": [col.F_BUS, col.T_BUS]}
_EXTRA_BUS_COLUMNS = {
    **{f"{imported.STRUCT}.{name}": slice(len(columns)) for name, columns in _BUS_COLUMNS.items()},
    f"{imported.STRUCT}.star": slice(None),
    f"{imported.STRUCT}.joined": slice(None),
    saturated.FIELD: slice(1),
    "dcline": slice(2),
    "areas": slice(1, 2),
}


def save_base_point(base_point: BasePoint, path: str | Path) -> tuple[str, ...]:
    """Write the case there, and give a sentence on each thing that the user should know about the file."""
    case, on_set_points = _at_solved_set_points(base_point.flow)
    case, on_slacks = _with_slacks_declared(case, base_point.flow.network)
    case, on_tables = _without_short_tables(case)
    case, on_numbers = _without_bus_zero(case)
    write_case(case, path)
    return (*name_warnings(path), *on_set_points, *on_slacks, *on_tables, *on_numbers)


def _at_solved_set_points(flow: PowerFlow) -> tuple[Case, tuple[str, ...]]:
    network, case = flow.network, flow.network.case
    at = network.pv[np.abs(flow.vm - network.vm_start)[network.pv] > OFF_SET_POINT]
    if not at.size:
        return case, ()
    case = saturated.with_solved_voltages(case, np.c_[network.numbers[at], flow.vm[at], network.vm_start[at]])
    change = (
        f"At {counted(len(at), 'saturated generator')}, Vg is saved as the solved voltage, so that any power "
        f"flow finds this point. The field {saturated.FIELD} keeps the set-points for the operator's model."
    )
    return with_change_noted(case, change), (change,)


def _with_slacks_declared(case: Case, network: Network) -> tuple[Case, tuple[str, ...]]:
    """MATPOWER 8's default core lets no PV bus take over."""
    bus, slacks = case.bus.copy(), network.bus_rows[network.ref]
    if (bus[slacks, col.BUS_TYPE] == col.REF).all():
        return case, ()
    bus[bus[:, col.BUS_TYPE] == col.REF, col.BUS_TYPE] = col.PV
    bus[slacks, col.BUS_TYPE] = col.REF
    change = f"Bus {network.numbers[network.ref[0]]} is saved as the slack bus."
    return with_change_noted(replace(case, bus=bus), change), (change,)


def _without_short_tables(case: Case) -> tuple[Case, tuple[str, ...]]:
    """MATPOWER reorders these with their elements even for a power flow, and stops if rows are missing."""
    extras = dict(case.extras) | ({} if case.gencost is None else {"gencost": case.gencost})
    short = [
        name
        for name, table in _ROW_FOR_ROW.items()
        if name in extras and (isinstance(extras[name], str) or len(extras[name]) < len(getattr(case, table)))
    ]
    if not short:
        return case, ()
    extras |= {f"incomplete_{name}": extras.pop(name) for name in short}
    gencost = None if extras.pop("gencost", None) is None else case.gencost
    change = f"Saved with incomplete_ before the name, since MATPOWER stops at missing rows: {listed(short)}."
    return with_change_noted(replace(case, gencost=gencost, extras=tuple(extras.items())), change), (change,)


def _without_bus_zero(case: Case) -> tuple[Case, tuple[str, ...]]:
    """MATPOWER uses bus numbers as subscripts. Every other bus keeps its number."""
    numbers = case.bus[:, col.BUS_I]
    if numbers.all():
        return case, ()
    free = numbers.max() + 1
    tables = {name: getattr(case, name).copy() for name in _BUS_COLUMNS}
    for name, columns in _BUS_COLUMNS.items():
        tables[name][:, columns] += free * (tables[name][:, columns] == 0)
    extras = dict(case.extras)
    for name, part in _EXTRA_BUS_COLUMNS.items():
        if isinstance(held := extras.get(name), np.ndarray):
            extras[name] = table = held.copy()
            table[:, part] += free * (table[:, part] == 0)
    change = f"Bus 0 is saved as bus {free:.0f}, since MATPOWER numbers buses from 1."
    return with_change_noted(replace(case, **tables, extras=tuple(extras.items())), change), (change,)
