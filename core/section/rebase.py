"""Moving the base point to another point of a cross-section."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints, Point
from ..case import columns as col
from ..errors import GridleewayError
from ..network.limits import Limits
from .probe import state_at
from .request import Request
from .result import Section


def rebased(section: Section, point: Point) -> Request:
    """The request for the same axes, on a case whose own schedule lies at the point.

    Transfers and the reserve count from the new base point. Otherwise the true set stays the same.
    """
    state = state_at(section.plane, point)
    if state is None:
        raise GridleewayError("The power flow has no solution there, so it cannot be the base point.")
    network, request, limits = section.base_point.flow.network, section.request, section.base_point.limits
    bus, gen = network.case.bus.copy(), network.case.gen.copy()
    plane, moved = section.plane, np.subtract(point, section.base)
    live = plane.network  # a generator that is out cannot make the move
    generated, loads = moved @ plane.generated, moved @ (plane.directions - plane.generated)
    for at in np.flatnonzero(generated):
        # Generators take an active change as far as their range goes, and the load takes the rest.
        units = live.gen_rows[live.gen_bus == at]
        loads[at] += _dispatch(gen, units, generated[at] * live.base_mva) / live.base_mva
    bus[network.bus_rows, col.PD] -= loads.real * live.base_mva
    bus[network.bus_rows, col.QD] -= loads.imag * live.base_mva
    if plane.sharing:
        response = plane.unscheduled(point, state.vm, state.va).real * live.base_mva
        for at in np.flatnonzero(plane.sharing.responding):
            units = live.gen_rows[live.gen_bus == at]
            gen[units, col.PG] += _dispatch(gen, units, response[at]) / len(units)
    bus[network.bus_rows, col.VM], bus[network.bus_rows, col.VA] = state.vm, np.degrees(state.va)
    if limits.band_percent is not None and "v" in limits.kinds:  # or the band would follow the base point
        bus[network.bus_rows, col.VMIN], bus[network.bus_rows, col.VMAX] = state.voltage_band
        limits = Limits(limits.kinds)
    return replace(request, case=replace(network.case, bus=bus, gen=gen), limits=limits, base="given")


def _dispatch(gen: Floats, units: Ints, change: float) -> float:
    """Move these rows of the table in turn, each within its range. Returns the MW that none could take."""
    for row in units:
        now, lowest, highest = gen[row, [col.PG, col.PMIN, col.PMAX]]
        gen[row, col.PG] = np.clip(now + change, min(now, lowest), max(now, highest))
        change -= gen[row, col.PG] - now
    return change
