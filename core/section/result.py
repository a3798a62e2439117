"""A computed cross-section. Coordinates are those of the axes: MW, or MVAr."""

from dataclasses import dataclass

from shapely import MultiPolygon

from ..arrays import Point
from ..basepoint.model import BasePoint
from ..geometry import View
from ..restriction.region import Atlas, Region
from ..trueset.model import Curve, TrueSet
from ..trueset.plane import Plane
from .request import Request


@dataclass(frozen=True, eq=False)
class Section:
    """The picture so far. Each one that the engine yields replaces the one before."""

    request: Request
    base_point: BasePoint  # of the intact grid
    plane: Plane  # the solved network after any outages, with its limits and the axes
    true_set: TrueSet
    restriction: Region | None = None  # None until computed, or if it cannot be; may have no area
    other: Region | None = None  # by the other method, if the request compares them
    atlas: Atlas | None = None
    gen_ranges: tuple[Curve, ...] = ()  # an axis generator's own P range: shown, not enforced
    notes: tuple[str, ...] = ()  # sentences the user should read, such as why a region is missing
    final: bool = False

    @property
    def base(self) -> Point:
        return self.plane.base

    @property
    def view(self) -> View:
        """The rectangle that frames the feasible set."""
        return self.true_set.view

    @property
    def feasible(self) -> MultiPolygon:
        return self.true_set.feasible

    @property
    def curves(self) -> tuple[Curve, ...]:
        return self.true_set.curves + self.gen_ranges

    @property
    def titles(self) -> tuple[str, str]:
        x, y = self.request.axes
        return x.title(self.plane.network), y.title(self.plane.network)

    def share(self, proved: Region | Atlas | None) -> float | None:
        """The part of the true area that a region or an atlas covers, 0 to 1."""
        if proved is None or self.feasible.area == 0:
            return None
        return min(1.0, proved.area / self.feasible.area)
