"""What the true feasible set suggests to the search. It guides a proof and never enters one."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from ..arrays import Floats, Point
from ..geometry import Frame

TARGETS, SAMPLES = 14, 90


@dataclass(frozen=True, eq=False)
class Ground:
    frame: Frame
    targets: Floats  # rows of points around the edge
    samples: Floats  # rows of points spread evenly inside

    @classmethod
    def near(cls, feasible: MultiPolygon, point: Point) -> "Ground":
        """Of the piece of a non-empty set that lies nearest the point."""
        piece = min(feasible.geoms, key=shapely.Point(point).distance)
        frame = Frame.fitted(piece)
        rounded = frame.shape_in(piece)
        assert isinstance(rounded, Polygon)
        edge = shapely.line_interpolate_point(rounded.exterior, np.arange(TARGETS) / TARGETS, normalized=True)
        step = np.sqrt(max(rounded.area, 0.02 * rounded.envelope.area) / SAMPLES)
        left, bottom, right, top = rounded.bounds
        x, y = np.meshgrid(np.arange(left + step / 2, right, step), np.arange(bottom + step / 2, top, step))
        inside = shapely.contains_xy(rounded, x, y)
        samples = np.r_[np.c_[x[inside], y[inside]], rounded.representative_point().coords]
        return cls(frame, frame.points_out(shapely.get_coordinates(edge)), frame.points_out(samples))
