"""From a drill and a seed to a scenario that is shown, by playing it, to be winnable and not trivial."""

from collections.abc import Iterator
from itertools import islice
from random import Random

import numpy as np

from ...errors import GridleewayError
from ...geometry import View
from ...network.outage import with_outages
from ...progress import Progress, silent
from ...section.engine import Engine
from ..content.keys import blaming
from ..content.model import Drill
from ..simulation.run import Run
from ..simulation.scenario import Scenario, SimulatedGrid, Task, tripped
from . import call, restore, ride, steer
from .score import RIDE_ALLOWANCE, new_limits, score_run

TRIES = 12
CALL_PADDING = 0.06  # more room around the set, so that the frame does not give its edges away
_REFERENCES = {"steer": steer.reference, "restore": restore.reference, "ride": ride.reference}


def deal(drill: Drill, seed: int, engine: Engine, progress: Progress = silent) -> Scenario:
    """The same seed gives the same scenario."""
    random, intact = Random(seed), _intact(drill, drill.grid.view, engine, progress)
    if drill.kind == "call":
        return Scenario(drill, call.task(drill, intact, random, progress), intact, intact)
    lost = False
    for scenario in _candidates(drill, intact, random, engine, progress):
        best = reference_run(scenario, progress)
        if not score_run(best, best).passed or new_limits(best):
            lost = lost or best.ending == "time"
        elif not _is_trivial(scenario, progress):
            return scenario
    if lost and drill.ramp:
        raise GridleewayError("'ramp': The drill cannot be won in its 'seconds' at this ramp.")
    raise GridleewayError(_why_not(drill))


def rebuild(drill: Drill, task: Task, engine: Engine, progress: Progress = silent) -> Scenario:
    """The scenario of an earlier attempt."""
    intact = _intact(drill, task.view, engine, progress)
    return Scenario(drill, task, _after(intact, task.trip, engine, progress) if task.trip else intact, intact)


def reference_run(scenario: Scenario, progress: Progress = silent) -> Run:
    return Run.played(scenario, _REFERENCES[scenario.drill.kind](scenario), progress=progress)


def naive_run(scenario: Scenario, progress: Progress = silent) -> Run:
    """Straight to the target if there is one, and otherwise hands off."""
    target = scenario.task.target
    return Run.played(scenario, ((0, target),) if target else (), progress=progress)


def _is_trivial(scenario: Scenario, progress: Progress) -> bool:
    if scenario.drill.kind == "restore":
        return not Run(scenario).now.outside
    outside = naive_run(scenario, progress).now.seconds_outside
    return outside <= (2 * RIDE_ALLOWANCE if scenario.drill.kind == "ride" else 0)


def _intact(drill: Drill, view: View | None, engine: Engine, progress: Progress) -> SimulatedGrid:
    request = drill.grid.request(progress)
    with blaming("trips"):
        for trip in drill.trips:
            with_outages(request.case, (*request.outages, trip))
    with blaming("grid"):
        section = engine.section(request, progress)
    if view is None:
        view = section.view.padded(CALL_PADDING) if drill.kind == "call" else section.view
    return SimulatedGrid.of(engine, section, view, progress)


def _after(intact: SimulatedGrid, trip: str, engine: Engine, progress: Progress) -> SimulatedGrid:
    section = engine.section(tripped(intact.section.request, trip), progress)
    return SimulatedGrid.of(engine, section, intact.area.view, progress)


def _candidates(
    drill: Drill, intact: SimulatedGrid, random: Random, engine: Engine, progress: Progress
) -> Iterator[Scenario]:
    if drill.kind != "restore":
        tasks = (steer if drill.kind == "steer" else ride).tasks(drill, intact, random)
        yield from (Scenario(drill, task, intact, intact) for task in islice(tasks, TRIES))
        return
    if drill.start and intact.area.outside_by(np.array(drill.start)) > 0:
        raise GridleewayError("'start': The point is not feasible before the trip, or not in the view.")
    for trip in restore.trips(drill, intact, random):
        try:
            grid = _after(intact, trip, engine, progress)
        except GridleewayError:  # it splits the grid or leaves nothing feasible, and another trip may do
            continue
        tasks = restore.tasks(drill, intact, grid, trip, random)
        yield from (Scenario(drill, task, grid, intact) for task in islice(tasks, TRIES))


def _why_not(drill: Drill) -> str:
    if drill.kind == "restore":
        named = f"Neither {' nor '.join(drill.trips)}" if len(drill.trips) > 1 else "No branch that was tried"
        cause = f"Tripping {drill.trips[0]} never" if len(drill.trips) == 1 else named
        return (
            f"'trips': {cause} leaves a feasible point outside the limits with a way back in the view: "
            "try another outage, other axes or other limits."
        )
    if drill.kind == "ride":
        return (
            "'drift': No drift on this axis both needs the learner to act and can be ridden through: "
            "try the other axis, or a view in which the feasible set runs aslant."
        )
    return "'grid': No safe way was found around the obstacle between a start and a target."
