"""Which outages are likely to matter most. It is an estimate, and decides only the order of the work."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Complexes, Floats
from ..continuation.march import solve_at
from ..continuation.solver import Solver
from ..continuation.space import Plane
from ..errors import GridleewayError
from ..network.contingency import elements_of
from ..network.limits import limit_table
from ..network.model import Network
from ..network.outage import outage_rows
from ..progress import Progress
from .model import Intact

STAGE = "Ordering the outages"
MOST_POINTS = 16  # of the rim
AT_ONCE = 64  # outages, to bound the memory
BRIDGE = 1e-6  # a branch that leaves less of its own transfer to other paths cuts something off
NARROWING = 0.99  # of a ray: an overload that comes no sooner than this is not worth going first


def likely_worst_first(
    intact: Intact, plane: Plane, rim: Floats, outages: Sequence[str], progress: Progress
) -> list[str]:
    """First those that should overload a branch soonest toward some point of the rim.

    Then, in turn, those whose elements carry most, and those whose load the axes change most.
    """
    network, solver = plane.network, Solver(plane)
    points = np.r_[[plane.base], rim[:: -(-len(rim) // MOST_POINTS)]]
    vm, va = solver.voltages(solve_at(solver, points, progress)[0])
    voltage = vm * np.exp(1j * va)
    flows = network.branch_powers(voltage)[0]
    powers = np.c_[flows, (network.bus_powers(voltage) + network.load)[:, network.gen_bus]]
    lost = _lost_elements(network, outages)
    carried, changed = (lost @ np.abs(each).max(axis=0) for each in (powers, powers - powers[0]))
    reaches = _reaches(intact, network, flows, progress)
    soonest = np.array(
        [
            reaches[elements[elements < len(reaches)]].min(axis=0, initial=1.0)
            for elements in np.split(lost.indices, lost.indptr[1:-1])
        ]
    )
    first = soonest.argmin(axis=0)[np.argsort(soonest.min(axis=0), kind="stable")]
    first = first[soonest[first].min(axis=1) < NARROWING]
    in_turn = np.array([np.argsort(-score, kind="stable") for score in (changed, carried)]).T.ravel()
    return [outages[at] for at in dict.fromkeys([*first.tolist(), *in_turn.tolist()])]


def _lost_elements(network: Network, outages: Sequence[str]) -> sparse.csr_array:
    """(outages, branches and then generators). An outage that is no such thing fails later, on its own."""
    lost = sparse.lil_array((len(outages), len(network.f) + len(network.gen_bus)))
    for at, outage in enumerate(outages):
        for element in elements_of([outage]):
            with suppress(GridleewayError):
                is_gen, rows = outage_rows(network.case, element)
                live = network.gen_rows if is_gen else network.branch_rows
                lost[at, is_gen * len(network.f) + np.flatnonzero(np.isin(live, rows))] = 1
    return lost.tocsr()


def _reaches(intact: Intact, network: Network, flows: Complexes, progress: Progress) -> Floats:
    """(branches, rim points): the share of the way that stays within the ratings once a branch is lost.

    It uses the DC model's line outage distribution factors. `flows` has the base point's row first.
    """
    limits = replace(intact.base_point.limits, kinds=intact.request.limits.kinds & {"flow"})
    table = limit_table(network, limits, criteria=intact.request.criteria)
    rated, reaches = table.elements("flow"), np.ones((len(network.f), len(flows) - 1))
    if not rated.size:
        return reaches
    every = sparse.eye_array(network.size, format="csr")
    incidence = (every[network.f] - every[network.t])[:, network.non_slack]
    by_angle = sparse.diags_array(np.abs(network.yft)) @ incidence
    factors = splu((incidence.T @ by_angle).tocsc())
    # The reactive flows are taken to stay as they are at the base point.
    room = np.sqrt(np.maximum(table.upper**2 - flows[0, rated].imag ** 2, 0))[:, None]
    for first in range(0, len(reaches), AT_ONCE):
        progress(STAGE, first / len(reaches))
        some = np.arange(first, min(first + AT_ONCE, len(reaches)))
        shifts = by_angle @ factors.solve(incidence[some].T.toarray())
        elsewhere = 1 - shifts[some, np.arange(len(some))]
        shifts /= np.where(elsewhere > BRIDGE, elsewhere, np.inf)
        shifts[some, np.arange(len(some))] = -1
        after = flows.real[:, rated, None] + shifts[rated] * flows.real[:, None, some]
        change = after[1:] - after[0]
        with np.errstate(divide="ignore", invalid="ignore"):
            share = (room - np.sign(change) * after[0]) / np.abs(change)
        reaches[some] = np.where((np.abs(after[0]) < room) & (share < 1), share, 1).min(axis=1).T
    return reaches
