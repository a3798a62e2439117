"""Certified regions of a cross-section."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from ..arrays import Floats, Point
from ..continuation.space import Ceiling
from ..geometry import areas_of, as_complex, cross, half_planes


@dataclass(frozen=True, eq=False)
class Region:
    """A convex polygon whose every point is proved feasible.

    Each proved point keeps the voltage bounds of its proof. The model is convex, so a blend of
    points is proved by the same blend of their bounds.
    """

    method: str
    vertices: Floats  # (n, 2), anticlockwise and not closed; fewer than three if there is no area
    points: Floats  # (m, 2): an inner proved point, then the vertices; empty if nothing is proved
    vm_low: Floats  # (m, buses)
    vm_high: Floats
    band: tuple[Floats, Floats]  # the voltage limits: tangents prove them where a box reaches past

    @cached_property
    def shape(self) -> Polygon:
        return Polygon(self.vertices) if len(self.vertices) >= 3 else Polygon()

    @property
    def area(self) -> float:
        return float(self.shape.area)

    def inequalities(self) -> tuple[Floats, Floats]:
        """A and b such that the region is A·p ≤ b. Rows of A have length 1. It needs an area."""
        return half_planes(self.vertices)

    def contains(self, point: Point) -> bool:
        # Not `intersects_xy`: it prepares the shape, and threads that share a prepared shape crash.
        return self.shape.intersects(shapely.Point(point)) or bool((self.points == point).all(axis=1).any())

    def voltage_bounds(self, point: Point) -> tuple[Floats, Floats]:
        """The proved interval around each bus's voltage at a point that the region contains."""
        corners, weights = self._blend(point)
        low, high = (np.clip(weights @ bound[corners], *self.band) for bound in (self.vm_low, self.vm_high))
        return low, high

    def ceiling(self, load_error: float) -> Ceiling | None:
        """Planes over the voltages' upper bounds at the vertices, and so over their blends."""
        if not self.area:
            return None
        corners, highest = self.points[1:], self.vm_high[1:]
        centred = corners - corners.mean(axis=0)
        slopes = np.linalg.lstsq(centred, highest - highest.mean(axis=0))[0]
        offsets = (highest - corners @ slopes).max(axis=0)
        return Ceiling(offsets, slopes.T, *self.inequalities(), load_error)

    def _blend(self, point: Point) -> tuple[list[int], Floats]:
        """Proved points, and the weights that make this point of them."""
        same = np.flatnonzero((self.points == point).all(axis=1))
        if same.size:
            return [int(same[0])], np.ones(1)
        # The polygon is a fan of wedges around the inner point.
        first, offset = as_complex(self.points[1:] - self.points[0]), as_complex(point - self.points[0])
        second = np.roll(first, -1)
        with np.errstate(divide="ignore", invalid="ignore"):  # the inner point may lie on an edge
            a, b = cross(offset, second) / cross(first, second), cross(first, offset) / cross(first, second)
            weights = np.c_[1 - a - b, a, b]
        wedge = int(np.argmax(np.where(np.isfinite(weights).all(axis=1), weights.min(axis=1), -np.inf)))
        return [0, 1 + wedge, 1 + (wedge + 1) % len(first)], weights[wedge]


@dataclass(frozen=True, eq=False)
class Atlas:
    """A union of regions: certified, but not convex."""

    patches: tuple[Region, ...]

    @cached_property
    def shape(self) -> MultiPolygon:
        return areas_of(shapely.union_all([patch.shape for patch in self.patches]))

    @property
    def area(self) -> float:
        return float(self.shape.area)
