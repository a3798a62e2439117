"""A box as cvxpy variables, and convex bounds on it in units that a solver can work in.

A short line's residual may be 1e-8 and its gain 1e6, so nothing is left in per unit. Every variable is
counted in its value on a typical box, which cvxpy works out as the bounds are written.
"""

import cvxpy as cp
import numpy as np

from ..arrays import Floats
from .build import Restriction

# Smaller units would only magnify rounding.
LEAST_SIZE = 1e-3  # rad or p.u., of a row
LEAST_UNIT = 1e-6  # of anything

Bounds = tuple[cp.Expression, cp.Expression]


class ConicBox:
    """It lies from `low` to `high`. Bounding anything on it adds to `constraints`."""

    def __init__(self, restriction: Restriction, point: cp.Expression, sizes: Floats) -> None:
        """`point` is the controls followed by γ. `sizes` is about how far each row moves."""
        self.expansion, self.rows, self.point = restriction.expansion, restriction.rows, point
        self.sizes = sizes + LEAST_SIZE
        self.low, self.high = self.variable(-self.sizes), self.variable(self.sizes)
        self.constraints: list[cp.Constraint] = []

    @staticmethod
    def variable(typical: Floats) -> cp.Expression:
        units = _units(typical)
        counted = cp.Variable(len(units))
        counted.value = typical / units
        return cp.multiply(units, counted)

    def corners(self, name: str) -> Bounds:
        """The lower and upper bounds of a block of rows."""
        return self.low[self.rows[name]], self.high[self.rows[name]]

    def above(self, *convex: cp.Expression, typical: Floats | None = None) -> cp.Expression:
        """A variable at least as large as all of these. A cascade of bounds is DCP only through such."""
        if typical is None:
            typical = np.max([typical_of(each) for each in convex], axis=0)
        bound = self.variable(typical)
        self.constraints += [(each - bound) / _units(typical) <= 0 for each in convex]
        return bound

    def below(self, *concave: cp.Expression) -> cp.Expression:
        return -self.above(*(-each for each in concave))

    def equal(self, affine: cp.Expression, typical: Floats) -> cp.Expression:
        """A variable in its place, so that a matrix that multiplies it is written only once."""
        same = self.variable(typical)
        self.constraints.append((affine - same) / _units(typical) == 0)
        return same

    def square_over(self, root: cp.Expression, divisor: cp.Expression) -> cp.Expression:
        """At least root²/divisor for a divisor near 1, by a rotated cone."""
        units = _units(typical_of(root))
        bound = self.variable(np.ones(len(units)))
        sides = cp.vstack([2 * root / units, bound - divisor])
        self.constraints.append(cp.SOC(bound + divisor, sides, axis=0))
        return cp.multiply(units**2, bound)


def typical_of(expression: cp.Expression) -> Floats:
    return np.asarray(expression.value, float)


def power(base: cp.Expression, exponent: float) -> cp.Expression:
    units = _units(typical_of(base))
    return cp.multiply(units**exponent, cp.power(base / units, exponent))


def _units(typical: Floats) -> Floats:
    return np.maximum(np.abs(typical), LEAST_UNIT)
