"""The options that several commands share, and the request that they make."""

import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # commands import the numerics only when they run, which keeps --help quick
    from ..core.basepoint.model import BasePoint
    from ..core.case.model import Case
    from ..core.section.engine import Engine
    from ..core.section.request import Request
    from ..core.section.result import Section


def add_case(parser: ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a case file, or a built-in name such as ieee118")
    parser.add_argument(
        "--limits", default="v,angle,q", help="any of v,angle,q,flow,slack, or none (default: %(default)s)"
    )
    parser.add_argument(
        "--band", help="replace the voltage limits: 0.95,1.05 in p.u., or 5%% either side of the base point"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object in place of the summary")


def add_base(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--base",
        default="auto",
        help="auto: redispatch if limits are broken (default); widen: widen them; given: change nothing",
    )


def add_outage(parser: ArgumentParser, help: str | None = None) -> None:
    help = help or "take out F-T, F-T:2 or gen:BUS; may be repeated"
    parser.add_argument("--outage", action="append", default=[], help=help)


def add_request(parser: ArgumentParser, outage_help: str | None = None) -> None:
    add_case(parser)
    parser.add_argument(
        "--axes",
        metavar="A,B",
        help="each a bus (7), its reactive power (q:7), its load at constant power factor (pf:7) "
        "or a group (4+5, 4:70+5:30); default: the built-in case's pair, or the two largest loads",
    )
    parser.add_argument("--method", default="tight", help="tight (default) or paper")
    add_base(parser)
    add_outage(parser, outage_help)
    parser.add_argument(
        "--uncertainty", type=percent, default=0.0, help="percent by which every other load may be off"
    )


def add_figure(parser: ArgumentParser) -> None:
    parser.add_argument("--image", metavar="FILE", help="write the figure as .png, .svg or .pdf")
    parser.add_argument("--preset", default="double", help="its size: column, double (default) or slide")
    parser.add_argument("--caption", action="store_true", help="give it a caption")


def point(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.replace("−", "-").split(","))
    except ValueError:
        x = y = math.nan
    if not (abs(x) < 1e15 and abs(y) < 1e15):
        raise ArgumentTypeError(f"'{text}' is not a point: write two numbers, such as -90,25.5")
    return x, y


def percent(text: str) -> float:
    try:
        return float(text.removesuffix("%"))
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not a percentage") from None


def read_case(args: Namespace) -> "Case":
    from ..core.case.builtin import load_case

    case = load_case(args.case)
    tell(*case.notes)
    return case


def read_request(args: Namespace, atlas: bool = False) -> "Request":
    from ..core.case.builtin import BUILTINS
    from ..core.section.request import parse_request

    case = read_case(args)
    axes = args.axes
    if axes is None and case.name in BUILTINS and args.case == case.name:
        axes = BUILTINS[case.name].axes
    return parse_request(
        case, axes, args.limits, args.band, args.method, args.base, args.uncertainty, args.outage, atlas
    )


def engine_of(args: Namespace) -> "Engine":
    """One for the whole command, so that a second cross-section need not search for the base point again."""
    from ..core.section.engine import Engine

    if "engine" not in args:
        args.engine = Engine()
    return args.engine


def compute_section(args: Namespace, atlas: bool = False) -> "Section":
    section = engine_of(args).section(read_request(args, atlas))
    tell_base(section.base_point)
    tell(*section.notes)
    return section


def tell_base(base_point: "BasePoint") -> None:
    if base_point.origin != "given":
        tell(base_point.summary)


def tell(*sentences: str) -> None:
    """Remarks go to stderr, so that stdout holds only the result."""
    for sentence in sentences:
        print(sentence, file=sys.stderr)
