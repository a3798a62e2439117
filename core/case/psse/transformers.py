"""Transformers of two and three windings.

In PSS/E each winding is an ideal ratio t, in per unit of its bus's base voltage, and the impedance lies
between the ratios. MATPOWER has one ratio, on the from side: so the tap is t1/t2, and Z is scaled by t2².
"""

import math
from collections import defaultdict

import numpy as np

from .. import columns as col
from .draft import Draft, is_energised
from .records import Record

LEAST_IMPEDANCE = 1e-5  # p.u.: one leg of a star is often exactly zero
WATTS_PER_MW = 1e6
_ENDS, _PAIRS = ("ibus", "jbus", "kbus"), ("1_2", "2_3", "3_1")
_WINDING_OUT = {2: 2, 3: 3, 4: 1}  # by a three-winding transformer's status
_ANGLE_CONTROLS = (3, 5)
_RATIO_RANGE = (0.5, 1.5)  # up to version 33, a correction table that leaves it is one of angles
_ROUNDING = 1.001  # by which a loss may seem to exceed the magnitude that it is part of


def add_transformers(draft: Draft) -> None:
    maker = _Transformers(draft)
    for record in draft.records["transformer"]:
        (maker.add_star if record.whole("kbus", 0) else maker.add_two_windings)(record)
    draft.freeze(maker.automatic, "automatic tap changer", "held at the stored ratio and angle")
    draft.freeze(
        maker.raised, "transformer winding", f"given {LEAST_IMPEDANCE:g} p.u. in place of no impedance"
    )


class _Transformers:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.automatic, self.raised = draft, 0, 0
        self.next_star = 10 ** len(str(max(draft.by_number))) + 1
        points: defaultdict[int, list[tuple[float, complex]]] = defaultdict(list)
        for record in draft.records["impcor"]:
            table, at = points[record.whole("itable")], record.number("tap", 0)
            if factor := record.pair("refact", "imfact"):
                if table and at < table[-1][0]:
                    raise record.refusal("has points that are not in rising order")
                table.append((at, factor))
        self.corrections = {
            number: tuple(map(np.array, zip(*table, strict=True)))
            for number, table in points.items()
            if table
        }

    def add_two_windings(self, record: Record) -> None:
        buses = [self.draft.bus_of(record, end) for end in _ENDS[:2]]
        first, second = (_ratio(record, winding, bus) for winding, bus in enumerate(buses, 1))
        impedance = self._impedance(record, _PAIRS[0]) * self._correction(record, 1, first) * second**2
        self._add_winding(record, 1, buses, impedance, first / second, record.in_service)

    def add_star(self, record: Record) -> None:
        buses = [self.draft.bus_of(record, end) for end in _ENDS]
        ratios = [_ratio(record, winding, bus) for winding, bus in enumerate(buses, 1)]
        factors = np.array([self._correction(record, *each) for each in enumerate(ratios, 1)])
        between = np.array([self._impedance(record, pair) for pair in _PAIRS])
        corrects_pairs = record.code("zcod", (0, 1), 0)
        between = between * factors if corrects_pairs else between
        legs = between.sum() / 2 - np.roll(between, -1)  # less the pair that a winding is not in
        legs = legs if corrects_pairs else legs * factors
        status = record.code("stat", range(5), 1)
        live = [status != 0 and _WINDING_OUT.get(status) != winding for winding in (1, 2, 3)]

        first, second, third = (int(bus[col.BUS_I]) for bus in buses)
        star = self.draft.add_bus(record, self.next_star, f"Star point of {first}-{second}-{third}")
        self.draft.stars.append((self.next_star, first, second, third))
        self.next_star += 1
        fed = any(on and is_energised(bus) for on, bus in zip(live, buses, strict=True))
        star[col.BUS_TYPE] = col.PQ if fed else col.ISOLATED
        for column in (col.BUS_AREA, col.ZONE, col.BASE_KV):
            star[column] = buses[0][column]
        star[col.VM], star[col.VA] = record.number("vmstar", 1), record.number("anstar", 0)
        for at, bus in enumerate(buses):
            self._add_winding(record, at + 1, [bus, star], complex(legs[at]), ratios[at], live[at])

    def _add_winding(
        self,
        record: Record,
        winding: int,
        ends: list[list[float]],
        impedance: complex,
        tap: float,
        live: bool,
    ) -> None:
        if abs(impedance) < LEAST_IMPEDANCE / 10:
            impedance, self.raised = 1j * LEAST_IMPEDANCE, self.raised + live
        magnetising = self._magnetising(record, ends[0]) if winding == 1 else 0
        branch = self.draft.add_branch(record, ends, impedance, f"wdg{winding}rate", live, (magnetising, 0))
        branch[col.TAP], branch[col.SHIFT] = tap, record.number(f"ang{winding}", 0)
        self.automatic += record.code(f"cod{winding}", range(-5, 6), 0) > 0 and live

    def _own_base(self, record: Record, pair: str) -> float:
        return record.positive(f"sbase{pair}", self.draft.base_mva)

    def _impedance(self, record: Record, pair: str) -> complex:
        """On the system's base. CZ is 1 for that, 2 for the pair's own, and 3 for load loss and |Z|."""
        resistance, reactance = record.number(f"r{pair}", 0), record.number(f"x{pair}")
        if (code := record.code("cz", (1, 2, 3), 1)) == 1:
            return complex(resistance, reactance)
        own = self._own_base(record, pair)
        if code == 3:
            resistance /= WATTS_PER_MW * own
            reactance = _other_part(record, reactance, resistance, "a load loss above its impedance")
        return complex(resistance, reactance) * self.draft.base_mva / own

    def _magnetising(self, record: Record, bus: list[float]) -> complex:
        """CM is 1 for an admittance, and 2 for no-load loss and exciting current at the nominal voltage."""
        given = record.pair("mag1", "mag2")
        if record.code("cm", (1, 2), 1) == 1 or not given:
            return given
        own = self._own_base(record, _PAIRS[0])
        conductance = given.real / (WATTS_PER_MW * own)
        current = given.imag or conductance  # files that know only the loss leave the current at 0
        susceptance = _other_part(record, current, conductance, "a no-load loss above its exciting current")
        return (
            complex(conductance, -abs(susceptance))
            * own
            / self.draft.base_mva
            / _nominal(record, 1, bus) ** 2
        )

    def _correction(self, record: Record, winding: int, ratio: float) -> complex:
        if not (number := record.whole(f"tab{winding}", 0)):
            return 1
        if number not in self.corrections:
            raise record.refusal(f"names impedance correction table {number}, which does not exist")
        points, factors = self.corrections[number]
        if self.draft.records.version < 34:
            by_angle = points[0] < _RATIO_RANGE[0] or points[-1] > _RATIO_RANGE[1]
        else:
            by_angle = points[0] <= 0 or abs(record.whole(f"cod{winding}", 0)) in _ANGLE_CONTROLS
        return complex(np.interp(record.number(f"ang{winding}", 0) if by_angle else ratio, points, factors))


def _other_part(record: Record, magnitude: float, part: float, fault: str) -> float:
    if abs(part) > _ROUNDING * abs(magnitude):
        raise record.refusal(f"has {fault}")
    return math.copysign(math.sqrt(max(magnitude**2 - part**2, 0)), magnitude)


def _base_kv(record: Record, bus: list[float]) -> float:
    if bus[col.BASE_KV] <= 0:
        raise record.refusal(f"is given in kV, but bus {bus[col.BUS_I]:.0f} has no base voltage")
    return bus[col.BASE_KV]


def _nominal(record: Record, winding: int, bus: list[float]) -> float:
    """The winding's nominal voltage in per unit of its bus's. 0 means the same."""
    name = f"nomv{winding}"
    return record.positive(name) / _base_kv(record, bus) if record.number(name, 0) else 1.0


def _ratio(record: Record, winding: int, bus: list[float]) -> float:
    """CW is 1 for per unit of the bus's base, 2 for kV, and 3 for per unit of the nominal voltage."""
    name, code = f"windv{winding}", record.code("cw", (1, 2, 3), 1)
    # MATPOWER writes its tap of 0, which means nominal, for a phase shifter.
    given = record.positive(name) if record.number(name, 0) else None
    if code == 2:
        return given / _base_kv(record, bus) if given else 1.0
    return (given or 1.0) * (_nominal(record, winding, bus) if code == 3 else 1)
