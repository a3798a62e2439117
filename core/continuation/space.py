"""A solved network with its limits, and the directions in which its injections may move."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from ..arrays import Bools, Complexes, Coordinates, Floats, Point, phasors
from ..network.limits import LimitTable, Reading
from ..network.model import Network
from ..network.powerflow import PowerFlow
from ..network.sharing import Sharing
from ..network.switching import Switching

CANCELLED = 1e-9  # of their sizes: moves whose sum is less cancel but for rounding


class Ceiling(NamedTuple):
    """Before an outage, each bus's voltage is proved to be at most offsets + slopes·point.

    That holds where normals·point ≤ reaches, for load errors up to the share `load_error`.
    """

    offsets: Floats
    slopes: Floats
    normals: Floats
    reaches: Floats
    load_error: float


@dataclass(frozen=True, eq=False)
class InjectionSpace:
    """Has any number of controls. `flow` is the solution at `anchor`, from which every other is reached."""

    flow: PowerFlow
    table: LimitTable
    directions: Complexes  # (controls, buses): p.u. of injection for one unit of each control
    generated: Floats  # the part of that which generators make. Loads make the rest
    base: Coordinates  # where the network's own schedule lies
    anchor: Coordinates  # the base point, unless an outage left that without a solution
    # Only where a voltage drop is limited: the voltages at rows of points before the outage, and their bound.
    intact_vm: Callable[[Floats], Floats] | None = None
    ceiling: Ceiling | None = None

    @property
    def network(self) -> Network:
        return self.flow.network

    @property
    def switching(self) -> Switching:
        return self.table.switching

    @property
    def sharing(self) -> Sharing | None:
        return self.table.sharing

    @cached_property
    def kappa(self) -> Floats:
        """Of the switching buses, at the anchor."""
        return self.switching.thevenin(self.flow)

    @cached_property
    def live(self) -> Bools:
        """The controls that change the power flow. Slack buses take back whatever others do not share."""
        live: Bools = np.count_nonzero(np.delete(self.directions, self.network.ref, axis=1), axis=1) > 0
        if self.sharing:
            moves = self.directions.real
            shared = np.abs(self.sharing.imbalance(moves)).sum(axis=1)
            live |= shared > CANCELLED * np.abs(moves).sum(axis=1)
        return live

    @cached_property
    def broken(self) -> tuple[Reading, ...]:
        """The limits that the anchor breaks, the worst first."""
        return self.table.violations(self.values(self.anchor, self.flow.vm, self.flow.va))

    def shift(self, points: Floats | Coordinates) -> Complexes:
        """The injection added to the schedule at these points."""
        return (np.asarray(points) - self.base) @ self.directions

    def unscheduled(self, points: Floats | Coordinates, vm: Floats, va: Floats) -> Complexes:
        """Each bus's power less its schedule: its generators' response, or else the mismatch."""
        return self.network.bus_powers(phasors(vm, va)) - self.network.injection - self.shift(points)

    def reactive_outputs(self, points: Floats | Coordinates, vm: Floats, va: Floats) -> Floats:
        """Of each bus's generators."""
        return (self.unscheduled(points, vm, va) + self.network.injection + self.network.load).imag

    def demand(self, points: Floats | Coordinates, vm: Floats, va: Floats) -> Floats:
        """The reactive demand of the switching buses."""
        return self.switching.demand(vm, self.reactive_outputs(points, vm, va), self.kappa)

    def values(self, points: Floats | Coordinates, vm: Floats, va: Floats) -> Floats:
        """The limited quantities of solved states."""
        intact_vm = self.intact_vm(np.atleast_2d(points)).reshape(vm.shape) if self.intact_vm else None
        if not self._moves_limited_buses:
            return self.table.values(vm, va, intact_vm=intact_vm)
        generated = (np.asarray(points) - self.base) @ self.generated
        return self.table.values(vm, va, self.shift(points), generated, intact_vm)

    @cached_property
    def _moves_limited_buses(self) -> bool:
        table, directions = self.table, self.directions
        reactive = directions.imag[:, table.elements("q")].any()
        return bool(reactive or directions[:, self.network.ref].any() or table.elements("p").size)


@dataclass(frozen=True, eq=False)
class Plane(InjectionSpace):
    """The space of a cross-section: its two controls are the axes. Only a plane can be drawn."""

    base: Point
    anchor: Point


AnySpace = TypeVar("AnySpace", bound=InjectionSpace)
