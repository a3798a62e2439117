"""Pre-existing violations: those that an outage causes at the base point, and that the axes hardly move."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..continuation.solver import Solver
from ..continuation.space import AnySpace, InjectionSpace
from ..network.criteria import ANGLE_SCALE, VOLTAGE_SCALE, Waiver
from ..network.limits import DROP, TOLERANCE, Limit

STEP = 1e-3  # p.u. along each axis, for the differences
# What a change of each kind of quantity for one MW comes to, in the threshold's percent.
_PERCENT = {"v": 100 / VOLTAGE_SCALE, DROP: 100 / VOLTAGE_SCALE, "angle": np.degrees(100 / ANGLE_SCALE)}


def with_waivers(space: AnySpace, threshold: float, enforced: Collection[Limit] = ()) -> AnySpace:
    """The space after an outage, with those limits no longer enforced and listed in its table."""
    if not threshold or space.anchor != space.base:
        return space
    table, values = space.table, space.values(space.base, space.flow.vm, space.flow.va)
    broken = np.flatnonzero(table.excess(values) > TOLERANCE)
    if not broken.size:
        return space
    slopes, waived, limits = np.abs(slopes_of(space)).max(axis=0), list(table.waived), []
    for row in broken[np.argsort(table.margins(values)[broken], kind="stable")]:
        sensitivity = float(slopes[row] * _PERCENT.get(table.kind[row], 100 * space.network.base_mva))
        if sensitivity < threshold and (reading := table.reading(row, values)).limit not in enforced:
            waived.append(
                Waiver(reading.limit.label, reading.value, reading.bound, reading.unit, sensitivity)
            )
            limits.append(reading.limit)
    return replace(space, table=replace(table.without(limits), waived=tuple(waived))) if limits else space


def slopes_of(space: InjectionSpace) -> Floats:
    """(axes, limits): how fast each limited quantity moves at the anchor, for one MW or MVAr."""
    solver, step = Solver(space), STEP * space.network.base_mva
    anchor, moves = solver.at_anchor(1), step * np.eye(len(space.anchor))
    changes = step * anchor.tangents[0]
    around = anchor._replace(
        points=anchor.points + np.r_[moves, -moves], states=anchor.states + np.r_[changes, -changes]
    )
    ahead, behind = np.split(solver.values(around), 2)
    return (ahead - behind) / (2 * step)
