"""The options that several commands share, and the study that they make."""

import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from typing import TYPE_CHECKING

from ..core.case.formats import formats_in_words
from ..core.errors import GridleewayError

if TYPE_CHECKING:  # commands import the numerics only when they run, which keeps --help quick
    from argparse import _ArgumentGroup

    from ..core.basepoint.model import BasePoint
    from ..core.case.model import Case
    from ..core.section.engine import Engine
    from ..core.section.result import Section
    from ..core.study.model import Study

OUTAGE_METAVAR = "[NAME=]A,B"


def add_case(parser: ArgumentParser) -> None:
    parser.add_argument(
        "case",
        metavar="CASE",
        help=f"{formats_in_words()}; a built-in name such as ieee118; "
        "or a .gridleeway study, whose choices replace the defaults below",
    )
    parser.add_argument(
        "--model",
        type=str.lower,
        help="paper: a generator at a reactive limit is a violation (default); "
        "operator: it holds that limit and lets its voltage go",
    )
    parser.add_argument(
        "--balance",
        help="who takes up the difference: slack, reserve, or generator buses such as 10:60+25:40 "
        "(default: slack; reserve in the operator's model)",
    )
    parser.add_argument(
        "--limits",
        help="any of v,angle,q,flow,slack,p, or none "
        "(default: v,angle,q; v,angle,q,flow,p in the operator's model)",
    )
    parser.add_argument(
        "--band",
        help="replace the voltage limits: 0.95,1.05 in p.u., 5%% either side of the base point, or none",
    )
    parser.add_argument(
        "--set",
        dest="actions",
        metavar="ACTION",
        action="append",
        help="once the base point is found, set a voltage (vg:6=1.03), a shunt in MVAr (shunt:14=12), a tap "
        "(tap:4-7=1.0) or a branch (branch:4-7=open or closed); none takes a study's back; may be repeated",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object in place of the summary")
    group = parser.add_argument_group("what is monitored (default: all)")
    group.add_argument("--monitor-kv", metavar="KV", help="100 for 100 kV and above, 100-345, or all")
    group.add_argument("--monitor-areas", metavar="LIST", help="area numbers such as 1,2, or all")
    group.add_argument("--monitor-zones", metavar="LIST", help="zone numbers such as 1,2, or all")
    group.add_argument(
        "--ignore",
        metavar="LIMIT",
        action="append",
        help="do not monitor a limit, such as 'Vmin bus 5' or 'Rating 4-5', or none; may be repeated",
    )


def add_base(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--base",
        help="auto: redispatch if limits are broken (default); widen: widen them; given: change nothing; "
        "keep: widen, or auto if the dispatch has no solution (default in the operator's model)",
    )


def add_outage(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--outage",
        metavar=OUTAGE_METAVAR,
        action="append",
        help="take out these elements, each F-T, F-T:2 or gen:BUS, or none; may be repeated",
    )
    add_criteria(parser)


def add_criteria(parser: ArgumentParser) -> "_ArgumentGroup":
    group = parser.add_argument_group("after an outage (defaults: in the paper's model; in the operator's)")
    group.add_argument("--rating", metavar="A|B|C", help="the branch rating that holds (A; B)")
    group.add_argument(
        "--post-band",
        metavar="BAND",
        help="the voltage band: normal, emergency (the case's own, or else 0.9,1.1), or LOW,HIGH in p.u. "
        "(normal; emergency)",
    )
    group.add_argument("--max-drop", metavar="PU", help="the most that a voltage may fall, or none (none)")
    group.add_argument(
        "--threshold",
        metavar="PERCENT",
        type=percent,
        help="waive a violation at the base point as pre-existing if it is less sensitive than this "
        "to both axes (0; 3)",
    )
    group.add_argument(
        "--islands", metavar="drop|refuse", help="what to do if a part is cut off (refuse; drop)"
    )
    return group


def add_request(parser: ArgumentParser) -> None:
    """All of it but the outages, which `screen` takes singly."""
    add_case(parser)
    parser.add_argument(
        "--axes",
        metavar="A,B",
        help="each a bus (7), its reactive power (q:7), its load at constant power factor (pf:7), "
        "a group (4+5, 4:70+5:30) or a transfer (10/80, gen:area:1/load:zone:2); "
        "default: the built-in case's pair, or the two largest loads",
    )
    add_proof(parser)
    parser.add_argument("--atlas", action=BooleanOptionalAction, help="also certify by an atlas of patches")
    parser.add_argument("--compare", action=BooleanOptionalAction, help="also find the other method's region")


def add_proof(parser: ArgumentParser) -> None:
    parser.add_argument("--method", help="tight (default) or paper")
    add_base(parser)
    parser.add_argument("--uncertainty", type=percent, help="percent by which every other load may be off")


def add_figure(parser: ArgumentParser, edges: bool = True) -> "_ArgumentGroup":
    """Returns the group, for the command's other files."""
    group = parser.add_argument_group("files to write")
    group.add_argument("--image", metavar="FILE", help="write the figure as .png, .svg or .pdf")
    group.add_argument("--preset", default="double", help="its size: column, double (default) or slide")
    group.add_argument("--caption", action="store_true", help="give it a caption")
    parser.set_defaults(edge_labels="auto")
    if edges:
        group.add_argument(
            "--edge-labels",
            choices=("auto", "words", "numbers"),
            help="name the edges in the plot, or number them with a key; auto (default) numbers a crowd",
        )
    return group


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


def read_case(args: Namespace, tell_import: bool = True) -> "Case":
    """Also resolves the options, and sets `args.notes`, and `args.saved` to the study named or to None."""
    from ..core.basepoint.selfcheck import self_check
    from ..core.case.builtin import load_case
    from ..core.network.model import build_network
    from ..core.network.slacks import slack_notes
    from ..core.study.file import load_study
    from ..core.study.source import is_study
    from .choices import resolve
    from .output import import_lines

    args.saved = load_study(args.case) if is_study(args.case) else None
    case = args.saved.request.case if args.saved else load_case(args.case)
    args.notes = (*case.notes, *slack_notes(build_network(case)))
    tell(*args.notes)
    if tell_import and (check := self_check(case)):
        tell(*import_lines(check))
    tell(*resolve(args, case, args.saved))
    return case


def study_of(args: Namespace) -> "Study":
    from .choices import chosen_study

    if "study" not in args:
        case = read_case(args)
        args.study = chosen_study(args, case, args.saved)
    return args.study


def marker_of(args: Namespace, option: str) -> tuple[float, float]:
    """The point that the option gives, or else the study's marker."""
    if marker := getattr(args, option) or study_of(args).marker:
        return marker
    raise GridleewayError(f"Give --{option} X,Y, or a study that has a marker on these axes.")


def engine_of(args: Namespace) -> "Engine":
    """One for the whole command, so that a second cross-section need not search for the base point again."""
    from ..core.section.engine import Engine

    if "engine" not in args:
        args.engine = Engine()
    return args.engine


def compute_section(args: Namespace) -> "Section":
    section = engine_of(args).section(study_of(args).request)
    tell_base(section.base_point)
    tell(*(note for note in section.notes if note not in args.notes))
    return section


def tell_base(base_point: "BasePoint") -> None:
    if base_point.origin != "given" or base_point.start != "file":
        tell(base_point.summary)


def tell(*sentences: str) -> None:
    """Remarks go to stderr, so that stdout holds only the result."""
    for sentence in sentences:
        print(sentence, file=sys.stderr)
