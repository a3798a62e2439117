"""A case's areas and zones, and transfers between them that are worth looking at."""

from dataclasses import dataclass

import numpy as np

from ..case import columns as col
from ..case import imported
from ..network.model import Network
from ..network.sharing import generator_room
from .transfers import DIVISIONS, AreaSide, Transfer


@dataclass(frozen=True)
class AreaInfo:
    number: int
    buses: int
    load_mw: float
    generation_mw: float
    up_mw: float  # the room of its generators, which may be infinite
    down_mw: float
    name: str = ""


def area_list(network: Network, division: str) -> tuple[AreaInfo, ...]:
    """`division` is "area" or "zone". Only those that a transfer can name: by a whole number from 0 up."""
    numbers, member = np.unique(network.case.bus[network.bus_rows, DIVISIONS[division]], return_inverse=True)
    counts, names = np.bincount(member, ~network.is_star), imported.names(network.case, division)
    generating = np.isin(np.arange(network.size), network.gen_bus)
    powers = (network.gen_total(col.PG), *generator_room(network))
    totals = [
        np.bincount(member, power) * network.base_mva
        for power in (network.load.real, *(np.where(generating, power, 0) for power in powers))
    ]
    return tuple(
        AreaInfo(
            int(number), int(count), float(load), float(made), float(up), float(down), names.get(number, "")
        )
        for number, count, load, made, up, down in zip(numbers, counts, *totals, strict=True)
        if number >= 0 and float(number).is_integer()
    )


def area_transfers(network: Network) -> tuple[Transfer, ...]:
    """From the two areas with the most room to generate, each to the largest load elsewhere not yet served.

    Zones stand in if there is only one area. Empty if there are no two such transfers.
    """
    for division in DIVISIONS:
        areas = area_list(network, division)
        sources = sorted((area for area in areas if area.up_mw > 0), key=lambda area: -area.up_mw)
        sinks = sorted((area for area in areas if area.load_mw > 0), key=lambda area: -area.load_mw)
        found = []
        for source in sources[:2]:
            if sink := next((area for area in sinks if area is not source), None):
                sinks = [*(area for area in sinks if area is not sink), sink]
                ends = AreaSide("gen", division, source.number), AreaSide("load", division, sink.number)
                found.append(Transfer(*ends))
        if len(found) == 2:
            return tuple(found)
    return ()
