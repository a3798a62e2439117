"""Judging one step of the box map, compiled by numba. It guesses, and proves nothing.

The *rate* is one step's growth over that of the step before, in the row that grows most or, if
the envelope has corners, over all rows.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiling import Kernel, step

MOST_STEPS = 60  # at one point
# A fold may be local to a few small rows, so each row's growth counts against its own size. But no
# row counts as smaller than this share of the largest, or than rounding.
SMALL_ROW, ROUNDING_SIZE = 0.02, 1e-13

# When a box has settled, as shares of the accuracy asked for.
GROWTH_TO_COME = 0.15
LAST_CHANGE = 0.2
UNRATED_CHANGE = 0.01  # with no rate, nothing says how much more is to come

STEADY = 0.1  # of its distance from 1: a rate that changes by less is steady
FASTEST_LEAP = 0.97  # the largest rate that is extrapolated
SLOW_RATE, SLOW_STEPS = 0.75, 5  # converging no faster than this, after so many steps, is the sign of a fold
PATIENCE = 3  # steps since the last leap before growth counts as divergence
FINE, FINE_PATIENCE = 0.02, 6  # at this accuracy a mistake is final, so it waits longer

UNKNOWN = -1  # in place of a rate


class Iterate(NamedTuple):
    part: Floats  # the box less its linear part
    settled: Bools  # as good as converged
    diverging: Bools  # never will be
    slow: Bools


class Trail(NamedTuple):
    """What the iteration has done so far. It has a row for each point."""

    part: Floats
    growth: Floats
    rate: Floats
    steps: Ints
    since_leap: Ints


@Kernel
def judge(trail: Trail, on: Ints, accuracies: Floats, smooth: bool, iterate: Iterate) -> None:
    """Fills in the verdicts on `iterate.part`, extrapolates it where it can, and keeps it."""
    part = np.empty(len(iterate.part))
    for column in range(len(on)):
        point, accuracy = on[column], accuracies[column]
        for row in range(len(part)):
            part[row] = iterate.part[row, column]
        before, growths, earlier_rate = trail.part[point], trail.growth[point], trail.rate[point]
        change, least, latest, earlier = _changes(part, before, growths, smooth)
        rated = earlier > 0 and change > 0
        rate = latest / earlier if rated else 0.0

        to_come = change * (1 / (1 - min(rate, FASTEST_LEAP)) - 1)  # a geometric series
        dwindling = to_come <= GROWTH_TO_COME * accuracy * (1 - rate) and change < LAST_CHANGE * accuracy
        shrinking = least <= -LAST_CHANGE * accuracy  # a row started too large
        settled = (dwindling if rated else change < UNRATED_CHANGE * accuracy) and not shrinking

        # Once changes shrink by a steady rate, the sum of those to come is known (Aitken).
        leap = rated and (settled or abs(rate - earlier_rate) < STEADY * (1 - rate))
        for row in range(len(part)):
            growth = part[row] - before[row]
            before[row] = part[row]
            if (
                leap and growths[row] > 0
            ):  # rows that settle sooner than the slowest must not be thrown too far
                own = min(max(growth / growths[row], 0), rate, FASTEST_LEAP)
                before[row] += growth * own / (1 - own)
                iterate.part[row, column] = before[row]
            growths[row] = 0 if leap else growth

        # A disturbance spreading through the rows also grows for a while, but at a falling rate.
        growing = min(rate, earlier_rate) >= 1 and rate > earlier_rate - STEADY * (rate - 1)
        patience, steps = FINE_PATIENCE if accuracy < FINE else PATIENCE, trail.steps[point]
        iterate.settled[column] = settled
        iterate.diverging[column] = (growing and trail.since_leap[point] >= patience) or steps > MOST_STEPS
        iterate.slow[column] = rate > SLOW_RATE and steps > SLOW_STEPS

        trail.rate[point] = rate if rated and not leap else UNKNOWN
        trail.steps[point] += 1
        trail.since_leap[point] = 0 if leap else trail.since_leap[point] + 1


@step
def _changes(
    part: Floats, before: Floats, growths: Floats, smooth: bool
) -> tuple[float, float, float, float]:
    """The most and the least that a row grew for its size, and this step's and the last one's growth."""
    largest = -math.inf
    for value in part:
        if math.isnan(value):
            return math.nan, math.nan, math.nan, math.nan
        largest = max(largest, value)
    most, least, latest, earlier, latest_squares, earlier_squares = -math.inf, math.inf, 0.0, 0.0, 0.0, 0.0
    for row in range(len(part)):
        size = part[row] + SMALL_ROW * largest + ROUNDING_SIZE
        relative = (part[row] - before[row]) / size
        if relative > most:
            most, latest, earlier = relative, part[row] - before[row], growths[row]
        least = min(least, relative)
        if not smooth:  # past each corner some row sets out afresh, so no one row shows the rate
            latest_squares += max(relative, 0) ** 2
            earlier_squares += max(growths[row] / size, 0) ** 2
    if smooth:
        return most, least, latest, earlier
    return most, least, math.sqrt(latest_squares), math.sqrt(earlier_squares)
