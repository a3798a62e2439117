"""Moving the base point to another point of a cross-section."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints, Point
from ..basepoint.model import Past
from ..case import columns as col
from ..errors import GridleewayError
from ..network.model import Network
from .planes import plane_of
from .probe import State, state_at
from .request import Request
from .result import Section


def rebased(section: Section, point: Point) -> Request:
    """The request for the same axes, on a case whose own schedule lies at the point.

    Transfers and the reserve count from the new base point. In the operator's model, so do relaxed limits.
    Otherwise the true set stays the same: widened limits are written into the case, and are still named.
    Actions stay in the request, and are not written into the case.
    """
    state = state_at(section.plane, point)
    if state is None:
        raise GridleewayError("The power flow has no solution there, so it cannot be the base point.")
    if section.cut_off:
        raise GridleewayError(
            "The outage cuts part of the grid off: put it back before moving the base point."
        )
    if section.request.actions and not _solves_without_actions(section, point):
        raise GridleewayError(
            "A base point is found before the actions, and without them there is no solution at this point."
        )
    network, request, limits = section.base_point.flow.network, section.request, section.base_point.limits
    case, base, widened = network.case, "given", section.base_point.widened
    if request.model == "operator" and section.base_point.origin == "widened":
        case, limits, base, widened = request.case, request.limits, request.base, request.past.widened
    bus, gen = case.bus.copy(), case.gen.copy()
    plane, moved = section.plane, np.subtract(point, section.base)
    live = plane.network  # a generator that is out cannot make the move
    generated, loads = moved @ plane.generated, moved @ (plane.directions - plane.generated)
    shared = _shared(network, state)
    for at in np.flatnonzero(generated + shared):
        units = live.gen_rows[live.gen_bus == at]
        rest = _dispatch(gen, units, (generated + shared)[at] * live.base_mva)
        if shared[at] or "p" in limits.kinds:  # a P range that the point breaks stays broken
            gen[units, col.PG] += rest / len(units)
        else:
            loads[at] += rest / live.base_mva
    bus[network.bus_rows, col.PD] -= loads.real * live.base_mva
    bus[network.bus_rows, col.QD] -= loads.imag * live.base_mva
    bus[network.bus_rows, col.VM], bus[network.bus_rows, col.VA] = state.vm, np.degrees(state.va)
    if limits.band_percent is not None and "v" in limits.kinds:  # or the band would follow the base point
        bus[network.bus_rows, col.VMIN], bus[network.bus_rows, col.VMAX] = state.voltage_band
        limits = replace(limits, band_percent=None)
    past = Past(moved=True, widened=widened)
    return replace(request, case=replace(case, bus=bus, gen=gen), limits=limits, base=base, past=past)


def _solves_without_actions(section: Section, point: Point) -> bool:
    plane = plane_of(section.base_point, replace(section.request, actions=(), outages=()))
    x, y = np.subtract(point, section.base) + plane.base
    return state_at(plane, (x, y)) is not None


def _shared(intact: Network, state: State) -> Floats:
    """Each bus's part of the imbalance. What replaces a lost generator is left out, as it is shared again."""
    plane, live = state.plane, state.plane.network
    if plane.sharing is None:
        return np.zeros(live.size)
    lost = np.bincount(live.islands, intact.gen_total(col.PG) - live.gen_total(col.PG))
    imbalance = plane.sharing.imbalance(plane.unscheduled(state.point, state.vm, state.va).real) - lost
    return plane.sharing.shares_at(imbalance) * imbalance[live.islands]


def _dispatch(gen: Floats, units: Ints, change: float) -> float:
    """Move these rows of the table in turn, each within its range. Returns the MW that none could take."""
    for row in units:
        now, lowest, highest = gen[row, [col.PG, col.PMIN, col.PMAX]]
        gen[row, col.PG] = np.clip(now + change, min(now, lowest), max(now, highest))
        change -= gen[row, col.PG] - now
    return change
