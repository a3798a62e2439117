"""The proof: a box that the fixed-point map sends into itself holds a solution (Brouwer).

If r_lo ≤ r ≤ r_hi throughout a box, the map y = y0 + S·u + K·r + D·w sends the box into

    y0 + S·u + K·r_mid ± (|K|·r_rad + γ·|D|·1)

A point is certified when some non-empty box contains this image and lies within the limits. When r_hi is
convex and r_lo concave in the box's corners, the certified points form a convex set
(Lee et al. 2019, Theorems 2 and 3).

Every array here has one column for each point. A point is its controls followed by γ ≥ 0.
A box is stacked as its upper bounds and then its negated lower bounds, so larger is wider.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from .equations import Equations
from .magnitudes import Magnitudes

ROUNDING = 1e-12  # the image must clear the box by this, and by this share of its own size
BATCH_ENTRIES = 300_000  # of rows times points: some 20 ms of work
LEAST_BATCH = 12  # fewer columns waste the matrix product

Envelope = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""From the rows' lower and upper bounds to the residuals'. They must straddle 0 and grow with the box."""

AtPoints = Callable[[Floats], Floats]
"""From rows of coefficients of a point's entries to the most that each such sum is at the points."""

Condition = Callable[[Floats, Floats, AtPoints], Floats]
"""From the rows' lower and upper bounds and the points to convex quantities that must not exceed 0."""


def quick_form(envelope: Envelope) -> Envelope:
    """Its method `quick`, if it has one. It is the same but for rounding. Only a search may use it."""
    return getattr(envelope, "quick", envelope)


@dataclass(frozen=True, eq=False)
class System:
    """The limits `lower` and `upper` must keep the box where the envelope holds."""

    equations: Equations
    magnitudes: Magnitudes
    envelope: Envelope
    lower: Floats
    upper: Floats
    conditions: tuple[Condition, ...] = ()
    smooth: bool = True  # whether the envelope has no corners. It only steers the search

    @staticmethod
    def stacked(low: Floats, high: Floats) -> Floats:
        """Boxes from their lower and upper bounds."""
        return np.concatenate([high, -low])

    def corners(self, boxes: Floats) -> tuple[Floats, Floats]:
        """The lower and upper bounds of stacked boxes."""
        return -boxes[len(self.upper) :], boxes[: len(self.upper)]

    def by_point(self, coefficients: Floats) -> Floats:
        """Coefficients of the controls and γ, as they multiply this system's points."""
        return coefficients

    def linear(self, points: Floats) -> Floats:
        """The part of the image that does not depend on the box. Every valid box contains it."""
        offset = self.equations.offset
        return self.stacked(offset, offset)[:, None] + self.slopes @ points

    def nonlinear(self, boxes: Floats) -> Floats:
        """The rest of the image."""
        low, high = self.envelope(*self.corners(boxes))
        middle = self.equations.gain((high + low) / 2)
        radius = self.magnitudes.times((high - low) / 2)
        return np.concatenate([radius + middle, radius - middle])

    def quick_nonlinear(self, boxes: Floats, times: Callable[[Floats], Floats] | None = None) -> Floats:
        """The same for the search: right to about six digits, unless `times` stands in for |K|."""
        low, high = quick_form(self.envelope)(*self.corners(boxes))
        return self.equations.image(low, high, (times or self.magnitudes.quick_times)((high - low) / 2))

    def excess(self, boxes: Floats, points: Floats) -> Floats:
        """How far each limit is broken: all are met where this is at most 0."""
        over = boxes[self.limited] - self.bounds[:, None]
        if not self.conditions:
            return over
        low, high = self.corners(boxes)

        def at_points(coefficients: Floats) -> Floats:
            return self.by_point(coefficients) @ points

        return np.concatenate([over, *(condition(low, high, at_points) for condition in self.conditions)])

    def proves(self, boxes: Floats, points: Floats) -> Bools:
        """The final check, in double precision. Nothing is certified without it."""
        with np.errstate(all="ignore"):  # NaN fails every comparison
            image = self.linear(points) + self.nonlinear(boxes)
            inside = (image + ROUNDING * (1 + np.abs(image)) <= boxes).all(axis=0)
            within_limits = (self.excess(boxes, points) <= 0).all(axis=0)
            # An empty box meets any limit, and no envelope is valid on it.
            not_empty = np.less_equal(*self.corners(boxes)).all(axis=0)
            return inside & within_limits & not_empty & (points[-1] >= 0)

    @property
    def batch(self) -> int:
        """How many points to work on between two chances to cancel."""
        return max(LEAST_BATCH, BATCH_ENTRIES // len(self.upper))

    def batches(self, count: int) -> list[slice]:
        return [slice(first, first + self.batch) for first in range(0, max(count, 1), self.batch)]

    @cached_property
    def slopes(self) -> Floats:
        sensitivity, disturbance = self.equations.sensitivity, self.magnitudes.disturbance[:, None]
        return self.by_point(np.block([[sensitivity, disturbance], [-sensitivity, disturbance]]))

    @cached_property
    def limited(self) -> Ints:
        """The entries of a stacked box that have a limit."""
        return np.flatnonzero(self.stacked(self.lower, self.upper) != np.inf)

    @cached_property
    def bounds(self) -> Floats:
        return self.stacked(self.lower, self.upper)[self.limited]


class RangeSystem(System):
    """Its points are ranges: the controls' upper ends, then their negated lower ends, then γ.

    Each sum of controls is taken at the ends that make it largest. So a box that proves the ranges
    passes the plain system's check at every point within them.
    """

    @classmethod
    def of(cls, system: System) -> "RangeSystem":
        return cls(*(getattr(system, field.name) for field in fields(system)))

    def by_point(self, coefficients: Floats) -> Floats:
        controls, error = coefficients[:, :-1], coefficients[:, -1:]
        return np.hstack([np.maximum(controls, 0), np.maximum(-controls, 0), error])
