"""What follows from a file's stored voltages, with no power flow."""

import numpy as np
from scipy import sparse

from ...arrays import Bools, Complexes, places_of
from .. import columns as col
from ..admittance import branch_admittances
from .draft import Draft


def stored_surplus(draft: Draft) -> dict[int, complex]:
    """By bus number, the MW and MVAr that the stored state puts into the bus and does not take out."""
    bus, gen, ybus = draft.table("bus"), draft.table("gen"), _admittances(draft)
    voltage = _voltages(draft, ybus)[0]
    surplus = -voltage * np.conj(ybus @ voltage) - bus[:, col.PD] - 1j * bus[:, col.QD]
    output = (gen[:, col.PG] + 1j * gen[:, col.QG]) * gen[:, col.GEN_STATUS]
    np.add.at(surplus, places_of(gen[:, col.GEN_BUS], bus[:, col.BUS_I]), output)
    return dict(zip(draft.by_number, surplus.tolist(), strict=True))


def place_star_points(draft: Draft) -> None:
    """Not every program stores their voltages, and behind a short leg a poor start can defeat Newton."""
    voltage, placed = _voltages(draft, _admittances(draft))
    for row in np.flatnonzero(placed).tolist():
        draft.bus[row][col.VM], draft.bus[row][col.VA] = abs(voltage[row]), np.angle(voltage[row], deg=True)


def _admittances(draft: Draft) -> sparse.csr_array:
    """Over all bus rows, in MVA at 1 p.u."""
    bus, branch = draft.table("bus"), draft.table("branch")
    f, t = places_of(branch[:, [col.F_BUS, col.T_BUS]].T, bus[:, col.BUS_I])
    energised = bus[:, col.BUS_TYPE] != col.ISOLATED
    live = (branch[:, col.BR_STATUS] != 0) & energised[f] & energised[t]
    live &= branch[:, [col.BR_R, col.BR_X]].any(axis=1)
    f, t, (at_from, at_to), every = f[live], t[live], draft.shunt_table()[live].T, np.arange(len(bus))
    yff, yft, ytf, ytt = (part * draft.base_mva for part in branch_admittances(branch[live]))
    entries = np.r_[yff + at_from, yft, ytf, ytt + at_to, bus[:, col.GS] + 1j * bus[:, col.BS]]
    places = np.r_[f, f, t, t, every], np.r_[f, t, f, t, every]
    return sparse.csr_array((entries, places), shape=(len(bus), len(bus)))


def _voltages(draft: Draft, ybus: sparse.csr_array) -> tuple[Complexes, Bools]:
    """The stored ones, and which are star points, whose voltage is set here so that they take no current."""
    bus = draft.table("bus")
    voltage = (bus[:, col.VM] * np.exp(1j * np.radians(bus[:, col.VA]))).astype(complex)
    is_star = np.isin(bus[:, col.BUS_I], [star for star, *_ in draft.stars])
    balancing = -(ybus @ (voltage * ~is_star)) / ybus.diagonal()
    placed = is_star & np.isfinite(balancing)
    voltage[placed] = balancing[placed]
    return voltage, placed
