"""Following the power flow solution along straight lines, up to the nose.

Newton from a poor start can land on a low-voltage solution, and one failed solve does not show
that there is none. So each step starts from a prediction, must stay near it, and is halved when
it fails. Near a nose the state moves as the square root of the distance left, so 1/speed² falls
linearly to zero: that gives the distance, and a predictor that follows the bend.
"""

import numpy as np

from ..arrays import Bools, Complexes, Floats
from ..progress import Progress, silent
from .solver import Solutions, Solver

STRIDE = 0.35  # the largest predicted change of any angle (rad) or voltage (p.u.) in one step
NOSE = 2e-5  # a line ends this near its nose, as a share of the distance from the anchor
MAX_STEPS = 400


def march(
    solver: Solver,
    here: Solutions,
    targets: Floats,
    progress: Progress = silent,
    stage: str = "",
    share: float = 0.0,
    ceiling: float = np.inf,
    nose: float = NOSE,
) -> Bools:
    """Move each solution of `here`, in place, toward its target. Returns which arrived.

    The others stopped at their nose, or where a voltage passed `ceiling`.
    """
    offset = targets - here.points
    left = np.hypot(*offset.T)
    heading = offset / np.where(left > 0, left, 1)[:, None]
    longest = np.full(len(left), np.inf)
    moving = np.flatnonzero(left > 0)
    for _ in range(MAX_STEPS):
        if not moving.size:
            break
        start = here if len(moving) == len(left) else here.take(moving)
        velocity = _velocity(start, heading[moving])
        speed = _size(velocity)
        step = np.minimum.reduce([left[moving], longest[moving], STRIDE / speed, 0.9 * start.ahead])
        last = step == left[moving]
        points = np.where(last[:, None], targets[moving], start.points + step[:, None] * heading[moving])
        bent = 2 * step / (1 + np.sqrt(1 - step / start.ahead))
        guesses = start.states + bent[:, None] * velocity
        end, good = solver.solve(points, guesses, progress, stage, share)
        with np.errstate(all="ignore"):  # failed solves hold anything
            good &= _size(end.states - guesses) <= 0.5 * bent * speed + 1e-4
            growth = (_size(_velocity(end, heading[moving])) / speed) ** 2 - 1
            end.ahead = np.where(growth > 1e-9, step / growth, np.inf)

        here.put(moving[good], end if good.all() else end.take(np.flatnonzero(good)))
        left[moving[good]] -= step[good]
        longest[moving] = np.where(good, 2 * longest[moving], step / 2)
        near = nose * np.hypot(*(here.points[moving] - solver.plane.anchor).T) + 1e-9
        moving = moving[(left[moving] > 0) & (np.minimum(here.ahead[moving], longest[moving]) > near)]
        if ceiling < np.inf:
            moving = moving[here.peaks[moving] < ceiling]
    return left == 0


def solve_at(solver: Solver, points: Floats, progress: Progress = silent) -> tuple[Solutions, Bools]:
    """The solutions reached in a straight line from the anchor, and which points were reached."""
    solutions = solver.at_anchor(len(points))
    return solutions, march(solver, solutions, points, progress, "Solving power flows")


def _velocity(solutions: Solutions, heading: Floats) -> Complexes:
    return (heading[:, None, :] @ solutions.tangents.view(float))[:, 0].view(complex)


def _size(changes: Complexes) -> Floats:
    return np.abs(changes.view(float)).max(axis=1)
