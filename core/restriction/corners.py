"""Proving a given convex polygon, which takes only its corners."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..certify.equations import SingularError
from ..certify.magnitudes import ColumnBudget
from ..certify.search import certify, settle_boxes
from ..continuation.space import Plane
from ..formulation.build import Restriction, build_restriction
from ..formulation.expansion import Expansion
from ..formulation.tangents import with_tangents
from ..progress import Progress
from .guide import Guide

LEAN = ColumnBudget(columns=400, pools=160)
ROOMY = 0.1  # of a box's width: so much inflation closes it in a few steps, where there is room
ROOMY_STEPS, TIGHT_STEPS = 12, 40
TIGHT = 3e-3


def proves_corners(
    plane: Plane,
    corners: Floats,
    method: str,
    guide: Guide,
    uncertainty: float,
    kappa: Mapping[int, float],
    progress: Progress,
) -> bool:
    """Whether one cheap restriction proves them all, and with them the polygon.

    `kappa` has a value for each bus that may switch, by number. Those of a like network are nearly as good.
    """
    if (
        expansion := Expansion.at(plane, np.array(plane.anchor) if method == "paper" else guide.middle)
    ) is None:
        return False
    switching = plane.network.numbers[plane.switching.buses].tolist()
    expansion = replace(expansion, kappa=np.array([kappa[bus] for bus in switching]))
    try:
        restriction = build_restriction(
            expansion, method, guide.targets, progress, LEAN._replace(disturbed=uncertainty > 0)
        )
    except SingularError:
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
