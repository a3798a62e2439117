"""From a base point, axes and outages to the space that the axes span: a plane, if there are two."""

import math
from dataclasses import fields, replace
from functools import partial

import numpy as np
from scipy.sparse.linalg import splu

from ..arrays import Floats, Ints
from ..basepoint.model import BasePoint
from ..case import columns as col
from ..continuation.march import solve_at
from ..continuation.removal import solve_after_loss
from ..continuation.solver import SINGULAR, Solver
from ..continuation.space import AnySpace, Ceiling, InjectionSpace, Plane
from ..errors import GridleewayError
from ..network.actions import network_after, still_to_trip
from ..network.limits import DROP, Limit
from ..network.model import Network
from ..network.outage import named, network_without
from ..network.powerflow import PowerFlow, equation_rows, jacobian
from ..network.sharing import proportions
from ..network.switching import Switching
from ..progress import Progress, silent
from .acted import flow_after
from .axes import Axis
from .enforced import enforced_limits
from .request import Request
from .transfers import AnyAxis, Transfer, directions_of
from .waivers import with_waivers

STEEPEST = 1e3  # radians or p.u. for a doubling of all injections: within about 1e-7 of the nose
LEAST_REACH = 0.01  # p.u.: how far around an anchor to look for a better one
COMPASS = np.exp(2j * np.pi * np.arange(16) / 16).view(float).reshape(-1, 2)  # unit vectors all round


class CollapseError(GridleewayError):
    """After an outage, no power flow solution was found anywhere in the plane."""


def plane_of(base_point: BasePoint, request: Request, progress: Progress = silent) -> Plane:
    space = space_of(base_point, request, progress)
    return Plane(*(getattr(space, field.name) for field in fields(space)))


def space_of(base_point: BasePoint, request: Request, progress: Progress = silent) -> InjectionSpace:
    """An injection's coordinate is that after the outages: losing its generator moves the base point."""
    intact = _intact_space(base_point, replace(request, outages=()), progress)
    if not intact.live.all():
        raise GridleewayError(
            f"{request.axes[intact.live.argmin()]} moves power only between slack buses, "
            "whose outputs follow from all the others: pick another source or sink."
        )
    if request.outages:
        return _after_outages(intact, base_point, request, progress)
    if not _is_regular(intact.flow, intact.switching):
        raise GridleewayError(SINGULAR)
    return intact


def with_ceiling(
    space: AnySpace, base_point: BasePoint, request: Request, ceiling: Ceiling | None
) -> AnySpace:
    """The space after the outages, with the intact grid's ceiling in its own buses and coordinates."""
    if ceiling is None:
        return space
    intact = base_point.flow.network
    jump = np.subtract(space.base, [axis.coordinate(intact) for axis in request.axes])
    offsets, slopes = (part[space.network.among(intact)] for part in ceiling[:2])
    reaches = ceiling.reaches + ceiling.normals @ jump
    return replace(
        space, ceiling=ceiling._replace(offsets=offsets - slopes @ jump, slopes=slopes, reaches=reaches)
    )


def _intact_space(base_point: BasePoint, request: Request, progress: Progress) -> InjectionSpace:
    """After the actions. The schedule stays, so the balance takes up their change of the losses."""
    flow = base_point.flow
    network = network_after(flow.network, request.actions)
    directions, generated = directions_of(request.axes, network)
    table = enforced_limits(base_point, request, network, directions, generated)
    base = tuple(axis.coordinate(network) for axis in request.axes)
    if request.actions:
        flow = flow_after(flow, table, request.actions, progress)
    return InjectionSpace(flow, table, directions, generated, base, base)


def _after_outages(
    intact: InjectionSpace, base_point: BasePoint, request: Request, progress: Progress
) -> InjectionSpace:
    before, axes = intact.network, request.axes
    injections = [bus for axis in axes if isinstance(axis, Axis) for bus in axis.buses]
    moved = before.numbers[intact.directions.any(axis=0)].tolist()
    outages = still_to_trip(before.case, request.outages, request.actions)
    network = network_without(
        before, outages, injections, moved, islands=request.criteria.islands, model=request.model
    )
    kept = network.among(before)  # a bus that is cut off takes its part of each move with it
    lost = np.array(
        [_lost_move(axis, moves, before, network) for axis, moves in zip(axes, intact.generated, strict=True)]
    )
    generated = (intact.generated - lost)[:, kept]
    # A lost generator's part of a transfer is lost with it. On any other axis, its load moves instead.
    directions = (intact.directions - lost * [[isinstance(axis, Transfer)] for axis in axes])[:, kept]
    table = enforced_limits(base_point, request, network, intact.directions, generated)
    # What is cut off no longer counts, so it stays in the coordinates as it was.
    injection = before.injection.copy()
    injection[kept] = network.injection
    counted = replace(before, injection=injection)
    base = tuple(axis.coordinate(counted) for axis in axes)
    flow = PowerFlow(network, intact.flow.vm[kept], intact.flow.va[kept], converged=True)
    space = InjectionSpace(flow, table, directions, generated, base, base)
    if table.elements(DROP).size:
        space = replace(
            space, intact_vm=partial(_intact_voltages, intact, np.subtract(space.base, intact.base), kept)
        )

    if (found := solve_after_loss(space, progress)) is None:
        raise CollapseError(
            f"Without {named(request.outages)}, no power flow solution was found at the base point "
            "or anywhere else on these axes."
        )
    flow, offset = found
    space = replace(space, flow=flow, anchor=tuple((space.base + offset).tolist()))
    if space.anchor != space.base or not _is_regular(flow, space.switching):
        space = _away_from_nose(space, progress)
    return with_waivers(space, request.criteria.threshold, _broken_by_actions(intact, base_point, request))


def _broken_by_actions(intact: InjectionSpace, base_point: BasePoint, request: Request) -> set[Limit]:
    """They are the operator's own doing, so no outage makes them pre-existing."""
    if not request.actions:
        return set()
    return {reading.limit for reading in intact.broken} - {each.limit for each in base_point.violations}


def _lost_move(axis: AnyAxis, moves: Floats, before: Network, after: Network) -> Floats:
    """The part of its generators' moves that lost units would have made, at each intact bus.

    On a transfer, the units of one bus share its move by their room in that direction.
    """
    gone = ~np.isin(before.gen_rows, after.gen_rows)
    share = 1.0 * ~np.isin(before.numbers, after.numbers[after.generating])
    if isinstance(axis, Transfer):
        output, least, most = before.case.gen[before.gen_rows][:, [col.PG, col.PMIN, col.PMAX]].T
        room = np.maximum(np.where(moves[before.gen_bus] > 0, most - output, output - least), 0)
        for bus in np.unique(before.gen_bus[gone]):
            units = before.gen_bus == bus
            shares = proportions(room[units] if room[units].any() else np.abs(most[units]))
            share[bus] = max(share[bus], shares[gone[units]].sum())
    return moves * share


def _intact_voltages(intact: InjectionSpace, jump: Floats, kept: Ints, points: Floats) -> Floats:
    """Past the intact grid's nose they are those at the nose, where nothing is feasible anyway."""
    solver = Solver(intact)
    return solver.voltages(solve_at(solver, points - jump)[0])[0][:, kept]


def _away_from_nose(space: InjectionSpace, progress: Progress) -> InjectionSpace:
    """Anchored where rays set out well: at the base point if that can be reached, else amid solved points."""
    reach = max(math.dist(space.anchor, space.base), LEAST_REACH * space.network.base_mva)
    along = np.eye(len(space.base))
    around = COMPASS if len(along) == 2 else np.r_[along, -along]
    for _ in range(2):
        solver = Solver(space)
        ends, _ = solve_at(solver, space.anchor + reach * around, progress)
        points = np.array([space.base, ends.points.mean(axis=0)])
        solutions, reached = solve_at(solver, points, progress)
        for point, solved, vm, va in zip(points, reached, *solver.voltages(solutions), strict=True):
            if solved and _is_regular(
                flow := PowerFlow(space.network, vm, va, converged=True), space.switching
            ):
                space = replace(space, flow=flow, anchor=tuple(point.tolist()))
                break
        if space.anchor == space.base:
            break
    return space


def _is_regular(flow: PowerFlow, switching: Switching) -> bool:
    network = switching.network_in(flow.network, switching.modes(flow.vm))
    loading = equation_rows(network, network.injection)
    try:
        response = splu(jacobian(network, flow.voltage)).solve(loading)
    except RuntimeError:
        return False
    return bool(np.abs(response).max() < STEEPEST)
