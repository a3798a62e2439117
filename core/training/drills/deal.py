"""From a drill and a seed to a scenario that is shown, by playing it, to be winnable and not trivial."""

import secrets
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from random import Random
from typing import NamedTuple

import numpy as np

from ...errors import GridleewayError
from ...progress import Progress, silent
from ...section.engine import Engine
from ..content.model import LARGEST_SEED, Drill
from ..simulation.grids import NONE, Grids
from ..simulation.run import Run
from ..simulation.scenario import Scenario, Task, orders_along
from . import call, restore, ride, steer
from .blind import blind_winners
from .score import new_limits, score_run

TRIES = 12


class Dealt(NamedTuple):
    scenario: Scenario
    reference: Run | None = None  # of a timed drill
    questions: tuple[call.Question, ...] = ()  # of Call it


def deal(drill: Drill, seed: int, engine: Engine, progress: Progress = silent) -> Scenario:
    """The same seed gives the same scenario."""
    return deal_on(Grids(drill, None, engine, progress), drill, seed, progress).scenario.for_showing(progress)


def deal_on(grids: Grids, drill: Drill, seed: int, progress: Progress = silent) -> Dealt:
    """Since an exam may be tried again, it passes over what a blind strategy wins, if it can."""
    if drill.kind == "call":
        task, questions = call.task(drill, grids.intact, Random(seed), progress)
        return Dealt(Scenario(drill, task, grids.intact, grids.intact, grids), questions=questions)
    lost, easy = False, None
    for scenario in _candidates(grids, drill, seed, progress):
        best = reference_run(scenario, progress)
        if not score_run(best, best).passed or new_limits(best):
            lost = lost or best.ending == "time"
        elif not _is_trivial(scenario, progress):
            if not (drill.exam and any(blind_winners(scenario, best, progress))):
                return Dealt(scenario, best)
            easy = easy or Dealt(scenario, best)
    if easy:
        return easy
    if lost and drill.ramp:
        raise GridleewayError("'ramp': The drill cannot be won in its 'seconds' at this ramp.")
    raise GridleewayError(_why_not(drill))


def fresh_seed(used: Collection[int | None]) -> int:
    """For an exam: one that the learner has not played, and cannot foresee."""
    while (seed := secrets.randbelow(LARGEST_SEED + 1)) in used:
        pass
    return seed


def rebuild(drill: Drill, task: Task, engine: Engine, progress: Progress = silent) -> Scenario:
    """The scenario of an earlier attempt."""
    return rebuild_on(Grids(drill, task.view, engine, progress), drill, task, progress).for_showing(progress)


def rebuild_on(grids: Grids, drill: Drill, task: Task, progress: Progress = silent) -> Scenario:
    """Only to score it. The grids must have the task's view."""
    grid = grids.after(task.trip, NONE, task.next_outages, progress) if task.trip else grids.intact
    return Scenario(drill, task, grid, grids.intact, grids)


def reference_run(scenario: Scenario, progress: Progress = silent) -> Run:
    """Only its course is ever shown, so the grids that it switches to need no proofs."""
    task, scenario = scenario.task, replace(scenario, shown=False)
    if not task.trip:
        orders = (steer if task.target else ride).reference(scenario)
        return Run.played(scenario, orders, progress=progress)
    best = restore.plan(scenario, progress) or restore.Plan(NONE, task.start, 0.0)
    orders, switchings = orders_along([task.start, best.aim], task.ramp), tuple((0, at) for at in best.taken)
    return Run.played(scenario, orders, None, progress, switchings)


def naive_run(scenario: Scenario, progress: Progress = silent) -> Run:
    """Straight to the target if there is one, and otherwise hands off."""
    target = scenario.task.target
    return Run.played(scenario, ((0, target),) if target else (), progress=progress)


def _candidates(grids: Grids, drill: Drill, seed: int, progress: Progress) -> Iterator[Scenario]:
    """What the seed proposes, in turn. None has been played yet."""
    random, intact = Random(seed), grids.intact
    if drill.kind == "steer":
        for task in islice(steer.tasks(drill, intact, random), TRIES):
            yield Scenario(drill, task, intact, intact, grids)
    elif drill.kind == "ride":
        yield from ride.scenarios(drill, grids, random)
    elif drill.start and intact.area.outside_by(np.array(drill.start)) > 0:
        raise GridleewayError(f"'start': The point is not feasible before the trip, {steer.OUT_OF_RANGE}.")
    else:
        for trip in restore.trips(drill, intact, seed):
            with suppress(GridleewayError):  # another trip may do
                yield from islice(restore.scenarios(drill, grids, trip, random, progress), TRIES)


def _is_trivial(scenario: Scenario, progress: Progress) -> bool:
    if scenario.drill.kind == "ride":
        return False  # it proposes only drifts that need a move
    if scenario.drill.kind == "steer":
        return not naive_run(scenario, progress).now.ticks_outside
    now = Run(scenario, progress).now
    return now.secure or (scenario.drill.kind == "secure" and now.outside)


def _why_not(drill: Drill) -> str:
    if drill.has_trip:
        named = f"Neither {' nor '.join(drill.trips)}" if len(drill.trips) > 1 else "No branch that was tried"
        cause = f"Tripping {drill.trips[0]} never" if len(drill.trips) == 1 else named
        state = "outside the limits" if drill.kind == "restore" else "within limits but insecure,"
        return (
            f"'trips': {cause} leaves a feasible point {state} with a way back in the view: "
            "try another outage, other axes or other limits."
        )
    if drill.kind == "ride":
        return (
            "'drift': No drift on this axis both needs the learner to act and can be ridden through: "
            "try the other axis, or a view in which the feasible set runs aslant."
        )
    return "'grid': No safe way was found around the obstacle between a start and a target."
