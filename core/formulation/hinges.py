"""Residuals that are zero until a row passes a knee: what a switch adds to the mode before it.

With x how far its row is past the knee, such a residual is min(max(x, 0), cap). Over a box it lies
between 0 and the largest max(x, 0), which is convex in the box's corners.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Hinges:
    """An envelope. `signs`, `knees` and `caps` are columns, and x = sign·(row − knee)."""

    rows: Ints
    signs: Floats
    knees: Floats
    caps: Floats  # infinite where there is none

    def past(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The least and the most x over the boxes."""
        from_low, from_high = (self.signs * (bound[self.rows] - self.knees) for bound in (low, high))
        rising = self.signs > 0
        return np.where(rising, from_low, from_high), np.where(rising, from_high, from_low)

    def __call__(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        most = self.past(low, high)[1]
        return np.zeros_like(most), np.maximum(most, 0)

    def tangents(self, gains: Floats, touch: Floats) -> "HingeTangents":
        past = self.past(touch.T, touch.T)[0].T
        return HingeTangents(
            self,
            helping=np.maximum(-gains, 0) * (past > 0),
            capped=np.maximum(gains, 0) * (past > self.caps.T),
        )


@dataclass(frozen=True, eq=False)
class HingeTangents:
    """What the box's bounds on the hinges overstate. For every x:

        residual ≥ x − max(x − cap, 0)        max(x, 0) − residual ≥ x − cap

    The first wins back the help that a switch gives to a limit, and the second the harm that it
    cannot do once past its cap. Each has a row of weights for each limit.
    """

    hinges: Hinges
    helping: Floats
    capped: Floats

    def __call__(self, low: Floats, high: Floats) -> Floats:
        least, most = self.hinges.past(low, high)
        caps = self.hinges.caps
        past_cap = np.where(np.isfinite(caps), least - caps, 0)  # with no cap, its weight is 0
        return self.helping @ (least - np.maximum(most - caps, 0)) + self.capped @ past_cap
