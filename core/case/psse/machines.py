"""Generators, and what becomes of the controls that MATPOWER's format cannot state."""

import math
from collections import defaultdict

from .. import columns as col
from .draft import Draft, is_energised, some_buses, stored_vm
from .records import Record

UNLIMITED = 9999.0  # PSS/E's default for each limit
SAME_OUTPUT = 0.05  # MVAr: within the rounding of a stored output
_WITHIN_POWER_FACTOR, _AT_POWER_FACTOR, _AT_OUTPUT = 2, 3, 4  # WMOD


def add_generators(draft: Draft) -> None:
    plants: defaultdict[float, list[list[float]]] = defaultdict(list)
    remote = []
    for record in draft.records["generator"]:
        bus = draft.bus_of(record)
        gen = _generator(record, bus, draft.base_mva)
        draft.gen.append(gen)
        draft.lines["gen"].append(record.line)
        if not (gen[col.GEN_STATUS] and is_energised(bus)):
            continue
        plants[bus[col.BUS_I]].append(gen)
        if bus[col.BUS_TYPE] != col.PQ and _regulates_another_bus(draft, record, bus):
            remote.append(bus[col.BUS_I])

    held = []
    for number, units in plants.items():
        bus = draft.by_number[int(number)]
        if bus[col.BUS_TYPE] == col.PV and all(_is_pinned(gen, draft.solved) for gen in units):
            draft.pinned.add(number)
            for gen in units:
                gen[col.QG], gen[col.VG] = gen[col.QMAX], stored_vm(bus)
    for number in dict.fromkeys(remote):
        if number not in draft.pinned:
            held.append(number)
            for gen in plants[number] if draft.solved else ():
                gen[col.VG] = stored_vm(draft.by_number[int(number)])
    if held:
        level = "the stored voltage" if draft.solved else "the remote bus's set-point"
        draft.freeze(
            len(held), "remote voltage control", f"the plant holds its own {some_buses(held)} at {level}"
        )


def _generator(record: Record, bus: list[float], base_mva: float) -> list[float]:
    gen = [0.0] * col.GEN_INPUTS
    gen[col.GEN_BUS], gen[col.GEN_STATUS] = bus[col.BUS_I], record.in_service
    gen[col.PG], gen[col.QG] = record.number("pg", 0), record.number("qg", 0)
    gen[col.VG], gen[col.MBASE] = record.number("vs", 1), record.number("mbase", base_mva)
    gen[col.PMAX], gen[col.PMIN] = record.number("pt", UNLIMITED), record.number("pb", -UNLIMITED)
    gen[col.QMAX], gen[col.QMIN] = _reactive_range(record)
    return gen


def _reactive_range(record: Record) -> tuple[float, float]:
    """A renewable unit's may follow from its power factor, at the stored active power."""
    mode = record.code("wmod", range(5), 0)
    if mode == _AT_OUTPUT:
        return record.number("qg", 0), record.number("qg", 0)
    if mode not in (_WITHIN_POWER_FACTOR, _AT_POWER_FACTOR):
        return record.number("qt", UNLIMITED), record.number("qb", -UNLIMITED)
    factor = record.number("wpf", 1)
    if not 0 < abs(factor) <= 1:
        raise record.refusal(f"has WPF = {factor:g}, which is no power factor")
    output = record.number("pg", 0) * math.sqrt(1 - factor**2) / factor
    return (output, output) if mode == _AT_POWER_FACTOR else (abs(output), -abs(output))


def _regulates_another_bus(draft: Draft, record: Record, bus: list[float]) -> bool:
    """PSS/E falls back on the plant's own bus if the other is a slack or isolated."""
    other = draft.bus_of(record, "ireg") if record.whole("ireg", 0) else bus
    return other is not bus and other[col.BUS_TYPE] in (col.PQ, col.PV)


def _is_pinned(gen: list[float], solved: bool) -> bool:
    """Whether it has no reactive range. A stored output elsewhere shows that the range was not applied."""
    return gen[col.QMAX] == gen[col.QMIN] and not (solved and abs(gen[col.QG] - gen[col.QMAX]) > SAME_OUTPUT)
