"""Restore: after a trip, come back inside with the least power moved."""

from collections.abc import Iterator
from random import Random

import numpy as np

from ..arrays import Point
from ..section.probe import state_at
from .field import Field, as_point
from .model import Drill
from .scenario import Orders, Scenario, Stage, Task, orders_along, ramp_for

CLOCK_SHARE = 0.25  # that the reference takes, unless the drill sets a ramp
DEPTHS = (0.05, 0.3)  # how far outside a trip leaves the point, as shares of the view
CANDIDATE_TRIPS = 8


def trips(drill: Drill, intact: Stage, random: Random) -> list[str]:
    """The drill's own, or else the branches that carry most, in the seed's order."""
    names = list(drill.trips)
    plane = intact.section.plane
    if not names and (state := state_at(plane, plane.anchor)):
        network = plane.network
        degree = np.bincount(np.r_[network.f, network.t], minlength=network.size)
        flows = np.where((degree[network.f] > 1) & (degree[network.t] > 1), state.branch_flows, 0)
        names = [network.branch_labels[at] for at in np.argsort(-flows, kind="stable")[:CANDIDATE_TRIPS]]
    return sorted(names, key=lambda _: random.random())


def tasks(drill: Drill, intact: Stage, stage: Stage, trip: str, random: Random) -> Iterator[Task]:
    starts = np.array([drill.start]) if drill.start else intact.field.scatter(random, 300)
    depth = stage.field.outside_by(starts)
    fitting = depth > 0 if drill.start else (DEPTHS[0] < depth) & (depth < DEPTHS[1])
    for start in map(as_point, starts[fitting]):
        ramp = ramp_for(drill, _way(stage.field, start), CLOCK_SHARE)
        yield Task(stage.field.view, start, ramp, trip=trip)


def way_from(scenario: Scenario, point: Point) -> list[Point]:
    return _way(scenario.stage.field, point)


def reference(scenario: Scenario) -> Orders:
    return orders_along(way_from(scenario, scenario.task.start), scenario.task.ramp)


def _way(field: Field, start: Point) -> list[Point]:
    rim = field.rim(0.5, 0.001)
    return [start, as_point(rim[np.abs(rim - start).sum(axis=1).argmin()])]
