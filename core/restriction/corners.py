"""Proving a given convex polygon, which takes only its corners."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..certify.equations import SingularError
from ..certify.magnitudes import AMPLE, ColumnBudget
from ..certify.search import certify, settle_boxes
from ..continuation.space import Plane
from ..formulation.build import Restriction, build_restriction
from ..formulation.expansion import Expansion
from ..formulation.tangents import with_tangents
from ..progress import Progress
from .centre import SMALL_GRID

LEAN = ColumnBudget(columns=400, pools=160)
ROOMY = 0.1  # of a box's width: so much inflation closes it in a few steps, where there is room
ROOMY_STEPS, TIGHT_STEPS = 12, 40
TIGHT = 3e-3


def proves_corners(
    plane: Plane,
    corners: Floats,
    method: str,
    uncertainty: float,
    kappa: Mapping[int, float],
    progress: Progress,
) -> bool:
    """Whether one cheap restriction proves them all, and with them the polygon.

    `kappa` has a value for each bus that may switch, by number. Those of a like network are nearly as good.
    """
    centre = np.array(plane.anchor) if method == "paper" else corners.mean(axis=0)
    if (expansion := Expansion.at(plane, centre)) is None:
        return False
    switching = plane.network.numbers[plane.switching.buses].tolist()
    expansion = replace(expansion, kappa=np.array([kappa[bus] for bus in switching]))
    for budget in (AMPLE,) if plane.network.size <= SMALL_GRID else (LEAN, AMPLE):
        budget = budget._replace(disturbed=uncertainty > 0)
        try:
            restriction = build_restriction(expansion, method, corners, progress, budget)
        except SingularError:
            return False
        if _proves(restriction, restriction.controls(corners, uncertainty), progress):
            return True
    return False


def _proves(restriction: Restriction, points: Floats, progress: Progress) -> bool:
    """As it is, or else with its envelopes and tangents fitted to these points."""
    if certify(restriction.system, points, progress, ROOMY, ROOMY_STEPS)[1].all():
        return True
    boxes, settled = settle_boxes(restriction.system, points, progress)
    if restriction.method != "paper" and settled.any():
        restriction = restriction.fitted_to(boxes[:, settled])
        boxes, settled = settle_boxes(restriction.system, points, progress)
        restriction = with_tangents(restriction, boxes[:, settled], None, progress)
    return bool(certify(restriction.system, points, progress, TIGHT, TIGHT_STEPS)[1].all())
