"""The set-points of generators that were saturated when a case was saved.

Such a generator has let its voltage go, but a plain power flow would make it hold its set-point. So its Vg
is saved as the voltage that it has, and a field keeps the set-point for when generators switch.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from . import columns as col
from .contents import refusal
from .model import Case

FIELD = "saturated_vg"
"""A row for each such bus: its number, the Vg that was saved, and the set-point."""


def with_solved_voltages(case: Case, rows: Floats) -> Case:
    """`rows` are those of the field."""
    gen = case.gen.copy()
    for bus, voltage, _ in rows:
        gen[(gen[:, col.GEN_BUS] == bus) & (gen[:, col.GEN_STATUS] > 0), col.VG] = voltage
    return replace(case, gen=gen).with_extra(FIELD, rows)


def with_set_points(case: Case) -> Case:
    """The reverse. A Vg that was edited since is the user's set-point, and stays."""
    extras = dict(case.extras)
    rows = extras.pop(FIELD, None)
    if not isinstance(rows, np.ndarray):
        return case
    gen, set_points = case.gen.copy(), {(bus, saved): wanted for bus, saved, wanted in rows.tolist()}
    gen[:, col.VG] = [set_points.get((bus, vg), vg) for bus, vg in gen[:, [col.GEN_BUS, col.VG]].tolist()]
    return replace(case, gen=gen, extras=tuple(extras.items()))


def check_saturated(case: Case, source: str) -> None:
    rows = dict(case.extras).get(FIELD, np.zeros((0, 3)))
    if not (
        isinstance(rows, np.ndarray)
        and (rows.shape[1] == 3 or not len(rows))
        and np.isfinite(rows).all()
        and (rows[:, 1:] > 0).all()
    ):
        raise refusal(source, f"each row of {FIELD} must be a bus, its saved Vg and its set-point")
