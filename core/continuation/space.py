"""A solved network with its limits, and the directions in which its injections may move."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Coordinates, Floats, Point
from ..network.limits import LimitTable
from ..network.model import Network
from ..network.powerflow import PowerFlow


@dataclass(frozen=True, eq=False)
class InjectionSpace:
    """Has any number of controls. `flow` is the solution at `anchor`, from which every other is reached."""

    flow: PowerFlow
    table: LimitTable
    directions: Complexes  # (controls, buses): p.u. of injection for one unit of each control
    base: Coordinates  # where the network's own schedule lies
    anchor: Coordinates  # the base point, unless an outage left that without a solution

    @property
    def network(self) -> Network:
        return self.flow.network

    def shift(self, points: Floats | Coordinates) -> Complexes:
        """The injection added to the schedule at these points."""
        return (np.asarray(points) - self.base) @ self.directions

    def values(self, points: Floats | Coordinates, vm: Floats, va: Floats) -> Floats:
        """The limited quantities of solved states."""
        held = self.network.regulated
        return self.table.values(vm, va, self.shift(points) if self.directions[:, held].imag.any() else 0.0)


@dataclass(frozen=True, eq=False)
class Plane(InjectionSpace):
    """The space of a cross-section: its two controls are the axes. Only a plane can be drawn."""

    base: Point
    anchor: Point
