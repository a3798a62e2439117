"""From a reader's fields to a case in the layout of format version 2."""

import numpy as np

from ..arrays import Floats
from . import columns as col
from .contents import Contents, listed, quoted, refusal
from .fields import as_field, as_matrix, flattened, with_sparse_constraints
from .model import Case, Field
from .unmodelled import unmodelled_notes


def assemble(name: str, contents: Contents) -> Case:
    source, fields, notes = contents.origin.source, dict(contents.fields), list(contents.notes)
    base_mva, bus, gen, branch = (_required(fields, key, source) for key in ("baseMVA", *col.NAMES))
    if base_mva.size != 1:
        raise refusal(source, "baseMVA is not one number")
    # Without a stated version, MATPOWER goes by the width of the generator table.
    is_version_1 = _version(fields.pop("version", "1" if gen.shape[1] < col.GEN_INPUTS else "2"), source) == 1
    gen, branch = in_version_2(gen, branch, is_version_1)

    kept: dict[str, Field] = {}
    lost = []
    for key, held in flattened(fields):
        if held is None or key.startswith(("gencost.", "bus_name.")):
            lost.append(key)
        else:
            kept[key] = held
    costs = kept.pop("gencost", None)
    gencost = None if isinstance(costs, tuple) else as_matrix(costs)
    if costs is not None and gencost is None:
        lost.append("gencost")
    bus_names = _names(kept.get("bus_name"))
    if len(bus_names) == len(bus):
        kept.pop("bus_name", None)
    elif "bus_name" in kept:
        notes.append(f"The bus names are not used: there are {len(bus_names)} for {len(bus)} buses.")
        bus_names = ()
    if lost:
        notes.append(f"Not read, and left out when the case is saved: {listed(lost)}.")
    return Case(
        name,
        base_mva.item(),
        bus,
        gen,
        branch,
        gencost if gencost is not None and gencost.size else None,
        bus_names,
        contents.header,
        (*unmodelled_notes(gen, kept), *notes),
        tuple(with_sparse_constraints(kept).items()),
    )


def _required(fields: dict[str, object], key: str, source: str) -> Floats:
    what = key if key == "baseMVA" else f"{key} table"
    if key not in fields:
        raise refusal(source, f"the case has no {what}")
    matrix = as_matrix(fields.pop(key))
    if matrix is None:
        cause = (
            "baseMVA is not a number" if key == "baseMVA" else f"the {what} is not a matrix of real numbers"
        )
        raise refusal(source, cause)
    return matrix


def _version(held: object, source: str) -> int:
    field = as_field(held)
    version = f"{field.item():g}" if isinstance(field, np.ndarray) and field.size == 1 else str(field).strip()
    if version not in ("1", "2", "1.0", "2.0"):
        raise refusal(source, f"the format version is {quoted(version)}, where only 1 and 2 are known")
    return int(version[0])


def in_version_2(gen: Floats, branch: Floats, is_version_1: bool) -> tuple[Floats, Floats]:
    """Version 1 has no angle limits and no capability curves: its results start in their columns.

    A table that is too wide or narrow for version 1 is in version 2 whatever the file says. MATPOWER
    would drop its angle limits, and a limit must never be dropped.
    """
    width = branch.shape[1]
    if width == col.ANGMIN or (
        is_version_1 and (width == 15 or (width == 17 and gen.shape[1] < col.GEN_INPUTS))
    ):
        branch = np.insert(branch, [col.ANGMIN] * 2, [-360.0, 360.0], axis=1)
        if width == 17:
            branch = np.pad(branch, ((0, 0), (0, 2)))
    if is_version_1 and gen.shape[1] == 14:
        gen = np.insert(gen, [col.PMIN + 1] * 11, 0.0, axis=1)
    return gen, branch


def _names(field: Field | None) -> tuple[str, ...]:
    if not isinstance(field, tuple) or (len(field) > 1 and len(field[0]) > 1):
        return ()
    return tuple(cell.strip() if isinstance(cell, str) else f"{cell:.15g}" for row in field for cell in row)
