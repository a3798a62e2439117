"""What is in service in a case, how it is joined, and which buses hold the voltage.

This is the one place where the file's bus numbers become indices. It follows MATPOWER's
`ext2int` and `bustypes`.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..arrays import Bools, Floats, Ints, places_of
from ..errors import GridleewayError
from . import columns as col
from .imported import bus_shunts
from .model import Case

NO_CONDUCTANCE = 1e-12  # MW: what rounding leaves of Gs when the branches' own shunts are taken out


class IslandError(GridleewayError):
    """Some buses have no path to a slack bus."""

    def __init__(self, buses: tuple[int, ...], remark: str = "") -> None:
        super().__init__(buses, remark)
        self.buses = buses
        self._end = f", and {remark}." if remark else "."

    def __str__(self) -> str:
        shown = ", ".join(map(str, self.buses[:8]))
        if len(self.buses) == 1:
            return f"Bus {shown} has no path to a slack bus{self._end}"
        more = f" and {len(self.buses) - 8} more" if len(self.buses) > 8 else ""
        return f"Buses {shown}{more} form an island with no path to a slack bus{self._end}"


@dataclass(frozen=True, eq=False)
class Topology:
    """Arrays over buses, generators and branches hold the in-service ones, in file order."""

    bus_rows: Ints  # where each element stands in the case's tables
    gen_rows: Ints
    branch_rows: Ints
    numbers: Ints  # the file's number for each bus
    ref: Ints
    pv: Ints
    pq: Ints
    gen_bus: Ints
    f: Ints  # the buses at each branch's from and to ends
    t: Ints
    islands: Ints  # for each bus, from 0. Each island has a slack bus


def in_service(case: Case) -> tuple[Bools, Bools, Bools]:
    """For each row of the bus, generator and branch tables. An isolated bus takes its elements with it."""
    bus = case.bus[:, col.BUS_TYPE] != col.ISOLATED
    numbers = case.bus[bus, col.BUS_I]
    gen = (case.gen[:, col.GEN_STATUS] > 0) & np.isin(case.gen[:, col.GEN_BUS], numbers)
    ends_live = np.isin(case.branch[:, [col.F_BUS, col.T_BUS]], numbers).all(axis=1)
    return bus, gen, (case.branch[:, col.BR_STATUS] != 0) & ends_live


def dead_buses(case: Case) -> Bools:
    """For each row of the bus table, whether it lies in a part with no load and no generator in service."""
    live, gen, branch = in_service(case)
    numbers = case.bus[:, col.BUS_I]
    f, t = places_of(case.branch[branch][:, [col.F_BUS, col.T_BUS]].T, numbers)
    part = parts_of(len(numbers), f, t)
    with np.errstate(invalid="ignore"):  # a value that is not finite counts as a load
        conducting = ~(np.abs(bus_shunts(case).real) <= NO_CONDUCTANCE)  # a load of constant admittance
    loaded = conducting | (case.bus[:, [col.PD, col.QD]] != 0).any(axis=1)
    return live & ~np.isin(part, part[loaded | np.isin(numbers, case.gen[gen, col.GEN_BUS])])


def topology_of(case: Case) -> Topology:
    """Raises `IslandError` if some bus cannot reach a slack."""
    bus_rows, gen_rows, branch_rows = map(np.flatnonzero, in_service(case))
    numbers = case.bus[bus_rows, col.BUS_I].astype(np.int64)
    gen_bus = places_of(case.gen[gen_rows, col.GEN_BUS], numbers)
    f, t = (places_of(case.branch[branch_rows, end], numbers) for end in (col.F_BUS, col.T_BUS))
    ref, pv, pq = _bus_types(case.bus[bus_rows, col.BUS_TYPE], gen_bus)
    return Topology(
        bus_rows=bus_rows,
        gen_rows=gen_rows,
        branch_rows=branch_rows,
        numbers=numbers,
        ref=ref,
        pv=pv,
        pq=pq,
        gen_bus=gen_bus,
        f=f,
        t=t,
        islands=_islands(numbers, f, t, ref),
    )


def _bus_types(declared: Floats, gen_bus: Ints) -> tuple[Ints, Ints, Ints]:
    has_gen = np.isin(np.arange(len(declared)), gen_bus)
    ref = np.flatnonzero((declared == col.REF) & has_gen)
    pv = np.flatnonzero((declared == col.PV) & has_gen)
    if not ref.size:
        if not pv.size:
            raise GridleewayError("The case has no slack or PV bus with a generator in service.")
        ref, pv = pv[:1], pv[1:]
    return ref, pv, np.flatnonzero((declared == col.PQ) | ~has_gen)


def parts_of(size: int, f: Ints, t: Ints) -> Ints:
    """For each bus, the number of the connected part that it lies in."""
    links = sparse.coo_array((np.ones(len(f)), (f, t)), shape=(size, size))
    return connected_components(links, directed=False)[1]


def _islands(numbers: Ints, f: Ints, t: Ints, ref: Ints) -> Ints:
    island = parts_of(len(numbers), f, t)
    cut_off = ~np.isin(island, island[ref])
    if cut_off.any():
        raise IslandError(tuple(numbers[cut_off].tolist()))
    return island
