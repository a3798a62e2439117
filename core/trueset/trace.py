"""Finding the feasible set, framing it, and tracing it coarsely and then finely."""

from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Floats
from ..geometry import View
from ..progress import Progress
from .continuation import NOSE
from .contours import Contours
from .fan import Sweep
from .model import EDGE, TrueSet
from .plane import Plane
from .solver import Solver

PADDING = 0.12  # room around the feasible set, as a share of its size
SMALLEST_VIEW = 1e-3  # p.u.


class Detail(NamedTuple):
    rays: int
    nodes: int
    subdivisions: int
    nose: float  # how near a ray comes to its nose, as a share of its length
    sag: float | None = None  # rays are added where a curve may stray by this share of the view


GLANCE = Detail(12, 5, 3, 2e-2)
SURVEY = Detail(36, 10, 4, NOSE)  # a piece may be a sliver along the nose
COARSE = Detail(28, 6, 4, 4e-3)
FINE = Detail(72, 14, 6, NOSE, 5e-4)


def sketch(plane: Plane, progress: Progress) -> TrueSet:
    """A quick picture, in a view that frames the feasible set."""
    return _framed(plane, _frame(plane, _landmarks(plane, GLANCE, progress)), COARSE, progress)


def sharpen(plane: Plane, rough: TrueSet, progress: Progress) -> TrueSet:
    """The finished picture. It first looks over the whole solvable set for pieces that the sketch missed."""
    view = rough.view
    if rough.runs_out:
        return trace_view(plane, view, progress)
    if not rough.solvable.within(shapely.box(*view.padded(-EDGE))):
        found = shapely.get_coordinates(_contours(plane, None, SURVEY, progress).feasible())
        if not ((view.low <= found) & (found <= view.high)).all() or (found.size and rough.feasible.is_empty):
            view = _frame(plane, np.r_[found, shapely.get_coordinates(rough.feasible)])
            rough = _framed(plane, view, SURVEY, progress)
    if not rough.feasible.is_empty:
        view = _frame(plane, shapely.get_coordinates(rough.feasible))
    return _framed(plane, view, FINE, progress)


def trace_view(plane: Plane, view: View, progress: Progress) -> TrueSet:
    """The picture within any view."""
    return _contours(plane, view, FINE, progress).true_set()


def _contours(plane: Plane, view: View | None, detail: Detail, progress: Progress) -> Contours:
    # The mismatch moves a curve by about its own size, so it need only be small beside the view.
    size = view.extent.min() / plane.network.base_mva if view else 1.0
    solver = Solver(plane, float(np.clip(1e-6 * size, 1e-9, 1e-6)))
    sweep = Sweep(solver, view, detail.nodes, detail.nose, progress)
    fan = sweep.fan(detail.rays, detail.sag)
    for _ in range(3):
        rough = Contours(sweep, fan, detail.subdivisions).rough_gaps(1.5 * detail.sag) if detail.sag else None
        if rough is None or not rough.any():
            break
        fan = sweep.split(fan, rough)
    return Contours(sweep, fan, detail.subdivisions)


def _framed(plane: Plane, view: View, detail: Detail, progress: Progress) -> TrueSet:
    """Trace, and again in a better view if the feasible set runs out of this one or is lost in it."""
    for _ in range(12):
        contours = _contours(plane, view, detail, progress)
        true_set = contours.true_set()
        if true_set.feasible.is_empty or contours.open_ended:
            break
        reach, inside = View(*true_set.feasible.bounds), view.padded(-EDGE)
        below, above = reach.low < inside.low, reach.high > inside.high
        if below.any() or above.any():
            view = View(*(view.low - 0.6 * below * view.extent), *(view.high + 0.6 * above * view.extent))
            continue
        view = _frame(plane, shapely.get_coordinates(true_set.feasible))
        if (view.extent > 0.55 * true_set.view.extent).all():
            break
    return true_set


def _landmarks(plane: Plane, detail: Detail, progress: Progress) -> Floats:
    """Points that outline the feasible set, or if none is seen, the part of the plane that is least bad."""
    survey = _contours(plane, None, detail, progress)
    feasible = survey.feasible()
    if not feasible.is_empty:
        return shapely.get_coordinates(feasible)
    nodes, margins = survey.fan.points, survey.margins()
    return np.r_[nodes[:, 1], nodes[margins == margins.max()]]


def _frame(plane: Plane, points: Floats) -> View:
    tight = View.around(np.r_[points, [plane.base]])
    least = max(SMALLEST_VIEW * plane.network.base_mva, 0.01 * tight.extent.max())
    half = np.maximum(tight.extent * (1 + 2 * PADDING), least) / 2
    middle = (tight.low + tight.high) / 2
    return View(*(middle - half).tolist(), *(middle + half).tolist())
