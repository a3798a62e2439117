"""The quick way to the secure region. Most outages never touch it, so the likely worst go first.

The rest are only checked against the region so far, in rounds of growing size.
"""

import logging
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from shapely import Polygon

from ..continuation.space import Plane
from ..progress import Progress
from ..restriction.centre import best_restriction
from ..restriction.guide import Guide
from ..restriction.outline import regions
from ..section.planes import plane_of
from .check import Round, check, trace
from .incurable import Conflict
from .model import Intact, Outcome, Outcomes, Run, counting
from .order import Survey
from .so_far import SoFar, with_few_corners

log = logging.getLogger(__name__)

# The region narrows only between rounds, so the result does not depend on the number of workers.
FIRST_ROUND, GROWTH, LARGEST_ROUND = 8, 1.5, 200


def quickly(
    intact: Intact,
    outages: Sequence[str],
    done: Sequence[Outcome],
    run: Run,
    progress: Progress,
    survey: Survey,
) -> Outcomes:
    if not outages:
        return
    if len(outages) > FIRST_ROUND:
        outages = survey.likely_worst_first(outages, violations_count=not intact.waive_all)
    starting = counting(progress, 0, 0, len(outages))
    traced = {each.outage: each for each in run(partial(trace, intact), outages[:FIRST_ROUND], starting)}
    first = [traced[outage] for outage in outages[:FIRST_ROUND]]
    if not intact.waive_all and (conflict := Conflict(intact, [*done, *first])):
        # No proof is worth making, since a second pass will take their place.
        yield from (replace(outcome, within=conflict.causes) for outcome in first)
        return

    plane = plane_of(intact.base_point, intact.request, starting)
    so_far = SoFar(intact.feasible, Polygon()).narrowed([*done, *first], plane.base, proofs=False)
    intact = _proved_around(intact, plane, so_far, starting)
    so_far = replace(so_far, certified=with_few_corners(intact.certified, plane.base))
    so_far = so_far.narrowed(done, plane.base)
    for before, now in _rounds(outages):
        round_, found = Round.of(plane, so_far, traced, counting(progress, before, 0, len(outages))), {}
        report = counting(progress, before, len(now), len(outages))
        with closing(run(partial(check, intact, round_), now, report)) as outcomes:
            for outcome in outcomes:
                if not outcome.traced:  # one shape for thousands, which no worker need send
                    outcome = replace(outcome, feasible=intact.feasible)
                found[outcome.outage] = outcome
                yield outcome
        so_far, traced = so_far.narrowed([found[outage] for outage in now], plane.base), {}
        areas = so_far.feasible.area, so_far.certified.area
        log.debug("After %d outages, an area of %.5g is secure and %.5g is proved", before + len(now), *areas)


def _rounds(outages: Sequence[str]) -> Iterator[tuple[int, Sequence[str]]]:
    """Each with the number of outages before it."""
    before, size = 0, FIRST_ROUND
    while before < len(outages):
        yield before, outages[before : before + size]
        before, size = before + size, min(int(GROWTH * size), LARGEST_ROUND)


def _proved_around(intact: Intact, plane: Plane, so_far: SoFar, progress: Progress) -> Intact:
    """The intact grid proved afresh, around what the worst outages leave and not its whole feasible set."""
    if intact.certified.is_empty:
        return intact
    request, guide = intact.request, Guide.near(so_far.feasible, plane.base)
    restriction = best_restriction(plane, request.method, guide, progress, so_far.holds_base)
    region = deque(regions(restriction, guide, request.uncertainty, progress), maxlen=1)[0]
    ceiling = region.ceiling(request.uncertainty / 100) if request.criteria.drop else None
    return replace(intact, certified=region.shape, ceiling=ceiling)
