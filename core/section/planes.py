"""From a base point, axes and outages to the plane of a cross-section."""

import numpy as np
from scipy.sparse.linalg import splu

from ..basepoint.model import BasePoint
from ..errors import GridleewayError
from ..network.limits import limit_table
from ..network.model import build_network
from ..network.outage import with_outages
from ..network.powerflow import PowerFlow, equation_rows, jacobian, solve_power_flow
from ..trueset.plane import Plane
from ..trueset.solver import SINGULAR
from .axes import Axis, directions_of

STEEPEST = 1e3  # radians or p.u. for a doubling of all injections: within about 1e-7 of the nose


def plane_of(base_point: BasePoint, axes: tuple[Axis, Axis], outages: tuple[str, ...] = ()) -> Plane:
    flow = base_point.flow
    directions = directions_of(axes, flow.network)
    base = axes[0].coordinate(flow.network), axes[1].coordinate(flow.network)
    if outages:
        flow = solve_power_flow(build_network(with_outages(base_point.case, outages)))
        if not flow.converged:
            raise GridleewayError(
                f"With {', '.join(outages)} out, the power flow has no solution at the base point."
            )
    _require_regular(flow)
    return Plane(
        flow, limit_table(flow.network, base_point.limits, base_point.flow.vm), directions, base, base
    )


def _require_regular(flow: PowerFlow) -> None:
    loading = equation_rows(flow.network, flow.network.injection)
    try:
        response = splu(jacobian(flow.network, flow.voltage)).solve(loading)
    except RuntimeError:
        raise GridleewayError(SINGULAR) from None
    if not np.abs(response).max() < STEEPEST:
        raise GridleewayError(SINGULAR)
