"""A MATPOWER `.m` file, in format version 1 or 2."""

import re
from pathlib import Path

from ..progress import Progress
from .columns import NAMES
from .contents import STAGE, Contents, Origin, refusal
from .decode import read_text
from .fields import case_among
from .matlab.script import Script, run_script
from .matlab.values import ScriptError

_VERSION_1_OUTPUTS = ("baseMVA", "bus", "gen", "branch", "areas", "gencost")
# These lines describe one file and not the case. Kept in the header, they would pile up on saving.
_FORMAT_LINE = re.compile(r"[% ]*(MATPOWER Case Format : Version \d|Written by Gridleeway, case format \d+)")


def read_m_file(path: Path, progress: Progress) -> Contents:
    text, notes = read_text(path, progress)
    try:
        script = run_script(text, lambda share: progress(STAGE, share))
    except ScriptError as error:
        raise refusal(f"{path.name}, line {error.line}", str(error)) from None
    fields = _returned(script, path.name)
    rows = {
        table: (f"{path.name}, line", lines)
        for table in NAMES
        if (lines := script.row_lines(fields.get(table)))
    }
    header = "\n".join(line for line in script.header.split("\n") if not _FORMAT_LINE.fullmatch(line))
    if "%column_names%" in text:  # PowerModels takes these comments for data
        notes += ("The %column_names% comments are left out when the case is saved.",)
    return Contents(Origin(path.name, rows), fields, header.strip("\n"), notes)


def _returned(script: Script, source: str) -> dict[str, object]:
    outputs, variables = script.outputs, script.variables
    if not outputs:
        return case_among(variables, source)
    if isinstance(first := variables.get(outputs[0]), dict):
        return first
    if len(outputs) < 4:
        raise refusal(source, "the function does not return a MATPOWER case")
    # Outputs count by position, but some files leave out `areas` and end on `gencost`.
    names = (*_VERSION_1_OUTPUTS[:4], "gencost") if outputs[4:] == ("gencost",) else _VERSION_1_OUTPUTS
    named = zip((*names, *outputs[len(names) :]), outputs, strict=False)
    return {"version": "1"} | {name: variables[output] for name, output in named if output in variables}
