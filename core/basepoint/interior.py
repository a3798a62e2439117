"""A sparse primal-dual interior point method in which every inequality may be broken at a price.

It minimises Σ ½·weight·(y − target)² + Σ price·(how far y is outside a band), where y are the
quantities at a state. Since no band is rigid, a conflict ends at the point that breaks least.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Floats, Ints
from .quantities import Quantities
from .watch import Watch

MAX_ITERATIONS = 120
FIRST_BARRIER, LAST_BARRIER, MOST_BARRIER = 100.0, 1e-7, 1e12
LEAST_STEP = 1e-9
RESIDUAL = 1e-7
TO_BOUNDARY = 0.995
STIFF = 1e8  # a row that would add more than this to the Hessian keeps its own equation
LEAST_DAMPING, MOST_DAMPING = 1e-6, 1e12


@dataclass(frozen=True, eq=False)
class Band:
    rows: Ints
    lower: Floats  # infinite where there is none
    upper: Floats
    price: Floats  # of each unit outside


@dataclass(frozen=True, eq=False)
class Program:
    quantities: Quantities
    target: Floats
    weight: Floats  # infinite for a quantity that must equal its target
    bands: tuple[Band, ...]


def minimise(program: Program, state: Floats, watch: Watch) -> Floats:
    """The last state reached. The caller judges it, since one short of the optimum may serve."""
    search, done = _Search(program, state), 0.0
    for _ in range(MAX_ITERATIONS):
        done = max(done, float(np.log(search.barrier / FIRST_BARRIER) / np.log(LAST_BARRIER / FIRST_BARRIER)))
        if not watch.run(min(done, 1.0), search.advance):
            break
    return search.state


class _Search:
    """Each side of a band reads `side·y + room − overrun = bound`, with room and overrun positive.

    Their multipliers are `force` and `reserve`, which add up to the price. `y` is a variable of its
    own, which starts inside the bands and meets the quantities only as the search converges.
    """

    def __init__(self, program: Program, state: Floats) -> None:
        self.quantities, self.target, self.state = program.quantities, program.target, state
        self.fixed = np.isinf(program.weight)
        self.weight = np.where(self.fixed, 0.0, program.weight)
        self.side, bound, price = _sides(program)
        self.y = _inside(program, self.quantities.values(state))
        self.multiplier = np.zeros(len(self.y))
        self.barrier, self.damping = FIRST_BARRIER, 0.0
        outside = self.side @ self.y - bound
        # Start on the central path: both products equal the barrier.
        scaled = np.abs(outside) * price / (2 * self.barrier)
        least = self.barrier / price * (1 + 1 / (np.hypot(1, scaled) + scaled))
        self.overrun, self.room = least + np.maximum(outside, 0), least + np.maximum(-outside, 0)
        self.force, self.reserve = self.barrier / self.room, self.barrier / self.overrun

    def advance(self) -> bool:
        """Take one Newton step. False when there is no use in another."""
        residual = self.quantities.values(self.state) - self.y
        give = self.overrun / self.reserve + self.room / self.force
        drift = self.barrier / self.reserve - self.overrun - self.barrier / self.force + self.room
        pull = self.weight * (self.y - self.target) + self.side.T @ (self.force - drift / give)
        stiffness = self.weight + abs(self.side).T @ (1 / give)
        found = self._direction(residual, pull, stiffness)
        if found is None:
            return False
        d_state, d_y, multiplier = found
        d_force = (self.side @ d_y - drift) / give
        d_room = (self.barrier - self.room * d_force) / self.force - self.room
        d_overrun = (self.barrier + self.overrun * d_force) / self.reserve - self.overrun

        trusted = self.quantities.trusted_share(self.state, d_state)
        primal = min(trusted, _share(self.room, d_room), _share(self.overrun, d_overrun))
        dual = min(trusted, _share(self.force, d_force), _share(self.reserve, -d_force))
        self.state = self.state + primal * d_state
        self.y += primal * d_y
        self.room += primal * d_room
        self.overrun += primal * d_overrun
        self.force += dual * d_force
        self.reserve -= dual * d_force
        self.multiplier += dual * (multiplier - self.multiplier)

        worst = float(np.abs(residual).max())
        if self.barrier <= LAST_BARRIER and worst < RESIDUAL:
            return False
        gap = float(self.room @ self.force + self.overrun @ self.reserve) / (2 * len(self.room))
        self.barrier = max(LAST_BARRIER, gap * max(0.1, (1 - min(primal, dual)) ** 2))
        # Where the equations have no solution, the steps dwindle or the multipliers run away.
        return primal > LEAST_STEP and self.barrier < MOST_BARRIER

    def _direction(
        self, residual: Floats, pull: Floats, stiffness: Floats
    ) -> tuple[Floats, Floats, Floats] | None:
        """The steps of the state and of y, and the new multipliers, which are pull + stiffness·Δy."""
        jacobian, hessian = self.quantities.derivatives(self.state, self.multiplier)
        stiff = self.fixed | (stiffness * jacobian.power(2).sum(axis=1) > STIFF)
        kept, folded = jacobian[stiff], np.where(stiff, 0.0, stiffness)
        compliance = 1 / np.where(self.fixed, np.inf, stiffness)[stiff]
        hessian = hessian + jacobian.T @ sparse.diags_array(folded) @ jacobian
        right = -np.r_[
            jacobian.T @ np.where(stiff, 0.0, pull + stiffness * residual),
            residual[stiff] + compliance * pull[stiff],
        ]
        count = len(self.state)
        self.damping = max(LEAST_DAMPING, self.damping / 10)
        while self.damping < MOST_DAMPING:
            damped = hessian + self.damping * sparse.eye_array(count)
            blocks = [[damped, kept.T], [kept, sparse.diags_array(-compliance)]]
            try:
                step, forces = np.split(splu(sparse.block_array(blocks, format="csc")).solve(right), [count])
            except RuntimeError:  # SuperLU's word for a singular matrix
                self.damping *= 100
                continue
            d_y = np.where(self.fixed, 0.0, residual + jacobian @ step)
            d_y[stiff] = compliance * (forces - pull[stiff])
            # An LU factorisation gives no inertia, so test the curvature along the step itself.
            curvature = step @ damped @ step + stiffness[stiff] @ (d_y - residual)[stiff] ** 2
            if curvature >= 0:
                multiplier = pull + stiffness * d_y
                multiplier[stiff] = forces
                return step, d_y, multiplier
            self.damping = max(10 * self.damping, -2 * curvature / (step @ step))
        return None


def _sides(program: Program) -> tuple[sparse.csr_array, Floats, Floats]:
    """The finite sides of all bands, as `side·y ≤ bound` and the price of breaking it."""
    parts = [
        (band.rows, np.full(len(band.rows), sign), sign * bound, band.price)
        for band in program.bands
        for sign, bound in ((1.0, band.upper), (-1.0, band.lower))
    ]
    rows, sign, bound, price = (np.concatenate(column) for column in zip(*parts, strict=True))
    keep = np.flatnonzero(np.isfinite(bound))
    side = sparse.csr_array(
        (sign[keep], (np.arange(len(keep)), rows[keep])), (len(keep), len(program.target))
    )
    return side, bound[keep], price[keep]


def _inside(program: Program, values: Floats) -> Floats:
    y = np.where(program.weight > 0, program.target, values)
    for band in program.bands:
        room = 0.2 * np.minimum(band.upper - band.lower, 1.0)
        y[band.rows] = np.clip(y[band.rows], band.lower + room, band.upper - room)
    return y


def _share(positive: Floats, step: Floats) -> float:
    """The share of a step that keeps every entry positive."""
    return TO_BOUNDARY / max(float((-step / positive).max()), TO_BOUNDARY)
