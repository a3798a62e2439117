"""From a base point, axes and outages to the plane of a cross-section."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.sparse.linalg import splu

from ..basepoint.model import BasePoint
from ..continuation.march import solve_at
from ..continuation.removal import solve_after_loss
from ..continuation.solver import SINGULAR, Solver
from ..continuation.space import Plane
from ..errors import GridleewayError
from ..network.limits import limit_table
from ..network.outage import named, network_without
from ..network.powerflow import PowerFlow, equation_rows, jacobian
from ..progress import Progress, silent
from .axes import Axis, directions_of

STEEPEST = 1e3  # radians or p.u. for a doubling of all injections: within about 1e-7 of the nose
LEAST_REACH = 0.01  # p.u.: how far around an anchor to look for a better one
COMPASS = np.exp(2j * np.pi * np.arange(16) / 16).view(float).reshape(-1, 2)  # unit vectors all round


class CollapseError(GridleewayError):
    """After an outage, no power flow solution was found anywhere in the plane."""


def plane_of(
    base_point: BasePoint, axes: tuple[Axis, Axis], outages: tuple[str, ...] = (), progress: Progress = silent
) -> Plane:
    """Coordinates are net injections after the outages: losing an axis's generator moves the base point."""
    intact = base_point.flow
    directions = directions_of(axes, intact.network)
    network = intact.network
    if outages:
        network = network_without(network, outages, axes[0].buses + axes[1].buses)
    base = axes[0].coordinate(network), axes[1].coordinate(network)
    table = limit_table(network, base_point.limits, intact.vm)
    if not outages:
        if not _is_regular(intact):
            raise GridleewayError(SINGULAR)
        return Plane(intact, table, directions, base, base)

    plane = Plane(replace(intact, network=network), table, directions, base, base)
    if (found := solve_after_loss(plane, progress)) is None:
        raise CollapseError(
            f"Without {named(outages)}, no power flow solution was found at the base point "
            "or anywhere else on these axes."
        )
    flow, (x, y) = found[0], (base + found[1]).tolist()
    plane = replace(plane, flow=flow, anchor=(x, y))
    return plane if plane.anchor == base and _is_regular(flow) else _away_from_nose(plane, progress)


def _away_from_nose(plane: Plane, progress: Progress) -> Plane:
    """Anchored where rays set out well: at the base point if that can be reached, else amid solved points."""
    reach = max(float(np.hypot(*np.subtract(plane.anchor, plane.base))), LEAST_REACH * plane.network.base_mva)
    for _ in range(2):
        solver = Solver(plane)
        ends, _ = solve_at(solver, plane.anchor + reach * COMPASS, progress)
        points = np.array([plane.base, ends.points.mean(axis=0)])
        solutions, reached = solve_at(solver, points, progress)
        for point, solved, vm, va in zip(points, reached, *solver.voltages(solutions), strict=True):
            if solved and _is_regular(flow := PowerFlow(plane.network, vm, va, converged=True)):
                plane = replace(plane, flow=flow, anchor=(float(point[0]), float(point[1])))
                break
        if plane.anchor == plane.base:
            break
    return plane


@lru_cache(maxsize=4)
def _is_regular(flow: PowerFlow) -> bool:
    loading = equation_rows(flow.network, flow.network.injection)
    try:
        response = splu(jacobian(flow.network, flow.voltage)).solve(loading)
    except RuntimeError:
        return False
    return bool(np.abs(response).max() < STEEPEST)
