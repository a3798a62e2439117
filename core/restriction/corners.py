"""Proving a given convex polygon, which takes only its corners."""

import numpy as np

from ..arrays import Floats
from ..certify.search import certify, settle_boxes
from ..continuation.space import Plane
from ..formulation.build import Restriction
from ..formulation.tangents import with_tangents
from ..progress import Progress
from .centre import restriction_at
from .guide import Guide

ROOMY = 0.1  # of a box's width: so much inflation closes it in a few steps, where there is room
ROOMY_STEPS, TIGHT_STEPS = 12, 40
TIGHT = 3e-3


def proves_corners(
    plane: Plane, corners: Floats, method: str, guide: Guide, uncertainty: float, progress: Progress
) -> bool:
    """Whether one restriction proves them all, and with them the polygon."""
    at = np.array(plane.anchor) if method == "paper" else guide.middle
    if (restriction := restriction_at(plane, at, method, guide, progress)) is None:
        return False
    points = restriction.controls(corners, uncertainty)

    def proves(restriction: Restriction, inflation: float, steps: int) -> bool:
        return bool(certify(restriction.system, points, progress, inflation, steps)[1].all())

    if proves(restriction, ROOMY, ROOMY_STEPS):
        return True
    boxes, settled = settle_boxes(restriction.system, points, progress)
    if method != "paper" and settled.any():
        restriction = restriction.fitted_to(boxes[:, settled])
        boxes, settled = settle_boxes(restriction.system, points, progress)
        restriction = with_tangents(restriction, boxes[:, settled], None, progress)
    return proves(restriction, TIGHT, TIGHT_STEPS)
