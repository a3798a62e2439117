"""A restriction as cvxpy constraints. cvxpy is not thread-safe: keep a model on one thread.

The middle of a box's image is stated by the Jacobian's own sparse equations. Only its radius needs
|K|, which is dense, so each row keeps its largest entries and bounds the rest together.
"""

import warnings
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..arrays import Coordinates, Floats
from ..certify.system import System
from .build import Restriction
from .cones import ConicBox, typical_of
from .sparsify import sparse_bound
from .statements import bounds_of, excess_of

PLAIN_SIZE = 0.1  # rad or p.u.: of every row, where nothing better is known
UNSEEN = 0.2  # of a residual on the box that holds all samples
CHEAP_ENTRIES = 7500  # of |K|: so many cost a solver little, so a small grid keeps more in each row
ROOM_TAKEN = 0.9  # of the room at the expansion point: the most that a margin takes
POOLED = 2  # a solver could shift a pool's lesser members for free, which the final check does not


class Leeway(NamedTuple):
    """What a model gives up, so that it is small and its optimum passes the final check."""

    entries: int  # of |K|, that a row keeps
    groups: int  # in which it bounds the others
    inflation: float  # of a box's radius, which keeps it clear of a fold
    margin: float  # p.u. or rad, before each limit
    # Of every row in the paper's method, whose squares are of sums of unlike rows and have no typical size.
    paper_size: float  # a small one is more exact, and a large one lets the solver take the whole of |K|


FOR_SOLVERS = Leeway(entries=28, groups=20, inflation=0.01, margin=3e-5, paper_size=0.02)


def conic_box(
    restriction: Restriction, control: cp.Expression, uncertainty: float, boxes: Floats, leeway: Leeway
) -> ConicBox:
    """Its constraints hold where some box proves the controls. `boxes` are typical ones."""
    system = restriction.system
    balance, rows = system.equations.balance, system.equations.rows
    sizes = np.abs(system.corners(boxes)).max(axis=(0, 2))
    if restriction.method == "paper":
        sizes = np.full_like(sizes, leeway.paper_size)
    box = ConicBox(restriction, cp.hstack([control, uncertainty / 100]), sizes)
    bounds = [bounds_of(envelope, box) for envelope in restriction.envelopes.blocks.values()]
    r_low, r_high = (cp.hstack(side) for side in zip(*bounds, strict=True))
    typical = typical_of(r_high - r_low) / 2
    r_middle, r_radius = (r_high + r_low) / 2, box.equal((r_high - r_low) / 2, typical)

    state = cp.Variable(balance.by_state.shape[1])
    sources = balance.by_residual @ r_middle + sparse.csr_array(balance.by_control) @ control
    box.constraints.append(balance.by_state @ state + sources + system.equations.mismatch == 0)
    middle = rows.by_state @ state + rows.by_residual @ r_middle + sparse.csr_array(rows.by_control) @ control
    radius = box.equal((1 + leeway.inflation) * _radius(box, system, r_radius, boxes, leeway), box.sizes)
    if uncertainty:
        radius += uncertainty / 100 * system.magnitudes.disturbance
    box.constraints += [
        (middle + radius - box.high) / box.sizes <= 0,
        (box.low - middle + radius) / box.sizes <= 0,
    ]

    over = cp.hstack([box.high, -box.low])[system.limited] - system.bounds
    excess = cp.hstack([over, *(excess_of(condition, box) for condition in system.conditions)])
    box.constraints.append(excess <= -_margins(restriction, uncertainty, leeway.margin))
    return box


def _radius(
    box: ConicBox, system: System, r_radius: cp.Expression, boxes: Floats, leeway: Leeway
) -> cp.Expression:
    """At least |K|·r_radius."""
    magnitudes, (r_low, r_high) = system.magnitudes, system.envelope(*system.corners(boxes))
    columns, samples = r_radius[magnitudes.single], magnitudes.pooled((r_high - r_low) / 2)
    if magnitudes.pools.size:
        columns = cp.hstack([columns, POOLED * box.above(*(r_radius[each] for each in magnitudes.pools))])
    # A residual that the samples hardly show must not set its group's size.
    typical = np.maximum(samples.max(axis=1), UNSEEN * typical_of(columns))
    entries = max(leeway.entries, CHEAP_ENTRIES // len(magnitudes.matrix))
    bound = sparse_bound(magnitudes.matrix, typical, samples, entries, leeway.groups)
    largest = cp.Variable(bound.rest.shape[1])
    box.constraints.append(columns / typical <= largest[bound.group])
    return bound.kept @ columns + bound.rest @ largest


def _margins(restriction: Restriction, uncertainty: float, margin: float) -> Floats:
    """None is so wide that it shuts out an expansion point that sits on its limit."""
    system = restriction.system
    point = restriction.controls(np.array([restriction.expansion.point]), uncertainty)
    room = -system.excess(system.linear(point), point)[:, 0]
    return np.where(room >= 0, np.minimum(margin, ROOM_TAKEN * room), margin)


class ConicModel:
    """The whole set, with nothing given up, to hold the iteration against."""

    def __init__(self, restriction: Restriction, uncertainty: float = 0.0) -> None:
        self._origin, system = restriction.expansion.point, restriction.system
        self._start, self._ray = cp.Parameter(len(self._origin)), cp.Parameter(len(self._origin))
        distance = cp.Variable(nonneg=True)
        sizes = np.full((2 * restriction.rows.size, 1), PLAIN_SIZE)
        whole = Leeway(system.magnitudes.matrix.shape[1], groups=1, inflation=0, margin=0, paper_size=1)
        box = conic_box(restriction, self._start + distance * self._ray, uncertainty, sizes, whole)
        self._problem = cp.Problem(cp.Maximize(distance), box.constraints)

    def reach(self, start: Coordinates, ray: Floats) -> float:
        """How many times the ray fits from `start` to the edge. It is the solver's word, not a proof."""
        self._start.value, self._ray.value = np.subtract(start, self._origin), ray
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            self._problem.solve(solver=cp.CLARABEL)
        # Clarabel's AlmostSolved, cvxpy's "inaccurate", is within 1e-4 or so: enough for a comparison.
        if self._problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            raise ArithmeticError(f"Clarabel ended with status {self._problem.status}")
        return float(self._problem.value)
