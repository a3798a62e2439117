"""Sentences on what a case holds that the network model leaves out."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ..arrays import Floats
from ..wording import counted
from . import columns as col
from . import saturated
from .contents import listed
from .model import Field

LINK_TABLES = ("dcline", "dcbranch", "branchdc", "switch")
"""Tables of connections between buses, in MATPOWER's and PowerModels' words."""

_PC1, _PC2 = (col.NAMES["gen"].index(name) for name in ("PC1", "PC2"))
_EQUIPMENT = {
    "dcline": "DC lines are not modelled, so they carry no power here",
    "dcbranch": "DC grids are not modelled, so they carry no power here",
    "branchdc": "DC grids are not modelled, so they carry no power here",
    "storage": "Storage is not modelled, so it gives and takes no power here",
    "switch": "Switches are not modelled, so they count as open here",
}
# Labels, costs and a solver's records, none of which says anything about the feasible set.
_HARMLESS = frozenset({
    "areas", "gentype", "genfuel", "bus_name", "gen_name", "branch_name", "dclinecost", "case", "imported",
    "f", "et", "success", "iterations", "order", "x", "mu", "var", "lin", "nle", "nli", "qdc", "raw",
    saturated.FIELD,
})  # fmt: skip


def unmodelled_notes(gen: Floats, extras: Mapping[str, Field]) -> Iterator[str]:
    others: dict[str, None] = {}
    for name, held in extras.items():
        if isinstance(held, str) or not len(held):
            continue
        if name in _EQUIPMENT:
            yield f"{_EQUIPMENT[name]} ({counted(len(held), 'row')} in {name})."
        elif (struct := name.partition(".")[0]) not in _HARMLESS:
            others[struct] = None
    if others:
        yield f"Not modelled, but kept when the case is saved: {listed(list(others))}."
    if gen.shape[1] <= col.PMIN:
        return
    live = gen[gen[:, col.GEN_STATUS] > 0]
    if curves := int(np.nan_to_num(live[:, _PC1 : _PC2 + 1]).any(axis=1).sum()):
        yield f"The capability curve of {counted(curves, 'generator')} is not modelled, only Qmin and Qmax."
    reactive = (live[:, col.QMIN] != 0) | (live[:, col.QMAX] != 0)
    if loads := int(((live[:, col.PMIN] < 0) & (live[:, col.PMAX] == 0) & reactive).sum()):
        yield f"The constant power factor of {counted(loads, 'dispatchable load')} is not modelled."


def unread_equipment_notes(names: Iterable[str]) -> Iterator[str]:
    """For tables that could not be read, and so cannot be counted."""
    return (f"{_EQUIPMENT[name]} ({name})." for name in names if name in _EQUIPMENT)
