"""The quantities that are contoured, and the levels at which their curves lie.

They are the limited quantities, and then the reactive demand of each switching bus, whose curves
show where it saturates and bound nothing. Such a bus's voltage is flat until then, which no
polynomial follows, so its demand stands in for that too.
"""

import numpy as np

from ..arrays import Floats
from ..case import columns as col
from ..continuation.batch import Solutions
from ..continuation.solver import Solver
from ..network.limits import TOLERANCE, Limit

FAR = 1e6  # p.u.: a level that no demand reaches, in place of an infinite one on the wrong side
ALIKE = 1e-9  # two generators whose moves differ less in direction follow the same mix of the axes


class Levels:
    def __init__(self, solver: Solver) -> None:
        self._solver, space = solver, solver.space
        table, switching = space.table, space.switching
        self.enforced = np.arange(len(table) + len(switching)) < len(table)
        self.lower = np.r_[table.lower - TOLERANCE, np.where(switching.pinned, -np.inf, switching.lower)]
        self.upper = np.r_[table.upper + TOLERANCE, np.where(switching.pinned, np.inf, switching.upper)]
        self.span = np.r_[table.span, np.ones(len(switching))]

        if len(switching):
            self._judge_voltages_by_demand()
        if table.elements("p").size:
            self._drop_repeats()

    def values(self, solutions: Solutions) -> Floats:
        space, (vm, va) = self._solver.space, self._solver.voltages(solutions)
        values = space.values(solutions.points, vm, va)
        if not len(space.switching):
            return values
        demand = space.demand(solutions.points, vm, va)
        values[:, self._voltages] = -demand[:, self._switched]
        return np.c_[values, demand]

    def limit(self, row: int, upper: bool) -> Limit:
        space = self._solver.space
        if self.enforced[row]:
            return space.table.limit(row, upper)
        bus = space.switching.buses[row - len(space.table)]
        return Limit("q", int(space.network.numbers[bus]), "upper" if upper else "lower")

    def _judge_voltages_by_demand(self) -> None:
        """A voltage rises as its demand falls, so the demand is negated to keep the limit's sides."""
        space = self._solver.space
        table, switching = space.table, space.switching
        _, rows, self._switched = np.intersect1d(table.elements("v"), switching.buses, return_indices=True)
        self._voltages = table.rows["v"].start + rows
        lowest, highest = np.full(len(switching), -np.inf), np.full(len(switching), np.inf)
        lowest[self._switched], highest[self._switched] = (
            self.lower[self._voltages],
            self.upper[self._voltages],
        )
        least, most = (
            np.clip(bound[self._switched], -FAR, FAR)
            for bound in switching.demand_limits(lowest, highest, space.kappa)
        )
        self.lower[self._voltages], self.upper[self._voltages] = -most, -least
        self.span[self._voltages] /= space.kappa[self._switched]

    def _drop_repeats(self) -> None:
        """Generators that move in step have parallel P limits, of which only the nearest needs a curve."""
        space = self._solver.space
        rows, buses = np.r_[space.table.rows["p"]], space.table.elements("p")
        rows, buses = (each[~space.table.responding[buses]] for each in (rows, buses))
        moves = space.generated[:, buses].T
        pace = np.linalg.norm(moves, axis=1)
        _, group = np.unique(np.round(moves / pace[:, None] / ALIKE) + 0.0, axis=0, return_inverse=True)
        output = space.network.gen_total(col.PG)[buses]
        for levels, sign in ((self.upper, 1), (self.lower, -1)):
            order = np.argsort(sign * (levels[rows] - output) / pace, kind="stable")
            nearest = order[np.unique(group.ravel()[order], return_index=True)[1]]
            levels[np.delete(rows, nearest)] = sign * np.inf
