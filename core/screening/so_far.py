"""The secure region as far as the quick way has come, and the few points that stand for it."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from ..arrays import Floats, Point
from ..geometry import Frame, areas_of, as_complex, cross
from .assess import CRUMB, convex_overlap
from .model import NOT_SURVIVED, Outcome

# Of the set's own size. An outage that takes off less than this rim is taken not to touch the set.
RIM_DEPTH, RIM_SAG, RIM_SPACING = 6e-3, 0.03, 0.9
TRIMMED = 0.015  # of the proved area: given up to leave fewer corners
STEP_BACK = 0.01  # of the way to the base point: room that spares later outages an outline of their own


@dataclass(frozen=True, eq=False)
class SoFar:
    feasible: MultiPolygon
    certified: Polygon  # proved for the intact grid and all outages so far
    within: tuple[str, ...] = ()  # the outages that have narrowed either
    holds_base: bool = True  # whether the base point survives all of them

    def narrowed(self, outcomes: Iterable[Outcome], base: Point, proofs: bool = True) -> "SoFar":
        """An outage that would leave nothing narrows nothing, so that the others are still worth knowing."""
        feasible, certified, within = self.feasible, self.certified, list(self.within)
        holds_base = self.holds_base
        for outcome in (each for each in outcomes if each.status == "ok"):
            left = areas_of(feasible.intersection(outcome.feasible)) if outcome.traced else feasible
            if left.area <= CRUMB * feasible.area:
                continue
            holds_base &= outcome.base not in NOT_SURVIVED
            same = not proofs or outcome.certified.covers(certified)
            proved = certified if same else convex_overlap(certified, outcome.certified)
            if left.area < (1 - CRUMB) * feasible.area or proved.area < (1 - CRUMB) * certified.area:
                within.append(outcome.outage)
                feasible, certified = left, proved
        if certified is not self.certified:
            certified = with_few_corners(certified, base)
        return SoFar(feasible, certified, tuple(dict.fromkeys(within)), holds_base)


def rim_of(feasible: MultiPolygon) -> Floats:
    """Points just inside the boundary: its corners, and some along its sides."""
    rims = []
    for piece in feasible.geoms:
        frame = Frame.fitted(piece)
        rounded = frame.shape_in(piece)
        inner = rounded.buffer(-RIM_DEPTH, join_style="mitre")
        if inner.is_empty:
            inner = rounded.representative_point()
        rings = shapely.get_rings(shapely.get_parts(inner))
        for ring in rings:
            corners = shapely.line_locate_point(ring, shapely.points(ring.simplify(RIM_SAG).coords[:-1]))
            stops = np.r_[np.sort(corners), corners.min() + ring.length]
            along = [
                np.linspace(start, end, int((end - start) / RIM_SPACING) + 1, endpoint=False)
                for start, end in pairwise(stops)
            ]
            points = shapely.line_interpolate_point(ring, np.concatenate(along) % ring.length)
            rims.append(frame.points_out(shapely.get_coordinates(points)))
        if not rings.size:
            rims.append(frame.points_out(shapely.get_coordinates(inner)))
    return np.concatenate(rims)


def with_few_corners(polygon: Polygon, base: Point) -> Polygon:
    """A convex polygon inside this one, which keeps the base point if this one has it."""
    if polygon.is_empty:
        return polygon
    here = shapely.Point(base)
    holds = polygon.intersects(here)
    corners, spare = shapely.get_coordinates(shapely.orient_polygons(polygon))[:-1], TRIMMED * polygon.area
    while len(corners) > 3:
        at = as_complex(corners)
        before, after = np.roll(at, 1), np.roll(at, -1)
        ears = np.abs(cross(at - before, after - before)) / 2
        if holds:
            ears[cross(after - before, complex(*base) - before) <= 0] = np.inf
        if (spare := spare - ears.min()) < 0:
            break
        corners = np.delete(corners, ears.argmin(), axis=0)
    centre = np.array(base) if holds else corners.mean(axis=0)
    # The centre is among them, since rounding could cost a base point that lies on an edge.
    hull = shapely.multipoints(np.r_[centre + (1 - STEP_BACK) * (corners - centre), [centre]]).convex_hull
    return shapely.orient_polygons(hull) if isinstance(hull, Polygon) else Polygon()
