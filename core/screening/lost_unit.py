"""Losing a generator that an injection's axis moves."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon
from shapely.affinity import translate

from ..arrays import Floats
from ..case import columns as col
from ..continuation.space import Plane
from ..errors import GridleewayError
from ..geometry import View, areas_of
from ..network.limits import TOLERANCE
from .edges import nearest_edges
from .model import Edge, Intact


class LostUnit:
    """Where a point lands when a generator on an injection's axis is lost. For any other outage it stays put.

    If loads made the move from the base point, the point drops by the generator's scheduled output.
    If the generator made it, that is lost too, and the point lands level with the base point. The
    picture does not say which, so a point survives only if both do, and with them, in a convex
    region, every mixture. If units are left on the bus, the limit `p` holds them to their own range
    in both.
    """

    def __init__(self, intact: Intact, plane: Plane) -> None:
        before, after = intact.base_point.flow.network, plane.network
        self._view, self._base = intact.view, np.array(plane.base)
        self.jump: Floats = self._base - [axis.coordinate(before) for axis in intact.request.axes]
        lost = before.numbers[before.gen_bus[~np.isin(before.gen_rows, after.gen_rows)]]
        lost = lost[np.isin(lost, after.numbers)]  # a bus that is cut off takes the whole move with it
        self._along: int | None = None  # the axis whose move the generator may have made
        for k, axis in enumerate(intact.request.axes):
            if axis.kind == "p" and np.isin(axis.buses, lost).any():
                if len(axis.buses) > 1:
                    raise GridleewayError(
                        f"Bus {lost[0]} shares an axis with other buses, so losing its generator "
                        "leads out of this cross-section."
                    )
                if plane.intact_vm:
                    raise GridleewayError(
                        f"The generator at bus {axis.buses[0]} is on an axis, so a voltage drop has no one "
                        "value after its loss: use a transfer, or set no largest drop."
                    )
                self._along = k

    @property
    def stays(self) -> bool:
        """Whether every point stays where it is."""
        return self._along is None and not self.jump.any()

    def landing(self, view: View) -> View:
        """A view of the plane after the outage, in which all points of this one land."""
        corners = np.array([view.low, view.high]) + self.jump
        if (k := self._along) is not None:
            corners[:, k] = min(corners[0, k], self._base[k]), max(corners[1, k], self._base[k])
        return View(*corners.ravel().tolist())

    def before(self, shape: shapely.Geometry) -> shapely.Geometry:
        """The points that land in a shape of the plane after the outage."""
        moved = translate(shape, *-self.jump) if self.jump.any() else shape
        if self._along is None:
            return moved
        bands = [
            shapely.box(*View.around(np.r_[self._across(low), self._across(high)]))
            for low, high in self._spans(shape)
        ]
        return moved.intersection(shapely.union_all(bands))

    def range_apart(self, plane: Plane) -> tuple[Plane, Polygon | None]:
        """The plane without the P range of the units that are left, and the strip that this range allows.

        They often sit on a limit, which a proof's outline stops just short of. Then it would miss the
        points that land level with the base point, and nothing would be certified.
        """
        if self._along is None:
            return plane, None
        table, network, k = plane.table, plane.network, self._along
        moved = np.flatnonzero(plane.generated[k, table.elements("p")])
        if not moved.size:
            return plane, None
        row = table.rows["p"].start + moved[0]
        output = network.gen_total(col.PG)[table.element[row]]
        room = np.array([table.lower[row], table.upper[row]]) - output
        room[np.abs(room) <= TOLERANCE / 2] = 0
        corners = np.array([self._view.low, self._view.high]) + self.jump
        corners[:, k] = np.clip(self._base[k] + room * network.base_mva, *corners[:, k])
        lower, upper, beyond = table.lower.copy(), table.upper.copy(), self._view.extent[k] / network.base_mva
        lower[row], upper[row] = lower[row] - beyond, upper[row] + beyond
        return replace(plane, table=replace(table, lower=lower, upper=upper)), shapely.box(*corners.ravel())

    def band_edges(self, shape: MultiPolygon, lines: list[Edge]) -> list[Edge]:
        """The straight edges that `before` adds, each named after the limit that ends its span."""
        if self._along is None or not lines:
            return []
        ends = np.reshape(self._spans(shape), (-1, 2))
        owners = nearest_edges(ends - self.jump, lines, self._view)
        return [lines[at]._replace(points=self._across(end)) for at, end in zip(owners, ends, strict=True)]

    def worth_proving(self, feasible: MultiPolygon) -> MultiPolygon:
        """Where the surviving points land, which guides the proof."""
        landed = translate(feasible, *self.jump)
        if self._along is None:
            return landed
        level = shapely.get_coordinates(landed)
        level[:, self._along] = self._base[self._along]
        return areas_of(shapely.multipoints(np.r_[shapely.get_coordinates(landed), level]).convex_hull)

    def _spans(self, shape: shapely.Geometry) -> list[Floats]:
        """The two ends of each stretch of the shape that is level with the base point."""
        line = np.array([self._view.low, self._view.high]) + self.jump
        line[:, self._along] = self._base[self._along]
        parts = shapely.get_parts(shape.intersection(shapely.linestrings(line)))
        return [np.reshape(part.bounds, (2, 2)) for part in parts if part.length > 0]

    def _across(self, point: Floats) -> Floats:
        """The line through the intact view of all points that land on this one."""
        line = np.array([point, point]) - self.jump
        line[:, self._along] = self._view.low[self._along], self._view.high[self._along]
        return line
