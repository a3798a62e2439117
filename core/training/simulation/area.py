"""The part of the feasible set that a drill is played on.

It only proposes points and routes: every verdict comes from the power flow. Its shapes lie in the
view's unit square, so that distances are those that the learner sees. An area travels to other threads
inside its scenario, and GEOS races on a prepared shape, so only copies are ever prepared.
"""

from copy import copy
from functools import cached_property
from random import Random

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from ...arrays import Bools, Floats, Point
from ...errors import GridleewayError
from ...geometry import View, areas_of

CLEARANCE = 0.02  # kept from every edge, unless the set is too thin for it
TRACING_ERROR = 0.003  # of the view: a point that is farther outside is surely infeasible
ENDS = 60  # that are paired, in the search for a blocked line


class FeasibleArea:
    def __init__(self, feasible: shapely.Geometry, view: View) -> None:
        self.view = view
        self.shape = areas_of(
            shapely.make_valid(shapely.transform(feasible, self.unit)) & shapely.box(0, 0, 1, 1)
        )
        if self.shape.area < 1e-5:
            raise GridleewayError("'grid': There is no feasible point in the view.")
        self.clearance = min(CLEARANCE, shapely.maximum_inscribed_circle(self.shape, 1e-3).length / 4)
        self.inner = self.shape.buffer(-self.clearance)

    @classmethod
    def if_any(cls, feasible: shapely.Geometry, view: View) -> "FeasibleArea | None":
        try:
            return cls(feasible, view)
        except GridleewayError:
            return None

    def unit(self, points: Floats | Point) -> Floats:
        return (np.asarray(points) - self.view.low) / self.view.extent

    def real(self, points: Floats) -> Floats:
        return points * self.view.extent + self.view.low

    def distance(self, first: Floats | Point, second: Floats | Point) -> float:
        return float(np.hypot(*(self.unit(first) - self.unit(second))))

    def contains(self, points: Floats) -> Bools:
        """Whether points are inside, with the clearance to spare."""
        unit = self.unit(points)
        return shapely.contains_xy(copy(self.inner), unit[..., 0], unit[..., 1])

    def outside_by(self, points: Floats) -> Floats:
        return shapely.distance(self.shape, shapely.points(self.unit(points)))

    def first_edge(self, start: Point, angle: float) -> Floats:
        """Where a ray from a point inside first leaves, at this angle as the learner sees it."""
        here = self.unit(start)
        ray = shapely.LineString([here, here + 2 * np.array([np.cos(angle), np.sin(angle)])])
        crossings = shapely.get_coordinates(ray & self.shape.boundary)
        return self.real(crossings[np.hypot(*(crossings - here).T).argmin()])

    def edge_points(self, inset: float = 0.0, spacing: float = 0.01) -> Floats:
        """Evenly spaced points along the edge, or that many clearances inside it."""
        edge = self.shape.buffer(-inset * self.clearance).boundary
        along = np.arange(0, edge.length, spacing)
        return self.real(shapely.get_coordinates(shapely.line_interpolate_point(edge, along)))

    def nearest(self, point: Point, prices: Floats) -> Point:
        """The cheapest point to move to that has half the clearance, at these prices for the axes."""
        if self._safe.intersects(shapely.Point(self.unit(point))):
            return point
        return as_point(self._safe_edge[(np.abs(self._safe_edge - point) * prices).sum(axis=1).argmin()])

    @cached_property
    def _safe(self) -> shapely.Geometry:
        return self.shape.buffer(-0.5 * self.clearance)

    @cached_property
    def _safe_edge(self) -> Floats:
        return self.edge_points(0.5, 0.001)

    def scatter(self, random: Random, count: int) -> Floats:
        """Points well inside. `Random.random` is the one stream that Python promises never to change."""
        deep = self.shape.buffer(-1.6 * self.clearance)
        box = View(*deep.bounds)
        unit = box.low + box.extent * np.array([random.random() for _ in range(24 * count)]).reshape(-1, 2)
        sure = deep.representative_point().coords  # a sliver might get none of the others
        return self.rounded(self.real(np.r_[unit[shapely.contains_xy(deep, *unit.T)], sure][:count]))

    def rounded(self, points: Floats) -> Floats:
        """To about a pixel, so that a seed gives the same numbers on every machine."""
        return np.round(points, 3 - int(np.log10(self.view.extent.min()) // 1))

    def blocked_pairs(self, random: Random, start: Point | None = None, end: Point | None = None) -> Floats:
        """(n, 2, 2): ends whose straight line goes deep outside, in the seed's order."""
        edge = self.edge_points(2.0, 0.002)  # the lines that cut deepest join points near the edge
        spots = (np.arange(ENDS) + np.array([random.random() for _ in range(ENDS)])) * len(edge) / ENDS
        pairs = self.rounded(edge[spots.astype(int)])[np.argwhere(~np.eye(ENDS, dtype=bool))]
        pairs = pairs[np.argsort([random.random() for _ in pairs])]
        for at, given in enumerate((start, end)):
            if given is not None:
                pairs[:, at] = given
        pairs = pairs[:1] if start and end else pairs
        shape = copy(self.shape)
        shapely.prepare(shape)
        pairs = pairs[~shapely.covers(shape, shapely.linestrings(self.unit(pairs)))]
        along = np.linspace(0, 1, 17)[:, None]
        depth = self.outside_by(pairs[:, :1] + along * (pairs[:, 1:] - pairs[:, :1])).max(axis=1)
        return pairs[depth > max(0.003, 0.6 * depth.max(initial=0))]

    def route(self, start: Point, end: Point) -> list[Point]:
        """The shortest way that keeps the clearance, from start to end. Empty if there is none."""
        corners = shapely.get_coordinates(self.inner.simplify(self.clearance / 4))
        ends = self.unit(np.array([start, end]))
        # An end that is nearer to the edge than the clearance is left by the shortest way.
        ways_in = shapely.shortest_line(shapely.points(ends), self.inner)
        nodes = np.r_[ends, shapely.get_coordinates(ways_in)[1::2], np.unique(corners, axis=0)]
        first, second = np.triu_indices(len(nodes), 1)
        legs = shapely.linestrings(np.stack([nodes[first], nodes[second]], axis=1))
        room = shapely.union_all([self.shape.buffer(-self.clearance / 2), *shapely.buffer(ways_in, 1e-4)])
        shapely.prepare(room)
        lengths = np.zeros((len(nodes),) * 2)
        lengths[first, second] = np.where(shapely.covers(room, legs), shapely.length(legs) + 1e-6, 0)
        _, before = dijkstra(lengths, directed=False, indices=1, return_predecessors=True)
        if before[0] < 0:
            return []
        way, at = [start], before[0]
        while at != 1:
            way.append(as_point(self.real(nodes[at])))
            at = before[at]
        return [*way, end]


def as_point(pair: Floats) -> Point:
    return float(pair[0]), float(pair[1])
