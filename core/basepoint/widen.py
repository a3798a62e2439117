"""Moving broken limits out of the way of a dispatch."""

from dataclasses import replace

import numpy as np

from ..case import columns as col
from ..case.model import Case
from ..network.limits import TOLERANCE, UNITS, Limits, limit_table
from ..network.powerflow import PowerFlow
from .model import MARGIN, Change

_COLUMNS = {
    ("v", True): ("Vmax", col.VMAX),
    ("v", False): ("Vmin", col.VMIN),
    ("angle", True): ("Angle max", col.ANGMAX),
    ("angle", False): ("Angle min", col.ANGMIN),
    ("q", True): ("Qmax", col.QMAX),
    ("q", False): ("Qmin", col.QMIN),
    ("flow", True): ("Rating", col.RATE_A),
    ("slack", True): ("Pmax", col.PMAX),
    ("slack", False): ("Pmin", col.PMIN),
}
LEAST_RANGE = 0.1  # p.u. or radians: a range of no width must get room too


def widen(flow: PowerFlow, limits: Limits, model: str) -> tuple[Case, Limits, tuple[Change, ...]]:
    """The case with each broken limit a margin beyond its quantity, and the limits to use with it."""
    network, case = flow.network, flow.network.case
    table = limit_table(network, limits, flow.vm, model=model)
    values = table.values(flow.vm, flow.va)
    broken = np.flatnonzero(table.excess(values) > TOLERANCE)
    bus, gen, branch = case.bus.copy(), case.gen.copy(), case.branch.copy()
    if limits.band is not None and any(table.kind[row] == "v" for row in broken):
        # One band for all would have to give way everywhere, so each bus gets it as its own.
        bus[:, [col.VMIN, col.VMAX]] = limits.band
        limits = replace(limits, band=None)

    changes = []
    for row in broken[np.argsort(table.margins(values)[broken])]:
        kind, at, reading = table.kind[row], table.element[row], table.reading(row, values)
        upper = reading.limit.side == "upper"
        quantity, column = _COLUMNS[kind, upper]
        scale = {"v": 1.0, "angle": 180 / np.pi}.get(kind, case.base_mva)
        reach = max(table.span[row] * scale + abs(reading.value - reading.bound), LEAST_RANGE * scale)
        bound = float(reading.value + (1 if upper else -1) * reach * MARGIN / (1 - MARGIN))
        if kind == "v":
            bus[network.bus_rows[at], column] = bound = max(bound, 0.0)
        elif kind in ("angle", "flow"):
            branch[network.branch_rows[at], column] = bound
        else:
            rows = network.gen_rows[network.gen_bus == at]
            gen[rows, column] += (bound - reading.bound) / len(rows)
        element = f"{'branch' if kind in ('angle', 'flow') else 'bus'} {reading.limit.element}"
        changes.append(Change(quantity, element, reading.bound, bound, UNITS[kind]))
    return replace(case, bus=bus, gen=gen, branch=branch), limits, tuple(changes)
