"""The base point after the operator's actions."""

from collections.abc import Sequence
from dataclasses import replace

from ..basepoint.model import BasePoint, with_change_noted
from ..continuation.adjustment import solve_adjusted
from ..errors import GridleewayError
from ..network.actions import Action, network_after
from ..network.limits import LimitTable, limit_table
from ..network.model import build_network
from ..network.powerflow import PowerFlow, solved_case
from ..progress import Progress, silent
from ..wording import in_words


class ActionError(GridleewayError):
    """The actions leave the base point with no power flow solution."""


def flow_after(
    flow: PowerFlow, table: LimitTable, actions: Sequence[Action], progress: Progress
) -> PowerFlow:
    """`table` is of the network after the actions."""
    if (found := solve_adjusted(flow, table, progress)) is None:
        taken = in_words([action.label for action in actions], 3, "other action")
        raise ActionError(f"With {taken}, the voltage collapses: the base point has no power flow solution.")
    return found


def base_point_after(base_point: BasePoint, actions: Sequence[Action]) -> BasePoint:
    """With the actions written into its case, to save it. The slack bus takes up the change of the losses."""
    if not actions:
        return base_point
    before = base_point.flow
    table = limit_table(
        network_after(before.network, actions), base_point.limits, before.vm, model=base_point.model
    )
    flow = flow_after(before, table, actions, silent)
    note = f"Actions taken: {', '.join(action.label for action in actions).rstrip('.')}."
    flow = replace(flow, network=build_network(with_change_noted(solved_case(flow), note)))
    return replace(base_point, flow=flow, violations=table.violations(table.values(flow.vm, flow.va)))
