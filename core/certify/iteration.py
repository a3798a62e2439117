"""Iterating the box map at many points, and guessing early whether each will converge.

The *rate* is one step's growth over that of the step before, in the row that grows most or, if
the envelope has corners, over all rows.
"""

from typing import NamedTuple

import numpy as np
from numpy.linalg import norm

from ..arrays import Bools, Floats, Ints
from .system import System

MOST_STEPS = 60  # at one point
RUNAWAY = 1e3  # a box is cut off at this size, far past any domain, before it overflows
UNKNOWN = -1  # in place of a rate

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


class Iterate(NamedTuple):
    part: Floats  # the box less its linear part
    settled: Bools  # as good as converged
    diverging: Bools  # never will be
    slow: Bools


class BoxIteration:
    """Has a column for each point."""

    def __init__(self, system: System, count: int) -> None:
        self._system = system
        self._part, self._growth = np.zeros((2, len(system.slopes), count))
        self._rate = np.zeros(count)
        self._steps, self._since_leap = np.zeros((2, count), int)

    def restart(self, which: Ints, part: Floats) -> None:
        self._part[:, which], self._growth[:, which], self._rate[which] = part, 0, UNKNOWN
        self._steps[which] = self._since_leap[which] = 0

    def advance(self, on: Ints, linear: Floats, accuracy: Floats) -> Iterate:
        before, earlier_growth, earlier_rate = self._part[:, on], self._growth[:, on], self._rate[on]
        part = self._system.nonlinear(linear + np.minimum(before, RUNAWAY))
        growth = part - before

        size = part + SMALL_ROW * part.max(axis=0) + ROUNDING_SIZE
        relative = growth / size
        most = relative.argmax(axis=0), np.arange(len(on))
        change, earlier = relative[most], earlier_growth[most]
        latest = growth[most]
        if not self._system.smooth:  # past each corner some row sets out afresh, so no one row shows the rate
            latest, earlier = (
                norm(np.maximum(each, 0), axis=0) for each in (relative, earlier_growth / size)
            )
        rated = (earlier > 0) & (change > 0)
        rate = np.where(rated, latest / np.where(rated, earlier, 1), 0)

        to_come = change * (1 / (1 - np.minimum(rate, FASTEST_LEAP)) - 1)  # a geometric series
        dwindling = (to_come <= GROWTH_TO_COME * accuracy * (1 - rate)) & (change < LAST_CHANGE * accuracy)
        shrinking = relative.min(axis=0) <= -LAST_CHANGE * accuracy  # a row started too large
        settled = np.where(rated, dwindling, change < UNRATED_CHANGE * accuracy) & ~shrinking

        # Once changes shrink by a steady rate, the sum of those to come is known (Aitken).
        leap = rated & (settled | (np.abs(rate - earlier_rate) < STEADY * (1 - rate)))
        if leap.any():  # rows that settle sooner than the slowest must not be thrown too far
            own = growth / np.where(earlier_growth > 0, earlier_growth, np.inf)
            own = np.clip(own, 0, np.minimum(rate, FASTEST_LEAP))
            part = part + leap * growth * own / (1 - own)

        # A disturbance spreading through the rows also grows for a while, but at a falling rate.
        growing = (np.minimum(rate, earlier_rate) >= 1) & (rate > earlier_rate - STEADY * (rate - 1))
        patience = np.where(accuracy < FINE, FINE_PATIENCE, PATIENCE)
        diverging = (growing & (self._since_leap[on] >= patience)) | (self._steps[on] > MOST_STEPS)
        slow = (rate > SLOW_RATE) & (self._steps[on] > SLOW_STEPS)

        self._part[:, on], self._growth[:, on] = part, np.where(leap, 0, growth)
        self._rate[on] = np.where(rated & ~leap, rate, UNKNOWN)
        self._steps[on] += 1
        self._since_leap[on] = np.where(leap, 0, self._since_leap[on] + 1)
        return Iterate(part, settled, diverging, slow)
