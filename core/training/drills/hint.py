"""Advice from the engine, for where the learner is now."""

from ...arrays import Point
from ...errors import GridleewayError
from ...progress import Progress, silent
from ...wording import lower_first
from ..simulation.grids import Taken
from ..simulation.run import Run
from ..simulation.scenario import Scenario
from . import restore, ride, steer
from .score import settled_cost

GOOD_ENOUGH = 1.2  # times the least cost
STRIDE = 0.12  # of the view: a nearer waypoint is passed over if the way past it is clear


def advice(run: Run, progress: Progress = silent) -> tuple[str, Point | None]:
    """A sentence, and the set-point that it describes."""
    scenario, here = run.scenario, run.now.point
    if scenario.drill.exam:
        raise GridleewayError("An exam has no hints.")
    steps: list[str] = []
    if not scenario.drill.has_trip:
        aim = _aim(run)
    elif best := restore.plan(scenario, progress):
        # It leads to the reference's end, since a needless order that stays in force may cost the pass.
        if run.now.secure and settled_cost(scenario, here, run.pending) <= GOOD_ENOUGH * best.cost:
            return f"You are {'secure' if run.now.threats else 'inside'}: hold still.", None
        aim, steps = best.aim, switching_in_words(scenario, run.pending, best.taken)
    else:
        aim = None
    if aim is None:
        return "Go back the way you came.", None
    moves = scenario.order_in_words(here, aim)
    if scenario.drill.has_trip and not steps and not moves:  # a hair outside is outside
        moves = scenario.order_in_words(here, aim, least=0.0)
    if not steps and not moves:
        return "Hold still for now.", None
    return f"Now {' and '.join(filter(None, [*steps, moves]))}.", aim if moves else None


def switching_in_words(scenario: Scenario, before: Taken, after: Taken) -> list[str]:
    """For use within a sentence."""
    labels = ((at, scenario.drill.offers[at].label) for at in sorted(before ^ after))
    return [lower_first(label) if at in after else f"undo “{label}”" for at, label in labels]


def _aim(run: Run) -> Point | None:
    scenario, here, grid = run.scenario, run.now.point, run.scenario.grid
    if scenario.drill.kind == "ride":
        return ride.aim_from(scenario, here, run.now.seconds)
    way = steer.way_from(scenario, here)[1:]
    while way[1:] and grid.area.distance(here, way[0]) < STRIDE and not grid.monitor.first_exit(here, way[1]):
        del way[0]
    return way[0] if way else None
