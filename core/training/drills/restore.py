"""Restore and Secure: after a trip, get back inside, or ready for the next outage, at the least cost."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from random import Random
from typing import NamedTuple

import numpy as np

from ...arrays import Point
from ...errors import GridleewayError
from ...network.contingency import elements_of
from ...network.labels import outage_of
from ...network.outage import spelled
from ...progress import Progress, silent
from ...section.probe import state_at
from ..content.model import MOST_CONTINGENCIES, Drill
from ..simulation.area import as_point
from ..simulation.grids import NONE, Grids, SimulatedGrid, Taken
from ..simulation.scenario import Scenario, Task, ramp_for
from .score import settled_cost

CLOCK_SHARE = {"restore": 0.25, "secure": 0.35}  # that the reference takes, unless the drill sets a ramp
USUAL_WAY = 0.25  # of the view. A ramp that was fitted to a shorter way would give its length away
DEPTHS = (0.05, 0.3)  # how far outside a trip leaves the point, as shares of the view
CANDIDATE_TRIPS = 8  # of the most loaded branches, and as many again of the others
HELPS = 0.98  # an action helps if it leaves less than this share of the moves' cost


class Plan(NamedTuple):
    taken: Taken
    aim: Point
    cost: float


def trips(drill: Drill, intact: SimulatedGrid, seed: int) -> list[str]:
    """The drill's own, or else the branches that carry most. The next seed begins with the next of them.

    Lighter branches follow: on a grid that is run near its limits, a heavy trip leaves nothing feasible.
    """
    groups = [list(drill.trips)]
    if not drill.trips:
        names = _by_flow(intact)
        heavy, light = names[:CANDIDATE_TRIPS], names[CANDIDATE_TRIPS:]
        groups = [heavy, light[:: 1 + len(light) // CANDIDATE_TRIPS]]
    return [group[(seed + at) % len(group)] for group in groups for at in range(len(group))]


def scenarios(
    drill: Drill, grids: Grids, trip: str, random: Random, progress: Progress
) -> Iterator[Scenario]:
    """Raises `GridleewayError` if the trip splits the grid, or leaves it with no solution."""
    intact, tripped = grids.intact, grids.after(trip, NONE, (), progress)
    task = Task(grids.view, (0.0, 0.0), trip=trip)
    starts = np.array([drill.start]) if drill.start else intact.area.scatter(random, 300)
    if drill.kind == "secure":
        listed = _next_outages(drill, tripped, trip)
        kept = grids.sort_out(trip, listed, progress)
        task = replace(task, next_outages=kept, left_out=tuple(o for o in listed if o not in kept))
        if not kept or tripped.goal is None:
            return
        starts = starts[tripped.goal.outside_by(starts) == 0]  # it was secure, so it survives the trip
    grid = grids.after(trip, NONE, task.next_outages, progress)
    if grid.goal:
        depth = grid.goal.outside_by(starts)
        starts = starts[depth > 0 if drill.start else (DEPTHS[0] < depth) & (depth < DEPTHS[1])]
    for start in map(as_point, starts):
        scenario = Scenario(drill, replace(task, start=start), grid, intact, grids)
        if (best := plan(scenario, progress)) is None:
            return
        least = USUAL_WAY * grids.view.extent[np.abs(np.subtract(best.aim, start)).argmax()]
        ramp = ramp_for(drill, [start, best.aim], CLOCK_SHARE[drill.kind], least)
        yield replace(scenario, task=replace(scenario.task, ramp=ramp))


def plan(scenario: Scenario, progress: Progress = silent) -> Plan | None:
    """The cheapest actions and move from the start. None if there is none.

    Each set of actions takes a picture of its own, so only those that help singly are tried in pairs.
    """
    offers = range(len(scenario.drill.offers))
    best = plain = _plan_with(scenario, NONE, progress)
    useless: set[int] = set()
    for taken in sorted(
        map(frozenset, (*combinations(offers, 1), *combinations(offers, 2))), key=scenario.cost_of
    ):
        cost = scenario.cost_of(taken)
        if best and cost >= best.cost:
            break
        found = None if taken & useless else _plan_with(scenario, taken, progress)
        if len(taken) == 1 and plain and (found is None or found.cost - cost > HELPS * plain.cost):
            useless |= taken
        if found and (best is None or found.cost < best.cost):
            best = found
    return best


def _plan_with(scenario: Scenario, taken: Taken, progress: Progress) -> Plan | None:
    task = scenario.task
    try:
        goal = scenario.grids.after(task.trip, taken, task.next_outages, progress).goal
    except GridleewayError:
        return None
    if goal is None:
        return None
    aim = goal.nearest(task.start, scenario.prices)
    return Plan(taken, aim, settled_cost(scenario, aim, taken))


def _next_outages(drill: Drill, tripped: SimulatedGrid, trip: str) -> tuple[str, ...]:
    if not drill.contingencies:
        return tuple(_by_flow(tripped)[:MOST_CONTINGENCIES])
    case = tripped.section.request.outage_case
    out = set(elements_of(spelled(case, [trip])))
    return tuple(each for each in spelled(case, drill.contingencies) if not out >= set(elements_of([each])))


def _by_flow(grid: SimulatedGrid) -> list[str]:
    """The outages of its branches, but for spurs, the most loaded first."""
    plane, network = grid.section.plane, grid.section.plane.network
    state = state_at(plane, plane.anchor)
    degree = np.bincount(np.r_[network.f, network.t], minlength=network.size)
    meshed = (degree[network.f] > 1) & (degree[network.t] > 1)
    order = np.argsort(-state.branch_flows, kind="stable") if state else ()
    return list(dict.fromkeys(outage_of(network.branch_labels[at]) for at in order if meshed[at]))
