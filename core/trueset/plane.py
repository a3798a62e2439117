"""The plane of a cross-section: a solved network, its limits, and two directions to move in."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats, Point
from ..network.limits import LimitTable
from ..network.model import Network
from ..network.powerflow import PowerFlow


@dataclass(frozen=True, eq=False)
class Plane:
    """`flow` is the solution at `anchor`, from which every other one is reached."""

    flow: PowerFlow
    table: LimitTable
    directions: Complexes  # (2, buses): p.u. of injection for one unit along each axis
    base: Point  # where the network's own schedule lies
    anchor: Point  # the base point, unless an outage left that without a solution

    @property
    def network(self) -> Network:
        return self.flow.network

    def shift(self, points: Floats | Point) -> Complexes:
        """The injection added to the schedule at these points."""
        return (np.asarray(points) - self.base) @ self.directions

    def values(self, points: Floats | Point, vm: Floats, va: Floats) -> Floats:
        """The limited quantities of solved states."""
        held = self.network.regulated
        return self.table.values(vm, va, self.shift(points) if self.directions[:, held].imag.any() else 0.0)
