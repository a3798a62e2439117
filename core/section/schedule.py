"""The power flow at a case's own set-points, with no axes to move along."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..basepoint.start import own_flow
from ..case.model import Case
from ..case.saturated import with_set_points
from ..continuation.removal import solve_after_loss
from ..continuation.space import Plane
from ..network.criteria import NORMAL, Criteria
from ..network.limits import Limits, LimitTable, limit_table, switches
from ..network.model import Network, build_network
from ..network.outage import network_without
from ..network.powerflow import PowerFlow, solve_power_flow, solved_case
from ..network.sharing import Sharing
from ..progress import silent
from .balance import balance_in_words, sharing_of
from .probe import State

ORIGIN = (0.0, 0.0)


def solve_schedule(
    case: Case,
    limits: Limits,
    outages: tuple[str, ...],
    model: str,
    balance: str,
    criteria: Criteria = NORMAL,
) -> State | None:
    """None if there is no solution. The slack bus balances the intact grid, and `balance` any outages."""
    intact = build_network(with_set_points(case) if switches(model, limits) else case)
    after = replace(criteria, drop=None) if outages else NORMAL  # a drop needs the axes' plane before it
    without = partial(network_without, outages=outages, islands=criteria.islands, model=model)
    if (model, balance) == ("paper", "slack"):  # one solve from the file's voltages, as in MATPOWER
        flow = solve_power_flow(without(intact))
        return (
            state_of(flow, limit_table(flow.network, limits, flow.vm, criteria=after))
            if flow.converged
            else None
        )

    flow = own_flow(intact, switches(model, limits))
    if flow.converged:
        intact = build_network(solved_case(flow))  # the reserve counts from the slack's solved output
    elif outages and balance == "slack":  # the outage may be what gives the grid a solution
        flow, outages = own_flow(without(intact), switches(model, limits)), ()
        intact = flow.network
    if not flow.converged:
        return None
    network = without(intact)
    kept = network.among(intact)
    table = limit_table(
        network,
        limits,
        flow.vm[kept],
        model=model,
        sharing=_sharing(balance, intact, network),
        criteria=after,
        heirs=network.heirs(intact),
    )
    state = state_of(PowerFlow(network, flow.vm[kept], flow.va[kept], converged=True), table)
    if not outages:
        return state
    found = solve_after_loss(state.plane, silent)
    return None if found is None or found[1].any() else state_of(found[0], table)


def state_of(flow: PowerFlow, table: LimitTable) -> State:
    """A solution as the origin of a plane, whose axes are P and Q at every bus alike."""
    directions = np.array([[1], [1j]]) * np.ones(flow.network.size, complex)
    plane = Plane(flow, table, directions, np.zeros(directions.shape), ORIGIN, ORIGIN)
    return State(plane, ORIGIN, flow.vm, flow.va)


def schedule_balance(balance: str, intact: Network, network: Network) -> str:
    """A sentence on who takes up the difference. Refuses a bus that cannot."""
    return balance_in_words(network, _sharing(balance, intact, network), "All generators")


def _sharing(balance: str, intact: Network, network: Network) -> Sharing | None:
    return sharing_of(balance, intact, network, np.empty(0, int))
