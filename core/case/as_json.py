"""A case as strict JSON, for embedding in other files."""

from typing import Any

import numpy as np

from .model import Case
from .read import read_case


def case_to_json(case: Case) -> dict[str, Any]:
    data: dict[str, Any] = {"name": case.name, "base_mva": case.base_mva, "header": case.header}
    for name in ("bus", "gen", "branch", "gencost"):
        if (table := getattr(case, name)) is not None:
            data[name] = [[x if np.isfinite(x) else str(x) for x in row] for row in table.tolist()]
    return data


def case_from_json(data: dict[str, Any]) -> Case:
    return read_case(Case(**data))
