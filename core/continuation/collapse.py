"""Why a line of solutions ends: at a nose, or where a generator meets a reactive limit.

At a nose the Jacobian is singular, and the state speeds up without bound on the way there. At a
limit-induced collapse it arrives at an ordinary speed, and the generator's saturated solution
lies on the unstable side: neither of its modes can go on.
"""

import numpy as np
from numpy.linalg import norm

from ..arrays import Floats
from ..network.limits import Limit
from .batch import Solutions
from .march import NOSE, SHORTEST
from .solver import Solver

WITHIN = 4  # times the accuracy of the line's end: how near a cause must be
NUDGE = 1e-6  # rad or p.u.: the step by which the demands are differentiated


def collapses(solver: Solver, ends: Solutions, nose: float = NOSE) -> list[Limit]:
    """For lines from the anchor that `march` could not follow farther, with the same `nose`."""
    space, switching = solver.space, solver.space.switching
    if not len(switching):
        return [Limit("solvability")] * len(ends.points)
    offsets = ends.points - space.anchor
    lengths = norm(offsets, axis=1)
    distances = _distances_to_switch(solver, ends, offsets / np.maximum(lengths, SHORTEST)[:, None])
    near = WITHIN * (nose * lengths + SHORTEST)
    induced = (distances.min(axis=(1, 2)) <= near) & (ends.ahead > near)
    causes = []
    for line, by_limit in zip(distances, induced, strict=True):
        bus, upper = np.unravel_index(line.argmin(), line.shape)
        number = int(space.network.numbers[switching.buses[bus]])
        limit = Limit("solvability", number, "upper" if upper else "lower")
        causes.append(limit if by_limit else Limit("solvability", "nose"))
    return causes


def _distances_to_switch(solver: Solver, ends: Solutions, headings: Floats) -> Floats:
    """(lines, switching buses, 2): to first order, how far on each demand meets its lower and upper limit."""
    space, switching = solver.space, solver.space.switching
    velocities = ends.velocities(headings)
    step = NUDGE / np.maximum(np.abs(velocities).max(axis=1, keepdims=True), NUDGE)
    onward = Solutions(
        ends.points + step * headings, ends.states + step * velocities, ends.tangents, ends.modes, ends.ahead
    )
    here, there = (space.demand(each.points, *solver.voltages(each)) for each in (ends, onward))
    with np.errstate(divide="ignore", invalid="ignore"):  # a demand may stand still
        rates = (there - here) / step
        distances = (np.c_[switching.lower, switching.upper] - here[..., None]) / rates[..., None]
    # A limit that is met within the solver's tolerance may lie just behind.
    return np.where(np.isfinite(distances) & ~switching.pinned[:, None], np.abs(distances), np.inf)
