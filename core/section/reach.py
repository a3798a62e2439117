"""How far power flows stay within their limits along a line from the base point."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import Floats
from ..continuation.batch import Solutions
from ..continuation.collapse import collapses
from ..continuation.march import march
from ..continuation.solver import Solver
from ..continuation.space import InjectionSpace
from ..network.limits import TOLERANCE, Limit
from ..progress import Progress

STAGE = "Following the line"
STEPS = 12  # to the distance that is expected: a limit that is broken only between two of them is missed
GROWTH = 0.25  # of the way done: the step beyond that
FAR = 1e4  # p.u.: a line that is still feasible here has no end
ACCURACY = 1e-4  # of the distance
LEAST = 1e-7  # p.u.: ends the search at a limit that the base point sits on


@dataclass(frozen=True, eq=False)
class Stop:
    """The last point that a power flow found within every limit."""

    distance: float  # in the axes' units
    limit: Limit
    vm: Floats
    va: Floats


def first_stop(space: InjectionSpace, heading: Floats, expected: float, progress: Progress) -> Stop | None:
    """From a feasible anchor, along a unit vector. None if nothing ever stops the line."""
    solver, table, scale = Solver(space), space.table, space.network.base_mva
    here, first = solver.at_anchor(1), np.zeros(1, int)
    done, past, limit = 0.0, np.inf, Limit("solvability")
    while past - done > ACCURACY * done + LEAST * scale:
        if done > FAR * scale:
            return None
        ahead = done + max(expected / STEPS, GROWTH * done * (done >= expected))
        trial, target = (
            here.take(first),
            space.anchor + (ahead if past == np.inf else (done + past) / 2) * heading,
        )
        arrived = march(solver, trial, target[None], partial(progress, STAGE, 0.0))[0]
        distance, values = float((trial.points[0] - space.anchor) @ heading), solver.values(trial)[0]
        if (table.excess(values) > TOLERANCE).any():
            past, limit = distance, table.reading(int(table.margins(values).argmin()), values).limit
        elif arrived:
            here, done = trial, distance
        else:
            return _stop(solver, trial, distance, collapses(solver, trial)[0])
    return _stop(solver, here, done, limit)


def _stop(solver: Solver, end: Solutions, distance: float, limit: Limit) -> Stop:
    (vm,), (va,) = solver.voltages(end)
    return Stop(distance, limit, vm, va)
