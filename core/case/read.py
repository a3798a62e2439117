"""Reading a case from any of its forms."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import GridleewayError
from ..network.model import build_network
from ..progress import Progress, silent
from .model import Case

FILE_PATTERNS = ("*.m", "*.M", "*.mat", "*.xlsx", "*.csv")


def read_case(source: Any, progress: Progress = silent) -> Case:
    """The case in a file, a PYPOWER-style dict or a `Case`."""
    progress("Reading the case", 0.0)
    if isinstance(source, str | Path):
        source = _literal_tables(Path(source))
    if not isinstance(source, Case):
        tables = (source[name] for name in ("bus", "gen", "branch"))
        words = {name: source[name] for name in ("gencost", "header") if name in source}
        source = Case(source.get("name", "case"), float(source["baseMVA"]), *tables, **words)
    build_network(source)
    return source


def _literal_tables(path: Path) -> dict[str, Any]:
    try:
        text = path.read_text(errors="replace")
        header = "\n".join(line[1:] for line in text.split("\nmpc.")[0].splitlines() if line[:1] == "%")
        text = re.sub("%.*", "", text)
        fields: dict[str, Any] = {"name": path.stem, "header": header}
        fields["baseMVA"] = re.findall(r"mpc\.baseMVA = (.*);", text)[0]
        for name, body in re.findall(r"mpc\.(\w+) = \[(.*?)\]", text, re.S):
            fields[name] = np.array([row.split() for row in body.split(";") if row.strip()], dtype=float)
    except (OSError, ValueError, IndexError) as error:
        raise GridleewayError(f"Cannot read {path}: {error}.") from error
    return fields
