"""Following the power flow solution along straight lines, up to the nose.

Newton from a poor start can land on a low-voltage solution, and one failed solve does not show
that there is none. So each step starts from a prediction, must stay near it, and is halved when
it fails. Near a nose the state moves as the square root of the distance left, so 1/speed² falls
linearly to zero: that gives the distance, and a predictor that follows the bend.
"""

import logging
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.linalg import norm

from ..arrays import Bools, Floats
from ..progress import Progress, silent
from .batch import Marching, Solutions, Trials
from .solver import Solver

log = logging.getLogger(__name__)

STAGE = "Solving power flows"
NOSE = 2e-5  # a line ends this near its nose, as a share of the distance from the anchor
SHORTEST = 1e-9  # in the controls' units: ends a line whose nose is at the anchor itself
MAX_STEPS = 400


def march(
    solver: Solver,
    here: Solutions,
    targets: Floats,
    report: Callable[[], None],
    *,
    ceiling: float = np.inf,
    nose: float = NOSE,
) -> Bools:
    """Move each solution of `here`, in place, toward its target. Returns which arrived.

    The others stopped at their nose, or where a voltage passed `ceiling`. `report` may cancel by raising.
    """
    from .steps import accept, predict  # numba is slow to load, and some commands never need it

    targets, space = np.array(np.broadcast_to(targets, here.points.shape), float, order="C"), solver.space
    left = norm(offset := targets - here.points, axis=1)
    lines = Marching(
        targets=targets,
        headings=offset / np.where(left > 0, left, 1)[:, None],
        left=left,
        longest=np.full(len(left), np.inf),
        lengthening=np.full(len(left), 2.0),
        anchor=np.array(space.anchor, float),
        nose=float(nose),
        shortest=SHORTEST,
        ceiling=float(ceiling),
        switching=len(space.switching) > 0,
    )
    moving = np.flatnonzero(left > 0)
    for _ in range(MAX_STEPS):
        if not (count := moving.size):
            break
        guesses = np.empty((count, here.states.shape[1]), complex)
        trials = Trials(np.empty((count, targets.shape[1])), guesses, *np.empty((3, count)))
        predict(here, lines, moving, trials)
        end, good = solver.solve(trials.points, guesses, here.modes[moving], report)
        accept(here, lines, moving, trials, end, good)
        moving = moving[good]
    if moving.size:
        log.debug("%d lines were given up after %d steps, short of any nose", moving.size, MAX_STEPS)
    return left == 0


def solve_at(solver: Solver, points: Floats, progress: Progress = silent) -> tuple[Solutions, Bools]:
    """The solutions reached in a straight line from the anchor, and which points were reached."""
    solutions = solver.at_anchor(len(points))
    return solutions, march(solver, solutions, points, partial(progress, STAGE, 0.0))
