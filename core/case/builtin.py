"""The cases that come with the program. `scripts/make_cases.py` makes their files."""

import os
from dataclasses import dataclass
from pathlib import Path

from ..errors import GridleewayError
from ..progress import Progress, silent
from .contents import quoted
from .model import Case
from .read import read_case

FOLDER = Path(__file__).parents[2] / "resources" / "cases"


@dataclass(frozen=True)
class Builtin:
    name: str
    title: str
    axes: tuple[str, str]  # the default pair, as `Axis.parse` takes them

    @property
    def path(self) -> Path:
        return FOLDER / f"{self.name}.m"


BUILTINS = {
    builtin.name: builtin
    for builtin in (
        Builtin("two_bus", "Two-bus teaching case", ("2", "q:2")),
        Builtin("wscc9", "WSCC 9-bus", ("5", "7")),
        Builtin("ieee14", "IEEE 14-bus", ("9", "14")),
        Builtin("ieee14_opf", "IEEE 14-bus at its cheapest dispatch", ("2", "3")),
        Builtin("ieee30", "IEEE 30-bus", ("7", "21")),
        Builtin("epri39", "EPRI 39-bus", ("4", "20")),
        Builtin("ieee57", "IEEE 57-bus", ("16", "17")),
        Builtin("ieee118", "IEEE 118-bus", ("59", "90")),
        Builtin("illinois200", "Synthetic Illinois 200-bus", ("129", "30")),
        Builtin("ieee300", "IEEE 300-bus", ("192", "120")),
        Builtin("pegase1354", "PEGASE 1,354-bus", ("6246", "3145")),
    )
}

ALIASES = {
    "case2": "two_bus",
    "case9": "wscc9",
    "case14": "ieee14",
    "case30": "ieee30",
    "case39": "epri39",
    "case57": "ieee57",
    "case118": "ieee118",
    "case300": "ieee300",
    "case1354": "pegase1354",
    "case1354pegase": "pegase1354",
}


def load_case(source: object, progress: Progress = silent) -> Case:
    """A built-in case by name, or anything that `read_case` takes. A file of that name comes first."""
    if isinstance(source, str) and _is_bare_name(source) and not _holds_a_case(source):
        name = ALIASES.get(source.lower(), source.lower())
        if name in BUILTINS:
            return read_case(BUILTINS[name].path, progress)
        if not os.path.lexists(source):
            raise GridleewayError(
                f"{quoted(source)} is neither a file nor a built-in case: those are {', '.join(BUILTINS)}."
            )
    return read_case(source, progress)


def _is_bare_name(source: str) -> bool:
    return Path(source).name == source and not Path(source).suffix


def _holds_a_case(name: str) -> bool:
    """A folder of results that is named after a built-in case must not hide it."""
    try:
        return Path(name).is_file() or any(
            path.name.lower().endswith("bus.csv") for path in Path(name).iterdir()
        )
    except (OSError, ValueError):
        return False
