"""`gridleeway ranges`."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from ..core.errors import GridleewayError
from . import options
from .files import check_files, figure_options
from .output import breach_lines, listed, proviso_lines, report, terms_lines

if TYPE_CHECKING:
    from ..core.case.model import Case
    from ..core.ranges.choice import RangeChoice
    from ..core.ranges.model import Ranges

HELP = "give each of many buses a range in MW, such that every combination is proved feasible"


def add_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("which ranges (default: a study's)")
    group.add_argument(
        "--buses",
        metavar="LIST",
        help="such as 5,7,9, or loads for every bus with a load and no generator; "
        "pf:7 and pf:loads keep the power factor",
    )
    group.add_argument(
        "--weights",
        metavar="LIST",
        help="a bus with twice the weight counts twice in the product of the widths: "
        "5=2,7=0.5 by bus, or 2,0.5,1 in the order of the buses (default 1)",
    )
    group.add_argument(
        "--caps",
        "--cap",
        metavar="LIST",
        help="the most MW that a bus may move either way: 10 for all, 5=10,7=25 by bus, 10,25,none in order",
    )
    group.add_argument(
        "--direction",
        metavar="both|up|down",
        type=str.lower,
        help="of the net injection: down is more load, and up is less load or more generation (default both)",
    )
    group.add_argument(
        "--equal", action=BooleanOptionalAction, help="give every bus the same room, times its weight"
    )
    options.add_case(parser)
    options.add_proof(parser)
    options.add_outage(parser)
    files = options.add_figure(parser, edges=False)
    files.add_argument("--csv", metavar="FILE", help="write the ranges as CSV")


def run(args: Namespace) -> None:
    from ..core.export.ranges import ranges_json, save_ranges_csv
    from ..core.ranges.find import find_ranges
    from .choices import chosen_request

    check_files(args, csv=[])
    case = options.read_case(args)
    choice = _chosen(args, case)
    args.axes = choice.axes
    request = chosen_request(args, case, any_number=True)
    base_point = options.engine_of(args).base_point(request)
    options.tell_base(base_point)
    ranges = find_ranges(request, choice, base_point)
    if args.json:
        options.tell(*(note for note in ranges.notes if note not in args.notes))
    try:
        if args.csv is not None:
            save_ranges_csv(ranges, args.csv)
        if args.image is not None:
            from ..drawing.figure.ranges import save_ranges_figure

            save_ranges_figure(ranges, args.image, figure_options(args))
    finally:  # a file that cannot be written must not cost the answer
        report(args, ranges_json(ranges), _lines(ranges, args.notes))


def _chosen(args: Namespace, case: "Case") -> "RangeChoice":
    from ..core.network.model import build_network
    from ..core.ranges.choice import RangeChoice, parse_buses

    choice = args.saved.ranges if args.saved else RangeChoice()
    if args.buses is not None:
        choice = replace(choice, buses=parse_buses(args.buses, build_network(case)))
    if not choice.buses:
        raise GridleewayError("Give --buses, such as 5,7,9 or loads, or a study that has ranges.")
    buses = [each.bus for each in choice.buses]
    for field, text, unset in (("weight", args.weights, 1.0), ("cap", args.caps, None)):
        if text is not None:
            choice = choice.changed(field, _by_bus(text, buses, field, unset))
    equal = choice.equal if args.equal is None else args.equal
    return replace(choice, direction=args.direction or choice.direction, equal=equal)


def _by_bus(text: str, buses: list[int], noun: str, unset: float | None) -> dict[int, float | None]:
    """From one value for all or one for each in order, and any `BUS=VALUE`, which wins."""
    parts = [part.replace(":", "=").rpartition("=") for part in text.lower().split(",")]
    try:
        values = [unset if word.strip() == "none" else float(word) for _, _, word in parts]
        named = {int(bus): value for (bus, sign, _), value in zip(parts, values, strict=True) if sign}
    except ValueError:
        raise GridleewayError(
            f"'{text}' is not a list of {noun}s: write it as 2, or by bus as 5=2,7=0.5."
        ) from None
    plain = [value for (_, sign, _), value in zip(parts, values, strict=True) if not sign]
    if len(plain) > 1 and len(plain) != len(buses):
        raise GridleewayError(
            f"There are {len(plain)} {noun}s for {len(buses)} buses: give one, or one for each."
        )
    return dict(zip(buses, plain * len(buses) if len(plain) == 1 else plain, strict=False)) | named


def _lines(ranges: "Ranges", told: tuple[str, ...]) -> list[str]:
    from ..core.export.ranges import MEANING, bound_in_words, choice_in_words, ranges_table

    rows = [[cell.replace("−", "-") for cell in row] for row in ranges_table(ranges)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ["  " + "  ".join(map(str.rjust, row, widths)) for row in rows]
    return [
        *terms_lines(ranges),
        choice_in_words(ranges),
        *([f"Every combination is proved feasible. {MEANING}", *table] if ranges.ranges else []),
        *([] if ranges.ranges else ["No ranges are proved."]),
        *(
            note
            for note in ranges.notes
            if note not in told and not (ranges.cut_off and note == ranges.cut_off.remark)
        ),
        *breach_lines(ranges.base_breaches, "at the base point"),
        *proviso_lines(ranges),
        *listed("Limited by, each at its worst combination", ranges.binding),
        *filter(None, [bound_in_words(ranges)]),
    ]
