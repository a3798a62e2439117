"""What the true feasible set suggests to the search. It guides a proof and never enters one."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from ..arrays import Floats, Point
from ..geometry import Frame

TARGETS, SAMPLES = 14, 90
LEAST_FILL = 0.02  # of its bounding box: a thinner set is sampled as if it filled this much


@dataclass(frozen=True, eq=False)
class Guide:
    frame: Frame
    targets: Floats  # rows of points around the edge
    samples: Floats  # rows of points spread evenly inside

    @property
    def middle(self) -> Floats:
        """The sample nearest the centroid, which itself may lie in a hole or a bay."""
        return self.samples[np.hypot(*self.frame.points_in(self.samples).T).argmin()]

    @classmethod
    def near(cls, feasible: MultiPolygon, point: Point) -> "Guide":
        """Of the piece of a non-empty set that lies nearest the point."""
        piece = min(feasible.geoms, key=shapely.Point(point).distance)
        frame = Frame.fitted(piece)
        rounded = frame.shape_in(piece)
        assert isinstance(rounded, Polygon)
        edge = shapely.line_interpolate_point(rounded.exterior, np.arange(TARGETS) / TARGETS, normalized=True)
        step = np.sqrt(max(rounded.area, LEAST_FILL * rounded.envelope.area) / SAMPLES)
        left, bottom, right, top = rounded.bounds
        x, y = np.meshgrid(np.arange(left + step / 2, right, step), np.arange(bottom + step / 2, top, step))
        inside = shapely.contains_xy(rounded, x, y)
        samples = np.r_[np.c_[x[inside], y[inside]], rounded.representative_point().coords]
        return cls(frame, frame.points_out(shapely.get_coordinates(edge)), frame.points_out(samples))
