"""From a pypowsybl network to a draft, by its per-unit data frames.

Its own load flow runs first. Whatever a case cannot express, such as remote regulation, DC links and a
slack shared among generators, is then fixed where that load flow left it.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from ..contents import quoted, refusal
from ..imported import STAR_BAND
from .draft import DraftBranch, DraftBus, DraftNetwork, DraftUnit
from .powsybl_buses import numbered_buses, voltages
from .powsybl_flow import LoadFlow, solve
from .powsybl_ratings import LoadingLimits

BASE_MVA = 100.0
_NO_IMPEDANCE = 1e-8  # p.u. Below this pypowsybl's load flow joins a branch's ends too
_LEAST_REACTANCE = 1e-6
_ON_TARGET = 1e-6  # p.u., of a voltage on its set-point or a reactive output on its limit
_NO_LIMIT = 1e6  # p.u., and above
_MOVED_MW = 1.0
_STALE = 1e-3  # p.u. between stored and fresh results


def convert_network(library: Any, network: Any, draft: DraftNetwork) -> None:
    if len(network.get_dc_nodes()):
        raise refusal(draft.source, "a detailed DC grid cannot be modelled")
    if network.get_validation_level().name != "STEADY_STATE_HYPOTHESIS":
        raise refusal(draft.source, "the model has equipment without loads or set-points")
    if not len(network.get_buses()):
        raise refusal(draft.source, "the model has no connected bus, as when its TP file is missing")
    _take_solved_positions(network, draft)
    ratings = LoadingLimits(network)
    fictitious = network.get_buses(attributes=["fictitious_p0", "fictitious_q0"])
    network.per_unit, network.nominal_apparent_power = True, BASE_MVA
    stored = voltages(network)
    conversion = _FromPowsybl(draft, network, ratings, solve(library, network, stored))
    for bus, p, q in fictitious.fillna(0).itertuples():
        draft.buses[conversion.numbers[bus]].load += complex(p, q)
    conversion.run(stored)


def _take_solved_positions(network: Any, draft: DraftNetwork) -> None:
    """Stored voltages belong to the taps and sections that the solution ended on."""
    moved, acting = 0, 0
    for frame, planned, solved, regulating in (
        (network.get_ratio_tap_changers(all_attributes=True), "tap", "solved_tap_position", "regulating"),
        (network.get_phase_tap_changers(all_attributes=True), "tap", "solved_tap_position", "regulating"),
        (
            network.get_shunt_compensators(all_attributes=True),
            "section_count",
            "solved_section_count",
            "voltage_regulation_on",
        ),
    ):
        moved += int((frame[solved].notna() & (frame[solved] != frame[planned])).sum())
        acting += int(frame[regulating].sum())
    if moved:
        network.apply_solved_tap_position_and_section_count_values()
        draft.notes.append(
            f"Taps and shunts stand where the file's solution left them: {moved} off schedule."
        )
    if acting:
        draft.frozen.append(f"Automatic taps and switched shunts are fixed ({acting} regulating).")


class _FromPowsybl:
    def __init__(self, draft: DraftNetwork, network: Any, ratings: LoadingLimits, flow: LoadFlow) -> None:
        self.draft, self.network, self.ratings = draft, network, ratings
        self.solved, self.unplaced, self.gap = flow.voltages, dict(flow.slack_powers), flow.gap
        self.numbers, draft.buses = numbered_buses(network)
        self.kv = network.get_voltage_levels().nominal_v.to_dict()
        self.some_bus = network.get_buses().reset_index().groupby("voltage_level_id").id.agg(list).to_dict()
        self.stand_ins: dict[str, int] = {}
        self.remote: list[str] = []
        self.stiffened: list[str] = []
        self.shorted: list[str] = []

    def run(self, stored: dict[str, complex]) -> None:
        self._lines()
        self._tie_lines()
        self._transformers()
        self._boundary_lines()
        self._loads_and_shunts()
        self._generators()
        self._dc_links()
        self._choose_slacks()
        self._voltages(stored)
        self._say_what_was_approximated()

    def _rows(self, kind: str) -> Iterator[Any]:
        return getattr(self.network, f"get_{kind}")(all_attributes=True).sort_index().itertuples()

    def _bus(self, row: Any, side: int | str = "") -> tuple[int, bool]:
        """Where a terminal stands, and whether it is connected. An open one is shown in its voltage level."""
        bus, level = getattr(row, f"bus{side}_id"), getattr(row, f"voltage_level{side}_id")
        if bus:
            return self.numbers[bus], True
        if level in self.some_bus:
            return min(self.numbers[each] for each in self.some_bus[level]), False
        if level not in self.stand_ins:
            self.stand_ins[level] = self.draft.add_bus(DraftBus(level, self.kv[level], live=False))
        return self.stand_ins[level], False

    def _side(self, row: Any, side: int | str = "") -> tuple[str, int, float]:
        return row.Index, int(side or 1), self.kv[getattr(row, f"voltage_level{side}_id")]

    def _add(self, branch: DraftBranch, may_join: bool = False) -> None:
        if abs(branch.impedance) < _NO_IMPEDANCE and all(branch.closed):
            if may_join and self.draft.buses[branch.f].kv == self.draft.buses[branch.t].kv:
                self.draft.links.append((branch.f, branch.t))
                self.shorted.append(branch.name)
                branch.impedance = 0j
            else:
                self.stiffened.append(branch.name)
                branch.impedance = 1j * _LEAST_REACTANCE
        self.draft.branches.append(branch)

    def _rows_in_ohms(self, kind: str) -> list[Any]:
        self.network.per_unit = False
        rows = list(self._rows(kind))
        self.network.per_unit = True
        return rows

    def _line(
        self, name: str, sides: Sequence[tuple[Any, int | str]], ohms: complex, siemens: Sequence[complex]
    ) -> None:
        """Between unequal nominal voltages it has their ratio as a tap.

        The per-unit frames give it huge shunts instead, and no number at all if it has no impedance.
        """
        (f, at_from), (t, at_to) = (self._bus(*side) for side in sides)
        ratio, base = self.draft.buses[t].kv / self.draft.buses[f].kv, self.draft.buses[t].kv ** 2 / BASE_MVA
        branch = DraftBranch(name, f, t, ohms / base, (siemens[0] * base, siemens[1] * base))
        branch.tap, branch.closed = 0.0 if ratio == 1 else ratio, (at_from, at_to)
        branch.ratings = self.ratings.of(*(self._side(*side) for side in sides))
        self._add(branch, may_join=True)

    def _lines(self) -> None:
        for row in self._rows_in_ohms("lines"):
            shunts = complex(row.g1, row.b1), complex(row.g2, row.b2)
            self._line(_name(row), [(row, 1), (row, 2)], complex(row.r, row.x), shunts)

    def _tie_lines(self) -> None:
        """Two boundary lines in series, each with its shunt at its network's end."""
        halves = {row.Index: row for row in self._rows_in_ohms("boundary_lines")}
        for row in self._rows("tie_lines"):
            one, two = halves[row.boundary_line1_id], halves[row.boundary_line2_id]
            shunts = complex(one.g, one.b), complex(two.g, two.b)
            self._line(_name(row), [(one, ""), (two, "")], complex(one.r + two.r, one.x + two.x), shunts)

    def _transformers(self) -> None:
        for row in self._rows("2_windings_transformers"):
            (f, at_from), (t, at_to) = self._bus(row, 1), self._bus(row, 2)
            branch = _winding(row, "", f, t)
            branch.ratings = self.ratings.of(self._side(row, 1), self._side(row, 2), plate=row.rated_s)
            branch.closed = at_from, at_to
            self._add(branch)
        for row in self._rows("3_windings_transformers"):
            (one, _), (two, _), (three, _) = ends = [self._bus(row, side) for side in (1, 2, 3)]
            like = self.draft.buses[one]
            star = self.draft.add_bus(DraftBus(_name(row), row.rated_u0, area=like.area, zone=like.zone))
            self.draft.stars.append((star, one, two, three))
            for side, (bus, connected) in enumerate(ends, start=1):
                branch = _winding(row, side, bus, star)
                branch.ratings = self.ratings.of(self._side(row, side), plate=getattr(row, f"rated_s{side}"))
                branch.closed = connected, True
                self._add(branch)

    def _boundary_lines(self) -> None:
        """Half a tie line, to a node that stands for the grid beyond."""
        lone = []
        generation = {row.Index: row for row in self.network.get_boundary_lines_generation().itertuples()}
        for row in (row for row in self._rows("boundary_lines") if not row.paired):
            near, connected = self._bus(row)
            like = self.draft.buses[near]
            node = DraftBus(
                row.pairing_key or _name(row), like.kv, live=connected, area=like.area, zone=like.zone
            )
            node.load, (node.vmin, node.vmax) = complex(row.p0, row.q0) * BASE_MVA, STAR_BAND
            if row.Index in generation and row.bus_id in self.solved:
                node.load = -complex(row.boundary_p, row.boundary_q) * BASE_MVA
            elif source := generation.get(row.Index):
                node.load -= complex(source.target_p, _first_number(source.target_q, 0.0)) * BASE_MVA
            far = self.draft.add_bus(node)
            branch = DraftBranch(_name(row), near, far, complex(row.r, row.x), (complex(row.g, row.b), 0j))
            branch.ratings, branch.closed = self.ratings.of(self._side(row)), (connected, connected)
            self._add(branch, may_join=True)
            lone += [_name(row)] if connected else []
        self.draft.freeze("Lines to the boundary carry a fixed exchange", lone)

    def _connected(self, kind: str) -> Iterator[tuple[Any, DraftBus]]:
        return ((row, self.draft.buses[self.numbers[row.bus_id]]) for row in self._rows(kind) if row.bus_id)

    def _output(self, row: Any, p: float, q: float) -> complex:
        """What the load flow found the element to inject, or else what is planned for it."""
        found = (-row.p, -row.q) if row.bus_id in self.solved else (math.nan, math.nan)
        return complex(_first_number(found[0], p), _first_number(found[1], q, 0.0)) * BASE_MVA

    def _loads_and_shunts(self) -> None:
        for row, bus in self._connected("loads"):
            bus.load += complex(row.p0, row.q0) * BASE_MVA
        for row, bus in self._connected("shunt_compensators"):
            bus.shunt += complex(row.g, row.b) * BASE_MVA
        names = []
        for row, bus in self._connected("static_var_compensators"):
            planned = -row.target_q if row.regulating and row.regulation_mode == "REACTIVE_POWER" else 0.0
            bus.shunt += self._output(row, 0.0, planned) / abs(self.solved.get(row.bus_id, 1.0)) ** 2
            names.append(_name(row))
        self.draft.freeze("Static var compensators are fixed shunts", names)

    def _generators(self) -> None:
        moved, curved = 0.0, []
        for kind in ("generators", "batteries"):
            for row in self._rows(kind):
                unit = self._unit(row, self._output(row, row.target_p, row.target_q))
                unit.p_range = _range(row.min_p, row.max_p)
                if unit.vg is not None:
                    unit.output += self.unplaced.pop(row.bus_id, 0.0) * BASE_MVA
                moved += (unit.output.real - row.target_p * BASE_MVA) * unit.live
                curved += [unit.name] if unit.live and row.reactive_limits_kind == "CURVE" else []
        if abs(moved) > _MOVED_MW:
            self.draft.notes.append(
                f"The set-points do not balance, so the load flow changed generation by {moved:+.1f} MW."
            )
        self.draft.freeze("Reactive limits are read off the capability curve at the present output", curved)

    def _unit(self, row: Any, output: complex) -> DraftUnit:
        at_output = (row.min_q_at_p, row.max_q_at_p) if row.bus_id in self.solved else (math.nan, math.nan)
        q_range = _range(
            _first_number(at_output[0], row.min_q_at_target_p, row.min_q),
            _first_number(at_output[1], row.max_q_at_target_p, row.max_q),
        )
        number, live = self._bus(row)
        vg = self._set_point(row, output.imag, q_range) if live else None
        unit = DraftUnit(_name(row), number, output, vg, (output.real,) * 2, q_range, live)
        self.draft.units.append(unit)
        return unit

    def _set_point(self, row: Any, q: float, q_range: tuple[float, float]) -> float | None:
        """The voltage that a unit holds at its own bus, if it holds any."""
        if not getattr(row, "voltage_regulator_on", False):
            return None
        watched = row.regulated_bus_id or row.bus_id
        if row.bus_id in self.solved:
            on_target = abs(abs(self.solved.get(watched, math.inf)) - row.target_v) < _ON_TARGET
            if not on_target and _has_room(q, q_range):
                # The load flow overrules a set-point that is implausible, or that contradicts another.
                self.remote.append(_name(row))
                return None
        if watched == row.bus_id:
            return float(row.target_v)
        self.remote.append(_name(row))
        return abs(self.solved.get(row.bus_id, row.target_v))

    def _dc_links(self) -> None:
        for kind in ("vsc_converter_stations", "lcc_converter_stations"):
            for row, bus in self._connected(kind):
                if not self.solved:
                    cause = (
                        f"pypowsybl's load flow does not converge, so {quoted(_name(row))} has no known power"
                    )
                    raise refusal(self.draft.source, cause)
                if kind.startswith("vsc"):
                    self._unit(row, self._output(row, 0.0, row.target_q))
                else:
                    bus.load -= self._output(row, 0.0, 0.0)
        self.draft.freeze("DC links carry a fixed power", [_name(row) for row in self._rows("hvdc_lines")])

    def _choose_slacks(self) -> None:
        """In each island the file's own if it holds a voltage, or else the largest unit that can hold one."""
        terminals = self.network.get_extensions("slackTerminal")
        named = {self.numbers.get(bus) for bus in terminals.bus_id}
        island, slacks = self.draft.islands(), dict[int, DraftUnit]()
        reached = {island[self.numbers[bus]] for bus in self.solved}

        def fitness(unit: DraftUnit) -> tuple[bool, bool, float]:
            return (
                unit.bus in named,
                _has_room(unit.output.imag, unit.q_range),
                unit.p_range[1] - unit.p_range[0],
            )

        for unit in sorted(self.draft.units, key=fitness, reverse=True):
            if unit.live and unit.vg is not None and (island[unit.bus] in reached or not reached):
                slacks.setdefault(island[unit.bus], unit).slack = True
        # A slack never lets its voltage go, so one at its reactive limit must hold the voltage that it has.
        state = {self.numbers[bus]: abs(voltage) for bus, voltage in self.solved.items()}
        slack_buses, limited = {unit.bus for unit in slacks.values()} & state.keys(), []
        for unit in self.draft.units:
            if (
                unit.bus in slack_buses
                and unit.vg is not None
                and abs(unit.vg - state[unit.bus]) > _ON_TARGET
            ):
                unit.vg = state[unit.bus]
                limited.append(unit.name)
        self.draft.freeze(
            "A slack at its reactive limit holds its present voltage, not its set-point", limited
        )

    def _voltages(self, stored: dict[str, complex]) -> None:
        """The self-check goes by the file's own state if it is whole, and else by the fresh one."""
        self.draft.solved, state = bool(self.solved), self.solved
        if not self.solved:
            self.draft.notes.append("pypowsybl's own load flow does not converge on this network.")
        elif not self.solved.keys() <= stored.keys():
            self.draft.notes.append(
                "The file holds no full state, so that of pypowsybl's load flow stands in for it."
            )
        else:
            state = {bus: stored[bus] for bus in self.solved}
            if self.gap > _STALE:
                self.draft.notes.append(
                    f"pypowsybl's own load flow differs from the file's voltages by {self.gap:.2g} p.u."
                )
        for bus, voltage in state.items():
            self.draft.buses[self.numbers[bus]].voltage = voltage

    def _say_what_was_approximated(self) -> None:
        draft, limits = self.draft, self.network.get_voltage_angle_limits()
        draft.freeze("Remote or overruled regulation is fixed at the unit's own bus", self.remote)
        draft.freeze("Lines with no impedance join their buses, and have no rating or outage", self.shorted)
        draft.freeze(
            f"Branches with no impedance get a reactance of {_LEAST_REACTANCE:g} p.u.", self.stiffened
        )
        draft.freeze("Limits on angles are not watched", list(limits.index))
        draft.freeze(
            "Earthing switches are taken as open", [_name(row) for row, _ in self._connected("grounds")]
        )
        if "CURRENT" in self.ratings.kinds_used:
            draft.frozen.append("Ratings in amperes are taken as MVA at nominal voltage.")
        if "ACTIVE_POWER" in self.ratings.kinds_used:
            draft.frozen.append("Ratings in MW are taken as MVA.")


def _name(row: Any) -> str:
    return str(row.name or row.Index)


def _first_number(*choices: float) -> float:
    return next((float(choice) for choice in choices if not math.isnan(choice)), math.nan)


def _has_room(q: float, q_range: tuple[float, float]) -> bool:
    return min(abs(q - limit) for limit in q_range) > _ON_TARGET * BASE_MVA


def _range(low: float, high: float) -> tuple[float, float]:
    return (
        low * BASE_MVA if low > -_NO_LIMIT else -math.inf,
        high * BASE_MVA if high < _NO_LIMIT else math.inf,
    )


def _winding(row: Any, side: int | str, f: int, t: int) -> DraftBranch:
    """pypowsybl multiplies the first side's voltage by ρ∠α, where MATPOWER divides it by the tap."""
    r, x, g, b = (getattr(row, f"{part}{side}_at_current_tap") for part in "rxgb")
    tap, shift = 1 / getattr(row, f"rho{side}"), -math.degrees(getattr(row, f"alpha{side}"))
    return DraftBranch(_name(row), f, t, complex(r, x), (complex(g, b), 0j), tap, shift + 0.0)
