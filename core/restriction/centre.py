"""Where to expand.

Envelopes are exact at the expansion point and loosen with distance, so the middle of the
feasible set proves far more than a base point near its edge. The paper's method expands at the
base point. The tight method backs off from the middle until its region holds the base point.
"""

import numpy as np

from ..arrays import Floats
from ..certify.equations import SingularError
from ..certify.search import certify, estimate_boxes
from ..errors import GridleewayError
from ..progress import Progress
from ..trueset.plane import Plane
from ..trueset.solver import SINGULAR
from .expansion import Expansion
from .ground import Ground
from .model import Restriction, build_restriction
from .tangents import with_tangents

BACKING_OFF = np.array([[1], [0.5], [0.2], [0]])  # shares of the way from the base point to the middle


def restriction_at(
    plane: Plane, point: Floats, method: str, ground: Ground, progress: Progress
) -> Restriction | None:
    """None if the power flow there has no solution, or a singular one."""
    expansion = Expansion.at(plane, (point[0], point[1]))
    try:
        return None if expansion is None else build_restriction(expansion, method, ground.targets, progress)
    except SingularError:
        return None


def best_restriction(plane: Plane, method: str, ground: Ground, progress: Progress) -> Restriction:
    base = np.array([plane.base])
    values = plane.values(plane.anchor, plane.flow.vm, plane.flow.va)
    base_feasible = plane.anchor == plane.base and not plane.table.violations(values)
    starts = ground.samples[[np.hypot(*ground.frame.points_in(ground.samples).T).argmin()]]
    if base_feasible:
        starts = base if method == "paper" else base + BACKING_OFF * (starts - base)

    best = None
    for start in starts:
        if (plain := restriction_at(plane, start, method, ground, progress)) is None:
            continue
        if method == "paper":
            return plain
        at_base = plain.controls(base, 0)
        needed = estimate_boxes(plain.system, at_base, 12, progress) if base_feasible else None
        boxes = estimate_boxes(plain.system, plain.controls(ground.samples, 0), 4, progress)
        for best in dict.fromkeys((with_tangents(plain, boxes, needed, progress), plain)):  # may be the same
            if not base_feasible or certify(best.system, at_base, progress)[1][0]:
                return best
    if best is None:
        raise GridleewayError(SINGULAR)
    return best
