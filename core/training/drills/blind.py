"""Strategies that take no look at the grid. A drill that one of them usually passes assesses nothing."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...arrays import Point
from ...errors import GridleewayError
from ...progress import Progress
from ..simulation.area import TRACING_ERROR, as_point
from ..simulation.grids import NONE, Taken
from ..simulation.run import REACH, Run
from ..simulation.scenario import TICKS_PER_SECOND, Scenario
from . import call, ride
from .score import is_lost, is_wasteful, score_calls, score_run

STEP = 0.2  # of the view: the size of an order that is the same after every trip
STRIDE = 4 * TICKS_PER_SECOND  # played before a run is looked at again


class Strategy(NamedTuple):
    name: str  # for the subject of a sentence
    order: Point | None = None
    taken: Taken = NONE


def strategies(scenario: Scenario) -> Iterator[Strategy]:
    view, offers = scenario.task.view, scenario.drill.offers
    yield Strategy("doing nothing")
    sides = (("left", view.left), ("right", view.right)), (("bottom", view.bottom), ("top", view.top))
    for (across, x), (up, y) in product(*sides):
        yield Strategy(f"a click on the {up} {across} corner", (x, y))
    yield Strategy("a click in the middle", as_point((view.low + view.high) / 2))
    yield Strategy(
        "a click on the base point", as_point(np.clip(scenario.intact.section.base, view.low, view.high))
    )
    for k, sign in product(scenario.controls, (1, -1)) if scenario.task.trip else ():
        step = sign * STEP * view.extent * np.eye(2)[k]
        order = as_point(np.clip(scenario.task.start + step, view.low, view.high))
        yield Strategy(f"always the same order to {scenario.grids.controls[k].way(sign)}", order)
    for at, offer in enumerate(offers):
        yield Strategy(f"always choosing “{offer.label}”", taken=frozenset({at}))
    if len(offers) > 1:
        yield Strategy("taking every action", taken=frozenset(range(len(offers))))


def blind_winners(scenario: Scenario, best: Run, progress: Progress) -> Iterator[str]:
    """The names of those that pass a timed drill, whose reference is `best`."""
    return (each.name for each in strategies(scenario) if _passes(scenario, each, best, progress))


def constant_winners(scenario: Scenario, questions: Sequence[call.Question]) -> Iterator[str]:
    """The answers that pass Call it if they are given every time."""
    for safe, limit in product((True, False), call.choices(scenario.grid)):
        if score_calls(questions, [call.Answer(safe, limit.label)] * len(questions)).passed:
            yield f"always answering “{'safe' if safe else 'unsafe'}, {limit.label}”"


def _passes(scenario: Scenario, strategy: Strategy, best: Run, progress: Progress) -> bool:
    """Played only for as long as it may still pass."""
    task, order = scenario.task, strategy.order or scenario.task.start
    if is_wasteful(order, strategy.taken, best):
        return False
    if task.target and scenario.grid.area.distance(order, task.target) > REACH:
        return False
    if task.trip and not _may_reach_the_goal(scenario, order, strategy.taken, progress):
        return False
    if task.drift and ride.is_hopeless(scenario, order):
        return False
    run = Run(scenario, progress)
    for index in strategy.taken:
        run.take(index)
    while not run.ending and not is_lost(scenario.drill.kind, run.now):
        if task.trip and run.now.ticks_still and not run.now.secure:
            return False
        run.advance(order, STRIDE, progress)
    return score_run(run, best).passed


def _may_reach_the_goal(scenario: Scenario, order: Point, taken: Taken, progress: Progress) -> bool:
    try:
        goal = scenario.grids.after(scenario.task.trip, taken, scenario.task.next_outages, progress).goal
    except GridleewayError:  # the switching would be refused
        goal = scenario.grid.goal
    return goal is not None and bool(goal.outside_by(np.array(order)) <= TRACING_ERROR)
