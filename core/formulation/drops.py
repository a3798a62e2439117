"""The largest voltage drop: what an outage takes off a bus's voltage, at one and the same point.

The intact grid's own proof puts a ceiling, linear in the point, over each voltage before the outage.
The box gives a floor after it. The ceiling holds only where that proof does, so the point is kept there.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..certify.system import AtPoints, Condition
from ..network.limits import DROP
from .assembly import Assembly, Part
from .expansion import ALLOWANCE


class VoltageDrops(Part):
    def conditions(self, assembly: Assembly) -> Iterable[Condition]:
        expansion, table = self.expansion, self.expansion.space.table
        buses, ceiling = table.elements(DROP), expansion.space.ceiling
        if not buses.size:
            return
        rows, point = np.r_[assembly.rows["voltage"]][buses], np.array(expansion.point)
        if ceiling is None:  # nothing is proved before the outage, so no drop is
            yield WithinDrops(rows[:0], np.zeros((1, len(point) + 1)), np.full((1, 1), -1.0))
            return
        drop = ceiling.offsets[buses] + ceiling.slopes[buses] @ point - expansion.vm[buses]
        by_point = np.block(
            [
                [ceiling.slopes[buses], np.zeros((len(buses), 1))],
                [ceiling.normals, np.zeros((len(ceiling.normals), 1))],
                [np.zeros(len(point)), 1],
            ]
        )
        room = np.r_[
            table.upper[table.rows[DROP]] + ALLOWANCE - drop,
            ceiling.reaches - ceiling.normals @ point,
            ceiling.load_error,
        ]
        yield WithinDrops(rows, by_point, room[:, None])


@dataclass(frozen=True, eq=False)
class WithinDrops:
    """by_point·point ≤ room, with the lower bounds of `rows` taken off the first few."""

    rows: Ints
    by_point: Floats
    room: Floats  # a column

    def __call__(self, low: Floats, high: Floats, at_points: AtPoints) -> Floats:
        excess = at_points(self.by_point) - self.room
        excess[: len(self.rows)] -= low[self.rows]
        return excess
