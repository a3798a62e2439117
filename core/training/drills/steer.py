"""Steer: reach a target where the straight line fails."""

from collections.abc import Iterator
from random import Random

import numpy as np

from ...arrays import Point
from ...errors import GridleewayError
from ..content.model import Drill
from ..simulation.area import as_point
from ..simulation.grids import SimulatedGrid
from ..simulation.scenario import Orders, Scenario, Task, orders_along, ramp_for

CLOCK_SHARE = 0.3  # that the reference takes, unless the drill sets a ramp
OUT_OF_RANGE = "or lies outside the view or what the plant can do"


def tasks(drill: Drill, grid: SimulatedGrid, random: Random) -> Iterator[Task]:
    area = grid.area
    for key, given in (("start", drill.start), ("target", drill.target)):
        if given and area.outside_by(np.array(given)) > 0:
            raise GridleewayError(f"'{key}': The point is not feasible, {OUT_OF_RANGE}.")
    pairs = area.blocked_pairs(random, drill.start, drill.target)
    if not len(pairs):
        key = "target" if drill.target else "start" if drill.start else "grid"
        raise GridleewayError(
            f"'{key}': Every straight line is safe here, and a steer drill needs a bend or a hole in the "
            "feasible set: try a narrower voltage band or other axes."
        )
    for start, target in pairs:
        if way := area.route(as_point(start), as_point(target)):
            yield Task(area.view, way[0], ramp_for(drill, way, CLOCK_SHARE), target=way[-1])


def way_from(scenario: Scenario, point: Point) -> list[Point]:
    assert scenario.task.target is not None
    return scenario.grid.area.route(point, scenario.task.target)


def reference(scenario: Scenario) -> Orders:
    way = way_from(scenario, scenario.task.start)
    return orders_along(way, scenario.task.ramp) if way else ()
