"""Where to expand.

Envelopes are exact at the expansion point and loosen with distance, so the middle of the
feasible set proves far more than a base point near its edge. The paper's method expands at the
base point. The tight method backs off from the middle until its region holds the base point.

Where generators switch, the region depends much more on the modes at the expansion point and on
the fit of the envelopes. So the operator's model fits them again once K is known, and on a small
grid tries two more points.
"""

import logging
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..certify.equations import SingularError
from ..certify.magnitudes import AMPLE, ColumnBudget
from ..certify.search import certify, estimate_boxes, settle_boxes
from ..continuation.solver import SINGULAR
from ..continuation.space import Plane
from ..errors import GridleewayError
from ..formulation.build import Restriction, build_restriction
from ..formulation.expansion import Expansion
from ..formulation.tangents import with_tangents
from ..progress import Progress
from .guide import Guide

log = logging.getLogger(__name__)

BACKING_OFF = np.array([[1], [0.5], [0.2], [0]])  # shares of the way from the base point to the middle
# Steps of the box map for the boxes that tangents are fitted to. The base point's must be nearly right.
BASE_STEPS, SAMPLE_STEPS = 12, 4
SMALL_GRID = 600  # buses: up to here a further expansion costs less than the outline
# Of the samples, shut out by limits. Where the box map folds, the middle is as good as any.
WORTH_MOVING = 0.03
FEW_SAMPLES = 30  # on a larger grid


class _Candidate(NamedTuple):
    restriction: Restriction
    holds_base: bool
    proved: Bools  # an estimate, for each sample
    limited: Bools  # the samples that have a box, but one that breaks a limit


def restriction_at(
    plane: Plane, point: Floats, method: str, guide: Guide, progress: Progress, budget: ColumnBudget = AMPLE
) -> Restriction | None:
    """None if the power flow there has no solution, or a singular one."""
    if (expansion := Expansion.at(plane, point)) is None:
        log.debug("No expansion at %s: the power flow has no solution", point)
        return None
    try:
        return build_restriction(expansion, method, guide.targets, progress, budget)
    except SingularError:
        log.debug("No expansion at %s: the Jacobian is too near singular", point)
        return None


def best_restriction(
    plane: Plane, method: str, guide: Guide, progress: Progress, hold_base: bool = True
) -> Restriction:
    """It holds a feasible base point, unless that is of no use since an outage rules it out."""
    base = np.array([plane.base])
    values = plane.values(plane.anchor, plane.flow.vm, plane.flow.va)
    feasible = plane.anchor == plane.base and not plane.table.violations(values)
    needed, starts = base if feasible and hold_base else None, guide.middle[None]
    if feasible and method == "paper":
        starts = base
    elif needed is not None:
        starts = base + BACKING_OFF * (starts - base)
    search = _first_holding if plane.table.model == "paper" else _best_holding
    if (best := search(plane, starts, method, guide, needed, progress)) is None:
        raise GridleewayError(SINGULAR)
    return best


def _first_holding(
    plane: Plane, starts: Floats, method: str, guide: Guide, needed: Floats | None, progress: Progress
) -> Restriction | None:
    best = None
    for start in starts:
        if (plain := restriction_at(plane, start, method, guide, progress)) is None:
            continue
        if method == "paper":
            return plain
        boxes = partial(
            estimate_boxes, plain.system, plain.controls(guide.samples, 0), SAMPLE_STEPS, progress
        )
        best, holds = _with_limits_eased(plain, boxes, needed, progress)
        if holds:
            break
    return best


def _best_holding(
    plane: Plane, starts: Floats, method: str, guide: Guide, needed: Floats | None, progress: Progress
) -> Restriction | None:
    small = plane.network.size <= SMALL_GRID
    samples = guide.samples if small else guide.samples[:: -(-len(guide.samples) // FEW_SAMPLES)]

    def tried(point: Floats) -> _Candidate | None:
        plain = restriction_at(plane, point, method, guide, progress)
        return None if plain is None else _fitted(plain, samples, needed, progress)

    best = None
    for start in starts:
        best = tried(start) or best
        if best and best.holds_base:
            break
    if best is None or not small:
        return None if best is None else best.restriction
    for point in _further_points(best, samples):
        if other := tried(point):
            best = max(best, other, key=lambda each: (each.holds_base, each.proved.sum()))
    return best.restriction


def _further_points(first: _Candidate, samples: Floats) -> list[Floats]:
    """The middle of what is proved, and a step toward what the limits shut out."""
    if first.limited.mean() < WORTH_MOVING or not first.proved.any():
        return []
    shut_out = samples[first.limited].mean(axis=0)
    return [samples[first.proved].mean(axis=0), (shut_out + first.restriction.expansion.point) / 2]


def _fitted(plain: Restriction, samples: Floats, needed: Floats | None, progress: Progress) -> _Candidate:
    points = plain.controls(samples, 0)
    boxes, settled = settle_boxes(plain.system, points, progress)
    if settled.any():
        plain = plain.fitted_to(boxes[:, settled])
        boxes, settled = settle_boxes(plain.system, points, progress)
    restriction, holds = _with_limits_eased(plain, lambda: boxes[:, settled], needed, progress)
    proved = settled & (restriction.system.excess(boxes, points).max(axis=0) <= 0)
    log.debug(
        "The expansion at %s proves about %d of %d samples", plain.expansion.point, proved.sum(), len(proved)
    )
    return _Candidate(restriction, holds, proved, settled & ~proved)


def _with_limits_eased(
    plain: Restriction, boxes: Callable[[], Floats], needed: Floats | None, progress: Progress
) -> tuple[Restriction, bool]:
    """With tangents fitted to these boxes, unless that loses the `needed` point. And whether it has that."""
    if needed is None:
        return with_tangents(plain, boxes(), None, progress), True
    at = plain.controls(needed, 0)
    box = estimate_boxes(plain.system, at, BASE_STEPS, progress)
    domain = plain.system.stacked(*plain.assembly.domain)
    if (box[:, 0] <= domain).all():  # no tangent mends one that runs away
        eased = with_tangents(plain, boxes(), box, progress)
        for restriction in dict.fromkeys((eased, plain)):  # they may be the same
            if certify(restriction.system, at, progress)[1][0]:
                return restriction, True
    log.debug("The expansion at %s does not prove the base point", plain.expansion.point)
    return plain, False
