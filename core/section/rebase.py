"""Moving the base point to another point of a cross-section."""

from dataclasses import replace

import numpy as np

from ..arrays import Point
from ..case import columns as col
from ..errors import GridleewayError
from ..network.limits import Limits
from .probe import state_at
from .request import Request
from .result import Section


def rebased(section: Section, point: Point) -> Request:
    """The request for the same true set, on a case whose own schedule lies at the point."""
    state = state_at(section.plane, point)
    if state is None:
        raise GridleewayError("The power flow has no solution there, so it cannot be the base point.")
    network, request, limits = section.base_point.flow.network, section.request, section.base_point.limits
    bus, gen = network.case.bus.copy(), network.case.gen.copy()
    live = section.plane.network  # a generator that is out cannot make the move
    for axis, direction, moved in zip(
        request.axes, section.plane.directions, np.subtract(point, section.base), strict=True
    ):
        for at in np.flatnonzero(direction):
            added = direction[at] * moved * network.base_mva
            # Generators take an active change as far as their range goes, and the load takes the rest.
            for row in live.gen_rows[live.gen_bus == at] if axis.kind == "p" else ():
                now = gen[row, col.PG]
                gen[row, col.PG] = np.clip(
                    now + added.real, min(now, gen[row, col.PMIN]), max(now, gen[row, col.PMAX])
                )
                added -= gen[row, col.PG] - now
            bus[network.bus_rows[at], [col.PD, col.QD]] -= added.real, added.imag
    bus[network.bus_rows, col.VM], bus[network.bus_rows, col.VA] = state.vm, np.degrees(state.va)
    if limits.band_percent is not None and "v" in limits.kinds:  # or the band would follow the base point
        bus[network.bus_rows, col.VMIN], bus[network.bus_rows, col.VMAX] = state.voltage_band
        limits = Limits(limits.kinds)
    return replace(request, case=replace(network.case, bus=bus, gen=gen), limits=limits, base="given")
