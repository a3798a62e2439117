"""Where to expand.

Envelopes are exact at the expansion point and loosen with distance, so the middle of the
feasible set proves far more than a base point near its edge. The paper's method expands at the
base point. The tight method looks for the point whose region is largest and still holds the base.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..certify.equations import SingularError
from ..certify.search import certify, estimate_excess
from ..errors import GridleewayError
from ..network.limits import TOLERANCE
from ..progress import Progress, silent
from ..trueset.continuation import solve_at
from ..trueset.plane import Plane
from ..trueset.solver import SINGULAR, Solver
from .expansion import Expansion, corridors_of
from .ground import Ground
from .model import Restriction, build_restriction

MOST_TRIALS = 7
TRIAL_WORK = 200_000  # corridors², summed over the trials: a larger network gets fewer
GOOD_ENOUGH = 0.88


class _Trial(NamedTuple):
    holds_base: bool
    coverage: float
    restriction: Restriction


def restriction_at(
    plane: Plane, point: Floats, method: str, ground: Ground, progress: Progress
) -> Restriction | None:
    """None if the power flow there has no solution, or a singular one."""
    expansion = Expansion.at(plane, (point[0], point[1]))
    try:
        return None if expansion is None else build_restriction(expansion, method, ground.targets, progress)
    except SingularError:
        return None


def best_restriction(
    plane: Plane, method: str, ground: Ground, progress: Progress, work: int = TRIAL_WORK
) -> Restriction:
    base = np.array(plane.base)
    values = plane.values(plane.anchor, plane.flow.vm, plane.flow.va)
    base_feasible = plane.anchor == plane.base and not plane.table.violations(values)
    middle = ground.samples[np.hypot(*ground.frame.points_in(ground.samples).T).argmin()]
    if method == "paper":
        starts = [base if base_feasible else middle]
    elif base_feasible:
        starts = [
            *_keeping_base(plane, base + np.array([[1], [0.7], [0.4], [0.15]]) * (middle - base))[:2],
            base,
        ]
    else:
        starts = [middle]
    trials = min(MOST_TRIALS, work // len(corridors_of(plane.network)) ** 2) if method == "tight" else 0
    searching = trials > 0

    def attempt(point: Floats, to_beat: float = -1) -> _Trial | None:
        restriction = restriction_at(plane, point, method, ground, progress)
        if restriction is None:
            return None
        system, coverage = restriction.system, 0.0
        if searching:
            coverage = float(
                (estimate_excess(system, restriction.controls(ground.samples, 0), 4) <= 0).mean()
            )
        if coverage <= to_beat:
            return None
        holds = not base_feasible or certify(system, restriction.controls(base[None], 0), progress)[1][0]
        return _Trial(bool(holds), coverage, restriction)

    best = None
    for start in starts:
        best = attempt(start) or best
        if best and best.holds_base:
            break
    if best is None:
        raise GridleewayError(SINGULAR)

    # A compass search, which keeps on in a direction while it gains.
    stride, heading, failures = 0.45, 0, 0
    compass = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]) @ ground.frame.basis
    for _ in range(3 * MOST_TRIALS):
        if trials <= 0 or best.coverage >= GOOD_ENOUGH:
            break
        point = best.restriction.expansion.point + stride * compass[heading]
        trial = None
        if not base_feasible or len(_keeping_base(plane, point[None])):
            trial, trials = attempt(point, best.coverage), trials - 1
        if trial and trial[:2] > best[:2]:
            best, failures = trial, 0
            continue
        heading, failures = (heading + 1) % 4, failures + 1
        if failures == 4:
            stride, failures = stride / 2, 0
    return best.restriction


def _keeping_base(plane: Plane, points: Floats) -> Floats:
    """The points whose linearised limits admit the base point, as any region expanded there needs."""
    solver, step = Solver(plane), 1e-4
    solutions, reached = solve_at(solver, points, silent)
    values = solver.values(solutions)
    toward = step * (plane.base - points)
    solutions.points += toward
    solutions.states += np.einsum("pk,pkb->pb", toward, solutions.tangents)
    predicted = values + (solver.values(solutions) - values) / step
    return points[reached & (plane.table.excess(predicted) <= TOLERANCE).all(axis=1)]
