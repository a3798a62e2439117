"""The steps of `march`, compiled by numba: where each line tries next, and whether that is accepted."""

import math

from ..arrays import Bools, Complexes, Floats, Ints
from ..compiling import Kernel, step
from .batch import Marching, Solutions, Trials

STRIDE = 0.35  # the largest predicted change of any angle (rad) or voltage (p.u.) in one step
APPROACH = 0.9  # of the estimated distance to the nose: the most that one step may take
CORRECTION = 0.5  # of the predicted change: a solution farther from its prediction is on another branch
NOISE = 1e-4  # rad or p.u.: a correction this small is accepted however short the step
LEAST_GROWTH = 1e-9  # of speed²: less than this is rounding, and no sign of a nose
PAST_CORNER = 5  # times a line's nearness: the least distance to the nose that a step over a switch may claim
LEAST_SPEED = 1e-100  # stands in for none, along an axis whose bus an outage has cut off


@Kernel
def predict(here: Solutions, lines: Marching, moving: Ints, trials: Trials) -> None:
    for trial in range(len(moving)):
        line, guess = moving[trial], trials.guesses[trial]
        heading, left, ahead = lines.headings[line], lines.left[line], here.ahead[line]
        speed = max(_speed(here, line, heading, guess), LEAST_SPEED)
        length = min(left, lines.longest[line], STRIDE / speed, APPROACH * ahead)
        bent = 2 * length / (1 + math.sqrt(1 - length / ahead))  # the step along a square root's tangent
        for control in range(len(heading)):
            onward = here.points[line, control] + length * heading[control]
            trials.points[trial, control] = lines.targets[line, control] if length == left else onward
        for bus in range(len(guess)):
            guess[bus] = here.states[line, bus] + complex(bent * guess[bus].real, bent * guess[bus].imag)
        trials.lengths[trial], trials.speeds[trial], trials.changes[trial] = length, speed, bent * speed


@Kernel
def accept(
    here: Solutions, lines: Marching, moving: Ints, trials: Trials, end: Solutions, good: Bools
) -> None:
    """Moves each line whose trial is `good` and near its prediction. `good` then says which lines go on."""
    for trial in range(len(moving)):
        line, length = moving[trial], trials.lengths[trial]
        is_good = good[trial] and _is_on_its_branch(here, lines, line, trials, end, trial)
        if is_good:
            _copy(end, trial, here, line)
            lines.left[line] -= length
        lines.longest[line] = lines.lengthening[line] * lines.longest[line] if is_good else length / 2
        if lines.switching:  # a collapse may come unannounced, so a failure is first tried again
            lines.lengthening[line] = 2 if is_good else 1
        peak = 0.0
        for state in here.states[line]:
            peak = max(peak, state.imag)
        room = min(here.ahead[line], lines.longest[line])
        good[trial] = lines.left[line] > 0 and room > _near(lines, here.points[line]) and peak < lines.ceiling


@step
def _is_on_its_branch(
    here: Solutions, lines: Marching, line: int, trials: Trials, end: Solutions, trial: int
) -> bool:
    """It also estimates the distance to the nose from there."""
    guess, correction = trials.guesses[trial], 0.0
    for bus in range(len(guess)):
        miss = end.states[trial, bus] - guess[bus]
        correction = max(correction, abs(miss.real), abs(miss.imag))
    length, speed = trials.lengths[trial], trials.speeds[trial]
    end_speed = _speed(end, trial, lines.headings[line], guess)
    allowed, growth = CORRECTION * trials.changes[trial], (end_speed / speed) ** 2 - 1
    end.ahead[trial] = length / growth if growth > LEAST_GROWTH else math.inf
    for at in range(end.modes.shape[1]):
        if end.modes[trial, at] != here.modes[line, at]:
            # A switch is a corner, which no prediction sees past. Its jump in speed is no nose.
            allowed = min(length * (speed + end_speed), CORRECTION * STRIDE)
            end.ahead[trial] = max(end.ahead[trial], PAST_CORNER * _near(lines, end.points[trial]))
            break
    return correction <= allowed + NOISE


@step
def _speed(solutions: Solutions, row: int, heading: Floats, velocity: Complexes) -> float:
    """The largest rate of any angle or voltage along the heading. All rates are left in `velocity`."""
    speed = 0.0
    for bus in range(len(velocity)):
        velocity[bus] = 0
    for control in range(len(heading)):
        tangent, weight = solutions.tangents[row, control], heading[control]
        for bus in range(len(velocity)):
            velocity[bus] += complex(weight * tangent[bus].real, weight * tangent[bus].imag)
    for rate in velocity:
        speed = max(speed, abs(rate.real), abs(rate.imag))
    return speed


@step
def _near(lines: Marching, point: Floats) -> float:
    """How near its nose a line through this point may end."""
    squares = 0.0
    for control in range(len(point)):
        squares += (point[control] - lines.anchor[control]) ** 2
    return lines.nose * math.sqrt(squares) + lines.shortest


@step
def _copy(source: Solutions, row: int, target: Solutions, to: int) -> None:
    target.ahead[to] = source.ahead[row]
    for at in range(source.modes.shape[1]):
        target.modes[to, at] = source.modes[row, at]
    for bus in range(source.states.shape[1]):
        target.states[to, bus] = source.states[row, bus]
    for control in range(source.points.shape[1]):
        target.points[to, control] = source.points[row, control]
        for bus in range(source.states.shape[1]):
            target.tangents[to, control, bus] = source.tangents[row, control, bus]
