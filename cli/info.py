"""`gridleeway info`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from . import options
from .output import (
    absent_lines,
    action_lines,
    breach_lines,
    conditions,
    import_json,
    import_lines,
    listed,
    model_line,
    monitoring_lines,
    readings_json,
    relaxed_lines,
    report,
    saturated_json,
    saturated_lines,
)

HELP = "solve the power flow at the file's own set-points, and list the limits that it breaks"
REDISPATCHED = "These are the case's own set-points. The study's base point is a redispatch: 'base' lists it."
NO_AXES = "With no axes, nothing is waived and no voltage drop is checked: 'probe' does both."


def add_arguments(parser: ArgumentParser) -> None:
    options.add_case(parser)
    options.add_outage(parser)


def run(args: Namespace) -> None:
    from ..core.basepoint.selfcheck import self_check
    from ..core.export.data import breaches_json, criteria_json, model_json, monitoring_json, outage_json
    from ..core.network.actions import OPEN, network_after, still_to_trip
    from ..core.network.contingency import elements_of
    from ..core.network.criteria import NORMAL
    from ..core.network.islanding import CutOff
    from ..core.network.limits import limit_table
    from ..core.network.model import build_network
    from ..core.network.outage import network_without, spelled
    from ..core.network.unenforced import absent_kinds
    from ..core.section.schedule import schedule_balance, solve_schedule
    from .choices import chosen_limits

    case = options.read_case(args, tell_import=False)
    check = self_check(case)
    limits, intact = chosen_limits(args), network_after(build_network(case), args.actions)
    outages = still_to_trip(case, args.outage, args.actions)
    criteria = replace(args.criteria, drop=None, threshold=0.0, incurable="enforce")  # these need axes
    network = network_without(intact, outages, islands=criteria.islands, model=args.model)
    cut_off = CutOff.between(intact, network)
    state = solve_schedule(intact.case, limits, outages, args.model, args.balance, criteria)
    balance = schedule_balance(args.balance, intact, network)
    absent = absent_kinds(
        state.plane.table if state else limit_table(network, limits, network.vm_start, model=args.model)
    )
    real = (~network.is_star).nonzero()[0]
    opened = tuple(each.element for each in args.actions if each.kind == "branch" and each.value == OPEN)
    result = {
        "case": network.case.name,
        "buses": len(real),
        "branches": len(
            set(network.branch_outages) - set(elements_of(spelled(intact.case, outages)) + opened)
        ),
        "generators": len(network.gen_bus),
        "converged": state is not None,
        "vm_min": None,
        "vm_max": None,
        "losses_mw": None,
        "violations": [],
        "unenforced": breaches_json(state.breaches if state else ()),
        "absent_limits": list(absent),
        "notes": list(args.notes),
        **model_json(args.model, args.balance, balance),
        "actions": [str(action) for action in args.actions],
        "monitoring": monitoring_json(limits.monitoring),
        "criteria": criteria_json(criteria),
        **outage_json((), cut_off),
        "saturated": saturated_json(state),
        **({"import": import_json(check)} if check else {}),
    }
    lines = [
        "{case}: {buses} buses, {branches} branches and {generators} generators in service".format(**result)
    ]
    lines += import_lines(check) if check else []
    if args.saved:
        lines.append(f"With {conditions(limits, args.outage)}")
    if args.past.redispatch:
        lines.append(REDISPATCHED)
    lines.append(model_line(args.model, balance))
    lines += action_lines(args.actions) + monitoring_lines(limits)
    if args.outage and (args.model, args.criteria) != ("paper", NORMAL):
        lines += criteria.sentences(case)
        lines += [NO_AXES] if criteria != args.criteria else []
        lines += [cut_off.remark] if cut_off else []
    if state is None:
        lines.append(
            "The power flow does not converge at the file's set-points; 'base' looks for some that do."
        )
        return report(args, result, lines)

    flow, violations = state.plane.flow, state.violations
    lowest, highest = real[flow.vm[real].argmin()], real[flow.vm[real].argmax()]
    result |= {
        "vm_min": float(flow.vm[lowest]),
        "vm_max": float(flow.vm[highest]),
        "losses_mw": flow.losses_mw,
        "violations": readings_json(violations),
    }
    which = "enforced limit" if state.breaches else "limit"
    lines += [
        f"Voltages: {flow.vm[lowest]:.5f} p.u. at bus {network.numbers[lowest]} "
        f"to {flow.vm[highest]:.5f} p.u. at bus {network.numbers[highest]}",
        f"Losses: {flow.losses_mw:.5f} MW",
        *(listed("Broken limits", violations) or [f"No {which} is broken ({limits.kinds_text})."]),
        *breach_lines(state.breaches),
        *absent_lines(absent),
        *relaxed_lines(args.past.widened),
        *saturated_lines(state),
    ]
    return report(args, result, lines)
