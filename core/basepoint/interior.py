"""A sparse primal-dual interior point method in which every inequality may be broken at a price.

It minimises Σ ½·weight·(y − target)² + Σ price·(how far y is outside a band), where y are the
quantities at a state. Since no band is rigid, a conflict ends at the point that breaks least.

No library serves here. Ipopt needs a compiler or a system package, which a desktop install cannot
ask for. Clarabel and cvxpy take only convex problems. scipy's `trust-constr` and PYPOWER's PIPS take
rigid limits, so on a case that cannot meet them all they fail without naming any, and every elastic
variable would add to their linear systems. This method eliminates those, and returns between
factorisations, so that it can be cancelled.
"""

import logging
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Floats, Ints
from .background import Background
from .quantities import Quantities

log = logging.getLogger(__name__)

MAX_ITERATIONS = 120
FIRST_BARRIER, LAST_BARRIER = 100.0, 1e-7  # from the size of the middle prices to far below the least
MOST_BARRIER, LEAST_STEP = 1e12, 1e-9  # past either, the equations have no solution nearby
LEAST_CENTRING = 0.1  # the barrier falls to no less than this share of the duality gap in one step
RESIDUAL = 1e-7  # p.u.: a plain power flow finishes from here
TO_BOUNDARY = 0.995  # of the way to zero: the most that a slack or a multiplier may go in one step
INSIDE = 0.2  # of a band: how far within it the start lies
STIFF = 1e8  # a row that would add more than this to the Hessian keeps its own equation
LEAST_DAMPING, MOST_DAMPING = 1e-6, 1e12  # added to the Hessian's diagonal until it curves upward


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


def minimise(program: Program, state: Floats, background: Background) -> Floats:
    """The last state reached. The caller judges it, since one short of the optimum may serve."""
    search, done = _Search(program, state), 0.0
    for _ in range(MAX_ITERATIONS):
        done = max(done, float(np.log(search.barrier / FIRST_BARRIER) / np.log(LAST_BARRIER / FIRST_BARRIER)))
        if not background.run(min(done, 1.0), search.advance):
            break
    log.debug("The search ended with a barrier of %.1e and a damping of %.1e", search.barrier, search.damping)
    return search.state


class _Search:
    """Each side of a band reads `side·y + slack − violation = bound`, with slack and violation positive.

    Their multipliers, `slack_dual` and `violation_dual`, add up to the price. `y` is a variable of its
    own, which starts inside the bands and meets the quantities only as the search converges.
    `multiplier` belongs to those equations.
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
        # Start on the central path: each variable times its multiplier equals the barrier.
        scaled = np.abs(outside) * price / (2 * self.barrier)
        least = self.barrier / price * (1 + 1 / (np.hypot(1, scaled) + scaled))
        self.violation, self.slack = least + np.maximum(outside, 0), least + np.maximum(-outside, 0)
        self.slack_dual, self.violation_dual = self.barrier / self.slack, self.barrier / self.violation

    def advance(self) -> bool:
        """Take one Newton step. False when there is no use in another."""
        barrier, slack, violation = self.barrier, self.slack, self.violation
        slack_dual, violation_dual = self.slack_dual, self.violation_dual
        residual = self.quantities.values(self.state) - self.y
        # Eliminating the slacks and violations leaves side·Δy = scaling·Δdual + centring for each side.
        scaling = violation / violation_dual + slack / slack_dual
        centring = barrier / violation_dual - violation - barrier / slack_dual + slack
        gradient = self.weight * (self.y - self.target) + self.side.T @ (slack_dual - centring / scaling)
        curvature = self.weight + abs(self.side).T @ (1 / scaling)
        found = self._direction(residual, gradient, curvature)
        if found is None:
            return False
        d_state, d_y, multiplier = found
        d_dual = (self.side @ d_y - centring) / scaling
        d_slack = (barrier - slack * d_dual) / slack_dual - slack
        d_violation = (barrier + violation * d_dual) / violation_dual - violation

        trusted = self.quantities.trusted_share(self.state, d_state)
        primal = min(trusted, _share(slack, d_slack), _share(violation, d_violation))
        dual = min(trusted, _share(slack_dual, d_dual), _share(violation_dual, -d_dual))
        self.state = self.state + primal * d_state
        self.y += primal * d_y
        self.slack, self.violation = slack + primal * d_slack, violation + primal * d_violation
        self.slack_dual, self.violation_dual = slack_dual + dual * d_dual, violation_dual - dual * d_dual
        self.multiplier += dual * (multiplier - self.multiplier)

        worst = float(np.abs(residual).max())
        log.debug("Barrier %.1e, residual %.1e, steps %.2g and %.2g", barrier, worst, primal, dual)
        if barrier <= LAST_BARRIER and worst < RESIDUAL:
            return False
        gap = float(self.slack @ self.slack_dual + self.violation @ self.violation_dual) / (2 * len(slack))
        self.barrier = max(LAST_BARRIER, gap * max(LEAST_CENTRING, (1 - min(primal, dual)) ** 2))
        return primal > LEAST_STEP and self.barrier < MOST_BARRIER

    def _direction(
        self, residual: Floats, gradient: Floats, curvature: Floats
    ) -> tuple[Floats, Floats, Floats] | None:
        """The steps of the state and of y, and the new multipliers, which are gradient + curvature·Δy."""
        jacobian, hessian = self.quantities.derivatives(self.state, self.multiplier)
        stiff = self.fixed | (curvature * jacobian.power(2).sum(axis=1) > STIFF)
        kept, folded = jacobian[stiff], np.where(stiff, 0.0, curvature)
        inverse = 1 / np.where(self.fixed, np.inf, curvature)[stiff]
        hessian = hessian + jacobian.T @ sparse.diags_array(folded) @ jacobian
        right = -np.r_[
            jacobian.T @ np.where(stiff, 0.0, gradient + curvature * residual),
            residual[stiff] + inverse * gradient[stiff],
        ]
        count = len(self.state)
        self.damping = max(LEAST_DAMPING, self.damping / 10)
        while self.damping < MOST_DAMPING:
            damped = hessian + self.damping * sparse.eye_array(count)
            kkt = sparse.block_array([[damped, kept.T], [kept, sparse.diags_array(-inverse)]], format="csc")
            try:
                step, stiff_multipliers = np.split(splu(kkt).solve(right), [count])
            except RuntimeError:  # SuperLU's word for a singular matrix
                self.damping *= 100
                continue
            d_y = np.where(self.fixed, 0.0, residual + jacobian @ step)
            d_y[stiff] = inverse * (stiff_multipliers - gradient[stiff])
            # An LU factorisation gives no inertia, so test the curvature along the step itself.
            along_step = step @ damped @ step + curvature[stiff] @ (d_y - residual)[stiff] ** 2
            if along_step >= 0:
                multiplier = gradient + curvature * d_y
                multiplier[stiff] = stiff_multipliers
                return step, d_y, multiplier
            self.damping = max(10 * self.damping, -2 * along_step / (step @ step))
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
        room = INSIDE * np.minimum(band.upper - band.lower, 1.0)
        y[band.rows] = np.clip(y[band.rows], band.lower + room, band.upper - room)
    return y


def _share(positive: Floats, step: Floats) -> float:
    """The share of a step that keeps every entry positive."""
    return TO_BOUNDARY / max(float((-step / positive).max()), TO_BOUNDARY)
