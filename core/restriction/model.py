"""A convex restriction: the expanded power flow and its limits, stated for the certifier.

Its controls are the offsets from the expansion point along the two axes. Its disturbances are
the relative errors of the active and reactive loads at every bus that is on neither axis.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..certify.equations import Equations, Linear
from ..certify.magnitudes import STAGE, bound_magnitudes, stored_bytes
from ..certify.system import Condition, Envelope, System
from ..network.limits import TOLERANCE
from ..network.powerflow import equation_rows
from ..progress import Progress
from ..trueset.plane import Plane
from .expansion import Expansion, corridors_of
from .paper import PaperEnvelope
from .tight import HIGHEST_RISE, TightEnvelope, folding

ALLOWANCE = TOLERANCE / 2  # a point on a limit is certified, and any other solver still finds it met
LOWEST_VOLTAGE = 1e-3


@dataclass(frozen=True, eq=False)
class Restriction:
    method: str
    expansion: Expansion
    system: System
    domain: tuple[Floats, Floats]  # the rows' bounds with no limit on: where the envelope holds
    band: tuple[Floats, Floats]  # each bus's lowest and highest voltage at any certified point

    def controls(self, points: Floats, uncertainty: float) -> Floats:
        """Rows of points in the plane as the certifier's columns, with the uncertainty in percent."""
        return np.r_[(points - self.expansion.point).T, np.full((1, len(points)), uncertainty / 100)]


@dataclass(frozen=True, eq=False)
class Ratings:
    """|P + jQ| ≤ rating at branch ends whose changes of P and then of Q are the box's last rows."""

    start: Floats  # P and then Q at the expansion point, as a column
    rating: Floats

    def __call__(self, low: Floats, high: Floats, points: Floats) -> Floats:
        last = slice(-len(self.start), None)
        p, q = np.split(np.maximum(self.start + high[last], -self.start - low[last]), 2)
        return np.sqrt(p * p + q * q) - self.rating


@dataclass(frozen=True, eq=False)
class PaperReactiveLimits:
    """L⁺·ψ_hi + L⁻·ψ_lo ≤ d, with one row for each side of each limit."""

    envelope: PaperEnvelope
    positive: sparse.csr_array
    negative: sparse.csr_array
    by_point: Floats
    room: Floats

    def __call__(self, low: Floats, high: Floats, points: Floats) -> Floats:
        psi_low, psi_high = self.envelope.function_bounds(low, high)
        return self.positive @ psi_high + self.negative @ psi_low + self.by_point @ points - self.room


def memory_needed(plane: Plane) -> int:
    """About how many bytes it takes to build a restriction and outline it."""
    network, lines, rows = plane.network, corridors_of(plane.network), plane.table.rows
    outputs = len(network.regulated) + 4 * (rows["flow"].stop - rows["flow"].start)
    count = len(lines) + network.size + len(lines.both_free) + outputs
    boxes = 25 * 40 * 2 * count * 8  # the search holds some 25 arrays of 40 boxes
    return (
        2 * stored_bytes(count, 2 * len(lines) + len(network.pq)) + boxes
    )  # one kept while the next is tried


def build_restriction(expansion: Expansion, method: str, targets: Floats, progress: Progress) -> Restriction:
    """`targets` are rows of points around the area of interest, to which the weights are fitted."""
    progress(STAGE, 0)
    statement = _Statement(expansion, method)
    equations, (lower, upper) = statement.equations(), statement.row_limits()
    domain = statement.domain(len(lower))
    lower, upper = np.maximum(lower, domain[0]), np.minimum(upper, domain[1])
    count = len(expansion.corridors)
    low = high = linear = equations.sensitivity @ (0.7 * (targets - expansion.point)).T
    envelope: Envelope = PaperEnvelope(expansion, lower[:count], upper[:count])
    for _ in range(2):
        progress(STAGE, 0)
        if method == "tight":
            envelope = TightEnvelope.fitted(expansion, low, high)
        r_low, r_high = envelope(low, high)
        # Without |K| yet, the spread between these states stands in for the box.
        states = [linear, linear + equations.gain(r_high), linear + equations.gain(r_high + 2 * r_low)]
        low, high = np.maximum(np.min(states, axis=0), -1), np.minimum(np.max(states, axis=0), 1)
    magnitudes = bound_magnitudes(equations, (r_high - r_low).mean(axis=1), progress)
    system = System(equations, magnitudes, envelope, lower, upper, statement.conditions(envelope))
    voltages = slice(count, count + len(expansion.vm))
    band = expansion.vm + lower[voltages], expansion.vm + upper[voltages]
    return Restriction(method, expansion, system, domain, band)


class _Statement:
    """The rows are δ, voltages, the tight method's e, generator outputs and then branch flows."""

    def __init__(self, expansion: Expansion, method: str) -> None:
        self.expansion, self.tight = expansion, method == "tight"
        self.network, self.table = expansion.network, expansion.plane.table
        values = expansion.plane.values(expansion.point, expansion.vm, expansion.va)
        self.below = self.table.lower - ALLOWANCE - values
        self.above = self.table.upper + ALLOWANCE - values
        self.values = values
        self.outputs = ("q", "slack") if self.tight else ("slack",)
        rated = self.elements("flow")
        self.ends = np.r_[rated, len(self.network.f) + rated]
        # What the controls and the load errors take out of each bus: its P, and below that its Q.
        directions = expansion.plane.directions
        uncertain = np.where(directions.any(axis=0), 0, self.network.load)
        self.by_control = -np.r_[directions.T.real, directions.T.imag]
        self.load_range = np.abs(np.r_[uncertain.real, uncertain.imag])

    def elements(self, kind: str) -> Ints:
        return self.table.element[self.table.rows[kind]]

    def equations(self) -> Equations:
        expansion, network, lines = self.expansion, self.network, self.expansion.corridors
        powers = sparse.vstack([expansion.bus_powers.real, expansion.bus_powers.imag], format="csr")
        outputs = np.concatenate(
            [self.elements(kind) + network.size * (kind == "q") for kind in self.outputs]
        )
        box = [lines.angle, lines.voltage]
        if self.tight:
            box.append(lines.voltage[lines.f[lines.both_free]] - lines.voltage[lines.t[lines.both_free]])
        boxed = sum(part.shape[0] for part in box)
        functions = [sparse.csr_array((boxed, powers.shape[1])), powers[outputs]]
        if self.ends.size:
            functions += [expansion.end_powers[self.ends].real, expansion.end_powers[self.ends].imag]
        by_function = sparse.vstack(functions, format="csr")
        box.append(sparse.csr_array((by_function.shape[0] - boxed, lines.angle.shape[1])))
        rows = self._linear(by_function, boxed, outputs, sparse.vstack(box, format="csr"))

        balanced = np.r_[network.non_slack, network.size + network.pq]
        scheduled = network.injection + expansion.plane.shift(expansion.point)
        mismatch = equation_rows(network, network.bus_powers(expansion.voltage) - scheduled)
        return Equations(self._linear(powers[balanced], 0, balanced), mismatch, rows)

    def _linear(
        self,
        by_function: sparse.csr_array,
        first: int,
        at_buses: Ints,
        direct: sparse.csr_array | None = None,
    ) -> Linear:
        """Rows from `first` on also carry the controls and load errors of the bus powers `at_buses`."""
        count, placed = by_function.shape[0], first + np.arange(len(at_buses))
        by_control = np.zeros((count, 2))
        by_control[placed] = self.by_control[at_buses]
        loaded = np.flatnonzero(self.load_range)
        hit = self.load_range[at_buses] > 0
        by_disturbance = sparse.csr_array(
            (self.load_range[at_buses[hit]], (placed[hit], np.searchsorted(loaded, at_buses[hit]))),
            shape=(count, len(loaded)),
        )
        by_state = by_function @ self.expansion.first_order
        by_residual = by_function @ folding(self.network) if self.tight else by_function
        return Linear(
            by_state if direct is None else by_state + direct, by_residual, by_control, by_disturbance
        )

    def domain(self, rows: int) -> tuple[Floats, Floats]:
        vm, angles = self.expansion.vm, np.full(len(self.expansion.corridors), np.pi)
        rest = np.full(rows - len(angles) - len(vm), np.inf)
        rise = HIGHEST_RISE if self.tight else np.inf
        return np.r_[-angles, LOWEST_VOLTAGE - vm, -rest], np.r_[angles, rise * vm, rest]

    def row_limits(self) -> tuple[Floats, Floats]:
        lines, vm, rows = self.expansion.corridors, self.expansion.vm, self.table.rows
        # A limited angle difference must also not wrap past ±180°.
        at, angle = self.elements("angle"), self.values[rows["angle"]]
        least = np.maximum(self.below[rows["angle"]], -np.pi - angle)
        most = np.minimum(self.above[rows["angle"]], np.pi - angle)
        delta_low, delta_high = np.full(len(lines), -np.inf), np.full(len(lines), np.inf)
        np.maximum.at(delta_low, lines.of_branch[at], np.where(lines.forward[at] > 0, least, -most))
        np.minimum.at(delta_high, lines.of_branch[at], np.where(lines.forward[at] > 0, most, -least))

        v_low, v_high = np.full(len(vm), -np.inf), np.full(len(vm), np.inf)
        np.maximum.at(v_low, self.elements("v"), self.below[rows["v"]])
        np.minimum.at(v_high, self.elements("v"), self.above[rows["v"]])

        drops, flows = np.full(self.tight * len(lines.both_free), np.inf), np.full(2 * len(self.ends), np.inf)
        lower = [delta_low, v_low, -drops, *(self.below[rows[kind]] for kind in self.outputs), -flows]
        upper = [delta_high, v_high, drops, *(self.above[rows[kind]] for kind in self.outputs), flows]
        return np.concatenate(lower), np.concatenate(upper)

    def conditions(self, envelope: Envelope) -> tuple[Condition, ...]:
        conditions: list[Condition] = []
        if self.ends.size:
            start = np.concatenate(self.network.branch_powers(self.expansion.voltage))[self.ends, None]
            rating = np.tile(self.table.upper[self.table.rows["flow"]], 2)[:, None] + ALLOWANCE
            conditions.append(Ratings(np.r_[start.real, start.imag], rating))
        if isinstance(envelope, PaperEnvelope) and (at := self.elements("q")).size:
            room = np.r_[self.above[self.table.rows["q"]], -self.below[self.table.rows["q"]]]
            limited = np.flatnonzero(np.isfinite(room))
            reactive = self.expansion.bus_powers[at].imag
            signed = sparse.vstack([reactive, -reactive], format="csr")[limited]
            control, error = (
                self.by_control[self.network.size + at],
                self.load_range[self.network.size + at, None],
            )
            by_point = np.block([[control, error], [-control, error]])[limited]
            conditions.append(
                PaperReactiveLimits(
                    envelope, signed.maximum(0), signed.minimum(0), by_point, room[limited, None]
                )
            )
        return tuple(conditions)
