"""From a base point, axes and outages to the plane of a cross-section."""

from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import splu

from ..basepoint.model import BasePoint
from ..continuation.march import solve_at
from ..continuation.removal import solve_after_loss
from ..continuation.solver import SINGULAR, Solver
from ..continuation.space import Plane
from ..errors import GridleewayError
from ..network.limits import TOLERANCE, LimitTable, limit_table
from ..network.outage import named, network_without
from ..network.powerflow import PowerFlow, equation_rows, jacobian
from ..network.switching import Switching
from ..progress import Progress, silent
from .axes import Axis
from .balance import sharing_of
from .transfers import AnyAxis, Transfer, directions_of

STEEPEST = 1e3  # radians or p.u. for a doubling of all injections: within about 1e-7 of the nose
LEAST_REACH = 0.01  # p.u.: how far around an anchor to look for a better one
COMPASS = np.exp(2j * np.pi * np.arange(16) / 16).view(float).reshape(-1, 2)  # unit vectors all round


class CollapseError(GridleewayError):
    """After an outage, no power flow solution was found anywhere in the plane."""


def plane_of(
    base_point: BasePoint,
    axes: tuple[AnyAxis, AnyAxis],
    outages: tuple[str, ...] = (),
    progress: Progress = silent,
    *,
    balance: str = "slack",
) -> Plane:
    """An injection's coordinate is that after the outages: losing its generator moves the base point."""
    intact = base_point.flow
    network = intact.network
    directions, generated = directions_of(axes, network)
    on_axes = np.flatnonzero(directions.any(axis=0))
    if outages:
        injections = [bus for axis in axes if isinstance(axis, Axis) for bus in axis.buses]
        network = network_without(network, outages, injections, network.numbers[on_axes].tolist())
        lost = generated * ~network.generating
        generated = generated - lost
        # A lost generator's part of a transfer is lost with it. On any other axis, its load moves instead.
        directions = directions - lost * [[isinstance(axis, Transfer)] for axis in axes]
    table = limit_table(
        network,
        base_point.limits,
        intact.vm,
        model=base_point.model,
        sharing=sharing_of(balance, intact.network, network, on_axes),
        moved=np.flatnonzero(generated.any(axis=0)),
    )
    if base_point.mode != "given":
        table = _holding_the_schedule(table)
    base = axes[0].coordinate(network), axes[1].coordinate(network)
    plane = Plane(
        replace(intact, network=network) if outages else intact, table, directions, generated, base, base
    )
    if not outages:
        if not _is_regular(intact, plane.switching):
            raise GridleewayError(SINGULAR)
        return plane

    if (found := solve_after_loss(plane, progress)) is None:
        raise CollapseError(
            f"Without {named(outages)}, no power flow solution was found at the base point "
            "or anywhere else on these axes."
        )
    flow, (x, y) = found[0], (base + found[1]).tolist()
    plane = replace(plane, flow=flow, anchor=(x, y))
    return (
        plane
        if plane.anchor == base and _is_regular(flow, plane.switching)
        else _away_from_nose(plane, progress)
    )


def _holding_the_schedule(table: LimitTable) -> LimitTable:
    """With the P range of each generator stretched to its scheduled output. `Section.relaxed` names those."""
    rows, network = table.rows["p"], table.network
    output = (network.injection + network.load).real[table.elements("p")]
    lower, upper = table.lower.copy(), table.upper.copy()
    lower[rows] = np.where(output < lower[rows] - TOLERANCE / 2, output, lower[rows])
    upper[rows] = np.where(output > upper[rows] + TOLERANCE / 2, output, upper[rows])
    return replace(table, lower=lower, upper=upper)


def _away_from_nose(plane: Plane, progress: Progress) -> Plane:
    """Anchored where rays set out well: at the base point if that can be reached, else amid solved points."""
    reach = max(float(np.hypot(*np.subtract(plane.anchor, plane.base))), LEAST_REACH * plane.network.base_mva)
    for _ in range(2):
        solver = Solver(plane)
        ends, _ = solve_at(solver, plane.anchor + reach * COMPASS, progress)
        points = np.array([plane.base, ends.points.mean(axis=0)])
        solutions, reached = solve_at(solver, points, progress)
        for point, solved, vm, va in zip(points, reached, *solver.voltages(solutions), strict=True):
            if solved and _is_regular(
                flow := PowerFlow(plane.network, vm, va, converged=True), plane.switching
            ):
                plane = replace(plane, flow=flow, anchor=(float(point[0]), float(point[1])))
                break
        if plane.anchor == plane.base:
            break
    return plane


def _is_regular(flow: PowerFlow, switching: Switching) -> bool:
    network = switching.network_in(flow.network, switching.modes(flow.vm))
    loading = equation_rows(network, network.injection)
    try:
        response = splu(jacobian(network, flow.voltage)).solve(loading)
    except RuntimeError:
        return False
    return bool(np.abs(response).max() < STEEPEST)
