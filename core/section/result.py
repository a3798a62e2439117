"""A computed cross-section. Coordinates are those of the axes: MW, or MVAr."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely import MultiPolygon

from ..arrays import Coordinates, Floats, Point
from ..basepoint.model import BasePoint, Change
from ..case import columns as col
from ..continuation.space import InjectionSpace, Plane
from ..geometry import View
from ..network.actions import network_after
from ..network.criteria import Waiver
from ..network.islanding import CutOff
from ..network.limits import Limit, LimitTable, Reading
from ..network.model import Network
from ..network.unenforced import Breach, absent_kinds, all_limits
from ..restriction.region import Atlas, Region
from ..trueset.model import Curve, TrueSet
from .balance import balance_in_words
from .request import Request
from .transfers import directions_of


@dataclass(frozen=True, eq=False)
class Terms:
    """What a result was computed on, and what it does not hold to."""

    request: Request
    base_point: BasePoint  # of the intact grid, before any actions
    space: InjectionSpace  # the solved network after any actions and outages, with its limits and the axes

    @cached_property
    def intact(self) -> Network:
        """After the actions, and before the outages."""
        if self.request.outages:
            return network_after(self.base_point.flow.network, self.request.actions)
        return self.space.network

    @property
    def base_violations(self) -> tuple[Reading, ...]:
        """The limits that the base point breaks. Actions may cure or cause some, in a grid with no outage."""
        acted = self.request.actions and not self.request.outages
        return self.space.broken if acted else self.base_point.violations

    @cached_property
    def base_breaches(self) -> tuple[Breach, ...]:
        """The limits that the base point breaks, but that are switched off or not monitored."""
        return breaches_at_base(self.space)

    @cached_property
    def absent_kinds(self) -> tuple[str, ...]:
        """The kinds of limit that are switched on, and that the case does not have."""
        return absent_kinds(self.space.table)

    @property
    def has_other_loads(self) -> bool:
        """Whether a load error has any load to act on. It leaves those of the axes alone."""
        return bool(self.space.network.load[~self.space.directions.any(axis=0)].any())

    @cached_property
    def balance(self) -> str:
        """A sentence that says who takes up the difference."""
        return balance_in_words(self.space.network, self.space.sharing)

    @cached_property
    def relaxed(self) -> tuple[Change, ...]:
        """The limits that were moved, since the file's own dispatch breaks them. Every verdict names them."""
        return (*self.base_point.widened, *stretched_ranges(self.space.table))

    @property
    def waived(self) -> tuple[Waiver, ...]:
        """The pre-existing violations that the outages cause. Every verdict names them."""
        return self.space.table.waived

    @cached_property
    def cut_off(self) -> CutOff | None:
        return cut_off_by(self.request, self.base_point.flow.network, self.space.network)


@dataclass(frozen=True, eq=False)
class Section(Terms):
    """The picture so far. Each one that the engine yields replaces the one before."""

    space: Plane
    true_set: TrueSet
    restriction: Region | None = None  # None until computed, or if it cannot be; may have no area
    other: Region | None = None  # by the other method, if the request compares them
    atlas: Atlas | None = None
    notes: tuple[str, ...] = ()  # sentences the user should read, such as why a region is missing
    final: bool = False

    @property
    def plane(self) -> Plane:
        return self.space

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
        return self.true_set.curves + self.gen_ranges(self.view)

    @property
    def regions(self) -> tuple[Region, ...]:
        """Every convex region proved so far."""
        own = (region for region in (self.restriction, self.other) if region is not None)
        return tuple(dict.fromkeys((*own, *(self.atlas.patches if self.atlas else ()))))

    @cached_property
    def certified(self) -> MultiPolygon:
        """All that is proved."""
        return Atlas(self.regions).shape

    def gen_ranges(self, view: View) -> tuple[Curve, ...]:
        """Where a generator that is an axis by itself leaves its own P range. Shown, not enforced.

        With the limit `p` on, the true set has these curves.
        """
        network, curves = self.plane.network, []
        for k, axis in enumerate(() if "p" in self.request.limits.kinds else self.request.axes):
            if (
                axis.kind != "p"
                or len(axis.buses) > 1
                or axis.buses[0] not in network.numbers
                or not network.generating[bus := network.index(axis.buses[0])]
            ):
                continue
            for side, column in (("lower", col.PMIN), ("upper", col.PMAX)):
                line = np.array([view.low, view.high])
                line[:, k] = (network.gen_total(column)[bus] - network.load[bus].real) * network.base_mva
                if view.low[k] <= line[0, k] <= view.high[k]:
                    curves.append(Curve(Limit("p", axis.buses[0], side), line))
        return tuple(curves)

    @property
    def titles(self) -> tuple[str, str]:
        (x, y), intact = self.request.axes, self.base_point.flow.network
        return x.title(intact), y.title(intact)

    def share(self, proved: Region | Atlas | None) -> float | None:
        """The part of the true area that a region or an atlas covers, 0 to 1."""
        if proved is None or self.feasible.area == 0:
            return None
        return min(1.0, proved.area / self.feasible.area)


def breaches_at_base(space: InjectionSpace) -> tuple[Breach, ...]:
    if space.anchor != space.base:  # it has no solution
        return ()
    return all_limits(space.table).breaches(values_of_all(space, space.base, space.flow.vm, space.flow.va))


def values_of_all(space: InjectionSpace, point: Coordinates, vm: Floats, va: Floats) -> Floats:
    """The quantities of a solved state, for the rows of `all_limits`."""
    generated = np.subtract(point, space.base) @ space.generated
    return all_limits(space.table).table.values(vm, va, space.shift(point), generated)


def stretched_ranges(table: LimitTable) -> tuple[Change, ...]:
    """The ends of generators' P ranges that were moved to their scheduled output."""
    network, buses, rows, changes = table.network, table.elements("p"), table.rows["p"], []
    for name, column, bounds in (("Pmin", col.PMIN, table.lower), ("Pmax", col.PMAX, table.upper)):
        for bus, before, after in zip(buses, network.gen_total(column)[buses], bounds[rows], strict=True):
            if before != after and np.isfinite(after):  # or else it is not monitored
                old, new = float(before * network.base_mva), float(after * network.base_mva)
                changes.append(Change(name, f"bus {network.numbers[bus]}", old, new, "MW"))
    return tuple(changes)


def cut_off_by(request: Request, intact: Network, network: Network) -> CutOff | None:
    if network.size == intact.size:
        return None
    moved = directions_of(request.axes, intact)[0].any(axis=0)
    return CutOff.between(intact, network, intact.numbers[moved].tolist())
