"""Which outages are likely to matter most. It is an estimate, and decides only the order of the work."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import GridleewayError
from ..geometry import Frame
from ..network.limits import TOLERANCE
from ..progress import Progress, silent
from ..section.waivers import slopes_of
from .assess import AfterOutage
from .model import Intact, Run

STAGE = "Ordering the outages"
HEADINGS = 16
FARTHEST = 3.0  # times the intact set's own size: no reach is longer


class _Estimate(NamedTuple):
    outage: str
    reaches: Floats  # from the base point to the first limit along each heading, if all moved linearly


def likely_worst_first(intact: Intact, outages: Sequence[str], run: Run, progress: Progress) -> list[str]:
    """By how near each comes, in its best heading, to setting the secure edge."""
    turns = np.exp(2j * np.pi * np.arange(HEADINGS) / HEADINGS).view(float).reshape(-1, 2)
    headings = turns @ Frame.fitted(intact.feasible).basis
    estimates = run(partial(_estimate, intact, headings), outages, lambda _, share: progress(STAGE, share))
    found = {each.outage: each.reaches for each in estimates if isinstance(each, _Estimate)}
    reaches = np.array([found.get(outage, np.full(HEADINGS, FARTHEST)) for outage in outages])
    nearest = np.where(reaches > 0, reaches, FARTHEST).min(axis=0)
    nearness = np.where(reaches < FARTHEST, reaches / nearest, np.inf).min(axis=1)
    # Of those that set it somewhere, the one that leaves least goes first.
    return [outages[at] for at in np.lexsort([reaches.sum(axis=1), nearness.round(6)])]


def _estimate(intact: Intact, headings: Floats, outage: str, progress: Progress = silent) -> _Estimate:
    with suppress(GridleewayError):  # it has no region, which its own turn will report
        plane = AfterOutage(intact, outage, progress).plane
        table, values = plane.table, plane.values(plane.anchor, plane.flow.vm, plane.flow.va)
        if plane.anchor != plane.base or table.violations(values):
            return _Estimate(outage, np.zeros(len(headings)))
        rates = headings @ slopes_of(plane)
        room = np.where(rates > 0, table.upper - values, values - table.lower) + TOLERANCE
        with np.errstate(divide="ignore", over="ignore"):
            return _Estimate(outage, (room / np.abs(rates)).min(axis=1, initial=FARTHEST))
    return _Estimate(outage, np.full(len(headings), FARTHEST))
