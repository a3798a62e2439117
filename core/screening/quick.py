"""The quick way to the secure region. Most outages never touch it, so the likely worst go first.

For each of the rest, power flows at the rim of the region so far show whether it needs tracing, and
proving the corners of the certified polygon proves all of it. An estimate only decides the order.
"""

import logging
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

import shapely
from shapely import Polygon

from ..arrays import Bools, Floats
from ..continuation.march import solve_at
from ..continuation.solver import Solver
from ..continuation.space import Plane
from ..geometry import areas_of
from ..network.limits import TOLERANCE
from ..progress import Progress, silent
from ..restriction.centre import best_restriction
from ..restriction.corners import proves_corners
from ..restriction.guide import Guide
from ..restriction.outline import regions
from ..section.planes import plane_of
from .assess import CRUMB, AfterOutage, outcome_of
from .incurable import Conflict
from .model import Intact, Outcome, Outcomes, Run, counting
from .order import Survey
from .so_far import SoFar, rim_of, with_few_corners

log = logging.getLogger(__name__)

# The region narrows only between rounds, so the result does not depend on the number of workers.
FIRST_ROUND, GROWTH, LARGEST_ROUND = 8, 1.5, 200
SUSPECT = 0.9  # of the proved area: where a proof keeps less, a limit may lie inside the rim


@dataclass(frozen=True, eq=False)
class _Round:
    so_far: SoFar
    rim: Floats
    traced: Mapping[str, Outcome]  # outages that only lack their proof
    kappa: Mapping[int, float]  # of the intact grid's switching buses, by number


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
    plane = plane_of(intact.base_point, intact.request, progress)
    so_far = SoFar(intact.feasible, Polygon()).narrowed(done, plane.base, proofs=False)
    waiting = list(outages)
    if len(outages) > FIRST_ROUND:
        waiting = survey.likely_worst_first(outages, violations_count=not intact.waive_all)

    # The intact grid is proved afresh, around what the first round leaves and not its whole feasible set.
    first, starting = waiting[:FIRST_ROUND], counting(progress, 0, 0, len(outages))
    traced = {each.outage: each for each in run(partial(_trace, intact), first, starting)}
    if not intact.waive_all and (conflict := Conflict(intact, [*done, *map(traced.__getitem__, first)])):
        # No proof is worth making, and a second pass will take their place.
        yield from (replace(traced[outage], within=conflict.causes) for outage in first)
        return
    so_far = so_far.narrowed([traced[outage] for outage in first], plane.base, proofs=False)
    if not intact.certified.is_empty:
        intact = _proved_around(intact, plane, so_far, starting)
    so_far = replace(so_far, certified=with_few_corners(intact.certified, plane.base))
    so_far = so_far.narrowed(done, plane.base)

    size = FIRST_ROUND
    while waiting:
        before, now, waiting, found = len(outages) - len(waiting), waiting[:size], waiting[size:], {}
        task = partial(
            _check, intact, _round(plane, so_far, traced, counting(progress, before, 0, len(outages)))
        )
        with closing(run(task, now, counting(progress, before, len(now), len(outages)))) as outcomes:
            for outcome in outcomes:
                found[outcome.outage] = (
                    outcome if outcome.traced else replace(outcome, feasible=intact.feasible)
                )
                yield found[outcome.outage]
        so_far, traced = so_far.narrowed([found[outage] for outage in now], plane.base), {}
        log.debug(
            "%d outages to go, with areas of %.5g and %.5g",
            len(waiting),
            so_far.feasible.area,
            so_far.certified.area,
        )
        size = min(int(GROWTH * size), LARGEST_ROUND)


def _proved_around(intact: Intact, plane: Plane, so_far: SoFar, progress: Progress) -> Intact:
    request, guide = intact.request, Guide.near(so_far.feasible, plane.base)
    restriction = best_restriction(plane, request.method, guide, progress)
    region = deque(regions(restriction, guide, request.uncertainty, progress), maxlen=1)[0]
    return replace(
        intact, certified=region.shape, ceiling=intact.ceiling and region.ceiling(request.uncertainty / 100)
    )


def _round(plane: Plane, so_far: SoFar, traced: Mapping[str, Outcome], progress: Progress) -> _Round:
    rim = rim_of(so_far.feasible)
    # A point that the drawn edge wrongly takes in would make every outage look as if it cut.
    rim = rim[_feasible(plane, rim, progress)]
    kappa = dict(
        zip(plane.network.numbers[plane.switching.buses].tolist(), plane.kappa.tolist(), strict=True)
    )
    return _Round(so_far, rim, traced, kappa)


def _trace(intact: Intact, outage: str, progress: Progress = silent) -> Outcome:
    return outcome_of(outage, lambda: AfterOutage(intact, outage, progress).traced(progress))


def _check(intact: Intact, round_: _Round, outage: str, progress: Progress = silent) -> Outcome:
    outcome = round_.traced.get(outage)
    if outcome is None or outcome.status == "ok":
        outcome = outcome_of(outage, partial(_checked, intact, round_, outage, progress))
    return outcome


def _checked(intact: Intact, round_: _Round, outage: str, progress: Progress) -> Outcome:
    so_far, request = round_.so_far, intact.request
    if outcome := round_.traced.get(outage):
        after = AfterOutage.as_in(intact, outcome, progress)
    else:
        after = AfterOutage(intact, outage, progress)
        outcome = replace(after.at_base(), traced=False)
        if not (
            after.drop.stays
            and outcome.base != "unsolved"
            and round_.rim.size
            and _feasible(after.plane, round_.rim, progress).all()
        ):
            outcome = after.traced(progress)
    if outcome.status != "ok":
        return outcome
    outcome = replace(outcome, within=tuple(other for other in so_far.within if other != outage))
    left = areas_of(so_far.feasible.intersection(outcome.feasible)) if outcome.traced else so_far.feasible
    if so_far.certified.is_empty or left.area <= CRUMB * so_far.feasible.area:
        return outcome

    corners = shapely.get_coordinates(so_far.certified)[:-1]
    hopeful = after.drop.stays and (not outcome.traced or outcome.feasible.covers(so_far.certified))
    if hopeful and proves_corners(
        after.plane, corners, request.method, request.uncertainty, round_.kappa, progress
    ):
        holds_base = outcome.base == "feasible" and so_far.certified.intersects(
            shapely.Point(after.plane.base)
        )
        return replace(outcome, certified=so_far.certified, base="certified" if holds_base else outcome.base)
    worth = areas_of(left.intersection(so_far.certified))
    outcome = after.proved(outcome, left if worth.is_empty else worth, so_far.certified, progress)
    if not outcome.traced and outcome.certified.area < SUSPECT * so_far.certified.area:
        traced = after.traced(progress)
        if traced.status == "ok":
            return replace(traced, base=outcome.base, certified=outcome.certified, within=outcome.within)
    return outcome


def _feasible(plane: Plane, points: Floats, progress: Progress) -> Bools:
    solver = Solver(plane)
    solutions, reached = solve_at(solver, points, progress)
    return reached & (plane.table.excess(solver.values(solutions)) <= TOLERANCE).all(axis=1)
