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

from ..arrays import Bools, Complexes, Floats
from ..progress import Progress, silent
from .solver import Solutions, Solver

log = logging.getLogger(__name__)

STAGE = "Solving power flows"
STRIDE = 0.35  # the largest predicted change of any angle (rad) or voltage (p.u.) in one step
APPROACH = 0.9  # of the estimated distance to the nose: the most that one step may take
CORRECTION = 0.5  # of the predicted change: a solution farther from its prediction is on another branch
NOISE = 1e-4  # rad or p.u.: a correction this small is accepted however short the step
LEAST_GROWTH = 1e-9  # of speed²: less than this is rounding, and no sign of a nose
NOSE = 2e-5  # a line ends this near its nose, as a share of the distance from the anchor
SHORTEST = 1e-9  # in the controls' units: ends a line whose nose is at the anchor itself
PAST_CORNER = 5  # times that nearness: the least distance to the nose that a step over a switch may claim
MAX_STEPS = 400
LEAST_SPEED = 1e-100  # stands in for none, along an axis whose bus an outage has cut off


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
    offset = targets - here.points
    left = norm(offset, axis=1)
    heading = offset / np.where(left > 0, left, 1)[:, None]
    longest, lengthening = np.full(len(left), np.inf), np.full(len(left), 2)
    moving = np.flatnonzero(left > 0)
    for _ in range(MAX_STEPS):
        if not moving.size:
            break
        start = here if len(moving) == len(left) else here.take(moving)
        velocity = start.velocities(heading[moving])
        speed = np.maximum(_size(velocity), LEAST_SPEED)
        step = np.minimum.reduce([left[moving], longest[moving], STRIDE / speed, APPROACH * start.ahead])
        last = step == left[moving]
        points = np.where(last[:, None], targets[moving], start.points + step[:, None] * heading[moving])
        bent = 2 * step / (1 + np.sqrt(1 - step / start.ahead))  # the step along a square root's tangent
        guesses = start.states + bent[:, None] * velocity
        end, good = solver.solve(points, guesses, start.modes, report)
        with np.errstate(all="ignore"):  # failed solves hold anything
            end_speed = _size(end.velocities(heading[moving]))
            allowed, growth = CORRECTION * bent * speed, (end_speed / speed) ** 2 - 1
            end.ahead = np.where(growth > LEAST_GROWTH, step / growth, np.inf)
            if end.modes.size and (switched := (end.modes != start.modes).any(axis=1)).any():
                # A switch is a corner, which no prediction sees past. Its jump in speed is no nose.
                allowed[switched] = np.minimum(step * (speed + end_speed), CORRECTION * STRIDE)[switched]
                least_ahead = PAST_CORNER * _near(solver, points, nose)
                end.ahead[switched] = np.maximum(end.ahead, least_ahead)[switched]
            good &= _size(end.states - guesses) <= allowed + NOISE

        here.put(moving[good], end if good.all() else end.take(np.flatnonzero(good)))
        left[moving[good]] -= step[good]
        longest[moving] = np.where(good, lengthening[moving] * longest[moving], step / 2)
        if len(solver.space.switching):  # a collapse may come unannounced, so a failure is first tried again
            lengthening[moving] = np.where(good, 2, 1)
        near = _near(solver, here.points[moving], nose)
        moving = moving[(left[moving] > 0) & (np.minimum(here.ahead[moving], longest[moving]) > near)]
        if ceiling < np.inf:
            moving = moving[here.peaks[moving] < ceiling]
    if moving.size:
        log.debug("%d lines were given up after %d steps, short of any nose", moving.size, MAX_STEPS)
    return left == 0


def solve_at(solver: Solver, points: Floats, progress: Progress = silent) -> tuple[Solutions, Bools]:
    """The solutions reached in a straight line from the anchor, and which points were reached."""
    solutions = solver.at_anchor(len(points))
    return solutions, march(solver, solutions, points, partial(progress, STAGE, 0.0))


def _near(solver: Solver, points: Floats, nose: float) -> Floats:
    """How near their noses lines through these points may end."""
    return nose * norm(points - solver.space.anchor, axis=1) + SHORTEST


def _size(changes: Complexes) -> Floats:
    """The largest change of any angle or voltage."""
    return np.abs(changes.view(float)).max(axis=1)
