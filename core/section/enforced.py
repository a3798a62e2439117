"""The limits that a request enforces, in the intact grid or after its outages."""

from dataclasses import replace

import numpy as np

from ..arrays import Complexes, Floats
from ..basepoint.model import BasePoint, Change
from ..case import columns as col
from ..network.criteria import NORMAL
from ..network.limits import TOLERANCE, Limit, LimitTable, limit_table
from ..network.model import Network
from .balance import sharing_of
from .request import Request


def enforced_limits(
    base_point: BasePoint, request: Request, network: Network, intact_directions: Complexes, generated: Floats
) -> LimitTable:
    """`network` is after the actions and outages. An action moves no limit, nor a band in percent."""
    intact = base_point.flow.network
    table = limit_table(
        network,
        base_point.limits,
        base_point.flow.vm[network.among(intact)],
        model=base_point.model,
        sharing=sharing_of(request.balance, intact, network, np.flatnonzero(intact_directions.any(axis=0))),
        moved=np.flatnonzero(generated.any(axis=0)),
        criteria=request.criteria if request.outages else NORMAL,
        heirs=network.heirs(intact),
    )
    if request.outages and base_point.widened:
        table = _still_widened(table, base_point.widened)
    return table if base_point.mode == "given" else _holding_the_schedule(table)


def _still_widened(table: LimitTable, changes: tuple[Change, ...]) -> LimitTable:
    """A rating or voltage limit that was relaxed for the intact grid is no tighter after an outage."""
    lower, upper = table.lower.copy(), table.upper.copy()
    for change in changes:
        limit = Limit.named(change.label)
        if limit.kind in ("v", "flow") and (row := table.row_of(limit)) is not None:
            bound = change.after / (1.0 if limit.kind == "v" else table.network.base_mva)
            if limit.side == "upper":
                upper[row] = max(upper[row], bound)
            else:
                lower[row] = min(lower[row], bound)
    return replace(table, lower=lower, upper=upper)


def _holding_the_schedule(table: LimitTable) -> LimitTable:
    """With the P range of each generator stretched to its scheduled output. `Section.relaxed` names those."""
    rows, network = table.rows["p"], table.network
    output = network.gen_total(col.PG)[table.elements("p")]
    lower, upper = table.lower.copy(), table.upper.copy()
    lower[rows] = np.where(output < lower[rows] - TOLERANCE / 2, output, lower[rows])
    upper[rows] = np.where(output > upper[rows] + TOLERANCE / 2, output, upper[rows])
    return replace(table, lower=lower, upper=upper)
