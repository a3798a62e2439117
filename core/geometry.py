"""Plane shapes, in the units of the axes."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from .arrays import Complexes, Floats, Ints

SNAP = 1e-11  # of the coordinates' size: the grid on which shapes meet when exact arithmetic fails
RIM_POINTS = 64  # by which a shape's spread is judged
THINNEST = 1e-9  # of a shape's length: the least width that it is taken to have


class View(NamedTuple):
    """A rectangle, in the order of shapely's `bounds`."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def low(self) -> Floats:
        return np.array(self[:2])

    @property
    def high(self) -> Floats:
        return np.array(self[2:])

    @property
    def extent(self) -> Floats:
        return self.high - self.low

    def padded(self, share: float) -> "View":
        """Widened at each side by a share of its size."""
        return View.around(np.array([self.low, self.high]), share)

    @classmethod
    def around(cls, points: Floats, padding: float = 0.0) -> "View":
        """The rectangle that holds the points, widened at each side by a share of its size."""
        low, high = points.min(axis=0), points.max(axis=0)
        pad = padding * (high - low)
        return cls(*(low - pad).tolist(), *(high + pad).tolist())


def as_complex(points: Floats) -> Complexes:
    """(x, y) along the last axis as x + jy.

    Plane geometry is then short: `abs` is a length, `np.angle` a bearing, multiplying by `1j` a quarter
    turn to the left, and the angle of a quotient the turn from one vector to another.
    """
    return points[..., 0] + 1j * points[..., 1]


def dot(a: Complexes, b: Complexes) -> Floats:
    return (np.conj(a) * b).real


def cross(a: Complexes, b: Complexes) -> Floats:
    """The signed area that two vectors span: positive when `b` points to the left of `a`."""
    return (np.conj(a) * b).imag


def areas_of(shape: shapely.Geometry) -> MultiPolygon:
    """The parts of a shape that have area, outer rings anticlockwise and holes clockwise."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    polygons = [part for part in parts if isinstance(part, Polygon) and not part.is_empty]
    return shapely.orient_polygons(MultiPolygon(polygons))


def without(shape: shapely.Geometry, part: shapely.Geometry) -> shapely.Geometry:
    """The difference of two areas, also where rounding has made one of them cross itself."""
    part = part if part.is_valid else areas_of(shapely.make_valid(part))
    if not shape.intersects(part):  # much quicker than the difference
        return shape
    try:
        return shape.difference(part)
    except shapely.errors.GEOSException:
        grid = SNAP * np.abs(shape.bounds).max()
        return shapely.difference(areas_of(shapely.make_valid(shape)), part, grid_size=grid)


def half_planes(vertices: Floats) -> tuple[Floats, Floats]:
    """A, with rows of length 1, and b such that a convex polygon, anticlockwise and open, is A·p ≤ b."""
    along = np.roll(vertices, -1, axis=0) - vertices
    normals = np.c_[along[:, 1], -along[:, 0]] / np.hypot(*along.T)[:, None]
    return normals, (normals * vertices).sum(axis=1)


def rings(shape: shapely.Geometry) -> list[list[Floats]]:
    """A shape nested like a GeoJSON MultiPolygon: polygons, each a list of closed rings, the outer first."""
    return [
        [np.array(ring.coords) for ring in (part.exterior, *part.interiors)] for part in areas_of(shape).geoms
    ]


class Frame(NamedTuple):
    """Coordinates in which a shape is about as long as it is wide, and about 1 in size."""

    centre: Floats
    basis: Floats  # its rows are the frame's unit vectors

    @classmethod
    def fitted(cls, shape: shapely.Geometry) -> "Frame":
        """To a shape with area."""
        hull = shape.convex_hull
        edge = shapely.line_interpolate_point(
            hull.exterior, np.arange(RIM_POINTS) / RIM_POINTS, normalized=True
        )
        points = shapely.get_coordinates(edge)
        _, spreads, axes = np.linalg.svd(
            (points - points.mean(axis=0)) / np.sqrt(len(points)), full_matrices=False
        )
        return cls(
            np.array(shape.centroid.coords[0]), np.maximum(spreads, THINNEST * spreads[0])[:, None] * axes
        )

    def points_in(self, points: Floats) -> Floats:
        return (points - self.centre) @ np.linalg.inv(self.basis)

    def points_out(self, points: Floats) -> Floats:
        return points @ self.basis + self.centre

    def shape_in(self, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, self.points_in)


def hull_vertices(points: Floats) -> Ints:
    """Which of the points, (n, 2), are corners of their hull, anticlockwise. Empty if it has no area."""
    # scipy.spatial would take longer to load than a small picture takes to compute.
    hull = shapely.convex_hull(shapely.multipoints(np.c_[points, np.arange(len(points))]))
    if not isinstance(hull, Polygon):
        return np.zeros(0, int)
    ring = shapely.get_coordinates(shapely.orient_polygons(hull), include_z=True)
    return ring[:-1, 2].astype(int)  # each point's index rides along as its height
