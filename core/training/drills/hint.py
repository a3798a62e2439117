"""Advice from the engine, for where the learner is now."""

import numpy as np

from ...arrays import Point
from .. import words
from ..simulation.run import Run
from . import restore, ride, steer

STRIDE = 0.12  # of the view: a nearer waypoint is passed over if the way past it is clear


def advice(run: Run) -> tuple[str, Point | None]:
    """A sentence, and the set-point that it describes."""
    scenario, here = run.scenario, run.now.point
    if scenario.drill.kind == "restore" and not run.now.outside:
        return "You are inside: hold still.", None
    aim = _aim(run)
    if aim is None:
        return "Go back the way you came.", None
    change = np.subtract(aim, here)
    shares, axes = np.abs(change) / scenario.task.view.extent, scenario.drill.grid.axes
    moves = [
        f"{words.move(axes, k, bool(change[k] > 0))} to {words.amount(aim[k])} {axes[k].unit}"
        for k in scenario.controls
        if shares[k] > 0.005
    ]
    return (f"Now {' and '.join(moves)}.", aim) if moves else ("Hold still for now.", None)


def _aim(run: Run) -> Point | None:
    scenario, here = run.scenario, run.now.point
    if scenario.drill.kind == "ride":
        return ride.aim_from(scenario, here, run.now.seconds)
    way = (steer if scenario.drill.kind == "steer" else restore).way_from(scenario, here)[1:]
    grid = scenario.grid
    while way[1:] and grid.area.distance(here, way[0]) < STRIDE and not grid.monitor.first_exit(here, way[1]):
        del way[0]
    return way[0] if way else None
