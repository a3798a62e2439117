"""`gridleeway base`."""

from argparse import ArgumentParser, Namespace

from . import options
from .files import check_files
from .output import (
    absent_lines,
    action_lines,
    breach_lines,
    listed,
    model_line,
    monitoring_lines,
    readings_json,
    report,
    saturated_json,
    saturated_lines,
)

HELP = "find a secure base point, say what moved, and write the case there"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_case(parser)
    options.add_base(parser)
    parser.add_argument("--out", metavar="FILE.m", help="where to write the case")


def run(args: Namespace) -> None:
    from ..core.basepoint.find import find_base_point
    from ..core.basepoint.save import save_base_point
    from ..core.export.data import breaches_json, changes_json, model_json, monitoring_json
    from ..core.network.limits import limit_table
    from ..core.network.model import build_network
    from ..core.network.unenforced import absent_kinds
    from ..core.section.acted import base_point_after
    from ..core.section.schedule import schedule_balance, state_of
    from .choices import chosen_limits

    check_files(args, out=["m"])
    case = options.read_case(args)
    limits = chosen_limits(args)
    network = build_network(case)
    balance = schedule_balance(args.balance, network, network)
    found = find_base_point(case, limits, args.base, model=args.model, past=args.past)
    base_point = base_point_after(found, args.actions)
    flow = base_point.flow
    state = state_of(flow, limit_table(flow.network, base_point.limits, flow.vm, model=args.model))
    warnings = () if args.out is None else save_base_point(base_point, args.out)
    options.tell(*warnings)
    if args.json:
        options.tell_base(base_point)
    changes, absent = changes_json(base_point.changes), absent_kinds(state.plane.table)
    result = {
        "origin": base_point.origin,
        "summary": base_point.summary,
        "changes": changes,
        "violations": readings_json(base_point.violations),
        "unenforced": breaches_json(state.breaches),
        "absent_limits": list(absent),
        **model_json(args.model, args.balance, balance),
        "actions": [str(action) for action in args.actions],
        "relaxed": changes_json(base_point.widened),
        "monitoring": monitoring_json(limits.monitoring),
        "saturated": saturated_json(state),
        "notes": [*args.notes, *warnings],
    }
    moves = [
        f"{c.quantity} {c.element}: {c.before:.6g} -> {c.after:.6g} {c.unit}" for c in base_point.changes
    ]
    written = [] if args.out is None else [f"Wrote {args.out}."]
    lines = [
        base_point.summary,
        model_line(args.model, balance),
        *monitoring_lines(limits),
        *listed("Changes", moves),
        *action_lines(args.actions),
        *listed("Broken limits", base_point.violations),
        *breach_lines(state.breaches),
        *absent_lines(absent),
        *saturated_lines(state),
        *written,
    ]
    report(args, result, lines)
