"""pypowsybl's own load flow, solved in the way that suits the file."""

import cmath
import math
from collections import defaultdict
from typing import Any, NamedTuple

from .powsybl_buses import voltages

_SETTINGS = {
    "newtonRaphsonConvEpsPerEq": "1e-8",
    "slackBusPMaxMismatch": "1e-4",
    "maxOuterLoopIterations": "50",
    "slackBusSelectionMode": "LARGEST_GENERATOR",  # where the file names no slack
}
_BALANCED = 1e-5  # p.u. at a slack bus
_SAME = 1e-6  # p.u. from the stored state, which no other slack could better
_CLEARLY_BETTER = 0.5  # the share of the gap that a less usual way must leave, to be believed


class LoadFlow(NamedTuple):
    voltages: dict[str, complex]  # in the islands where it converged, or none unless the largest is one
    slack_powers: dict[str, float]  # what each slack bus gives beyond its generators' results, in per unit
    gap: float  # from the stored state


def solve(library: Any, network: Any, stored: dict[str, complex]) -> LoadFlow:
    """The network, which must be in per unit, is left with the results.

    A file does not say whether one bus or all generators balanced it, nor whether reactive limits held, so
    its stored state decides. With none, the limits hold, and a slack that the file names balances it alone.
    """
    shared, size = network.get_extensions("slackTerminal").empty, len(network.get_buses())
    best, best_way = None, (shared, True)
    for way in ((shared, True), (not shared, True), (shared, False), (not shared, False)):
        flow = _run(library, network, stored, *way)
        if best is None or (len(flow.voltages), _CLEARLY_BETTER * best.gap) > (len(best.voltages), flow.gap):
            best, best_way = flow, way
        if best_way == way and len(flow.voltages) == size and flow.gap < _SAME:
            return flow
    return _run(library, network, stored, *best_way)


def _run(library: Any, network: Any, stored: dict[str, complex], shared: bool, limited: bool) -> LoadFlow:
    flow = library.loadflow
    # Every choice is stated, so that no configuration of the user's changes the case.
    parameters = flow.Parameters(
        voltage_init_mode=flow.VoltageInitMode.DC_VALUES,
        distributed_slack=shared,
        balance_type=flow.BalanceType.PROPORTIONAL_TO_GENERATION_P_MAX,
        use_reactive_limits=limited,
        transformer_voltage_control_on=False,
        phase_shifter_regulation_on=False,
        shunt_compensator_voltage_control_on=False,
        twt_split_shunt_admittance=False,
        read_slack_bus=True,
        write_slack_bus=False,
        component_mode=flow.ComponentMode.ALL_CONNECTED,
        provider_parameters=_SETTINGS,
    )
    results = flow.run_ac(network, parameters, provider="OpenLoadFlow")
    buses, found, units = network.get_buses(), voltages(network), network.get_generators()
    members: defaultdict[tuple[int, ...], list[str]] = defaultdict(list)
    for bus, *part in zip(buses.index, buses.connected_component, buses.synchronous_component, strict=True):
        members[tuple(part)] += [bus] if bus in found else []
    holding = set(units.bus_id[units.voltage_regulator_on])
    state, slack_powers, gap = dict[str, complex](), dict[str, float](), 0.0
    for result in results:
        if result.status != flow.ComponentStatus.CONVERGED:
            continue
        left = {
            each.id: each.active_power_mismatch / network.nominal_apparent_power
            for each in result.slack_bus_results
        }
        if any(abs(power) > _BALANCED and bus not in holding for bus, power in left.items()):
            continue  # power from nowhere
        island = {
            bus: found[bus]
            for bus in members[result.connected_component_num, result.synchronous_component_num]
        }
        state, slack_powers, gap = state | island, slack_powers | left, max(gap, _gap(island, stored))
    has_main_island = any(bus in state for bus in buses.index[buses.synchronous_component == 0])
    return LoadFlow(state, slack_powers, gap) if has_main_island else LoadFlow({}, {}, 0.0)


def _gap(island: dict[str, complex], stored: dict[str, complex]) -> float:
    """Between two states of an island, whatever the reference of their angles. 0 if there is only one."""
    if not island or not island.keys() <= stored.keys():
        return 0.0
    turn = cmath.rect(1, cmath.phase(sum(stored[bus] / voltage for bus, voltage in island.items())))
    gap = max(abs(stored[bus] - turn * voltage) for bus, voltage in island.items())
    return gap if math.isfinite(gap) else 0.0
