"""Tables with named columns, laid out as matpowercaseframes saves them in CSV files and workbooks.

Its own readers drop a table's first column unseen, go by position, and round the last digit, so the
cells are read here.
"""

import math
import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from . import columns as col
from .caps import MAX_CELLS
from .contents import Contents, Origin, listed, quoted, refusal

Row = tuple[int, Sequence[object]]
"""The number by which a user finds the row, and its cells."""

_FIRST_COLUMNS = {"gencost": "MODEL", "dclinecost": "MODEL", "dcline": "F_BUS"}
_COST_COLUMNS = ("MODEL", "STARTUP", "SHUTDOWN", "NCOST")
_NAME_LISTS = ("bus_name", "gen_name", "branch_name")
_KNOWN = ("info", *col.NAMES, *_FIRST_COLUMNS, *_NAME_LISTS)
_INDEX_HEADINGS = ("", "BUS", "GEN", "BRANCH", "GENNAME", "UNNAMED0")  # over pandas' row labels
_NUMBER = re.compile(r"[-+]?((\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|inf(inity)?|nan)", re.ASCII | re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class Sheet:
    title: str  # a file's stem or a sheet's name
    place: str  # such as `bus.csv`
    unit: str  # what its rows are called
    rows: Callable[[], Iterable[Row]]

    def at(self, number: int) -> str:
        return f"{self.place}, {self.unit} {number}"


def heading(cell: object) -> str:
    """A column's name without the differences that typing brings: case, spaces, underscores."""
    return re.sub(r"[\W_]", "", "" if cell is None else str(cell)[:100]).upper()


def column_order(table: str, headings: Sequence[object], where: str) -> list[int | None]:
    """Where each of MATPOWER's columns stands among `headings`. A missing optional one is `None`."""
    found, order = [heading(cell) for cell in headings], []
    for name in col.NAMES[table]:
        if found.count(heading(name)) > 1:
            raise refusal(where, f"the {table} table has two columns named {name}")
        order.append(found.index(heading(name)) if heading(name) in found else None)
    while order and order[-1] is None:
        order.pop()
    is_version_1 = table == "branch" and len(order) <= col.ANGMIN
    for position, name in enumerate(col.NAMES[table][: col.ANGMIN if is_version_1 else col.REQUIRED[table]]):
        if position >= len(order) or order[position] is None:
            raise refusal(where, f"the {table} table has no column named {name}")
    return order


def unread_columns(table: str, names: Sequence[str]) -> list[str]:
    note = "Columns of the {} table that are not read, and left out when the case is saved: {}."
    return [note.format(table, listed(names))] if names else []


def read_sheets(sheets: Sequence[Sheet], source: str, chosen: Sheet | None = None) -> Contents:
    """The case in these sheets. `chosen` picks one if prefixes or suffixes tell several apart."""
    tables = _one_case(sheets, source, chosen)
    reader = _Reader()
    for name, sheet in tables.items():
        if name == "info":
            reader.read_info(sheet)
        elif name in col.NAMES or name in _FIRST_COLUMNS:
            reader.read_table(name, sheet)
        elif name in _NAME_LISTS:
            reader.read_names(name, sheet)
    if "baseMVA" not in reader.fields:
        raise refusal(source, "the info table has no row for baseMVA")
    reader.numbers.require_one_decimal_mark()
    if unread := [sheet.title for name, sheet in tables.items() if name not in _KNOWN]:
        reader.notes.append(
            f"Tables that are not modelled, and left out when the case is saved: {listed(unread)}."
        )
    return Contents(Origin(source, reader.rows), reader.fields, notes=tuple(reader.notes))


def _one_case(sheets: Sequence[Sheet], source: str, chosen: Sheet | None) -> dict[str, Sheet]:
    titled: dict[str, Sheet] = {}
    for sheet in sheets:
        if titled.setdefault(title := sheet.title.strip().lower(), sheet) is not sheet:
            raise refusal(source, f"two tables are named {quoted(title)}")
    cases = []
    for title in titled:
        for match in re.finditer("bus", title):
            prefix, suffix = title[: match.start()], title[match.end() :]
            tables = {
                name.removeprefix(prefix).removesuffix(suffix): sheet
                for name, sheet in titled.items()
                if name.startswith(prefix) and name.endswith(suffix)
            }
            if {"info", "bus", "gen", "branch"} <= tables.keys():
                cases.append(tables)
    if not cases:
        raise refusal(source, "a case needs tables named info, bus, gen and branch")
    if chosen is not None:
        # Otherwise opening `bus copy.csv` would show the case in `bus.csv`.
        cases = [tables for tables in cases if any(tables.get(name) is chosen for name in _KNOWN)]
        if not cases:
            raise refusal(chosen.place, "this is not one of the tables of a case in its folder")
    if len(cases) > 1:
        raise refusal(
            source, f"there are several cases, with {listed([case['bus'].title for case in cases])}"
        )
    return cases[0]


class _Numbers:
    """Reads cells as numbers, with either decimal mark as long as the whole case keeps to one."""

    def __init__(self) -> None:
        self._first: dict[str, tuple[str, str]] = {}  # for each mark, where it was first seen and in what
        self._comma_is_decimal = False

    def read(self, cell: object, sheet: Sheet, number: int, column: object) -> float:
        if isinstance(cell, float | int):
            return float(cell)
        text = "" if cell is None else str(cell).strip().replace("−", "-")
        if not text:
            return math.nan
        if len(text) > 400 or not _NUMBER.fullmatch(text):
            raise refusal(sheet.at(number), f"{quoted(cell)} under {quoted(column)} is not a number")
        if "," in text:
            self._first.setdefault(",", (sheet.at(number), text))
            self._comma_is_decimal = self._comma_is_decimal or not _THOUSANDS.fullmatch(text)
        elif "." in text and "." not in self._first:
            self._first["."] = (sheet.at(number), text)
        return float(text.replace(",", "."))

    def require_one_decimal_mark(self) -> None:
        if "," in self._first and ("." in self._first or not self._comma_is_decimal):
            where, text = self._first[","]
            cause = "could hold a thousands separator: use one decimal mark in all tables, and no separators"
            raise refusal(where, f"{quoted(text)} or another number {cause}")


class _Reader:
    def __init__(self) -> None:
        self.fields: dict[str, object] = {"version": "2"}
        self.rows: dict[str, tuple[str, Sequence[int]]] = {}
        self.notes: list[str] = []
        self.numbers = _Numbers()

    def read_info(self, sheet: Sheet) -> None:
        keys = {heading(key): key for key in ("version", "baseMVA", "f", "et", "success")}
        seen = set()
        for number, cells in _filled(sheet):
            labels = [keys[label] for label in map(heading, cells) if label in keys]
            values = [cell for cell in cells if _is_number(cell)]
            if not labels or (not values and labels[0] not in ("version", "baseMVA")):
                continue
            if labels[0] in seen or len(values) != 1:
                raise refusal(sheet.at(number), f"{labels[0]} needs exactly one number")
            seen.add(key := labels[0])
            # The version stays as it was written when a spreadsheet changes the decimal mark.
            self.fields[key] = (_Numbers() if key == "version" else self.numbers).read(
                values[0], sheet, number, key
            )

    def read_names(self, name: str, sheet: Sheet) -> None:
        rows = _filled(sheet)
        _, _, at = _find_headings(rows, sheet, name)
        self.fields.setdefault(name, [_text(cells, at) for _, cells in rows])

    def read_table(self, name: str, sheet: Sheet) -> None:
        rows = _filled(sheet)
        number, headings, first = _find_headings(rows, sheet, _FIRST_COLUMNS.get(name) or col.NAMES[name][0])
        labels = [heading(cell) for cell in headings]
        order: Sequence[int | None]
        if name in col.NAMES:
            order = column_order(name, headings, sheet.at(number))
        elif name == "dcline" and labels[first : first + 2] == ["FBUS", "TBUS"]:
            order = range(first, len(headings))
        elif name != "dcline" and set(_COST_COLUMNS) <= set(labels):
            order = _cost_order(labels)
        else:
            raise refusal(sheet.at(number), f"the {name} table does not have MATPOWER's columns")
        # Names in the table itself stay with their rows when someone sorts it.
        names_at = labels.index(heading(f"{name}_name")) if heading(f"{name}_name") in labels else None
        used = {*order, names_at, *(at for at, label in enumerate(labels) if label in _INDEX_HEADINGS)}
        self.notes += unread_columns(name, [str(cell) for at, cell in enumerate(headings) if at not in used])
        values, numbers, names, read = array("d"), [], [], self.numbers.read
        for number, cells in rows:
            if len(cells) < len(headings) or not all(map(_blank, cells[len(headings) :])):
                raise refusal(
                    sheet.at(number), f"this row does not have the {len(headings)} cells of the headings"
                )
            values.fromlist(
                [0.0 if at is None else read(cells[at], sheet, number, headings[at]) for at in order]
            )
            numbers.append(number)
            if names_at is not None:
                names.append(_text(cells, names_at))
        self.fields[name] = np.array(values).reshape(-1, len(order))
        self.rows[name] = (f"{sheet.place}, {sheet.unit}", numbers)
        if names:
            self.fields[f"{name}_name"] = names


def _cost_order(labels: list[str]) -> list[int]:
    """Coefficients run from the highest power down, and points as X1, Y1, X2 and so on."""
    first = [labels.index(name) for name in _COST_COLUMNS]
    ranks = {
        at: (-int(label[1:]) if label[0] == "C" else int(label[1:]), label)
        for at, label in enumerate(labels)
        if re.fullmatch("[CXY][0-9]+", label)
    }
    return first + (sorted(ranks, key=ranks.__getitem__) or list(range(max(first) + 1, len(labels))))


def _is_number(cell: object) -> bool:
    return bool(_NUMBER.fullmatch(str(cell)[:400].strip()))


def _blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _text(cells: Sequence[object], at: int) -> str:
    return "" if at >= len(cells) or cells[at] is None else str(cells[at])


def _filled(sheet: Sheet) -> Iterator[Row]:
    count = 0
    for number, cells in sheet.rows():
        if (count := count + max(len(cells), 10)) > MAX_CELLS:
            raise refusal(sheet.place, f"the table is larger than the limit of {MAX_CELLS:,} cells")
        if not all(map(_blank, cells)):
            yield number, cells


def _find_headings(rows: Iterator[Row], sheet: Sheet, key: str) -> tuple[int, list[object], int]:
    """Pass over any title, and give the row of headings with its number and the place of `key` in it."""
    for number, cells in rows:
        found = [heading(cell) for cell in cells]
        if heading(key) in found:
            width = max(at for at, label in enumerate(found) if label) + 1
            return number, list(cells[:width]), found.index(heading(key))
        if sum(map(_is_number, cells)) > 4:
            raise refusal(sheet.at(number), f"data comes before any row of headings with {key} in it")
    raise refusal(sheet.place, f"there is no row of headings with {key} in it")
