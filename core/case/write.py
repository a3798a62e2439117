"""Writing a case as a MATPOWER `.m` file."""

import re
from pathlib import Path

from ..files import write_atomically
from .model import Case


def case_text(case: Case) -> str:
    lines = ["function mpc = " + re.sub(r"\W", "_", case.name)]
    lines += ["%" + line for line in case.header.splitlines()]
    lines += ["mpc.version = '2';", f"mpc.baseMVA = {float(case.base_mva)!r};"]
    for name in ("bus", "gen", "branch", "gencost"):
        if (table := getattr(case, name)) is not None:
            rows = ("\t" + "\t".join(map(repr, row)) + ";" for row in table.tolist())
            lines += [f"mpc.{name} = [", *rows, "];"]
    return "\n".join(lines) + "\n"


def write_case(case: Case, path: str | Path) -> None:
    write_atomically(path, case_text(case))
