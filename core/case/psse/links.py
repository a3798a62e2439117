"""DC links, FACTS devices and motors, all of which become fixed injections at their buses."""

import math
from collections import defaultdict

from .. import columns as col
from .draft import Draft, add_load, is_energised, some_buses, stored_vm
from .records import Record

_BLOCKED, _HOLDS_POWER, _HOLDS_CURRENT = 0, 1, 2  # MDC
_SETS_POWER, _SETS_POWER_FACTOR = 2, 2  # a VSC's TYPE and MODE
BRIDGE_RATIO = 3 * math.sqrt(2) / math.pi  # a six-pulse bridge's no-load DC voltage to its AC voltage
ANGLE_SLACK = 1.0  # degrees by which rounded taps may put a converter past its least angle


def add_links(draft: Draft) -> set[float]:
    """Returns the buses whose injection must still be worked out from the stored voltages."""
    unknown: defaultdict[str, list[list[list[float]]]] = defaultdict(list)
    known = 0
    for record in draft.records["twotermdc"]:
        if record.code("mdc", (_BLOCKED, _HOLDS_POWER, _HOLDS_CURRENT), _BLOCKED) == _BLOCKED:
            continue
        buses = [draft.bus_of(record, end) for end in ("ipr", "ipi")]
        if is_energised(*buses):
            if _add_dc_line(record, buses) or not draft.solved:
                known += 1
            else:
                unknown["two-terminal DC line"].append(buses)
    draft.freeze(known, "two-terminal DC line", "fixed P and Q at each end, from the converter equations")

    for kind, buses in _devices(draft):
        if buses and is_energised(*buses):
            unknown[kind].append(buses)
    if not draft.solved:
        scheduled = sum(_add_vsc_schedule(draft, record) for record in draft.records["vscdc"])
        draft.freeze(scheduled, "VSC DC line", "the scheduled power, with no losses and no voltage control")
        unknown.pop("VSC DC line", None)
    numbers = set()
    for kind, devices in unknown.items():
        at = {bus[col.BUS_I] for buses in devices for bus in buses}
        how = (
            "fixed at what the stored state leaves unbalanced"
            if draft.solved
            else "left out, with no stored state"
        )
        draft.freeze(len(devices), kind, f"{how} at {some_buses(at)}")
        numbers |= at
    if known or numbers:
        draft.frozen.append(
            "The power of links and devices counts as load, so load errors and area transfers scale it."
        )
    return numbers if draft.solved else set()


def _devices(draft: Draft) -> list[tuple[str, list[list[float]]]]:
    """The kind and the buses of each one in service whose power only a solution can tell."""
    records = draft.records

    def buses(record: Record, first: str, second: str = "") -> list[list[float]]:
        return [
            draft.bus_of(record, name) for name in (first, second) if name == first or record.whole(name, 0)
        ]

    converters = defaultdict(list)
    for record in records["ntermdcconv"]:
        converters[record.identifier("name")].append(record)
    return [
        *(("VSC DC line", buses(r, "ibus1", "ibus2")) for r in records["vscdc"] if _vsc_runs(r)),
        *(
            ("multi-terminal DC grid", [bus for c in own if is_energised(bus := draft.bus_of(c, "ib"))])
            for r in records["ntermdc"]
            if r.whole("mdc", 0) and (own := converters.pop(r.identifier("name"), None))
        ),
        *(("FACTS device", buses(r, "ibus", "jbus")) for r in records["facts"] if r.whole("mode", 1)),
        *(("induction machine", buses(r, "ibus")) for r in records["indmach"] if r.in_service),
        *(("GNE device", buses(r, "bus1", "bus2")) for r in records["gne"] if r.in_service),
    ]


def _vsc_runs(record: Record) -> bool:
    return bool(record.code("mdc", (0, 1), 1)) and any(record.whole(f"type{end}", 1) for end in "12")


def _add_vsc_schedule(draft: Draft, record: Record) -> bool:
    """One converter feeds DCSET into its bus, and the other takes it from its own."""
    if not _vsc_runs(record):
        return False
    buses = [draft.bus_of(record, f"ibus{end}") for end in "12"]
    if not is_energised(*buses):
        return False
    types = [record.whole(f"type{end}", 1) for end in "12"]
    if all(types) and _SETS_POWER in types:
        setter = types.index(_SETS_POWER)
        for at, bus in enumerate(buses):
            fed = record.number(f"dcset{setter + 1}") * (1 if at == setter else -1)
            factor = record.number(f"acset{at + 1}", 1)
            by_factor = record.whole(f"mode{at + 1}", 1) == _SETS_POWER_FACTOR and 0 < abs(factor) <= 1
            add_load(bus, -fed * complex(1, math.sqrt(1 - factor**2) / factor if by_factor else 0))
    return True


def _add_dc_line(record: Record, buses: list[list[float]]) -> bool:
    """Draws each converter's power. Returns whether the stored taps and voltages allow the schedule."""
    current = _dc_current(record)
    at_inverter = record.positive("vschd") - current * record.number("rcomp", 0)
    voltages = at_inverter + current * record.number("rdc"), at_inverter
    on_schedule = True
    for end, bus, voltage in zip("ri", buses, voltages, strict=True):
        power, as_scheduled = _converter(record, end, stored_vm(bus), voltage, current)
        add_load(bus, power)
        on_schedule &= as_scheduled
    return on_schedule


def _dc_current(record: Record) -> float:
    """In kA. VSCHD is held at the inverter plus RCOMP, and a negative SETVL is power at the inverter."""
    demand, voltage = record.number("setvl"), record.positive("vschd")
    if record.whole("mdc") == _HOLDS_CURRENT:
        return abs(demand) / 1000
    resistance = (record.number("rdc") if demand > 0 else 0) - record.number("rcomp", 0)
    if (discriminant := voltage**2 + 4 * resistance * abs(demand)) < 0:
        raise record.refusal("asks for more power than its voltage and resistance allow")
    return 2 * abs(demand) / (voltage + math.sqrt(discriminant))


def _converter(record: Record, end: str, vm: float, dc_kv: float, current: float) -> tuple[complex, bool]:
    """The power that a line-commutated converter takes from its bus, and whether its angle is allowed."""
    sign, bridges = 1 if end == "r" else -1, record.positive(f"nb{end}")
    ac_kv = (
        vm * record.positive(f"ebas{end}") * record.positive(f"tr{end}", 1) / record.positive(f"tap{end}", 1)
    )
    no_load = bridges * BRIDGE_RATIO * ac_kv
    behind_resistance = dc_kv + sign * 2 * bridges * record.number(f"rc{end}", 0) * current
    commutation_drop = bridges * 3 / math.pi * record.number(f"xc{end}") * current
    least = record.number(f"anmn{end}", 0)
    wanted = (behind_resistance + commutation_drop) / no_load
    allowed = -1 < wanted <= math.cos(math.radians(max(least - ANGLE_SLACK, 0)))
    start = math.acos(wanted) if allowed else math.radians(least)  # the firing or extinction angle
    finish = math.acos(min(max(math.cos(start) - 2 * commutation_drop / no_load, -1), 1))
    active = math.cos(2 * start) - math.cos(2 * finish)
    reactive = 2 * (finish - start) + math.sin(2 * start) - math.sin(2 * finish)
    tangent = reactive / active if active > 1e-9 else math.tan(start)  # the limit with no overlap
    power = behind_resistance * current
    # A series capacitor changes the commutation, which these equations leave out.
    return complex(sign * power, abs(power * tangent)), allowed and not record.number(f"xcap{end}", 0)
