"""Bringing a draft to what a case can state: no ties, dead islands or open ends, and nothing unknown."""

import cmath
import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...arrays import Ints
from ..contents import refusal
from .draft import DraftNetwork

USUAL_BAND = (0.9, 1.1)
"""Assumed, and said to be, where the network gives none: no limit at all would reassure falsely."""
_START_ROUNDS = 8  # of the iteration for an added bus's voltage, each of which gains about two digits


def complete(draft: DraftNetwork) -> dict[int, int]:
    """In place. Returns the bus that stands for each one that was joined to another."""
    joined = _join_buses(draft)
    _drop_dead_islands(draft)
    _fold_idle_branches(draft)
    _assume_missing_limits(draft)
    _fill_in_voltages(draft)
    return joined


def _join_buses(draft: DraftNetwork) -> dict[int, int]:
    kept = draft.groups(draft.links)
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
