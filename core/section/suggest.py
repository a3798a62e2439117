"""Helping the user to choose buses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import splu

from ..case import columns as col
from ..case.model import Case
from ..errors import GridleewayError
from ..network.model import Network, build_network
from ..network.powerflow import PowerFlow, equation_rows, jacobian
from .areas import area_transfers
from .axes import Axis
from .transfers import AnyAxis

STAR_POINT = "star point"


@dataclass(frozen=True)
class BusInfo:
    number: int
    name: str
    kind: str  # "slack", "PV", "PQ", or `STAR_POINT`, which cannot be chosen
    injection_mw: float  # generation less load


@dataclass(frozen=True)
class Suggestion:
    axes: tuple[AnyAxis, AnyAxis]
    reason: str


def bus_list(network: Network) -> tuple[BusInfo, ...]:
    kinds = np.full(network.size, "PQ", object)
    kinds[network.pv], kinds[network.ref], kinds[network.is_star] = "PV", "slack", STAR_POINT
    injection = (network.injection.real * network.base_mva).tolist()
    return tuple(
        BusInfo(number, network.bus_name(bus), kinds[bus], injection[bus])
        for bus, number in enumerate(network.numbers.tolist())
    )


def default_axes(case: Case, model: str = "paper") -> tuple[Axis, Axis]:
    """The two largest loads, or P and Q of the only bus that is free.

    In the operator's model, buses with no generator come first.
    """
    network = build_network(case)
    numbers = _by_load(network)
    if model == "operator":
        # At a bus with a generator an axis moves that, and the picture would show little but its P range.
        fixed = network.gen_total(col.PMIN) == network.gen_total(col.PMAX)
        rank = dict(zip(network.numbers.tolist(), (network.generating * (1 + fixed)).tolist(), strict=True))
        numbers.sort(key=rank.__getitem__)
    if len(numbers) >= 2:
        return Axis((numbers[0],)), Axis((numbers[1],))
    if not network.pq.size:
        raise GridleewayError(f"{case.name} has too few buses beside the slack to give two axes.")
    return Axis((numbers[0],)), Axis((numbers[0],), "q")


def suggest_axes(flow: PowerFlow) -> tuple[Suggestion, ...]:
    """Pairs worth looking at in a solved network, each with the reason."""
    network, numbers = flow.network, flow.network.numbers
    loads = _by_load(network)
    generation = (network.injection + network.load).real
    generators = [
        int(numbers[bus]) for bus in network.pv[np.argsort(-generation[network.pv])] if generation[bus] > 0
    ]
    # The buses whose voltage sags most when every load grows are the first to collapse.
    sag = splu(jacobian(network, flow.voltage)).solve(equation_rows(network, network.load))[
        len(network.non_slack) :
    ]
    weak = [int(numbers[bus]) for bus in network.pq[np.argsort(-sag)] if network.load[bus].real > 0]
    pairs = [
        (loads[:2], "The two largest loads"),
        (weak[:2], "The two loads whose voltage is weakest"),
        (generators[:1] + loads[:1], "The largest generator against the largest load"),
        (generators[:2], "The two largest generators"),
        (weak[:1] + generators[:1], "The weakest load against the largest generator"),
    ]
    found: dict[frozenset[int], Suggestion] = {}
    for buses, reason in pairs:
        if len(set(buses)) == 2:
            found.setdefault(frozenset(buses), Suggestion((Axis((buses[0],)), Axis((buses[1],))), reason))
    own = [Suggestion((Axis((bus,)), Axis((bus,), "q")), "P and Q of the weakest load") for bus in weak[:1]]
    return (*found.values(), *own)


def suggest_transfers(network: Network) -> tuple[Suggestion, ...]:
    if not (transfers := area_transfers(network)):
        return ()
    return (Suggestion((transfers[0], transfers[1]), "Transfers from the most reserve to the largest loads"),)


def axis_beside(other: AnyAxis, network: Network, preferred: Sequence[int] = ()) -> Axis | None:
    """A bus that spans a plane with the other axis: a preferred one, or else the largest load."""
    moved = set(network.numbers[np.flatnonzero(other.move(network).injection)].tolist())
    free = _by_load(network)
    buses = (*(bus for bus in preferred if bus in free), *free)
    return next((Axis((bus,)) for bus in buses if bus not in moved), None)


def _by_load(network: Network) -> list[int]:
    free = network.non_slack[~network.is_star[network.non_slack]]
    return network.numbers[free[np.argsort(-network.load[free].real, kind="stable")]].tolist()
