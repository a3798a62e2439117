"""Operating limits: which are switched on, their values in a network, and how near a state is to each."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Complexes, Floats, Ints, phasors
from ..case import columns as col
from ..errors import GridleewayError
from ..wording import against_limit
from .criteria import NORMAL, Criteria, Waiver
from .model import Network
from .monitoring import Monitoring
from .sharing import Sharing
from .switching import Switching

MODELS = ("paper", "operator")
"""In the paper's, a reactive limit is a limit. In the operator's, a generator that meets one holds it."""
KINDS = ("v", "angle", "q", "flow", "slack", "p")
RESERVE = "reserve"  # the rows, and the element, of those limits of kind `p` that bound an imbalance
DROP = "drop"  # the rows, and the kind, of what an outage takes off each voltage. `v` switches them
UNITS = {"v": "p.u.", DROP: "p.u.", "angle": "°", "q": "MVAr", "flow": "MVA", "slack": "MW", "p": "MW"}
TOLERANCE = 1e-6
"""A limit counts as met when it is exceeded by no more than this, in per unit or radians."""

_SIDES = {"max": "upper", "min": "lower", "up": "upper", "down": "lower"}
_END, _BUS = "(?P<end>max|min)", r"bus (?P<bus>\d{1,15})"
_LABELS: list[tuple[str, str, str | None]] = [
    *((f"{kind}{_END} {_BUS}", kind, None) for kind in "vqp"),
    (f"Slack P{_END} {_BUS}", "slack", None),
    (f"Voltage drop {_BUS}", DROP, "upper"),
    (f"Angle {_END} (?P<branch>.+)", "angle", None),
    ("Rating (?P<branch>.+)", "flow", "upper"),
    (r"(?P<end>Up|Down)ward reserve(?:, island of bus (?P<island>\d{1,15}))?", "p", None),
    (f"Limit-induced collapse, Q{_END} {_BUS}", "solvability", None),
    (r"(?P<nose>Nose) \(solvability boundary\)", "solvability", None),
    ("Solvability boundary", "solvability", None),
]


@dataclass(frozen=True)
class Limits:
    """The kinds of limit that are switched on, at most one override of the voltage band, and where."""

    kinds: frozenset[str] = frozenset({"v", "angle", "q"})
    band: tuple[float, float] | None = None  # p.u., for every bus
    band_percent: float | None = None  # either side of each bus's voltage at the base point
    monitoring: Monitoring = field(default_factory=Monitoring)

    def __post_init__(self) -> None:
        object.__setattr__(self, "kinds", frozenset(self.kinds))
        if unknown := sorted(self.kinds - set(KINDS)):
            raise GridleewayError(f"'{unknown[0]}' is not a limit: use any of {','.join(KINDS)}, or none.")
        if self.band is not None and self.band_percent is not None:
            raise GridleewayError("Give the voltage band in p.u. or as a percentage, not both.")
        if self.band is not None and not 0 <= self.band[0] < self.band[1] < math.inf:
            raise GridleewayError(
                "The voltage band needs a lower value of at least 0 and a higher one above it."
            )
        if self.band_percent is not None and not 0 < self.band_percent < 100:
            raise GridleewayError("The voltage band's percentage must lie between 0 and 100.")

    @classmethod
    def parse(cls, kinds: str, band: str | None = None) -> "Limits":
        """From `v,angle,q` or `none`, and a band such as `0.95,1.05` or `1%`."""
        words = frozenset(word.strip().lower() for word in kinds.split(","))
        words = frozenset() if words == {"none"} else words
        if not band:
            return cls(words)
        try:
            if band.strip().endswith("%"):
                return cls(words, band_percent=float(band.strip()[:-1]))
            low, high = map(float, band.split(","))
        except ValueError:
            raise GridleewayError(
                f"'{band}' is not a voltage band: write it as 0.95,1.05 or as 5%."
            ) from None
        return cls(words, band=(low, high))

    @property
    def kinds_text(self) -> str:
        return ",".join(kind for kind in KINDS if kind in self.kinds) or "none"

    @property
    def band_text(self) -> str | None:
        if self.band is not None:
            return f"{self.band[0]},{self.band[1]}"
        return None if self.band_percent is None else f"{self.band_percent}%"


@dataclass(frozen=True)
class Limit:
    """One side of one limit. `element` is a bus number, or a branch label such as `4-5` or `4-5:2`.

    The element of the reserve is `reserve`, or `reserve:BUS` with its slack bus if there are several islands.
    Beside `KINDS`, a curve may be of kind `solvability`. Where generators switch, its element says how
    the solutions end: `nose`, or the bus whose reactive limit induces a collapse.
    """

    kind: str
    element: int | str | None = None
    side: str | None = None  # "upper" or "lower"

    @classmethod
    def named(cls, label: str) -> "Limit":
        """The limit with this `label`, in any letter case."""
        text = " ".join(label.split())
        for pattern, kind, side in _LABELS:
            if match := re.fullmatch(pattern, text, re.IGNORECASE):
                parts = match.groupdict()
                element = int(parts["bus"]) if "bus" in parts else parts.get("branch")
                if "island" in parts:
                    element = f"{RESERVE}:{parts['island']}" if parts["island"] else RESERVE
                if "nose" in parts:
                    element = "nose"
                return cls(kind, element, side or _SIDES.get(parts.get("end", "").lower()))
        raise GridleewayError(f"'{label}' is not a limit: write it as 'Vmin bus 5' or 'Rating 4-5'.")

    @property
    def is_reserve(self) -> bool:
        return str(self.element).startswith(RESERVE)

    @property
    def label(self) -> str:
        end = "max" if self.side == "upper" else "min"
        if self.kind == "solvability" and self.side:
            return f"Limit-induced collapse, Q{end} bus {self.element}"
        if self.is_reserve:
            island = str(self.element).partition(":")[2]
            return f"{'Up' if self.side == 'upper' else 'Down'}ward reserve" + (
                island and f", island of bus {island}"
            )
        return {
            "v": f"V{end} bus {self.element}",
            DROP: f"Voltage drop bus {self.element}",
            "q": f"Q{end} bus {self.element}",
            "p": f"P{end} bus {self.element}",
            "slack": f"Slack P{end} bus {self.element}",
            "angle": f"Angle {end} {self.element}",
            "flow": f"Rating {self.element}",
            "solvability": "Nose (solvability boundary)" if self.element else "Solvability boundary",
        }[self.kind]


@dataclass(frozen=True)
class Reading:
    """A limited quantity against its nearer limit, in the units of `UNITS`."""

    limit: Limit
    value: float
    bound: float
    margin: float  # the room left as a share of the allowed range; negative when broken

    @property
    def unit(self) -> str:
        return UNITS[self.limit.kind]

    @property
    def figures(self) -> str:
        return against_limit(self.value, self.bound, self.unit, broken=self.margin < 0)

    def __str__(self) -> str:
        return f"{self.limit.label}: {self.figures}"


@dataclass(frozen=True, eq=False)
class LimitTable:
    """One row for each limited quantity, grouped by kind, in per unit and radians.

    `v` is a bus's voltage, `angle` a branch's angle difference, `q`, `slack` and `p` the total
    output of a bus's generators, `flow` the larger apparent power of a branch's two ends, `drop` what an
    outage takes off a voltage, and `reserve` an island's imbalance.
    What is limited depends on how the grid is run, so it holds that too.
    """

    network: Network
    rows: dict[str, slice]  # of each kind; empty when it is switched off
    element: Ints  # a bus, branch or island index
    lower: Floats  # infinite where there is none
    upper: Floats
    model: str
    switching: Switching  # the buses whose reactive limits are no rows, since they are never broken
    limits: Limits  # what it was made from, as are the next two
    criteria: Criteria
    base_vm: Floats | None
    sharing: Sharing | None = None  # None if the slack bus takes up the difference
    waived: tuple[Waiver, ...] = ()  # after an outage: the pre-existing violations, which are not enforced
    widths: Floats | None = None  # of the rows' ranges, before any side was taken away

    def __len__(self) -> int:
        return len(self.element)

    def elements(self, kind: str) -> Ints:
        return self.element[self.rows[kind]]

    @cached_property
    def kind(self) -> tuple[str, ...]:
        """Of each row: from `KINDS`, or `DROP`."""
        kinds = (("p" if kind == RESERVE else kind, rows) for kind, rows in self.rows.items())
        return tuple(kind for kind, rows in kinds for _ in range(rows.start, rows.stop))

    @cached_property
    def responding(self) -> Bools:
        """The buses whose active power is a result of the power flow."""
        return (
            self.sharing.responding
            if self.sharing
            else np.isin(np.arange(self.network.size), self.network.ref)
        )

    @cached_property
    def span(self) -> Floats:
        """The range that makes margins of different kinds comparable."""
        if self.widths is not None:
            return self.widths
        width = self.upper - self.lower
        for kind in ("flow", DROP):
            width[self.rows[kind]] = self.upper[self.rows[kind]]
        return np.where(np.isfinite(width), np.maximum(width, 1e-3), 1.0)

    def values(
        self,
        vm: Floats,
        va: Floats,
        shift: Complexes | float = 0.0,
        generated: Floats | float = 0.0,
        intact_vm: Floats | None = None,
    ) -> Floats:
        """Every row's quantity. Buses, and rows in the result, run along the last axis.

        `shift` is the injection added to each bus's schedule, and `generated` its generators' part of that.
        A drop needs `intact_vm`, the voltages at the same point before the outage.
        """
        network, at = self.network, self.elements
        out = np.empty((*vm.shape[:-1], len(self)))
        out[..., self.rows["v"]] = vm[..., at("v")]
        angle = va[..., network.f[at("angle")]] - va[..., network.t[at("angle")]]
        out[..., self.rows["angle"]] = angle - 2 * np.pi * np.rint(angle / (2 * np.pi))
        if at(DROP).size:
            assert intact_vm is not None
            out[..., self.rows[DROP]] = (intact_vm - vm)[..., at(DROP)]
        if len(self) == at("v").size + at("angle").size:
            return out
        voltage = phasors(vm, va)
        response = network.bus_powers(voltage) - (network.injection + shift)
        scheduled = network.injection + network.load
        out[..., self.rows["q"]] = response.imag[..., at("q")] + scheduled.imag[at("q")]
        if at("slack").size or at("p").size:
            # Elsewhere the response is only the mismatch, which would blur a slow unit's limit.
            output = scheduled.real + generated + self.responding * response.real
            out[..., self.rows["slack"]], out[..., self.rows["p"]] = (
                output[..., at("slack")],
                output[..., at("p")],
            )
        if self.sharing and at(RESERVE).size:
            out[..., self.rows[RESERVE]] = self.sharing.imbalance(response.real)[..., at(RESERVE)]
        if at("flow").size:
            at_from, at_to = network.branch_powers(voltage)
            out[..., self.rows["flow"]] = np.maximum(np.abs(at_from), np.abs(at_to))[..., at("flow")]
        return out

    def excess(self, values: Floats) -> Floats:
        """How far each row is past its nearer limit. It is broken when this exceeds `TOLERANCE`."""
        return np.maximum(values - self.upper, self.lower - values)

    def margins(self, values: Floats) -> Floats:
        return -self.excess(values) / self.span

    def limit(self, row: int, upper: bool) -> Limit:
        network, kind, at = self.network, self.kind[row], self.element[row]
        element: int | str
        if row >= self.rows[RESERVE].start:
            slack = network.ref[network.islands[network.ref] == at][0]
            element = f"{RESERVE}:{network.numbers[slack]}" if network.islands.any() else RESERVE
        else:
            element = network.branch_labels[at] if kind in ("angle", "flow") else int(network.numbers[at])
        return Limit(kind, element, "upper" if upper else "lower")

    def row_of(self, limit: Limit) -> int | None:
        """None if the table lacks it."""
        if limit.is_reserve:
            rows = range(self.rows[RESERVE].start, self.rows[RESERVE].stop)
            return next((row for row in rows if self.limit(row, True).element == limit.element), None)
        if limit.kind not in self.rows:
            return None
        network, elements = self.network, self.elements(limit.kind)
        if limit.kind in ("angle", "flow"):
            names, wanted = network.branch_labels, str(limit.element).lower()
            found = [at for at, branch in enumerate(elements.tolist()) if names[branch].lower() == wanted]
        else:
            found = np.flatnonzero(network.numbers[elements] == limit.element).tolist()
        return self.rows[limit.kind].start + found[0] if found else None

    def without(self, limits: Iterable[Limit]) -> "LimitTable":
        """These sides are no longer limited. A row that is left with none is gone."""
        lower, upper = self.lower.copy(), self.upper.copy()
        for limit in limits:
            if (row := self.row_of(limit)) is None:
                continue
            if limit.side == "upper":
                upper[row] = np.inf
            else:
                lower[row] = -np.inf
        keep = np.isfinite(lower) | np.isfinite(upper)
        before = np.r_[0, np.cumsum(keep)].tolist()
        rows = {kind: slice(before[span.start], before[span.stop]) for kind, span in self.rows.items()}
        return replace(
            self,
            rows=rows,
            element=self.element[keep],
            lower=lower[keep],
            upper=upper[keep],
            widths=self.span[keep],
        )

    def reading(self, row: int, values: Floats) -> Reading:
        value, lower, upper = float(values[row]), float(self.lower[row]), float(self.upper[row])
        nearer_upper = value - upper >= lower - value
        scale = {"v": 1.0, DROP: 1.0, "angle": 180 / math.pi}.get(self.kind[row], self.network.base_mva)
        margin = min(upper - value, value - lower) / float(self.span[row])
        return Reading(
            self.limit(row, nearer_upper), value * scale, (upper if nearer_upper else lower) * scale, margin
        )

    def violations(self, values: Floats) -> tuple[Reading, ...]:
        """The broken limits of one state, the worst first."""
        broken = np.flatnonzero(self.excess(values) > TOLERANCE)
        return tuple(self.reading(row, values) for row in broken[np.argsort(self.margins(values)[broken])])


def switches(model: str, limits: Limits) -> bool:
    """Whether generators switch. With `q` off their reactive power is unlimited, in either model."""
    return model == "operator" and "q" in limits.kinds


def reactive_switch(model: str) -> str:
    """The kind that turns on the slack's reactive range. That bus never gives up its voltage."""
    return "q" if model == "paper" else "slack"


def limit_table(
    network: Network,
    limits: Limits,
    base_vm: Floats | None = None,
    *,
    model: str = "paper",
    sharing: Sharing | None = None,
    moved: Ints | None = None,
    criteria: Criteria = NORMAL,
    heirs: Ints | None = None,
) -> LimitTable:
    """The rows that `limits` switches on. A band in percent lies around `base_vm`, and needs it.

    `moved` are the buses whose generators some control moves. `criteria` are for a network after an outage,
    and `heirs` its buses that have taken over as slack. Those cannot switch, so they must not need to.
    """
    on, nowhere = limits.kinds, np.empty(0, int)
    switching = Switching.of(network, switches(model, limits))
    reactive = network.regulated if model == "paper" else network.ref
    if reactive_switch(model) not in on:
        reactive = heirs if heirs is not None and switches(model, limits) else nowhere
    ranged = nowhere if moved is None else moved
    if sharing is not None:
        ranged = np.union1d(ranged, sharing.own_ranges)
    reserve = np.empty((2, 0)) if sharing is None or sharing.reserve is None else sharing.reserve
    q_lower, q_upper = map(np.copy, network.reactive_range)
    if heirs is not None and switches(model, limits):  # for them, 0 to 0 was a real range before the outage
        q_lower[heirs], q_upper[heirs] = (network.gen_total(column)[heirs] for column in (col.QMIN, col.QMAX))
    v_lower, v_upper = criteria.voltage_band(network, _voltage_band(network, limits, base_vm))
    buses = np.flatnonzero(~network.is_star & limits.monitoring.buses(network))
    branches = np.flatnonzero(limits.monitoring.branches(network))
    drop = np.where(np.isfinite(v_lower[buses]), criteria.drop or np.inf, np.inf)  # none at an idle bus
    blocks: dict[str, tuple[bool, tuple[Ints, Floats, Floats]]] = {
        "v": ("v" in on, (buses, v_lower[buses], v_upper[buses])),
        "angle": ("angle" in on, _angle_bounds(network, branches)),
        "q": (True, (reactive, q_lower[reactive], q_upper[reactive])),
        "flow": ("flow" in on, _ratings(network, branches, criteria)),
        "slack": ("slack" in on, _active_ranges(network, network.ref)),
        "p": ("p" in on, _active_ranges(network, ranged)),
        DROP: ("v" in on, (buses, np.full(len(buses), -np.inf), drop)),
        RESERVE: ("p" in on, (np.arange(reserve.shape[1]), reserve[0], reserve[1])),
    }
    rows, parts, count = {}, [], 0
    for name, (is_on, (element, lower, upper)) in blocks.items():
        keep = (np.isfinite(lower) | np.isfinite(upper)) & is_on
        rows[name] = slice(count, count + int(keep.sum()))
        count = rows[name].stop
        parts.append((element[keep], lower[keep], upper[keep]))
    element, lower, upper = (np.concatenate(column) for column in zip(*parts, strict=True))
    table = LimitTable(
        network, rows, element, lower, upper, model, switching, limits, criteria, base_vm, sharing
    )
    return table.without(map(Limit.named, ignored)) if (ignored := limits.monitoring.ignored) else table


def _active_ranges(network: Network, buses: Ints) -> tuple[Ints, Floats, Floats]:
    return buses, network.gen_total(col.PMIN)[buses], network.gen_total(col.PMAX)[buses]


def _ratings(network: Network, branches: Ints, criteria: Criteria) -> tuple[Ints, Floats, Floats]:
    rating = criteria.ratings(network)[branches] / network.base_mva
    return branches, np.full(len(branches), -np.inf), np.where(rating > 0, rating, np.inf)


def _angle_bounds(network: Network, branches: Ints) -> tuple[Ints, Floats, Floats]:
    branch = network.case.branch[network.branch_rows[branches]]
    lower, upper = branch[:, col.ANGMIN], branch[:, col.ANGMAX]
    unset = (lower == 0) & (upper == 0)  # a lone 0 is a real limit
    return (
        branches,
        np.where(unset | (lower <= -360), -np.inf, np.radians(lower)),
        np.where(unset | (upper >= 360), np.inf, np.radians(upper)),
    )


def _voltage_band(network: Network, limits: Limits, base_vm: Floats | None) -> tuple[Floats, Floats]:
    if limits.band is not None:
        return np.full(network.size, limits.band[0]), np.full(network.size, limits.band[1])
    if limits.band_percent is not None and "v" in limits.kinds:
        if base_vm is None:
            raise ValueError("a voltage band in percent needs the base point's voltages")
        return base_vm * (1 - limits.band_percent / 100), base_vm * (1 + limits.band_percent / 100)
    bus = network.case.bus[network.bus_rows]
    return bus[:, col.VMIN], bus[:, col.VMAX]
