"""Finding the feasible set, framing it, and tracing it coarsely and then finely."""

import logging
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Floats
from ..continuation.march import NOSE
from ..continuation.solver import MISMATCH, Solver
from ..continuation.space import Plane
from ..geometry import View
from ..progress import Progress
from .contours import Contours
from .fan import Sweep
from .model import EDGE, TrueSet

log = logging.getLogger(__name__)

PADDING = 0.12  # room around the feasible set, as a share of its size
SMALLEST_VIEW = 1e-3  # p.u.
NARROWEST_VIEW = 0.01  # of its longer side
REFRAMINGS = 12  # a set with no end would be chased for ever
WIDENING = 0.6  # of the view, added at each side where the feasible set runs out
WELL_FILLED = 0.55  # a view is kept if framing the set afresh would leave more than this of each side
# The mismatch moves a curve by about its own size, so it need only be small beside the view.
MISMATCH_SHARE, LOOSEST_MISMATCH = 1e-6, 1e-6
SWITCHING_NOSE = 3e-4  # of a ray. Where generators switch, its end is found by halving, which is slow
FEW_GENERATORS = 200  # with more that switch, each switch is too small a corner to need more nodes
CURVE_REFINEMENTS = 3  # each halves the gaps between rays in which some limit curve is still rough
CURVE_SAG = 1.5  # times the boundary's: the estimate for limit curves errs on the large side


class Detail(NamedTuple):
    rays: int
    nodes: int  # solved along each ray
    subdivisions: int  # cells interpolated between two nodes
    nose: float  # how near a ray comes to its nose, as a share of its length
    sag: float | None = None  # rays are added where a curve may stray by this share of the view


GLANCE = Detail(rays=12, nodes=5, subdivisions=3, nose=2e-2)  # only to frame the first view
SURVEY = Detail(rays=36, nodes=10, subdivisions=4, nose=NOSE)  # a piece may be a sliver along the nose
COARSE = Detail(rays=28, nodes=6, subdivisions=4, nose=4e-3)  # the first picture
FINE = Detail(rays=72, nodes=14, subdivisions=6, nose=NOSE, sag=5e-4)  # curves within 0.25% of the view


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
        in_view = ((view.low <= found) & (found <= view.high)).all()
        if not in_view or (found.size and rough.feasible.is_empty):
            log.debug("The survey found feasible points that the sketch missed")
            view = _frame(plane, np.r_[found, shapely.get_coordinates(rough.feasible)])
            rough = _framed(plane, view, SURVEY, progress)
    if not rough.feasible.is_empty:
        view = _frame(plane, shapely.get_coordinates(rough.feasible))
    return _framed(plane, view, FINE, progress)


def trace_view(plane: Plane, view: View, progress: Progress) -> TrueSet:
    """The picture within any view."""
    return _contours(plane, view, FINE, progress).true_set()


def _contours(plane: Plane, view: View | None, detail: Detail, progress: Progress) -> Contours:
    size = view.extent.min() / plane.network.base_mva if view else 1.0
    solver = Solver(plane, float(np.clip(MISMATCH_SHARE * size, MISMATCH, LOOSEST_MISMATCH)))
    detail = _for_switching(plane, detail) if len(plane.switching) else detail
    sweep = Sweep(solver, view, detail.nodes, detail.nose, progress)
    fan = sweep.fan(detail.rays, detail.sag)
    contours = Contours(sweep, fan, detail.subdivisions)
    for _ in range(CURVE_REFINEMENTS):
        if detail.sag is None or not (rough := contours.rough_gaps(CURVE_SAG * detail.sag)).any():
            break
        contours = Contours(sweep, sweep.split(contours.fan, rough), detail.subdivisions)
    log.debug("Traced %d rays over %s", len(contours.fan.angles), view or "the whole solvable set")
    return contours


def _for_switching(plane: Plane, detail: Detail) -> Detail:
    """Every switch is a corner in the curves, which only more nodes can follow."""
    if detail is FINE and len(plane.switching) <= FEW_GENERATORS:
        detail = detail._replace(nodes=2 * detail.nodes, subdivisions=detail.subdivisions // 2)
    return detail._replace(nose=max(detail.nose, SWITCHING_NOSE))


def _framed(plane: Plane, view: View, detail: Detail, progress: Progress) -> TrueSet:
    """Trace, and again in a better view if the feasible set runs out of this one or is lost in it."""
    for _ in range(REFRAMINGS):
        contours = _contours(plane, view, detail, progress)
        true_set = contours.true_set()
        if true_set.feasible.is_empty or contours.open_ended:
            break
        reach, inside = View(*true_set.feasible.bounds), view.padded(-EDGE)
        below, above = reach.low < inside.low, reach.high > inside.high
        if below.any() or above.any():
            more = WIDENING * view.extent
            view = View(*(view.low - below * more), *(view.high + above * more))
            continue
        view = _frame(plane, shapely.get_coordinates(true_set.feasible))
        if (view.extent > WELL_FILLED * true_set.view.extent).all():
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
    least = max(SMALLEST_VIEW * plane.network.base_mva, NARROWEST_VIEW * tight.extent.max())
    half = np.maximum(tight.extent * (1 + 2 * PADDING), least) / 2
    middle = (tight.low + tight.high) / 2
    return View(*(middle - half).tolist(), *(middle + half).tolist())
