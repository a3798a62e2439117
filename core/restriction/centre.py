"""Where to expand.

Envelopes are exact at the expansion point and loosen with distance, so the middle of the
feasible set proves far more than a base point near its edge. The paper's method expands at the
base point. The tight method backs off from the middle until its region holds the base point.
"""

import logging

import numpy as np

from ..arrays import Floats
from ..certify.equations import SingularError
from ..certify.search import certify, estimate_boxes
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


def restriction_at(
    plane: Plane, point: Floats, method: str, guide: Guide, progress: Progress
) -> Restriction | None:
    """None if the power flow there has no solution, or a singular one."""
    if (expansion := Expansion.at(plane, point)) is None:
        log.debug("No expansion at %s: the power flow has no solution", point)
        return None
    try:
        return build_restriction(expansion, method, guide.targets, progress)
    except SingularError:
        log.debug("No expansion at %s: the Jacobian is too near singular", point)
        return None


def best_restriction(plane: Plane, method: str, guide: Guide, progress: Progress) -> Restriction:
    base = np.array([plane.base])
    values = plane.values(plane.anchor, plane.flow.vm, plane.flow.va)
    base_feasible = plane.anchor == plane.base and not plane.table.violations(values)
    starts = guide.middle[None]
    if base_feasible:
        starts = base if method == "paper" else base + BACKING_OFF * (starts - base)

    best = None
    for start in starts:
        if (plain := restriction_at(plane, start, method, guide, progress)) is None:
            continue
        if method == "paper":
            return plain
        at_base = plain.controls(base, 0)
        needed = estimate_boxes(plain.system, at_base, BASE_STEPS, progress) if base_feasible else None
        boxes = estimate_boxes(plain.system, plain.controls(guide.samples, 0), SAMPLE_STEPS, progress)
        for best in dict.fromkeys((with_tangents(plain, boxes, needed, progress), plain)):  # may be the same
            if not base_feasible or certify(best.system, at_base, progress)[1][0]:
                return best
        log.debug("The expansion at %s does not prove the base point", start)
    if best is None:
        raise GridleewayError(SINGULAR)
    return best
