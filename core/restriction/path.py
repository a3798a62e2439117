"""Routes whose every segment lies inside one convex certified patch."""

from collections.abc import Sequence
from copy import copy
from itertools import combinations

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from shapely import MultiPolygon, Polygon

from ..arrays import Floats, Ints, Point
from ..continuation.space import Plane
from ..geometry import Frame, areas_of
from ..progress import Progress
from .atlas import patch_at, patch_budget
from .region import Region

TURN_COST = 0.05  # of the feasible set's size: a route takes a waypoint only to save more than this
MOST_PATCHES = 60  # laid for one path
RIM_POINTS, GUIDE_POINTS = 300, 2000  # around the true set, and along the route through it
LEAST_ROOM = 1e-6  # of the set's size: a point nearer its edge is on it


def find_path(
    plane: Plane,
    feasible: MultiPolygon,
    known: Sequence[Region],
    ends: tuple[Point, Point],
    uncertainty: float,
    progress: Progress,
) -> tuple[Floats, tuple[Region, ...]] | None:
    """Waypoints from one feasible point to another, and the patch that holds each segment.

    Where the known patches do not link the ends, new ones are laid along a route through the true set.
    """
    patches = [patch for patch in known if patch.area > 0]
    frame = Frame.fitted(feasible)
    guide = None
    for laid in range(min(MOST_PATCHES, 4 * patch_budget(plane))):
        if (found := _through(patches, np.array(ends), frame)) is not None:
            return found
        if guide is None and (guide := _guide(feasible, np.array(ends), frame)) is None:
            return None

        def laying(stage: str, share: float, laid: int = laid) -> None:
            progress("Proving a path", 1 - 0.85**laid)

        centre = _first_gap(patches, guide)
        patch = patch_at(plane, feasible, centre, uncertainty, laying)
        if patch is None or not patch.contains((centre[0], centre[1])):
            return None
        patches.append(patch)
    return None


def _through(patches: list[Region], ends: Floats, frame: Frame) -> tuple[Floats, tuple[Region, ...]] | None:
    """The shortest route that turns only where patches overlap."""
    stops = [ends]
    for one, other in combinations(patches, 2):
        overlap = one.shape & other.shape
        if isinstance(overlap, Polygon) and overlap.area > 0:
            middle = np.array(overlap.centroid.coords)
            rim = shapely.line_interpolate_point(overlap.exterior, np.arange(4) / 4, normalized=True)
            stops += [middle, (middle + shapely.get_coordinates(rim)) / 2]
    points = np.concatenate(stops)
    # On copies: this prepares a shape, which is not safe for one that other threads may be probing.
    inside = np.array([shapely.intersects_xy(copy(patch.shape), points) for patch in patches], bool)
    inside = inside.reshape(len(patches), len(points))
    holds_ends = [[patch.contains(tuple(end)) for end in ends] for patch in patches]
    inside[:, :2] = np.reshape(holds_ends, (-1, 2))
    membership = sparse.csr_array(inside.astype(np.int32))
    first, second = (membership.T @ membership).nonzero()
    place = frame.points_in(points)
    route = _shortest(first, second, np.hypot(*(place[first] - place[second]).T) + TURN_COST, len(points))
    if route is None:
        return None
    holders = (inside[:, route[:-1]] & inside[:, route[1:]]).argmax(axis=0)
    return points[route], tuple(patches[holder] for holder in holders)


def _guide(feasible: MultiPolygon, ends: Floats, frame: Frame) -> Floats | None:
    """Closely spaced points from end to end that keep to the middle of the true set."""
    from scipy.spatial import Delaunay  # slow to load, and the first picture does without

    shape, place = frame.shape_in(feasible), frame.points_in(ends)
    start, target = (min(areas_of(shape).geoms, key=shapely.Point(end).distance) for end in place)
    if start != target:
        return None
    # Midpoints of a triangulation's chords follow even a thin neck.
    rim = shapely.get_coordinates(shapely.segmentize(start, start.length / RIM_POINTS))
    sides = Delaunay(rim).simplices[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
    inner = np.unique(rim[sides].mean(axis=1), axis=0)
    room = shapely.distance(shapely.points(inner), start.boundary)
    keep = shapely.contains_xy(start, inner) & (room > LEAST_ROOM)
    points, room = np.r_[place, inner[keep]], np.r_[1.0, 1.0, room[keep]]
    first, second = (
        Delaunay(points, qhull_options="QJ").simplices[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2).T
    )
    links = shapely.linestrings(np.stack([points[first], points[second]], axis=1))
    clear = shapely.covers(start, links)
    for end in range(2):  # an end on the edge may lie just outside the drawn set
        clear |= ((first == end) | (second == end)) & ~shapely.contains_xy(start, *place[end])
    cost = (shapely.length(links) + 1e-9) / np.minimum(room[first], room[second])
    route = _shortest(first[clear], second[clear], cost[clear], len(points))
    if route is None:
        return None
    line = shapely.LineString(points[route])
    between = shapely.line_interpolate_point(line, np.linspace(0, 1, GUIDE_POINTS)[1:-1], normalized=True)
    return np.r_[ends[:1], frame.points_out(shapely.get_coordinates(between)), ends[1:]]


def _first_gap(patches: list[Region], guide: Floats) -> Floats:
    """An end that no patch holds, or else the first point of the guide that the start is not linked to."""
    for end in guide[[0, -1]]:
        if not any(patch.contains(tuple(end)) for patch in patches):
            return end
    parts = areas_of(shapely.union_all([patch.shape for patch in patches])).geoms
    linked = min(parts, key=shapely.Point(guide[0]).distance)
    return guide[1 + np.argmin(shapely.intersects_xy(linked, guide[1:]))]


def _shortest(first: Ints, second: Ints, cost: Floats, size: int) -> list[int] | None:
    """The cheapest chain of links from node 0 to node 1."""
    _, once = np.unique(first * size + second, return_index=True)
    graph = sparse.csr_array((cost[once], (first[once], second[once])), shape=(size, size))
    distance, previous = dijkstra(graph, directed=False, indices=1, return_predecessors=True)
    if np.isinf(distance[0]):
        return None
    route = [0]
    while route[-1] != 1:
        route.append(int(previous[route[-1]]))
    return route
