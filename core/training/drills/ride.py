"""Ride through: one axis drifts, and the learner works the other under a ramp limit."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from random import Random

import numpy as np

from ...arrays import Floats, Point
from ...errors import GridleewayError
from ..content.model import Drill
from ..simulation.area import TRACING_ERROR, as_point
from ..simulation.grids import Grids
from ..simulation.scenario import TICKS_PER_SECOND, Orders, Scenario, Task, round_up
from .score import RIDE_ALLOWANCE

SECONDS_PER_SWING = 18
DRIFTS = 12  # that are tried
TURN_BACK = 0.03  # of the view, each way, for the learner's axis to count as worked in both
LEVELS = 250  # of the learner's axis, in the search for the reference
RAMPS = np.geomspace(0.004, 0.2, 14)  # shares of the view a second, tried in turn
SPARE_RAMP = 1.6  # a learner does not know the future, and the reference does
AHEAD_SECONDS = 5  # the furthest that a hint looks
GLANCE_SECONDS = 0.25
OUTSIDE_PRICE = 1e6  # of a second outside, against cells moved: a hint leads back inside first


def scenarios(drill: Drill, grids: Grids, random: Random) -> Iterator[Scenario]:
    """Those come first that need moves both ways: one that a single early move wins is dull."""
    dull = []
    for scenario in islice(_drifts(drill, grids, random), DRIFTS):
        levels = _levels(scenario)
        steps = np.diff([] if levels is None else levels) / grids.view.extent[1 - drill.drift]
        if min(steps[steps > 0].sum(), -steps[steps < 0].sum()) > TURN_BACK:
            yield scenario
        else:
            dull.append(scenario)
    yield from dull


def _drifts(drill: Drill, grids: Grids, random: Random) -> Iterator[Scenario]:
    grid, area, k = grids.intact, grids.intact.area, drill.drift
    if drill.start and not area.contains(np.array(drill.start)):
        raise GridleewayError("'start': The point is not well inside the feasible set and the view.")
    points = area.scatter(random, 300)
    low, high = np.quantile(points[:, k], [0.01, 0.99])
    for start in [drill.start] * len(points) if drill.start else map(as_point, points):
        turns, rising = [start[k]], start[k] < (low + high) / 2
        for _ in range(max(1, round(drill.seconds / SECONDS_PER_SWING))):
            short = 0.25 * random.random() * (high - low)
            turns.append(float(area.rounded(high - short if rising else low + short)))
            rising = not rising
        task = Task(area.view, start, drill.ramp or 0.0, drift=tuple(turns))
        if not is_hopeless(Scenario(drill, task, grid, grid, grids), start):  # doing nothing might do
            continue
        if not drill.ramp:
            ramps = (RAMPS * area.view.extent[1 - k]).tolist()
            trials = (Scenario(drill, replace(task, ramp=ramp), grid, grid, grids) for ramp in ramps)
            least = next((trial.task.ramp for trial in trials if _levels(trial) is not None), ramps[-1])
            task = replace(task, ramp=round_up(SPARE_RAMP * least))
        yield Scenario(drill, task, grid, grid, grids)


def reference(scenario: Scenario) -> Orders:
    """A set-point for every tick, so that it glides and does not climb in stairs."""
    levels, start = _levels(scenario), scenario.task.start
    if levels is None:
        return ()
    ends = np.arange(1, scenario.ticks + 1) / TICKS_PER_SECOND
    glide = np.interp(ends, np.arange(len(levels)), levels).tolist()
    return tuple(enumerate(with_level(scenario, start, level) for level in glide))


def aim_from(scenario: Scenario, point: Point, seconds: float) -> Point:
    """The set-point to give now: as far along the best way on from here as can be headed for at once."""
    (k,) = scenario.controls
    levels = _levels(scenario, point[k], seconds, OUTSIDE_PRICE)
    assert levels is not None
    for ahead in range(min(AHEAD_SECONDS, len(levels) - 1), 1, -1):
        elapsed = np.arange(1.0, ahead + 1)
        reach = scenario.task.ramp * elapsed
        way = point[k] + np.clip(levels[ahead] - point[k], -reach, reach)
        if scenario.grid.area.contains(_points(scenario, seconds + elapsed, way)).all():
            return with_level(scenario, point, float(levels[ahead]))
    return with_level(scenario, point, float(levels[1]))


def is_hopeless(scenario: Scenario, order: Point) -> bool:
    """Whether the traced set shows that one order leaves the grid outside for far too long to pass."""
    (k,), task = scenario.controls, scenario.task
    seconds = np.arange(0, scenario.drill.seconds, GLANCE_SECONDS)
    way = task.start[k] + np.clip(order[k] - task.start[k], -task.ramp * seconds, task.ramp * seconds)
    outside = scenario.grid.area.outside_by(_points(scenario, seconds, way)) > TRACING_ERROR
    return bool(outside.sum() * GLANCE_SECONDS > 2 * RIDE_ALLOWANCE)


def with_level(scenario: Scenario, point: Point, level: float) -> Point:
    """The point with the learner's axis at this level."""
    return (level, point[1]) if scenario.drill.drift else (point[0], level)


def _points(scenario: Scenario, seconds: Floats, levels: Floats) -> Floats:
    """(..., 2): the operating points at these times, with the learner's axis at these levels."""
    pair = np.broadcast_arrays(scenario.drift_at(seconds), levels)
    return np.stack(pair[::-1] if scenario.drill.drift else pair, axis=-1)


def _levels(
    scenario: Scenario, level: float | None = None, since: float = 0.0, outside_price: float = np.inf
) -> Floats | None:
    """The learner's axis at each second on the way that moves least, by dynamic programming.

    It begins at the task's start, or at `level` when the clock has run for `since` seconds.
    """
    task = scenario.task
    (k,) = scenario.controls
    extent = task.view.extent[k]
    ramp = min(task.ramp, extent / 10)
    reach = math.ceil(ramp / extent * LEVELS)
    cell = ramp / reach
    count = math.ceil(min(extent, ramp * scenario.drill.seconds) / cell)
    levels = (task.start[k] if level is None else level) + cell * np.arange(-count, count + 1)
    seconds = since + np.arange(math.ceil(scenario.drill.seconds - since) + 1.0)
    free = scenario.grid.area.contains(_points(scenario, seconds[:, None], levels))

    moves = np.arange(-reach, reach + 1)
    price = np.abs(moves) + 1e-3 * moves**2  # of equal ways, the smoothest
    cost, chosen = np.where(np.arange(len(levels)) == count, 0.0, np.inf), []
    for allowed in free[1:]:
        padded = np.pad(cost, reach, constant_values=np.inf)
        options = np.lib.stride_tricks.sliding_window_view(padded, len(moves)) + price
        chosen.append(moves[options.argmin(axis=1)])
        cost = options.min(axis=1) + np.where(allowed, 0.0, outside_price)
        if np.isinf(cost).all():
            return None
    way = [int(cost.argmin())]
    for came_from in reversed(chosen):
        way.append(way[-1] + came_from[way[-1]])
    return levels[way[::-1]]
