"""Searching for the secure dispatch nearest to a file's own."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Floats
from ..case import columns as col
from ..network.limits import Limits, LimitTable, Reading, limit_table, switches
from ..network.model import Network, build_network
from ..network.powerflow import PowerFlow, solve_power_flow
from ..network.switching import solve_switched
from .background import Background
from .interior import minimise
from .model import Change, NoBasePoint
from .program import nearest_dispatch
from .refusal import Attempt, refusal
from .set_points import SetPoints, generator_outputs, set_points
from .start import COLLAPSED_VM, estimate, is_normal

log = logging.getLogger(__name__)

Voltages = tuple[Floats, Floats]
"""(vm, va)"""

LITTLE_CARE = 1e-3  # for nearness and margins, in a search that must meet the limits above all
LOOSE_HOLD = 10.0  # p.u. of admittance: the search moves set-points, so its start need not keep to them
DECIMALS = ((3, 6), (12, 15))
"""Of Pg in MW and of Vg. Tidy figures come first, but a limit with no room may need every digit."""


def redispatch(own: PowerFlow, limits: Limits, model: str, background: Background) -> PowerFlow:
    """A power flow that meets `limits`, of `own`'s case with other Pg and Vg.

    The search keeps generators within their reactive limits, which suits either model.
    """
    points = set_points(own, limits)
    found: list[Attempt] = []
    for vm, va in _searches(own, limits, points, background):
        for decimals in DECIMALS:
            flow = background.run(1.0, partial(_flow_at, own.network, points, vm, va, decimals))
            if switches(model, limits):
                flow = background.run(1.0, partial(solve_switched, flow))
            if is_normal(flow):
                broken = background.run(1.0, partial(violations, flow, limits, model))
                log.debug("The dispatch found breaks %d limits", len(broken))
                if not broken:
                    return flow
                found.append((flow, broken))
            else:
                log.debug("The dispatch found gives no normal power flow solution")
    broken = violations(own, limits, model) if own.converged else ()
    raise NoBasePoint(background.run(1.0, partial(refusal, (own, broken), found, points, limits, model)))


def violations(flow: PowerFlow, limits: Limits, model: str = "paper") -> tuple[Reading, ...]:
    table = limit_table(flow.network, limits, flow.vm, model=model)
    return table.violations(table.values(flow.vm, flow.va))


def moved(before: Network, after: Network) -> tuple[Change, ...]:
    """Each generator's Pg and each bus's Vg that differs, the largest moves first."""
    old, new = (network.case.gen[network.gen_rows, col.PG] for network in (before, after))
    counts, seen, labels = np.bincount(before.gen_bus), np.zeros(before.size, int), []
    for at in before.gen_bus:
        seen[at] += 1
        labels.append(f"bus {before.numbers[at]}" + (f", unit {seen[at]}" if counts[at] > 1 else ""))
    powers = [
        Change("Pg", labels[gen], float(old[gen]), float(new[gen]), "MW")
        for gen in np.flatnonzero(np.abs(new - old) > 1e-9)
    ]
    voltages = [
        Change(
            "Vg", f"bus {before.numbers[at]}", float(before.vm_start[at]), float(after.vm_start[at]), "p.u."
        )
        for at in before.regulated
        if before.vm_start[at] != after.vm_start[at]
    ]
    return tuple(
        change
        for group in (powers, voltages)
        for change in sorted(group, key=lambda change: -abs(change.after - change.before))
    )


def _searches(
    own: PowerFlow, limits: Limits, points: SetPoints, background: Background
) -> Iterator[Voltages]:
    """Where each of up to three searches ends. The problem is not convex, so one proves nothing."""

    def search(table: LimitTable, care: float, start: Voltages) -> Voltages:
        program = background.run(0.0, partial(nearest_dispatch, table, points, care))
        return program.quantities.voltages(minimise(program, program.quantities.state(*start), background))

    network = own.network
    table = limit_table(network, limits)
    balanced = background.run(0.0, partial(_balanced_start, network, points))
    first = search(table, 1.0, balanced)
    yield first
    # The margins of many limits together can outbid one broken limit.
    sound = first[0].min() >= COLLAPSED_VM or not is_normal(own)
    yield search(table, LITTLE_CARE, first if sound else (own.vm, own.va))
    # The limits that are off still describe the grid's normal state, and can lead past a local minimum.
    guide = limit_table(network, replace(limits, kinds=limits.kinds | {"angle", "flow", "slack"}))
    if len(guide) > len(table):
        yield search(guide, LITTLE_CARE, balanced)


def _balanced_start(network: Network, points: SetPoints) -> Voltages:
    """Voltages for a dispatch in which all generators share the file's imbalance."""
    surplus = points.p - network.load.real
    size = np.where(points.p_upper > points.p_lower, points.p_size, 0.0)
    size[network.ref] = points.p_size[network.ref]
    return estimate(network, surplus - surplus.sum() * size / size.sum(), hold=LOOSE_HOLD)


def _flow_at(
    network: Network, points: SetPoints, vm: Floats, va: Floats, decimals: tuple[int, int]
) -> PowerFlow:
    """A plain power flow at the set-points that these voltages imply."""
    totals = np.clip(PowerFlow(network, vm, va, True).generation.real, points.p_lower, points.p_upper)
    gen, at = network.case.gen.copy(), network.gen_bus
    live = gen[network.gen_rows]
    outputs = _tidy(generator_outputs(network, totals * network.base_mva), live[:, col.PG], decimals[0])
    live[:, col.PG] = np.clip(outputs, live[:, col.PMIN], live[:, col.PMAX])
    voltages = np.clip(_tidy(vm, points.v, decimals[1]), points.v_lower, points.v_upper)
    holding = np.isin(at, network.regulated)
    live[holding, col.VG] = voltages[at[holding]]
    gen[network.gen_rows] = live
    return solve_power_flow(build_network(replace(network.case, gen=gen)), (vm, va))


def _tidy(new: Floats, old: Floats, decimals: int) -> Floats:
    return np.where(np.abs(new - old) < 10.0**-decimals, old, np.round(new, decimals))
