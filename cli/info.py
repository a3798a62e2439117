"""`gridleeway info`."""

from argparse import ArgumentParser, Namespace

from . import options
from .output import conditions, listed, readings_json, report

HELP = "solve the power flow at the file's own set-points, and list the limits that it breaks"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_case(parser)
    options.add_outage(parser)


def run(args: Namespace) -> None:
    from ..core.network.limits import Limits, limit_table
    from ..core.network.model import build_network
    from ..core.network.outage import network_without
    from ..core.network.powerflow import solve_power_flow

    case = options.read_case(args)
    limits = Limits.parse(args.limits, args.band)
    network = network_without(build_network(case), args.outage)
    flow = solve_power_flow(network)
    result = {
        "case": network.case.name,
        "buses": network.size,
        "branches": len(network.f),
        "generators": len(network.gen_bus),
        "converged": flow.converged,
        "vm_min": None,
        "vm_max": None,
        "losses_mw": None,
        "violations": [],
        "notes": list(network.case.notes),
    }
    lines = [
        "{case}: {buses} buses, {branches} branches and {generators} generators in service".format(**result)
    ]
    if args.saved:
        lines.append(f"With {conditions(limits, args.outage)}")
    if not flow.converged:
        lines.append(
            "The power flow does not converge at the file's set-points; 'base' looks for some that do."
        )
        return report(args, result, lines)

    table = limit_table(network, limits, flow.vm)
    violations = table.violations(table.values(flow.vm, flow.va))
    lowest, highest = flow.vm.argmin(), flow.vm.argmax()
    result |= {
        "vm_min": float(flow.vm[lowest]),
        "vm_max": float(flow.vm[highest]),
        "losses_mw": flow.losses_mw,
        "violations": readings_json(violations),
    }
    lines += [
        f"Voltages: {flow.vm[lowest]:.5f} p.u. at bus {network.numbers[lowest]} "
        f"to {flow.vm[highest]:.5f} p.u. at bus {network.numbers[highest]}",
        f"Losses: {flow.losses_mw:.5f} MW",
        *(listed("Broken limits", violations) or [f"No limit is broken ({limits.kinds_text})."]),
    ]
    return report(args, result, lines)
