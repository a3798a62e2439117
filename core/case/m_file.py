"""A MATPOWER `.m` file, in format version 1 or 2, with the files beside it that it starts from."""

import re
from collections.abc import Mapping
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from ..progress import Progress
from ..wording import in_words
from . import imported, saturated
from .assemble import in_version_2
from .columns import GEN_INPUTS, NAMES
from .contents import STAGE, Contents, Origin, listed, quoted, refusal
from .decode import read_text
from .fields import as_field, case_among
from .mat_file import mat_variables
from .matlab.files import Files
from .matlab.passing import REACHES_CALLER
from .matlab.script import Script, run_script
from .matlab.values import Budget, ScriptError, Unknown, Value, known, require_known, scalar
from .neighbours import Neighbours
from .unmodelled import unread_equipment_notes

NETWORK_FIELDS = ("version", "baseMVA", *NAMES, imported.STRUCT, saturated.FIELD)
"""All that the network is built from. Any other field may stay unknown."""

_VERSION_1_OUTPUTS = ("baseMVA", "bus", "gen", "branch", "areas", "gencost")
# These lines describe one file and not the case. Kept in the header, they would pile up on saving.
_FORMAT_LINE = re.compile(r"[% ]*(MATPOWER Case Format : Version \d|Written by Gridleeway, case format \d+)")


def read_m_file(path: Path, progress: Progress) -> Contents:
    reading = _Reading(path, progress)
    try:
        script = reading.follow(path)
        fields = _returned(script, path.name)
        for name in NETWORK_FIELDS:
            require_known(fields.get(name))
    except ScriptError as error:
        raise refusal(f"{error.source}, line {error.line}" if error.line else path.name, str(error)) from None
    except RecursionError:  # each file keeps within the limit on nesting, but several together may not
        raise refusal(path.name, "the files that call one another are nested too deeply") from None
    rows = {
        table: (f"{path.name}, line", lines)
        for table in NAMES
        if (lines := script.row_lines(fields.get(table)))
    }
    headers = reading.headers
    others = [name for name in headers if name != path.name]
    notes = [
        *([f"The case is built on {listed(others)}, found beside it."] if others else []),
        *reading.notes,
        *unread_equipment_notes(name for name, held in fields.items() if isinstance(held, Unknown)),
    ]
    header = "\n\n".join(filter(None, (headers[name] for name in (path.name, *others))))
    return Contents(Origin(path.name, rows), fields, header, tuple(notes))


class _Reading(Files):
    """Follows a file and those that it calls, on one budget."""

    def __init__(self, first: Path, progress: Progress) -> None:
        self._progress, self._budget, self._beside = progress, Budget(), Neighbours(first)
        self._reaching: dict[str, bool] = {}
        self.headers: dict[str, str] = {}  # of each file that was read: all carry their attribution
        self.notes: dict[str, None] = {}  # in order, and each once

    def follow(self, path: Path, workspace: dict[str, Value] | None = None) -> Script:
        text, notes = read_text(path, self._progress)
        script = run_script(
            text, lambda share: self._progress(STAGE, share), self, self._budget, workspace, path.name
        )
        lines = (line for line in script.header.split("\n") if not _FORMAT_LINE.fullmatch(line))
        self.headers[path.name] = "\n".join(lines).strip("\n")
        if "%column_names%" in text:  # PowerModels takes these comments for data
            notes += ("The %column_names% comments are left out when the case is saved.",)
        if script.passed_over:
            notes += (_passed_over(sorted(script.passed_over), path.name),)
        self.notes |= dict.fromkeys(notes)
        return script

    def has(self, name: str) -> bool:
        return self._beside.find(name) is not None

    def reaches_caller(self, name: str) -> bool:
        path = self._beside.find(name)
        if path is not None and name not in self._reaching and not self._beside.is_open(path):
            with self._beside.entered(path):
                self._reaching[name] = bool(REACHES_CALLER.search(read_text(path, self._progress)[0]))
        return self._reaching.get(name, False)

    def outputs(self, name: str) -> list[Value]:
        if (path := self._beside.find(name)) is None:
            return super().outputs(name)
        with self._beside.entered(path):
            script = self.follow(path)
        given = list(takewhile(script.variables.__contains__, script.outputs))
        if not given:
            raise ScriptError(f"{quoted(path.name)} returns nothing")
        return [script.variables[output] for output in given]

    def run(self, name: str, variables: dict[str, Value]) -> None:
        if (path := self._beside.find(name)) is None:
            return super().run(name, variables)
        with self._beside.entered(path):
            self.follow(path, variables)
        return None

    def loadcase(self, source: Value) -> dict[str, Any]:
        if isinstance(source, dict):
            return _upgraded(source)
        if not isinstance(source, str):
            raise ScriptError("'loadcase' needs a file's name or a case")
        path = self._beside.named(source)
        with self._beside.entered(path):
            if path.suffix != ".mat":
                return _upgraded(_returned(self.follow(path), path.name))
            variables, unpacked = mat_variables(path, self._progress)
            self._beside.spend(unpacked - path.stat().st_size)
            self.headers[path.name] = ""
            return _upgraded(_as_value(case_among(variables, path.name), path.name, self._budget))


def _passed_over(lines: list[int], source: str) -> str:
    noun, pronoun = ("Line", "it") if len(lines) == 1 else ("Lines", "them")
    numbers = in_words(list(map(str, lines)), 5, "other")
    return (
        f"{noun} {numbers} of {source} could not be followed, but the network does not depend on {pronoun}."
    )


def _returned(script: Script, source: str) -> dict[str, object]:
    outputs, variables = script.outputs, script.variables
    if not outputs:
        mpc = known(variables.get("mpc"))
        if "bus" not in variables and not (isinstance(mpc, dict) and "bus" in mpc):
            for held in variables.values():  # any of them might be the case
                known(held)
        return case_among(variables, source)
    if isinstance(first := known(variables.get(outputs[0])), dict):
        return first
    if len(outputs) < 4:
        raise refusal(source, "the function does not return a MATPOWER case")
    # Outputs count by position, but some files leave out `areas` and end on `gencost`.
    names = (*_VERSION_1_OUTPUTS[:4], "gencost") if outputs[4:] == ("gencost",) else _VERSION_1_OUTPUTS
    named = zip((*names, *outputs[len(names) :]), outputs, strict=False)
    return {"version": "1"} | {name: variables[output] for name, output in named if output in variables}


def _upgraded(fields: Mapping[str, Any]) -> dict[str, Any]:
    """In format version 2, as `loadcase` gives it: the edits that follow count on its columns."""
    gen, branch = known(fields.get("gen", "")), known(fields.get("branch", ""))
    if not all(isinstance(table, np.ndarray) and table.dtype == float for table in (gen, branch)):
        raise ScriptError("what 'loadcase' is given is not a MATPOWER case")
    version = known(fields.get("version", "1" if gen.shape[1] < GEN_INPUTS else "2"))
    if not (isinstance(version, str) and version == "1"):
        return {"version": version, **fields}
    gen, branch = in_version_2(gen, branch, is_version_1=True)
    gen = np.pad(gen, ((0, 0), (0, max(GEN_INPUTS - gen.shape[1], 0))))
    return {**fields, "version": "2", "gen": gen, "branch": branch}


def _as_value(held: object, source: str, budget: Budget) -> Any:
    """Something from a `.mat` file, as a script holds it."""
    if isinstance(held, dict):
        return {name: _as_value(field, source, budget) for name, field in held.items()}
    field = as_field(held)
    if field is None:
        return Unknown(ScriptError(f"{source} holds something there that cannot be read"))
    if not isinstance(field, tuple):
        return budget.copy(field)
    cells = np.empty((len(field), len(field[0]) if field else 0), dtype=object)
    budget.spend(cells.size, of_objects=True)
    for row, column in np.ndindex(cells.shape):
        cell = field[row][column]
        cells[row, column] = cell if isinstance(cell, str) else scalar(cell)
    return cells
