"""Pre-existing violations: those that an outage causes at the base point, and that the axes hardly move."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..continuation.solver import Solver
from ..continuation.space import Plane
from ..network.criteria import ANGLE_SCALE, VOLTAGE_SCALE, Waiver
from ..network.limits import DROP, TOLERANCE

STEP = 1e-3  # p.u. along each axis, for the differences
# What a change of each kind of quantity for one MW comes to, in the threshold's percent.
_PERCENT = {"v": 100 / VOLTAGE_SCALE, DROP: 100 / VOLTAGE_SCALE, "angle": np.degrees(100 / ANGLE_SCALE)}


def with_waivers(plane: Plane, threshold: float) -> Plane:
    """The plane after an outage, with those limits no longer enforced and listed in its table."""
    if not threshold or plane.anchor != plane.base:
        return plane
    table, values = plane.table, plane.values(plane.base, plane.flow.vm, plane.flow.va)
    broken = np.flatnonzero(table.excess(values) > TOLERANCE)
    if not broken.size:
        return plane
    slopes, waived, limits = np.abs(slopes_of(plane)).max(axis=0), list(table.waived), []
    for row in broken[np.argsort(table.margins(values)[broken], kind="stable")]:
        sensitivity = float(slopes[row] * _PERCENT.get(table.kind[row], 100 * plane.network.base_mva))
        if sensitivity < threshold:
            reading = table.reading(row, values)
            waived.append(
                Waiver(reading.limit.label, reading.value, reading.bound, reading.unit, sensitivity)
            )
            limits.append(reading.limit)
    return replace(plane, table=replace(table.without(limits), waived=tuple(waived))) if limits else plane


def slopes_of(plane: Plane) -> Floats:
    """(axes, limits): how fast each limited quantity moves at the anchor, for one MW or MVAr."""
    solver, step = Solver(plane), STEP * plane.network.base_mva
    around = solver.at_anchor(4)
    moves = step * np.r_[np.eye(2), -np.eye(2)]
    around.points, around.states = around.points + moves, around.states + around.velocities(moves)
    ahead, behind = np.split(solver.values(around), 2)
    return (ahead - behind) / (2 * step)
