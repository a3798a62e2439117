"""How far a point is from the edges, and how much load error it bears."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..arrays import Floats, Point
from ..geometry import View
from ..network.limits import Limit
from ..progress import Progress, silent
from ..restriction.centre import restriction_at
from ..restriction.guide import Guide
from ..restriction.outline import bearable_uncertainty
from .result import Section

HEADINGS = {
    "+x": (1.0, 0.0), "-x": (-1.0, 0.0), "+y": (0.0, 1.0), "-y": (0.0, -1.0),
    "+xy": (1.0, 1.0), "-xy": (-1.0, -1.0), "+x-y": (1.0, -1.0), "-x+y": (-1.0, 1.0),
}  # fmt: skip
NEAR = 1e-3  # of the view: a point on a limit may fall this far outside its drawn curve
ROUNDING = 1e-6  # of that: how far outside a proved polygon its own vertex may seem


@dataclass(frozen=True)
class Margin:
    """Distances in the axes' units. From outside a set, only `worst` has one: the way back, negative."""

    direction: str  # a key of `HEADINGS`, or "worst". Along a diagonal each axis moves by the distance
    certified: float | None
    feasible: float | None
    limit: Limit | None  # met at the true edge
    edge: Point | None  # where
    outage: str = ""  # after which it is met, if it is an edge of the secure set


def margins(section: Section, point: Point) -> tuple[Margin, ...]:
    return tuple(
        replace(margin, limit=margin.edge and _limit_at(section, margin.edge))
        for margin in margins_within(section.certified, section.feasible, section.view, point)
    )


def margins_within(
    proved: shapely.Geometry, true: shapely.Geometry, view: View, point: Point
) -> list[Margin]:
    """With no limit named."""
    near, found = NEAR * view.extent.min(), []
    for direction, heading in (*HEADINGS.items(), ("worst", None)):
        certified, _ = _distance(proved, point, heading, ROUNDING * near)
        feasible, edge = _distance(true, point, heading, near if certified is not None else 0)
        if certified is not None and feasible is not None and certified >= 0:
            feasible = max(feasible, certified)  # the drawn edge is approximate and the proof is not
        found.append(Margin(direction, certified, feasible, None, edge))
    return found


def direction_in_words(section: Section, direction: str) -> str:
    """A margin's direction in the axes' own words, such as `X more load, Y more transfer`."""
    if direction == "worst":
        return "The nearest edge"
    network, steps = (
        section.base_point.flow.network,
        zip(section.request.axes, HEADINGS[direction], strict=True),
    )
    return of_both_axes(*(axis.words(network)[step < 0] if step else "" for axis, step in steps))


def of_both_axes(x: str, y: str) -> str:
    """From the words for each. Those of an axis that stays are empty."""
    if x == y:
        return f"Both {x}"
    return ", ".join(f"{letter} {words}" for letter, words in (("X", x), ("Y", y)) if words)


def bearable_error(section: Section, point: Point, progress: Progress = silent) -> float | None:
    """The largest percentage by which all loads off the axes are proved free to be wrong at once.

    None if the point is not proved even with exact loads. The proof is expanded at the point itself.
    """
    if section.restriction is None:  # there is no feasible point, or no memory for a proof
        return None
    guide = Guide.near(section.feasible, point)
    restriction = restriction_at(section.plane, np.array(point), "tight", guide, progress)
    own = None if restriction is None else bearable_uncertainty(restriction, progress)
    if own is not None and any(region.contains(point) for region in section.regions):
        return max(own, section.request.uncertainty)
    return own


def _distance(
    shape: shapely.Geometry, point: Point, heading: Point | None, near: float
) -> tuple[float | None, Point | None]:
    if shape.is_empty:
        return None, None
    here = shapely.Point(point)
    outside = shape.distance(here)
    if heading is None:
        way = shapely.shortest_line(here, shape.boundary)
        return (way.length if outside == 0 else 0.0 if outside <= near else -way.length), way.coords[1]
    if outside > near:
        return None, None
    far = 2 * np.hypot(*np.subtract(shape.bounds[2:], shape.bounds[:2]))
    ray = shapely.LineString([point, np.add(point, np.multiply(far, heading))])
    inside = [part for part in shapely.get_parts(ray & shape) if part.distance(here) <= 10 * near]
    length = max((_along(point, heading, shapely.get_coordinates(part)) for part in inside), default=0.0)
    return length, (point[0] + length * heading[0], point[1] + length * heading[1])


def _along(point: Point, heading: Point, points: Floats) -> float:
    return float(((points - point) @ heading).max(initial=0.0) / np.dot(heading, heading))


def _limit_at(section: Section, edge: Point) -> Limit | None:
    curves = [curve for curve in section.true_set.curves if curve.edge is not None]
    if not curves:
        return None
    lines = [shapely.LineString(curve.points) for curve in curves]
    return curves[int(shapely.distance(lines, shapely.Point(edge)).argmin())].limit
