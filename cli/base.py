"""`gridleeway base`."""

from argparse import ArgumentParser, Namespace

from . import options
from .files import check_files
from .output import listed, readings_json, report

HELP = "find a secure base point, say what moved, and write the case there"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_case(parser)
    options.add_base(parser)
    parser.add_argument("--out", metavar="FILE.m", help="where to write the case")


def run(args: Namespace) -> None:
    from ..core.basepoint.find import find_base_point
    from ..core.case.write import write_case
    from ..core.network.limits import Limits

    check_files(args, out=["m"])
    case = options.read_case(args)
    limits = Limits.parse(args.limits, args.band)
    base_point = find_base_point(case, limits, args.base)
    if args.out is not None:
        write_case(base_point.case, args.out)
    if args.json:
        options.tell_base(base_point)
    changes = [
        {"quantity": c.quantity, "element": c.element, "before": c.before, "after": c.after, "unit": c.unit}
        for c in base_point.changes
    ]
    result = {
        "origin": base_point.origin,
        "summary": base_point.summary,
        "changes": changes,
        "violations": readings_json(base_point.violations),
    }
    moves = [
        f"{c.quantity} {c.element}: {c.before:.6g} -> {c.after:.6g} {c.unit}" for c in base_point.changes
    ]
    written = [] if args.out is None else [f"Wrote {args.out}."]
    lines = [
        base_point.summary,
        *listed("Changes", moves),
        *listed("Broken limits", base_point.violations),
        *written,
    ]
    report(args, result, lines)
