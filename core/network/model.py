"""The in-service network of a case, in per unit and radians, with buses counted from 0.

It follows MATPOWER's `makeYbus` and `makeSbus`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Bools, Complexes, Floats, Ints
from ..case import columns as col
from ..case import imported
from ..case.admittance import branch_admittances
from ..case.model import Case
from ..case.topology import Topology, topology_of
from ..errors import GridleewayError
from .labels import branch_labels, outage_of


@dataclass(frozen=True, eq=False)
class Network(Topology):
    """A topology with its admittances and scheduled powers."""

    case: Case
    yff: Complexes  # the current into the from end is yff·V_f + yft·V_t
    yft: Complexes
    ytf: Complexes
    ytt: Complexes
    ybus: sparse.csr_array
    load: Complexes
    injection: Complexes  # scheduled generation less load
    vm_start: Floats  # the file's voltages, with set-points at PV and slack buses
    va_start: Floats

    @property
    def size(self) -> int:
        return len(self.numbers)

    @property
    def base_mva(self) -> float:
        return self.case.base_mva

    @cached_property
    def non_slack(self) -> Ints:
        return np.union1d(self.pv, self.pq)

    @cached_property
    def regulated(self) -> Ints:
        """The buses whose generators hold the voltage."""
        return np.union1d(self.ref, self.pv)

    @cached_property
    def generating(self) -> Bools:
        """For each bus, whether it has a generator other than a synchronous condenser."""
        return (self.gen_total(col.PMIN) != 0) | (self.gen_total(col.PMAX) != 0)

    @cached_property
    def unranged_slacks(self) -> Ints:
        """Those with a reactive range of 0 to 0, which no slack could keep. Converters write it for none."""
        return self.ref[((self.gen_total(col.QMIN) == 0) & (self.gen_total(col.QMAX) == 0))[self.ref]]

    @cached_property
    def reactive_range(self) -> tuple[Floats, Floats]:
        """The least and the most that each bus's generators may give together, in per unit."""
        lower, upper = self.gen_total(col.QMIN), self.gen_total(col.QMAX)
        lower[self.unranged_slacks], upper[self.unranged_slacks] = -np.inf, np.inf
        return lower, upper

    @cached_property
    def branch_labels(self) -> tuple[str, ...]:
        labels = branch_labels(self.case)
        return tuple(labels[row] for row in self.branch_rows)

    @cached_property
    def branch_outages(self) -> tuple[str, ...]:
        """One for each line or transformer, however many windings it has."""
        return tuple(dict.fromkeys(map(outage_of, self.branch_labels)))

    @cached_property
    def is_star(self) -> Bools:
        """For each bus, whether it is only the star point in the model of a three-winding transformer."""
        return np.isin(self.numbers, imported.table(self.case, "star")[:, imported.STAR])

    def index(self, number: int) -> int:
        """The index of the bus that the file calls `number`."""
        found = np.flatnonzero(self.numbers == number)
        if found.size:
            return int(found[0])
        imported.refuse_joined(self.case, [number])
        if number in self.case.bus[:, col.BUS_I]:
            raise GridleewayError(f"Bus {number} is marked isolated (type 4) in {self.case.name}.")
        raise GridleewayError(f"There is no bus {number} in {self.case.name}.")

    def among(self, intact: "Network") -> Ints:
        """Where each bus stands in the network before an outage, which may have cut some off."""
        return np.searchsorted(intact.bus_rows, self.bus_rows)

    def heirs(self, intact: "Network") -> Ints:
        """The buses that have taken over as slack since an outage."""
        return self.ref[~np.isin(self.numbers[self.ref], intact.numbers[intact.ref])]

    def bus_name(self, bus: int) -> str:
        return self.case.bus_names[self.bus_rows[bus]] if self.case.bus_names else ""

    def gen_total(self, column: int) -> Floats:
        """A power column of the generator table, added up at each bus, in per unit."""
        return np.bincount(self.gen_bus, self.case.gen[self.gen_rows, column], self.size) / self.base_mva

    def branch_powers(self, voltage: Complexes) -> tuple[Complexes, Complexes]:
        """The power into each branch at its from and to ends. Buses run along the last axis."""
        vf, vt = voltage[..., self.f], voltage[..., self.t]
        return vf * np.conj(self.yff * vf + self.yft * vt), vt * np.conj(self.ytf * vf + self.ytt * vt)

    def bus_powers(self, voltage: Complexes) -> Complexes:
        """The net power into the network at each bus. Buses run along the last axis."""
        return voltage * np.conj(self.ybus @ voltage.T).T


def build_network(case: Case) -> Network:
    """The model of a validated case. Raises `IslandError` if some bus cannot reach a slack."""
    topology = topology_of(case)
    bus, gen = case.bus[topology.bus_rows], case.gen[topology.gen_rows]
    size, gen_bus, f, t = len(bus), topology.gen_bus, topology.f, topology.t

    yff, yft, ytf, ytt = branch_admittances(case.branch[topology.branch_rows])
    at_from, at_to = imported.end_shunts(case)[0][topology.branch_rows].T / case.base_mva
    yff, ytt = yff + at_from, ytt + at_to
    shunt = imported.bus_shunts(case)[topology.bus_rows] / case.base_mva
    every = np.arange(size)
    entries = np.r_[yff, yft, ytf, ytt, shunt], (np.r_[f, f, t, t, every], np.r_[f, t, f, t, every])
    ybus = sparse.csr_array(entries, shape=(size, size))

    load = np.asarray(bus[:, col.PD] + 1j * bus[:, col.QD], dtype=complex) / case.base_mva
    injection = -load
    np.add.at(injection, gen_bus, (gen[:, col.PG] + 1j * gen[:, col.QG]) / case.base_mva)

    vm = np.where(bus[:, col.VM] > 0, bus[:, col.VM], 1.0)
    holding = ~np.isin(gen_bus, topology.pq)
    for at, set_point in zip(gen_bus[holding], gen[holding, col.VG], strict=True):
        vm[at] = set_point  # in file order: the last generator at a bus wins

    return Network(
        **vars(topology),
        case=case,
        yff=yff,
        yft=yft,
        ytf=ytf,
        ytt=ytt,
        ybus=ybus,
        load=load,
        injection=injection,
        vm_start=vm,
        va_start=np.radians(bus[:, col.VA]),
    )
