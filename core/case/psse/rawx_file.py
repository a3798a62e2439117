"""A PSS/E RAWX file: JSON in which each table lists its `fields` and its `data`."""

import json
import re
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path
from typing import Any

from ...progress import Progress
from ..contents import STAGE, Contents, quoted, refusal
from ..decode import read_text, without_repeats
from .convert import contents_of
from .layouts import VERSIONS, WHOLE, is_table, layout
from .lines import PARSING_SHARE
from .records import MOST_IN_FILE, Record, Records

# Solver settings, names of rating sets, and the inside of a DC grid, whose converters are enough.
_UNUSED = ("gauss", "newton", "adjust", "tysl", "solver", "rating", "ntermdcbus", "ntermdclink", "iatransfer")
_STRUCTURE = re.compile(r'("(?:[^"\\]|\\.)*+")(\s*:)?|[][{}]')


def read_rawx_file(path: Path, progress: Progress) -> Contents:
    text, notes = read_text(path, progress)
    network, lines = _network(text, path.name), _lines(text, progress)

    def rows(table: str) -> list[tuple[int, list[tuple[tuple[str, bool], object]]]]:
        return _rows(table, network[table], path.name, lines[table])

    heading = Record(path.name, "caseid", lines["caseid"][0])
    for line, cells in rows("caseid")[:1]:
        heading.fill(cells, line)
    records = Records(heading, heading.number("rev", VERSIONS[-1]), "RAWX")
    for table, held in network.items():
        if table in (*_UNUSED, "caseid") or not held or (isinstance(held, dict) and held.get("data") == []):
            continue
        if not is_table(table):
            raise refusal(f"{path.name}, line {lines[table][0]}", f"the section {quoted(table)} is not known")
        for line, cells in rows(table):
            progress(STAGE, PARSING_SHARE)
            records.add(table, line).fill(cells, line)
    return contents_of(records, notes, progress)


def _network(text: str, source: str) -> dict[str, Any]:
    if text.count("[") + text.count("{") > MOST_IN_FILE:  # before `json` spends memory on each
        raise refusal(source, f"the file has more than the limit of {MOST_IN_FILE:,} records")
    try:
        document = json.loads(text, object_pairs_hook=partial(without_repeats, source), strict=False)
    except json.JSONDecodeError as error:
        raise refusal(f"{source}, line {error.lineno}", "this is not valid JSON, as a RAWX file is") from None
    except (RecursionError, ValueError):
        raise refusal(source, "the file's brackets are nested too deeply, or a number is too long") from None
    network = document.get("network") if isinstance(document, dict) else None
    if not isinstance(network, dict) or "caseid" not in network:
        raise refusal(source, "this is not a RAWX file, which holds a 'network' with a 'caseid'")
    return network


def _lines(text: str, progress: Progress) -> dict[str, list[int]]:
    """For each table of valid JSON, the line of its name and then of each row. `json` keeps no places."""
    lines: defaultdict[str, list[int]] = defaultdict(list)
    keys, line, at = [""], 1, 0
    for found in _STRUCTURE.finditer(text):
        line, at = line + text.count("\n", at, found.start()), found.start()
        if found[2]:
            keys[-1] = json.loads(found[1], strict=False)
        is_name = bool(found[2]) and len(keys) == 3
        is_row = found[0] == "[" and len(keys) == 5 and keys[3] == "data"
        if (is_name or is_row) and keys[1] == "network":
            lines[keys[2]].append(line)
            progress(STAGE, PARSING_SHARE * at / len(text))
        if found[0] in ("[", "{"):
            keys.append("")
        elif found[0] in ("]", "}"):
            keys.pop()
    return lines


def _rows(
    table: str, held: object, source: str, lines: list[int]
) -> list[tuple[int, list[tuple[tuple[str, bool], object]]]]:
    """Each row's line, and its cells under those columns that are used."""
    where = f"{source}, line {lines[0]}"
    fields, data = (held.get("fields"), held.get("data")) if isinstance(held, dict) else (None, None)
    if not isinstance(fields, list) or not isinstance(data, list):
        raise refusal(where, f"the section {quoted(table)} needs the lists 'fields' and 'data'")
    known = {name: is_text for part in layout(table, VERSIONS[-1]) for name, is_text in part}
    names = [str(name).strip().lower().replace("-", "_") for name in fields]
    for name, count in Counter(names).items():
        # A misspelt field would leave the real one at its default.
        if count > 1 or (table in WHOLE and name not in known):
            fault = "given twice" if count > 1 else "not known"
            raise refusal(where, f"the field {quoted(name)} of the section {quoted(table)} is {fault}")
    if not any(isinstance(row, list) for row in data):  # a table of one row has no brackets around it
        data, lines = [data], [lines[0]] * 2
    if not all(isinstance(row, list) for row in data):
        raise refusal(where, f"the data of the section {quoted(table)} is not a list of rows")
    rows = []
    for line, row in zip(lines[1:], data, strict=True):
        if len(row) > len(names):
            raise refusal(f"{source}, line {line}", f"the row has {len(row)} values for {len(names)} fields")
        cells = zip(names, row, strict=False)
        rows.append((line, [((name, known[name]), cell) for name, cell in cells if name in known]))
    return rows
