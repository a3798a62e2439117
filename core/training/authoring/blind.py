"""Strategies that take no look at the grid. A drill that one of them usually passes assesses nothing."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...arrays import Point
from ...progress import Progress
from ..drills import call, ride
from ..drills.deal import Dealt
from ..drills.score import MOST_WASTE, RIDE_ALLOWANCE, is_lost, score_calls, score_run, settled_cost
from ..simulation.area import as_point
from ..simulation.grids import NONE, Taken
from ..simulation.run import REACH, Run
from ..simulation.scenario import TICKS_PER_SECOND, Scenario

STRIDE = 4 * TICKS_PER_SECOND  # played before a run is looked at again


class Strategy(NamedTuple):
    name: str  # for the subject of a sentence
    order: Point | None = None
    taken: Taken = NONE


def blind_passes(deals: Sequence[Dealt], progress: Progress) -> Counter[str]:
    """How many of the deals each strategy passes."""
    return Counter(name for dealt in deals for name in _winners(dealt, progress))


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
    for at, offer in enumerate(offers):
        yield Strategy(f"always choosing “{offer.label}”", taken=frozenset({at}))
    if len(offers) > 1:
        yield Strategy("taking every action", taken=frozenset(range(len(offers))))


def _winners(dealt: Dealt, progress: Progress) -> Iterator[str]:
    scenario, best = dealt
    if best is not None:
        yield from (each.name for each in strategies(scenario) if _passes(scenario, each, best, progress))
        return
    questions = call.questions(scenario, progress)
    for safe, limit in product((True, False), call.choices(scenario.grid)):
        if score_calls(questions, [call.Answer(safe, limit.label)] * len(questions)).passed:
            yield f"always answering “{'safe' if safe else 'unsafe'}, {limit.label}”"


def _passes(scenario: Scenario, strategy: Strategy, best: Run, progress: Progress) -> bool:
    """Played only for as long as it may still pass."""
    task, order = scenario.task, strategy.order or scenario.task.start
    cost = scenario.cost_of(strategy.taken) + np.abs(np.subtract(order, task.start)) @ scenario.prices
    if task.trip and cost > MOST_WASTE * settled_cost(best):
        return False
    if task.target and scenario.grid.area.distance(order, task.target) > REACH:
        return False
    if task.drift and ride.is_hopeless(scenario, order, 2 * RIDE_ALLOWANCE):
        return False
    run = Run(scenario, progress)
    for index in strategy.taken:
        run.take(index)
    stride = 2  # most that move nothing are decided at once
    while not run.ending and not is_lost(scenario.drill.kind, run.now):
        if task.trip and run.now.ticks_still and not run.now.secure:
            return False
        run.advance(order, stride, progress)
        stride = STRIDE
    return score_run(run, best).passed
