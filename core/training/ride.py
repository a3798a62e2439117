"""Ride through: one axis drifts, and the learner works the other under a ramp limit."""

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random

import numpy as np

from ..arrays import Floats, Point
from ..errors import GridleewayError
from .field import as_point
from .model import Drill
from .scenario import TICKS_PER_SECOND, Orders, Scenario, Stage, Task, round_up

SECONDS_PER_SWING = 18
LEVELS = 250  # of the learner's axis, in the search for the reference
RAMPS = np.geomspace(0.004, 0.2, 14)  # shares of the view a second, tried in turn
SPARE_RAMP = 1.6  # a learner does not know the future, and the reference does


def tasks(drill: Drill, stage: Stage, random: Random) -> Iterator[Task]:
    field, k = stage.field, drill.drift
    if drill.start and not field.holds(np.array(drill.start)):
        raise GridleewayError("'start': The point is not well inside the feasible set and the view.")
    points = field.scatter(random, 300)
    low, high = np.quantile(points[:, k], [0.01, 0.99])
    for start in [drill.start] * len(points) if drill.start else map(as_point, points):
        turns, rising = [start[k]], start[k] < (low + high) / 2
        for _ in range(max(1, round(drill.seconds / SECONDS_PER_SWING))):
            short = 0.25 * random.random() * (high - low)
            turns.append(float(field.rounded(high - short if rising else low + short)))
            rising = not rising
        task = Task(field.view, start, drill.ramp or 0.0, drift=tuple(turns))
        if not drill.ramp:
            ramps = (RAMPS * field.view.extent[1 - k]).tolist()
            trials = (Scenario(drill, replace(task, ramp=ramp), stage, stage) for ramp in ramps)
            least = next((trial.task.ramp for trial in trials if _levels(trial) is not None), ramps[-1])
            task = replace(task, ramp=round_up(SPARE_RAMP * least))
        yield task


def reference(scenario: Scenario) -> Orders:
    levels, start = _levels(scenario), scenario.task.start
    if levels is None:
        return ()
    return tuple(
        (second * TICKS_PER_SECOND, with_level(scenario, start, level))
        for second, level in enumerate(levels[1:].tolist())
    )


def with_level(scenario: Scenario, point: Point, level: float) -> Point:
    """The point with the learner's axis at this level."""
    return (level, point[1]) if scenario.drill.drift else (point[0], level)


def _levels(scenario: Scenario) -> Floats | None:
    """The learner's axis at each second on the way that moves least, by dynamic programming."""
    task, drift = scenario.task, scenario.drill.drift
    (k,) = scenario.controls
    extent = task.view.extent[k]
    ramp = min(task.ramp, extent / 10)
    reach = math.ceil(ramp / extent * LEVELS)
    cell = ramp / reach
    count = math.ceil(min(extent, ramp * scenario.drill.seconds) / cell)
    levels = task.start[k] + cell * np.arange(-count, count + 1)
    seconds = np.arange(math.ceil(scenario.drill.seconds) + 1.0)
    points = np.empty((len(seconds), len(levels), 2))
    points[..., k], points[..., drift] = levels, scenario.drift_at(seconds)[:, None]
    free = scenario.stage.field.holds(points)

    moves = np.arange(-reach, reach + 1)
    price = np.abs(moves) + 1e-3 * moves**2  # of equal ways, the smoothest
    cost, chosen = np.where(np.arange(len(levels)) == count, 0.0, np.inf), []
    for allowed in free[1:]:
        padded = np.pad(cost, reach, constant_values=np.inf)
        options = np.lib.stride_tricks.sliding_window_view(padded, len(moves)) + price
        chosen.append(moves[options.argmin(axis=1)])
        cost = np.where(allowed, options.min(axis=1), np.inf)
        if np.isinf(cost).all():
            return None
    way = [int(cost.argmin())]
    for came_from in reversed(chosen):
        way.append(way[-1] + came_from[way[-1]])
    return levels[way[::-1]]
