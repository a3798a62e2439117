"""Restore: after a trip, come back inside with the least power moved."""

from collections.abc import Iterator
from random import Random

import numpy as np

from ...arrays import Point
from ...network.labels import outage_of
from ...section.probe import state_at
from ..content.model import Drill
from ..simulation.area import FeasibleArea, as_point
from ..simulation.scenario import Orders, Scenario, SimulatedGrid, Task, orders_along, ramp_for

CLOCK_SHARE = 0.25  # that the reference takes, unless the drill sets a ramp
DEPTHS = (0.05, 0.3)  # how far outside a trip leaves the point, as shares of the view
CANDIDATE_TRIPS = 8  # of the most loaded branches, and as many again of the others


def trips(drill: Drill, intact: SimulatedGrid, random: Random) -> list[str]:
    """The drill's own, or else the branches that carry most, in the seed's order.

    Lighter branches follow: on a grid that is run near its limits, a heavy trip leaves nothing feasible.
    """
    groups, plane = [list(drill.trips)], intact.section.plane
    if not drill.trips and (state := state_at(plane, plane.anchor)):
        network = plane.network
        degree = np.bincount(np.r_[network.f, network.t], minlength=network.size)
        meshed = (degree[network.f] > 1) & (degree[network.t] > 1)
        order = np.argsort(-state.branch_flows, kind="stable")
        names = list(dict.fromkeys(outage_of(network.branch_labels[at]) for at in order if meshed[at]))
        heavy, light = names[:CANDIDATE_TRIPS], names[CANDIDATE_TRIPS:]
        groups = [heavy, light[:: 1 + len(light) // CANDIDATE_TRIPS]]
    return [name for group in groups for name in sorted(group, key=lambda _: random.random())]


def tasks(
    drill: Drill, intact: SimulatedGrid, grid: SimulatedGrid, trip: str, random: Random
) -> Iterator[Task]:
    starts = np.array([drill.start]) if drill.start else intact.area.scatter(random, 300)
    depth = grid.area.outside_by(starts)
    fitting = depth > 0 if drill.start else (DEPTHS[0] < depth) & (depth < DEPTHS[1])
    for start in map(as_point, starts[fitting]):
        ramp = ramp_for(drill, _way(grid.area, start), CLOCK_SHARE)
        yield Task(grid.area.view, start, ramp, trip=trip)


def way_from(scenario: Scenario, point: Point) -> list[Point]:
    return _way(scenario.grid.area, point)


def reference(scenario: Scenario) -> Orders:
    return orders_along(way_from(scenario, scenario.task.start), scenario.task.ramp)


def _way(area: FeasibleArea, start: Point) -> list[Point]:
    edge = area.edge_points(0.5, 0.001)
    return [start, as_point(edge[np.abs(edge - start).sum(axis=1).argmin()])]
