"""From a pandapower network to a case.

Admittances and net loads are those of pandapower's own power flow, so every tap changer and transformer
model is its own. Indices, names and limits come from the network's tables: that power flow merges and adds
buses, and writes placeholders for limits.
"""

import cmath
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from typing import Any

import numpy as np

from .. import columns as col
from ..contents import Contents, listed, quoted, refusal
from ..decode import library_errors
from ..imported import STAR_BAND
from .convert import contents_of
from .draft import UNKNOWN, DraftBranch, DraftBus, DraftNetwork, DraftUnit
from .library import PANDAPOWER, cause_of
from .pandapower_tables import ELEMENTS, ElementTable, fresh_network, is_read, tables_of

_MODEL_OPTIONS: dict[str, tuple[object, ...]] = {
    "trafo_model": ("t", "pi"),
    "trafo3w_losses": ("hv", "mv", "lv", "star"),
    "calculate_voltage_angles": (True, False, "auto"),
    "voltage_depend_loads": (True, False),
    "consider_line_temperature": (True, False),
    "neglect_open_switch_branches": (True, False),
}
"""The options of `user_pf_options` that say what the network is, beside `switch_rx_ratio`."""
_UNAPPLIED_OPTIONS = ("distributed_slack", "tdpf", "enforce_p_lims")
_PLACEHOLDER_BAND = (0.0, 2.0)  # what `create_bus` fills in
_PLACEHOLDER_KA = 9999.0  # from here up, a converter's word for no rating
_STALE = 1e-4  # p.u. between stored and fresh results
_ITERATIONS = 30


def read_network(network: Any) -> tuple[str, Contents]:
    """The name and contents of a network object, which is only read."""
    name = str(network.get("name") or "").strip() or "network"
    with warnings.catch_warnings(action="ignore"):
        return name, convert_network(name, *tables_of(name, network))


def convert_network(
    source: str, tables: dict[str, ElementTable], settings: Mapping[str, object], notes: Sequence[str] = ()
) -> Contents:
    library = PANDAPOWER.imported(source)
    network = fresh_network(library, source, tables, settings)
    draft = DraftNetwork(source, "pandapower", network.sn_mva, notes=list(notes))
    draft.solved = _solve(library, network, _options(draft, settings.get("user_pf_options")), source)
    with library_errors(source, "pandapower's model of this network is incomplete"):
        return _FromPandapower(draft, tables, network).contents()


def _options(draft: DraftNetwork, given: object) -> dict[str, object]:
    given = given if isinstance(given, dict) else {}
    options = {name: given[name] for name in (*_MODEL_OPTIONS, "switch_rx_ratio") if name in given}
    for name, value in options.items():
        if not (value in _MODEL_OPTIONS[name] if name in _MODEL_OPTIONS else isinstance(value, int | float)):
            raise refusal(draft.source, f"the power flow option {name} cannot be {quoted(value)}")
    unapplied = [name for name in _UNAPPLIED_OPTIONS if given.get(name)]
    draft.freeze("Power flow options that are not applied", unapplied)
    return options


def _solve(library: Any, network: Any, options: Mapping[str, object], source: str) -> bool:
    """Whether pandapower's power flow converges. It leaves its model in the network either way."""
    if not (
        network.ext_grid.in_service.any() or (network.gen.in_service & network.gen.get("slack", False)).any()
    ):
        raise refusal(source, "the network has no external grid or slack generator in service")
    try:
        library.convert_format(network)
        library.runpp(network, numba=False, lightsim2grid=False, max_iteration=_ITERATIONS, **options)
    except library.LoadflowNotConverged:
        return False
    except Exception as error:  # it answers a network that it cannot use with any kind
        raise refusal(source, f"pandapower cannot use this network ({cause_of(error)})") from error
    return True


class _FromPandapower:
    """`network` is the fresh one, whose indices are rows. `tables` have the user's."""

    def __init__(self, draft: DraftNetwork, tables: dict[str, ElementTable], network: Any) -> None:
        self.draft, self.tables, self.network = draft, tables, network
        self.bus, self.branch = network._ppc["bus"].real, network._ppc["branch"].real
        self.look_up = network._pd2ppc_lookups
        self.numbers: list[int] = tables["bus"].index
        self.own_rows = set(self.look_up["bus"].tolist())  # the model's other buses are open ends
        self.extra_bus, self.extra_branch = (
            import_module(f"pandapower.pypower.idx_{t}") for t in ("bus", "brch")
        )

    def contents(self) -> Contents:
        self._buses()
        self._loads()
        self._generators()
        self._static_generators()
        self._dc_lines()
        self._lines()
        self._transformers()
        self._three_winding_transformers()
        self._impedances()
        self._extended_wards()
        self._switches()
        self._facts()
        self._stored_results()
        self._unread()
        return contents_of(self.draft)

    def _elements(self, kind: str) -> Iterator[tuple[int, str, list[int], bool]]:
        """Each one's row, name and bus numbers, and whether it is in service or closed."""
        table = self.tables[kind]
        buses = zip(*(table.cells(column) for column in ELEMENTS[kind][0].split()), strict=True)
        states = table.flags("closed" if kind == "switch" else "in_service")
        for row, (name, at, live) in enumerate(zip(table.texts("name"), buses, states, strict=True)):
            yield row, name or f"{kind} {table.index[row]}", [int(number) for number in at], live

    def _voltage(self, row: int) -> complex:
        """Of a bus of the fresh network, or of one that pandapower added."""
        vm, va = self.bus[self.look_up["bus"][row], [col.VM, col.VA]]
        return cmath.rect(vm, math.radians(va)) if self.draft.solved and math.isfinite(vm + va) else UNKNOWN

    def _buses(self) -> None:
        table, buses, first = self.tables["bus"], self.draft.buses, dict[int, int]()
        names, zones, live = table.texts("name"), table.texts("zone"), table.flags("in_service")
        kv, vmin, vmax = (table.numbers(column) for column in ("vn_kv", "min_vm_pu", "max_vm_pu"))
        for row, number in sorted(enumerate(self.numbers), key=lambda pair: pair[1]):
            low = math.nan if vmin[row] == _PLACEHOLDER_BAND[0] else vmin[row]
            high = math.nan if vmax[row] == _PLACEHOLDER_BAND[1] else vmax[row]
            buses[number] = DraftBus(
                names[row], kv[row], self._voltage(row), low, high, live[row], zone=zones[row]
            )
            merged_with = first.setdefault(self.look_up["bus"][row], number)
            if merged_with == number:
                continue
            if buses[merged_with].kv != kv[row]:
                raise refusal(
                    self.draft.source, f"a closed switch joins buses {merged_with} and {number} of unequal kV"
                )
            self.draft.links.append((merged_with, number))
        self.number_of = first  # for a row of the model's bus table

    def _loads(self) -> None:
        """All fixed injections and shunts. The constant-impedance part of a load is exactly a shunt."""
        extra, by_current = self.extra_bus, []
        for row, number in self.number_of.items():
            cells, bus = self.bus[row], self.draft.buses[number]
            power = cells[[col.PD, col.QD]]
            current, impedance = cells[[extra.CID_P, extra.CID_Q]], cells[[extra.CZD_P, extra.CZD_Q]]
            vm = abs(bus.voltage) if cmath.isfinite(bus.voltage) else 1.0
            bus.load = complex(*power * (1 - current - impedance + current * vm))
            bus.shunt = complex(*cells[[col.GS, col.BS]]) + complex(*power * impedance).conjugate()
            if (power * current).any():
                by_current.append(f"bus {number}")
        self.draft.freeze("Constant-current loads are fixed at their present power", by_current)
        for kind in ("load", "sgen", "storage", "motor", "ward", "xward"):  # the model has none at a dead bus
            power = self.tables[kind].numbers(
                {"motor": "pn_mech_mw"}.get(kind, "ps_mw" if "ward" in kind else "p_mw")
            )
            for row, _, (number,), live in self._elements(kind):
                if live and self._is_cut_off(self.network[kind].bus.iat[row]):
                    self.draft.buses[number].load += -power[row] if kind == "sgen" else power[row]
        unbalanced = [self._elements(kind) for kind in ("asymmetric_load", "asymmetric_sgen")]
        names = [name for elements in unbalanced for _, name, _, live in elements if live]
        self.draft.freeze("Unbalanced loads and generators count as balanced", names)

    def _is_cut_off(self, row: int) -> bool:
        return bool(self.bus[self.look_up["bus"][row], col.BUS_TYPE] == col.ISOLATED)

    def _ranges(self, kind: str, low: str, high: str) -> list[tuple[float, float]]:
        table = self.tables[kind]
        return list(zip(table.numbers(low, -math.inf), table.numbers(high, math.inf), strict=True))

    def _results(self, kind: str, column: str) -> list[float]:
        if not self.draft.solved:
            return [0.0] * len(self.tables[kind].index)
        return np.nan_to_num(self.network[f"res_{kind}"][column].to_numpy(float)).tolist()

    def _generators(self) -> None:
        for kind in ("ext_grid", "gen"):
            table = self.tables[kind]
            vg, angle, slack = table.numbers("vm_pu"), table.numbers("va_degree"), table.flags("slack")
            planned = np.multiply(table.numbers("p_mw", 0.0), table.numbers("scaling", 1.0)).tolist()
            p, q = self._results(kind, "p_mw"), self._results(kind, "q_mvar")
            p_ranges, q_ranges = (
                self._ranges(kind, "min_p_mw", "max_p_mw"),
                self._reactive_ranges(kind, planned),
            )
            bands = self._ranges(kind, "min_vm_pu", "max_vm_pu")
            for row, name, (number,), live in self._elements(kind):
                is_slack, bus = kind == "ext_grid" or slack[row], self.draft.buses[number]
                output = complex(p[row] if is_slack and self.draft.solved else planned[row], q[row])
                unit = DraftUnit(name, number, output, vg[row], p_ranges[row], q_ranges[row], live, is_slack)
                self.draft.units.append(unit)
                if live and kind == "ext_grid" and not self.draft.solved:
                    bus.voltage = cmath.rect(vg[row], math.radians(angle[row]))
                if live and bands[row][0] > _PLACEHOLDER_BAND[0]:
                    bus.vmin = float(np.fmax(bus.vmin, bands[row][0]))
                if live and bands[row][1] < _PLACEHOLDER_BAND[1]:
                    bus.vmax = float(np.fmin(bus.vmax, bands[row][1]))

    def _reactive_ranges(self, kind: str, output: Sequence[float]) -> list[tuple[float, float]]:
        table, ranges = self.tables[kind], self._ranges(kind, "min_q_mvar", "max_q_mvar")
        curves = self.tables.get("q_capability_curve_table", ElementTable("", [], {}))
        columns = ("id_q_capability_curve", "p_mw", "q_min_mvar", "q_max_mvar")
        points, names = np.array([curves.numbers(column) for column in columns]).T, []
        used, ids = (
            table.flags("reactive_capability_curve"),
            self.network[kind].get("id_q_capability_characteristic"),
        )
        for row, name, _, live in self._elements(kind):
            if used[row] and live:
                _, p, least, most = points[points[:, 0] == ids.to_numpy(float, na_value=np.nan)[row]].T
                if not p.size:
                    raise refusal(self.draft.source, f"the capability curve of {quoted(name)} is missing")
                order = np.argsort(p)
                low, high = (float(np.interp(output[row], p[order], q[order])) for q in (least, most))
                ranges[row] = low, high
                names.append(name)
        self.draft.freeze("Reactive limits are read off the capability curve at the present output", names)
        return ranges

    def _static_generators(self) -> None:
        """One that can be dispatched is a generator. The others stay part of their bus's net load."""
        table = self.tables["sgen"]
        p, q, scaling = (table.numbers(column) for column in ("p_mw", "q_mvar", "scaling"))
        controllable, ranges = table.flags("controllable"), self._ranges("sgen", "min_p_mw", "max_p_mw")
        for row, name, (number,), live in self._elements("sgen"):
            if live and controllable[row] and all(map(math.isfinite, ranges[row])):
                output = complex(p[row], q[row]) * scaling[row]
                self.draft.buses[number].load += output
                self.draft.units.append(
                    DraftUnit(name, number, output, None, ranges[row], (output.imag,) * 2)
                )

    def _dc_lines(self) -> None:
        table, names = self.tables["dcline"], []
        sent, share, fixed = (
            np.array(table.numbers(column)) for column in ("p_mw", "loss_percent", "loss_mw")
        )
        received = abs(sent) * (1 - share / 100) - fixed
        for at, end in enumerate(("from", "to")):
            p = np.where((sent > 0) == (end == "from"), -abs(sent), received).tolist()
            q, vg = self._results("dcline", f"q_{end}_mvar"), table.numbers(f"vm_{end}_pu")
            ranges = self._ranges("dcline", f"min_q_{end}_mvar", f"max_q_{end}_mvar")
            for row, name, buses, live in self._elements("dcline"):
                output, p_range = complex(p[row], -q[row]), (p[row], p[row])
                self.draft.units.append(
                    DraftUnit(name, buses[at], output, vg[row], p_range, ranges[row], live)
                )
                names += [name] if live and end == "from" else []
        self.draft.freeze("DC lines carry a fixed power", names)

    def _add_branch(self, kind: str, row: int, name: str, ends: Sequence[int], rating: float) -> None:
        """`row` counts among the model's branches of this kind."""
        cells, extra = self.branch[self.look_up["branch"][kind][0] + row], self.extra_branch
        at_from = complex(cells[extra.BR_G], cells[col.BR_B]) / 2
        at_to = at_from + complex(cells[extra.BR_G_ASYM], cells[extra.BR_B_ASYM]) / 2
        # pandapower moves an open end to a bus of its own. A bus out of service opens only a line's end.
        attached = [int(cells[end]) in self.own_rows for end in (col.F_BUS, col.T_BUS)]
        blocked = any(on and not self.draft.buses[end].live for on, end in zip(attached, ends, strict=True))
        live = bool(cells[col.BR_STATUS]) and not blocked
        self.draft.branches.append(
            DraftBranch(
                name,
                ends[0],
                ends[1],
                complex(cells[col.BR_R], cells[col.BR_X]),
                (at_from, at_to),
                tap=float(cells[col.TAP]) if kind.startswith("trafo") else 0.0,
                shift=float(cells[col.SHIFT]),
                ratings=(rating if math.isfinite(rating) else 0.0, 0.0),
                closed=(live and attached[0], live and attached[1]),
            )
        )

    def _allowed(self, kind: str) -> np.ndarray:
        """The share of its rating that each element may carry, times its number in parallel."""
        table = self.tables[kind]
        percent = np.array(table.numbers("max_loading_percent", 100.0))
        share = np.where(percent == 0, 1.0, percent / 100)  # pandapower writes 0 where none was given
        return share * table.numbers("df", 1.0) * table.numbers("parallel", 1.0)

    def _mva(self, number: int, ka: float) -> float:
        return math.sqrt(3) * self.draft.buses[number].kv * ka

    def _lines(self) -> None:
        ka, allowed, rated = self.tables["line"].numbers("max_i_ka"), self._allowed("line"), False
        for row, name, ends, _ in self._elements("line"):
            rating = self._mva(ends[0], ka[row]) * allowed[row] if ka[row] < _PLACEHOLDER_KA else 0.0
            self._add_branch("line", row, name, ends, rating)
            rated |= bool(rating)
        if rated:
            self.draft.frozen.append("Ratings in amperes are taken as MVA at nominal voltage.")

    def _transformers(self) -> None:
        ratings = self._allowed("trafo") * self.tables["trafo"].numbers("sn_mva")
        for row, name, ends, _ in self._elements("trafo"):
            self._add_branch("trafo", row, name, ends, ratings[row])

    def _added_bus(self, kind: str, row: int, name: str, beside: int, live: bool) -> int:
        at, like = self.look_up["aux"][kind][row], self.draft.buses[beside]
        shunt = complex(*self.bus[self.look_up["bus"][at], [col.GS, col.BS]])
        return self.draft.add_bus(
            DraftBus(name, like.kv, self._voltage(at), *STAR_BAND, live=live, shunt=shunt, zone=like.zone)
        )

    def _three_winding_transformers(self) -> None:
        table, allowed = self.tables["trafo3w"], self._allowed("trafo3w")
        ratings = [allowed * table.numbers(f"sn_{side}_mva") for side in ("hv", "mv", "lv")]
        for row, name, (high, middle, low), live in self._elements("trafo3w"):
            star = self._added_bus("trafo3w", row, name, high, live)
            self.draft.stars.append((star, high, middle, low))
            for winding, ends in enumerate(((high, star), (star, middle), (star, low))):
                self._add_branch(
                    "trafo3w", row + winding * len(table.index), name, ends, ratings[winding][row]
                )

    def _impedances(self) -> None:
        ratings = self.tables["impedance"].numbers("sn_mva")
        for row, name, ends, _ in self._elements("impedance"):
            self._add_branch("impedance", row, name, ends, ratings[row])

    def _extended_wards(self) -> None:
        vg = self.tables["xward"].numbers("vm_pu")
        for row, name, (number,), live in self._elements("xward"):
            inside = self._added_bus("xward", row, name, number, live)
            self._add_branch("xward", row, name, (number, inside), 0.0)
            self.draft.units.append(DraftUnit(name, inside, 0j, vg[row], (0.0, 0.0), live=live))

    def _switches(self) -> None:
        table, unwatched = self.tables["switch"], []
        kinds, ka, far = table.texts("et"), table.numbers("in_ka"), table.numbers("element")
        has_impedance = np.asarray(self.network._impedance_bb_switches, dtype=bool)
        among = np.cumsum(has_impedance) - 1
        for row, name, (number,), closed in self._elements("switch"):
            if kinds[row] == "b" and has_impedance[row]:
                self._add_branch(
                    "switch", among[row], name, (number, int(far[row])), self._mva(number, ka[row])
                )
            elif closed and 0 < ka[row] < _PLACEHOLDER_KA:
                unwatched.append(name)
        self.draft.freeze("The ratings of switches with no impedance are not watched", unwatched)

    def _facts(self) -> None:
        names = []
        for kind in ("svc", "ssc", "tcsc"):
            present = self._results(kind, "x_ohm" if kind == "tcsc" else "q_mvar")
            for row, name, ends, live in self._elements(kind):
                bus = self.draft.buses[ends[0]]
                if live and not self.draft.solved:
                    cause = f"pandapower's power flow does not converge, so {quoted(name)} has no known state"
                    raise refusal(self.draft.source, cause)
                if not live or not cmath.isfinite(bus.voltage):
                    continue
                names.append(name)
                if kind == "tcsc":
                    reactance = present[row] * self.draft.base_mva / bus.kv**2
                    self.draft.branches.append(DraftBranch(name, ends[0], ends[1], 1j * reactance))
                elif kind == "svc":
                    bus.shunt -= 1j * present[row] / abs(bus.voltage) ** 2
                else:
                    bus.load += 1j * present[row]
        self.draft.freeze("FACTS devices are fixed at their present state", names)

    def _stored_results(self) -> None:
        """The self-check goes by the network's own results if it has them, and else by the fresh ones."""
        table, buses = self.tables.get("res_bus", ElementTable("", [], {})), self.draft.buses
        polar = zip(table.index, table.numbers("vm_pu"), table.numbers("va_degree"), strict=True)
        stored = {
            n: cmath.rect(vm, math.radians(va)) for n, vm, va in polar if vm > 0 and math.isfinite(vm + va)
        }
        supplied = [number for row, number in enumerate(self.numbers) if not self._is_cut_off(row)]
        if not self.draft.solved:
            self.draft.notes.append("pandapower's own power flow does not converge on this network.")
        elif not all(number in stored for number in supplied):
            if stored:  # one that was never solved is ordinary
                self.draft.notes.append(
                    "The network's results leave out some buses, so pandapower solved it again."
                )
        else:
            gap = max(abs(stored[number] - buses[number].voltage) for number in supplied)
            for number in supplied:
                buses[number].voltage = stored[number]
            if gap > _STALE:
                self.draft.notes.append(
                    f"The network's results are out of date, or from other options or another pandapower: a "
                    f"fresh runpp differs by up to {gap:.2g} p.u."
                )

    def _unread(self) -> None:
        controllers = self.tables.get("controller")
        if controllers and (count := sum(controllers.flags("in_service"))):
            self.draft.frozen.append(
                f"Controllers do not act ({count} in service): taps and set-points are fixed."
            )
        unknown = [
            name
            for name, table in self.tables.items()
            if not is_read(name)
            and any(table.optional("in_service"))
            and {"bus", "from_bus"} & set(table.columns)
        ]
        self.draft.freeze("Tables of elements that are not modelled", unknown)
        if costs := [
            name for name in ("poly_cost", "pwl_cost") if name in self.tables and self.tables[name].index
        ]:
            self.draft.notes.append(f"Not read, and left out when the case is saved: {listed(costs)}.")
