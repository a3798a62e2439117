"""Which outages are likely to matter most. It is an estimate, and decides only the order of the work."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import GridleewayError
from ..geometry import Frame
from ..network.limits import TOLERANCE
from ..progress import Progress, silent
from ..section.planes import COMPASS
from ..section.waivers import slopes_of
from .assess import AfterOutage
from .model import Intact, Run

STAGE = "Ordering the outages"
FARTHEST = 3.0  # times the intact set's own size: no reach is longer


class _Estimate(NamedTuple):
    outage: str
    violated: bool  # some limit is broken at the base point
    reaches: Floats  # from there to the first other limit along each heading, if all moved linearly


class Survey:
    """One power flow for each outage. It is kept for a second pass."""

    def __init__(self, intact: Intact, run: Run, progress: Progress) -> None:
        self._task = partial(_estimate, intact, COMPASS @ Frame.fitted(intact.feasible).basis)
        self._run, self._progress = run, progress
        self._estimates: dict[str, _Estimate] = {}

    def likely_worst_first(self, outages: Sequence[str], violations_count: bool) -> list[str]:
        """By how near each comes, in its best heading, to setting the secure edge."""
        missing = [outage for outage in outages if outage not in self._estimates]
        for found in self._run(self._task, missing, lambda _, share: self._progress(STAGE, share)):
            self._estimates[found.outage] = found if isinstance(found, _Estimate) else _harmless(found.outage)
        _, violated, reaches = map(
            np.array, zip(*(self._estimates[outage] for outage in outages), strict=True)
        )
        nearness = np.where(reaches < FARTHEST, reaches / reaches.min(axis=0), np.inf).min(axis=1)
        # Of those that set it somewhere, the one that leaves least goes first.
        order = np.lexsort([reaches.sum(axis=1), nearness.round(6), ~(violated & violations_count)])
        return [outages[at] for at in order]


def _estimate(intact: Intact, headings: Floats, outage: str, progress: Progress = silent) -> _Estimate:
    try:
        plane = AfterOutage(intact, outage, progress).plane
    except GridleewayError:  # it has no region, which its own turn will report
        return _harmless(outage)
    if plane.anchor != plane.base:
        return _harmless(outage)._replace(violated=True)
    table, values = plane.table, plane.values(plane.base, plane.flow.vm, plane.flow.va)
    met, rates = table.excess(values) <= TOLERANCE, headings @ slopes_of(plane)
    room = np.where(rates > 0, table.upper - values, values - table.lower) + 2 * TOLERANCE
    with np.errstate(divide="ignore", over="ignore"):
        reaches = (room / np.abs(rates))[:, met].min(axis=1, initial=FARTHEST)
    return _Estimate(outage, not met.all(), reaches)


def _harmless(outage: str) -> _Estimate:
    return _Estimate(outage, False, np.full(len(COMPASS), FARTHEST))
