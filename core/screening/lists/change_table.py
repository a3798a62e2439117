"""A MATPOWER change table, as `apply_changes` takes it. The rows that share a label are one contingency."""

import re
from collections import defaultdict

import numpy as np

from ...arrays import Floats
from ...case import columns as col
from ...case.contents import refusal
from ...case.matlab.constants import CHANGE_TABLE
from ...case.matlab.script import Script, run_script
from ...case.matlab.values import ScriptError, known
from ...errors import GridleewayError
from ...progress import Progress
from .elements import CaseElement
from .listing import STAGE, Listing

WIDTH = CHANGE_TABLE["CT_NEWVAL"]
# For each table: its name, the column that switches a row off, and the value that does.
_SWITCHES: dict[float, tuple[str, int, int]] = {
    CHANGE_TABLE["CT_TBRCH"]: ("branch", col.BR_STATUS, 0),
    CHANGE_TABLE["CT_TGEN"]: ("gen", col.GEN_STATUS, 0),
    CHANGE_TABLE["CT_TBUS"]: ("bus", col.BUS_TYPE, col.ISOLATED),
}


def read_change_table(text: str, listing: Listing, progress: Progress) -> None:
    try:
        script = run_script(text, lambda share: progress(STAGE, share), source=listing.source)
        table = _returned(script, listing.source)
    except ScriptError as error:
        with listing.at(error.line or 1):
            raise GridleewayError(str(error)) from None
    lines = script.row_lines(table)
    if lines is None or len(lines) != len(table):  # it was computed
        lines, listing.unit = list(range(1, len(table) + 1)), "row"
    labelled = defaultdict(list)
    for line, (label, _, *change) in zip(lines, table.tolist(), strict=True):
        with listing.at(line):
            if not np.isfinite(label):
                raise GridleewayError("The label is not a finite number.")
            labelled[label].append((line, *_switched_off(change, listing)))
    for label, changes in labelled.items():
        lost = [(line, element) for line, name, row in changes for element in _lost(line, name, row, listing)]
        _require_whole_transformers(changes, listing)
        is_single = len({element for _, element in lost}) == 1
        listing.add(changes[0][0], "" if is_single else f"Contingency {label:.15g}", lost)
    _note_other_case(script.header, listing)


def _returned(script: Script, source: str) -> Floats:
    name = script.outputs[0] if script.outputs else "chgtab"
    table = known(script.variables.get(name))
    if not (isinstance(table, np.ndarray) and table.dtype == float and table.shape[1] == WIDTH):
        raise refusal(
            source, f"this is not a change table, since '{name}' is not a matrix of {WIDTH} columns"
        )
    return table


def _switched_off(change: list[float], listing: Listing) -> tuple[str, int]:
    """The table, and its row from 0."""
    code, row, column, how, value = change
    name, switch, off = _SWITCHES.get(code, ("", -1, 0))
    is_off = value == off and (how == CHANGE_TABLE["CT_REP"] or (how == CHANGE_TABLE["CT_REL"] and not off))
    if not (name and column == switch + 1 and is_off):
        raise GridleewayError(
            "Only outages are understood, which set BR_STATUS or GEN_STATUS to 0, or BUS_TYPE to NONE."
        )
    case = listing.elements.case
    count = len(getattr(case, name))
    if not (row.is_integer() and 1 <= row <= count):
        raise GridleewayError(
            f"The {name} table of {case.name} has rows 1 to {count}, and no row {row:.15g}."
        )
    return name, int(row) - 1


def _lost(line: int, table: str, row: int, listing: Listing) -> list[CaseElement]:
    elements = listing.elements
    if table == "bus":
        with listing.at(line):
            return listing.with_bus(line, int(elements.case.bus[row, col.BUS_I]))
    return [elements.of_gen_row[row] if table == "gen" else elements.of_branch_row[row]]


def _require_whole_transformers(changes: list[tuple[int, str, int]], listing: Listing) -> None:
    elements, rows = listing.elements, {row: line for line, table, row in changes if table == "branch"}
    for row, line in rows.items():
        element = elements.of_branch_row[row]
        if any(elements.branch_live[other] and other not in rows for other in elements.branch_rows[element]):
            with listing.at(line):
                raise GridleewayError(f"This is one winding of {element.text}, which can only be lost whole.")


def _note_other_case(header: str, listing: Listing) -> None:
    """A table goes by row, so nothing else would show that it is meant for another case."""
    meant, name = re.search(r"for use with (case\w+)", header), listing.elements.case.name
    if meant and not re.search(rf"{meant[1].removeprefix('case').strip('_')}(?!\d)", name, re.IGNORECASE):
        listing.notes.append(
            f"{listing.source} says that it is for {meant[1]}, and its rows are taken as those of {name}."
        )
