"""A pandapower network as checked tables of plain values, and a fresh network that is built from them.

pandapower itself would take the text "false" for true, and lets one blank spread through a whole sum.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np

from ...errors import GridleewayError
from ..contents import quoted, refusal

_PHASES = "p_a_mw p_b_mw p_c_mw q_a_mvar q_b_mvar q_c_mvar scaling"
_WARD = "ps_mw qs_mvar pz_mw qz_mvar"
ELEMENTS = {
    "bus": ("", "vn_kv"),
    "ext_grid": ("bus", "vm_pu va_degree"),
    "gen": ("bus", "p_mw vm_pu scaling"),
    "sgen": ("bus", "p_mw q_mvar scaling"),
    "load": ("bus", "p_mw q_mvar scaling"),
    "storage": ("bus", "p_mw q_mvar scaling"),
    "motor": ("bus", "pn_mech_mw loading_percent cos_phi efficiency_percent scaling"),
    "asymmetric_load": ("bus", _PHASES),
    "asymmetric_sgen": ("bus", _PHASES),
    "shunt": ("bus", "p_mw q_mvar step"),
    "ward": ("bus", _WARD),
    "xward": ("bus", f"{_WARD} r_ohm x_ohm vm_pu"),
    "svc": ("bus", "x_l_ohm x_cvar_ohm"),
    "ssc": ("bus", "r_ohm x_ohm"),
    "line": ("from_bus to_bus", "length_km r_ohm_per_km x_ohm_per_km c_nf_per_km g_us_per_km parallel"),
    "trafo": (
        "hv_bus lv_bus",
        "sn_mva vn_hv_kv vn_lv_kv vk_percent vkr_percent pfe_kw i0_percent shift_degree parallel",
    ),
    "trafo3w": ("hv_bus mv_bus lv_bus", "sn_hv_mva sn_mv_mva sn_lv_mva vn_hv_kv vn_mv_kv vn_lv_kv"),
    "impedance": ("from_bus to_bus", "rft_pu xft_pu rtf_pu xtf_pu sn_mva"),
    "tcsc": ("from_bus to_bus", "x_l_ohm x_cvar_ohm"),
    "dcline": ("from_bus to_bus", "p_mw loss_percent loss_mw vm_from_pu vm_to_pu"),
    "switch": ("bus", ""),
}
"""For each kind of element, the columns that name its buses, and those that must hold a number."""

SWITCHED = {"b": "bus", "l": "line", "t": "trafo", "t3": "trafo3w"}
SETTINGS = ("name", "version", "format_version", "sn_mva", "f_hz", "user_pf_options")
_LOOK_UPS = ("trafo_characteristic_table", "shunt_characteristic_table")
_BESIDE = ("res_bus", "q_capability_curve_table")
_CONVERTERS = ("vsc", "vsc_stacked", "vsc_bipolar", "b2b_vsc", "bi_vsc")
_POSITIVE = re.compile(r"vn_\w*kv|sn_\w*mva|vm_\w*pu|parallel|length_km")
_CHOICES = {
    "tap_side": ("hv", "mv", "lv"),
    "tap2_side": ("hv", "lv"),
    "tap_changer_type": ("Ratio", "Symmetrical", "Ideal", "Tabular"),
    "tap2_changer_type": ("Ratio", "Symmetrical", "Ideal", "Tabular"),
}
_FLAGS = re.compile(
    r"slack|controllable|tdpf|tap_at_star_point|reactive_capability_curve|\w+_dependency_table|tap2?_phase_shifter"
)
_NUMBERS = re.compile(r"\w+_(mw|mvar|mva|kw|kv|pu|percent|degree|celsius|km|ohm|ka|pos|neutral)|df|alpha")
_LARGEST_INDEX = 10**14


def is_read(name: str) -> bool:
    return name in ELEMENTS or name in _LOOK_UPS or name in _BESIDE or name in _CONVERTERS


@dataclass(frozen=True)
class ElementTable:
    where: str
    index: list[Any]
    columns: dict[str, list[Any]]  # None stands for every kind of blank

    @classmethod
    def of(
        cls, where: str, index: Sequence[object], columns: Sequence[tuple[object, Sequence[object]]]
    ) -> Self:
        named = {str(name): [_cell(cell) for cell in cells] for name, cells in columns}
        if len(named) < len(columns):
            raise refusal(where, "two columns have the same name")
        return cls(where, [_cell(label) for label in index], named)

    def fault(self, row: int, column: str, needed: str) -> GridleewayError:
        cell = self.columns[column][row]
        found = "empty" if cell is None else quoted(cell)
        return refusal(f"{self.where}, index {self.index[row]}", f"{column} is {found}, but must be {needed}")

    def cells(self, column: str) -> list[Any]:
        if column not in self.columns and self.index:
            raise refusal(self.where, f"there is no column {column}")
        return self.columns.get(column, [])

    def optional(self, column: str) -> list[Any]:
        return self.columns.get(column, [None] * len(self.index))

    def numbers(self, column: str, blank: float = math.nan) -> list[float]:
        for row, cell in enumerate(self.optional(column)):
            if not isinstance(cell, float | None):
                raise self.fault(row, column, "a number")
        return [blank if cell is None else cell for cell in self.optional(column)]

    def flags(self, column: str, *, needed: bool = False) -> list[bool]:
        cells = self.cells(column) if needed else self.optional(column)
        for row, cell in enumerate(cells):
            if cell not in (True, False) and (needed or cell is not None):
                raise self.fault(row, column, "true or false")
        return [bool(cell) for cell in cells]

    def texts(self, column: str) -> list[str]:
        cells = self.optional(column)
        return [f"{cell:.15g}" if isinstance(cell, float) else str(cell or "").strip() for cell in cells]

    def rows_by_index(self) -> dict[int, int]:
        rows: dict[int, int] = {}
        for row, label in enumerate(self.index):
            if type(label) is not float or not label.is_integer() or not 0 <= label <= _LARGEST_INDEX:
                raise refusal(self.where, f"the index {quoted(label)} is not a whole number from 0 up")
            if rows.setdefault(int(label), row) != row:
                raise refusal(self.where, f"the index {label:.0f} is used twice")
        self.index[:] = map(int, self.index)
        return rows


def _cell(cell: Any) -> object:
    """A float, a flag, text or None. No object of the network's, or of a file's making, goes further."""
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if isinstance(cell, Real):
        number = float(cell) if abs(cell) < 1e308 else math.inf if cell > 0 else -math.inf  # type: ignore[operator]
        return None if cell != cell else number
    if isinstance(cell, str):
        return str(cell)
    return None if cell is None or type(cell).__name__ in ("NAType", "NaTType") else "(an object)"


def tables_of(source: str, network: Mapping[str, Any]) -> tuple[dict[str, ElementTable], dict[str, object]]:
    """Copies of a network object's tables, and its settings."""
    tables = {
        name: ElementTable.of(
            f"{source}, table {quoted(name)}",
            frame.index.tolist(),
            [(column, cells.tolist()) for column, cells in frame.items()],
        )
        for name, frame in network.items()
        if hasattr(frame, "columns") and (is_read(name) or not name.startswith(("res_", "_")))
    }
    return tables, {name: network[name] for name in SETTINGS if name in network}


def fresh_network(
    library: Any, source: str, tables: dict[str, ElementTable], settings: Mapping[str, object]
) -> Any:
    """A network in which every element's index is its row: pandapower sizes arrays by the largest index."""
    import pandas as pd

    for name in ELEMENTS:
        tables.setdefault(name, ElementTable(f"{source}, table {quoted(name)}", [], {}))
    rows = {name: tables[name].rows_by_index() for name in ELEMENTS}
    if not rows["bus"]:
        raise refusal(source, "the network has no buses")
    network = library.create_empty_network(add_stdtypes=False)
    network.update(_checked_settings(source, settings, library.__format_version__))
    _refuse_what_has_no_equivalent(tables)
    for name in (*ELEMENTS, *_LOOK_UPS):
        if name in tables and tables[name].index:
            references = _references(name, tables, rows) if name in ELEMENTS else {}
            network[name] = pd.DataFrame(_typed(name, tables[name], network.get(name)) | references)
    return network


def _checked_settings(source: str, settings: Mapping[str, object], newest: str) -> dict[str, object]:
    checked: dict[str, object] = {}
    for name in ("sn_mva", "f_hz"):
        checked[name] = number = _cell(settings.get(name))
        if not isinstance(number, float) or not 0 < number < math.inf:
            raise refusal(source, f"the network's {name} is not a number above 0")
    for name in ("version", "format_version"):
        checked[name] = version = str(settings.get(name, settings.get("version")))
        if _release(version) < (2, 0):  # the first releases had other units and signs
            raise refusal(source, f"the network's {name} is {quoted(version)}, where 2.0 or later is needed")
    if _release(str(checked["format_version"])) > _release(newest) and "format_version" in settings:
        raise refusal(
            source,
            f"format {quoted(checked['format_version'])} is newer than your pandapower reads, so update it",
        )
    return checked


def _release(version: str) -> tuple[int, ...]:
    known = re.match(r"(\d{1,4})\.(\d{1,4})", version)
    return tuple(map(int, known.groups())) if known else ()


def _refuse_what_has_no_equivalent(tables: Mapping[str, ElementTable]) -> None:
    def refuse(name: str, rows: Sequence[bool], what: str) -> None:
        table = tables[name]
        for label, live, found in zip(table.index, table.flags("in_service", needed=True), rows, strict=True):
            if live and found:
                shown = f"{label:.0f}" if isinstance(label, float) else label
                raise refusal(f"{table.where}, index {shown}", f"{what} cannot be modelled")

    for name in _CONVERTERS:
        if name in tables:
            refuse(name, [True] * len(tables[name].index), "a converter to a DC grid")
    there, back = (
        np.array([tables["impedance"].numbers(f"{part}{way}_pu", 0.0) for part in "rx"])
        for way in ("ft", "tf")
    )
    differs = ~np.isclose(there, back, rtol=1e-12, atol=0).all(axis=0)
    refuse("impedance", differs.tolist(), "a series impedance that differs by direction")
    for name in ("trafo", "trafo3w"):
        by_object = tables[name].flags("tap_dependent_impedance")
        refuse(name, by_object, "a tap_dependent_impedance that is not in a trafo_characteristic_table")


def _references(
    name: str, tables: Mapping[str, ElementTable], rows: Mapping[str, Mapping[int, int]]
) -> dict[str, Any]:
    table = tables[name]

    def rows_in(column: str, targets: Sequence[str]) -> Any:
        cells = table.cells(column)
        for row, (cell, target) in enumerate(zip(cells, targets, strict=True)):
            if type(cell) is not float or cell not in rows[target]:
                raise table.fault(row, column, f"the index of a {target}")
        return np.array(
            [rows[target][cell] for cell, target in zip(cells, targets, strict=True)], dtype=np.int64
        )

    found = {column: rows_in(column, ["bus"] * len(table.index)) for column in ELEMENTS[name][0].split()}
    if name == "switch":
        for row, kind in enumerate(table.cells("et")):
            if kind not in SWITCHED:
                raise table.fault(row, "et", "b, l, t or t3")
        targets = [SWITCHED[kind] for kind in table.cells("et")]
        found["element"] = rows_in("element", targets)
        for row, (bus, target, at) in enumerate(
            zip(table.cells("bus"), targets, found["element"], strict=True)
        ):
            ends = [tables[target].cells(column)[at] for column in ELEMENTS[target][0].split()]
            if ends and bus not in ends and not table.flags("closed", needed=True)[row]:
                raise table.fault(row, "bus", f"at one end of its {target}")
    return found


def _typed(name: str, table: ElementTable, empty: Any) -> dict[str, Any]:
    """The columns by the types of pandapower's own empty table, or else by their names."""
    state, needed = "closed" if name == "switch" else "in_service", ELEMENTS.get(name, ("", ""))[1].split()
    columns: dict[str, Any] = {}
    for column, cells in table.columns.items():
        kind = empty[column].dtype.kind if empty is not None and column in empty else ""
        if kind == "b" or _FLAGS.fullmatch(column):
            columns[column] = np.array(table.flags(column))
        elif kind in ("f", "i", "u") or _NUMBERS.fullmatch(column) or {type(c) for c in cells} == {float}:
            columns[column] = np.array(table.numbers(column))
        else:
            columns[column] = np.array([None] * len(cells) if column == "geo" else cells, dtype=object)
        for row, cell in enumerate(cells if column in _CHOICES else ()):
            if cell not in (None, "", "nan", "None", *_CHOICES[column]):
                raise table.fault(row, column, f"one of {', '.join(_CHOICES[column])}")
    if name in ELEMENTS:
        columns[state] = np.array(table.flags(state, needed=True))
    for column in needed:
        table.cells(column)
        numbers = np.array(table.numbers(column))
        positive = bool(_POSITIVE.fullmatch(column))
        broken = ~np.isfinite(numbers) | (positive & (numbers <= 0))
        for row in np.flatnonzero(broken & (columns[state] | (name == "bus")))[:1].tolist():
            raise table.fault(row, column, "a number above 0" if positive else "a number")
        columns[column] = np.where(broken, 1.0, numbers)  # out of service, where pandapower multiplies by 0
    return columns
