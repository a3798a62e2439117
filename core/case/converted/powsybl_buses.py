"""The buses of a pypowsybl network: their numbers, names and limits."""

import cmath
import math
import re
from typing import Any

from .draft import UNKNOWN, DraftBus

_NUMBERED = re.compile(r"B(?:US-)?(\d{1,9})")  # as pypowsybl names the buses of numbered formats


def voltages(network: Any) -> dict[str, complex]:
    """Those that the network holds now. It must be in per unit."""
    buses = network.get_buses()
    states = zip(buses.index, buses.v_mag, buses.v_angle, strict=True)
    return {bus: cmath.rect(vm, va) for bus, vm, va in states if vm > 0 and math.isfinite(vm + va)}


def numbered_buses(network: Any) -> tuple[dict[str, int], dict[int, DraftBus]]:
    """The number for each of pypowsybl's identifiers, and the buses in order. It must be in per unit."""
    buses = network.get_buses(all_attributes=True)
    parts = network.get_bus_breaker_view_buses().sort_index()
    levels = {level.Index: level for level in network.get_voltage_levels().itertuples()}
    sites = {site.Index: site for site in network.get_substations().itertuples()}
    areas, names = _control_areas(network), dict[str, str]()
    for frame in (parts, network.get_busbar_sections().sort_index()):
        names |= {bus: name for bus, name in zip(frame.bus_id[::-1], frame.name[::-1], strict=True) if name}
    numbers, found = _numbers(network, buses, parts), {}
    for bus in sorted(buses.itertuples(), key=lambda bus: numbers[bus.Index]):
        level = levels[bus.voltage_level_id]
        site = sites.get(level.substation_id)
        by_level = f"{site.name if site else ''} {level.name}".strip() if level.name else level.Index
        found[numbers[bus.Index]] = DraftBus(
            names.get(bus.Index, by_level),
            level.nominal_v,
            UNKNOWN,
            level.low_voltage_limit or math.nan,
            level.high_voltage_limit or math.nan,
            area=areas.get(level.Index, ""),
            zone=site.country if site else "",
        )
    return numbers, found


def _numbers(network: Any, buses: Any, parts: Any) -> dict[str, int]:
    """The file's own if it has any. Otherwise by identifiers, so that no order of reading changes them."""
    own: dict[str, int] = {}
    for part, bus in zip(parts.index, parts.bus_id, strict=True):
        if bus and (match := _NUMBERED.fullmatch(part)):
            own[bus] = min(int(match[1]), own.get(bus, int(match[1])))
    if len(set(own.values())) == len(buses):
        return own
    first: dict[str, tuple[str, str]] = {}  # pypowsybl counts the buses of a voltage level as it meets them
    terminals = network.get_terminals()
    for element, side, bus in sorted(
        zip(terminals.index, terminals.element_side, terminals.bus_id, strict=True)
    ):
        first.setdefault(bus, (element, side))
    level = dict(zip(buses.index, buses.voltage_level_id, strict=True))
    order = sorted(level, key=lambda bus: (level[bus], first.get(bus, (bus, ""))))
    return {bus: number for number, bus in enumerate(order, start=1)}


def _control_areas(network: Any) -> dict[str, str]:
    """For each voltage level that is in one."""
    areas = network.get_areas()
    names = {
        area.Index: area.name or area.Index for area in areas.itertuples() if "ControlArea" in area.area_type
    }
    members = network.get_areas_voltage_levels().voltage_level_id
    return {level: names[area] for area, level in members.items() if area in names}
