"""The task of the quick way: whether one outage takes anything off the secure region so far.

Power flows at the rim of the true set show whether it needs tracing. A restriction is convex, so
proving the corners of the certified polygon proves all of it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import shapely

from ..arrays import Bools, Floats
from ..continuation.march import solve_at
from ..continuation.solver import Solver
from ..continuation.space import Plane
from ..geometry import areas_of
from ..network.limits import TOLERANCE
from ..progress import Progress, silent
from ..restriction.corners import proves_corners
from .assess import CRUMB, AfterOutage, outcome_of
from .model import Intact, Outcome
from .so_far import SoFar, rim_of

SUSPECT = 0.9  # of the proved area: where a proof keeps less, a limit may lie inside the rim


@dataclass(frozen=True, eq=False)
class Round:
    """What the tasks of one round share."""

    so_far: SoFar
    rim: Floats
    traced: Mapping[str, Outcome]  # outages that only lack their proof
    kappa: Mapping[int, float]  # of the intact grid's switching buses, by number

    @classmethod
    def of(cls, intact: Plane, so_far: SoFar, traced: Mapping[str, Outcome], progress: Progress) -> "Round":
        rim = rim_of(so_far.feasible)
        # A point that the drawn edge wrongly takes in would make every outage look as if it cut.
        rim = rim[_feasible(intact, rim, progress)]
        numbers = intact.network.numbers[intact.switching.buses].tolist()
        return cls(so_far, rim, traced, dict(zip(numbers, intact.kappa.tolist(), strict=True)))


def trace(intact: Intact, outage: str, progress: Progress = silent) -> Outcome:
    """Its true set alone."""
    return outcome_of(outage, lambda: AfterOutage(intact, outage, progress).traced(progress))


def check(intact: Intact, round_: Round, outage: str, progress: Progress = silent) -> Outcome:
    return outcome_of(outage, partial(_check, intact, round_, outage, progress))


def _check(intact: Intact, round_: Round, outage: str, progress: Progress) -> Outcome:
    if (outcome := round_.traced.get(outage)) is None:
        after = AfterOutage(intact, outage, progress)
        clear = _clears_the_rim(after, round_.rim, progress)
        outcome = replace(after.at_base(), traced=False) if clear else after.traced(progress)
    elif outcome.status == "ok":
        after = AfterOutage.as_in(intact, outcome, progress)
    if outcome.status != "ok":
        return outcome
    within = tuple(other for other in round_.so_far.within if other != outage)
    return replace(_proved(after, round_, outcome, progress), within=within)


def _clears_the_rim(after: AfterOutage, rim: Floats, progress: Progress) -> bool:
    plane = after.plane
    if not (after.lost_unit.stays and plane.anchor == plane.base and rim.size):
        return False
    return bool(_feasible(plane, rim, progress).all())


def _proved(after: AfterOutage, round_: Round, outcome: Outcome, progress: Progress) -> Outcome:
    """With all of the certified polygon so far, or else with as much of it as an outline finds."""
    plane, request, polygon = after.plane, after.request, round_.so_far.certified
    left = round_.so_far.feasible
    if outcome.traced:
        left = areas_of(left.intersection(outcome.feasible))
    if polygon.is_empty or left.area <= CRUMB * round_.so_far.feasible.area:
        return outcome

    corners = shapely.get_coordinates(polygon)[:-1]
    hopeful = after.lost_unit.stays and (not outcome.traced or outcome.feasible.covers(polygon))
    if hopeful and proves_corners(
        plane, corners, request.method, request.uncertainty, round_.kappa, progress
    ):
        holds_base = outcome.base == "feasible" and polygon.intersects(shapely.Point(plane.base))
        return replace(outcome, certified=polygon, base="certified" if holds_base else outcome.base)

    worth = areas_of(left.intersection(polygon))
    outcome = after.proved(
        outcome, left if worth.is_empty else worth, polygon, progress, round_.so_far.holds_base
    )
    if outcome.traced or outcome.certified.area >= SUSPECT * polygon.area:
        return outcome
    traced = after.traced(progress)
    return (
        replace(traced, base=outcome.base, certified=outcome.certified) if traced.status == "ok" else traced
    )


def _feasible(plane: Plane, points: Floats, progress: Progress) -> Bools:
    solver = Solver(plane)
    solutions, reached = solve_at(solver, points, progress)
    return reached & (plane.table.excess(solver.values(solutions)) <= TOLERANCE).all(axis=1)
