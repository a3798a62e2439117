"""`gridleeway screen`."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from contextlib import closing, nullcontext
from typing import TYPE_CHECKING

from ..core.errors import GridleewayError
from . import options
from .files import check_files, write_image
from .output import heading, listed, relaxed_lines, report

if TYPE_CHECKING:
    from ..core.case.model import Case
    from ..core.screening.journal import Journal
    from ..core.screening.model import Intact, Outcome
    from ..core.screening.secure import Secure

HELP = "rank single outages by the area that they cost, and find the region that survives them all"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_request(parser)
    parser.set_defaults(outage=())  # the intact grid, whatever a study has taken out
    parser.add_argument(
        "--outage",
        dest="contingencies",
        metavar="OUTAGE",
        action="append",
        help="screen F-T, F-T:2 or gen:BUS; may be repeated (default, or with none: every branch)",
    )
    parser.add_argument("--generators", action="store_true", help="also screen every generator")
    parser.add_argument(
        "--skip-empty",
        action=BooleanOptionalAction,
        help="leave outages that have no region out of the secure region",
    )
    parser.add_argument("--csv", metavar="FILE", help="write the ranking as CSV")
    parser.add_argument(
        "--inequalities", metavar="FILE", help="write what is secure and certified as A p <= b"
    )
    parser.add_argument("--out", metavar="FILE", help="keep results here as they come, and resume from it")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", metavar="N", type=_count, help="local processes (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster: tcp://HOST:8786")
    options.add_figure(parser)


def run(args: Namespace) -> None:
    from ..core.export.data import FORMATS
    from ..core.screening.journal import Journal
    from ..core.screening.model import Intact
    from ..core.screening.report import save_ranking, save_secure_inequalities, screening_json
    from ..core.screening.secure import secure_region

    check_files(args, out=[], csv=[], inequalities=FORMATS)
    if args.out is not None and args.out.lower().endswith(".csv"):
        raise GridleewayError("--out holds JSON lines to resume from: use --csv for a table.")
    outages = _chosen(options.study_of(args).request.case, args.contingencies, args.generators)
    section = options.compute_section(args)
    intact = Intact.of(section)
    with nullcontext() if args.out is None else closing(Journal(args.out, intact)) as journal:
        outcomes = _screened(intact, outages, journal, args)
    secure = secure_region(intact, outcomes, args.skip_empty)
    if args.csv is not None:
        save_ranking(intact, outcomes, args.csv)
    write_image(args, section, secure=secure)
    report(args, screening_json(section, secure), heading(section) + _summary(secure))
    if args.inequalities is not None:  # last, since an empty region is refused, and the summary says why
        save_secure_inequalities(section, secure, args.inequalities)


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text[:9]) > 0):
        raise ArgumentTypeError(f"'{text}' is not a number of workers")
    return int(text[:9])


def _chosen(case: "Case", named: tuple[str, ...], generators: bool) -> tuple[str, ...]:
    from ..core.network.model import build_network
    from ..core.network.outage import generator_outages, spelled

    network = build_network(case)
    outages = spelled(case, named) or network.branch_outages
    return tuple(dict.fromkeys(outages + (generator_outages(network) if generators else ())))


def _screened(
    intact: "Intact", outages: tuple[str, ...], journal: "Journal | None", args: Namespace
) -> "list[Outcome]":
    from ..core.screening.run import screen
    from ..core.wording import counted

    earlier = journal.outcomes if journal else {}
    outcomes = [earlier[outage] for outage in outages if outage in earlier]
    if journal and journal.damaged:
        options.tell(f"Dropped {counted(journal.damaged, 'damaged line')} of {args.out}.")
    if outcomes:
        options.tell(f"Resuming: {len(outcomes):,} of {len(outages):,} outages are already in {args.out}.")
    rest = [outage for outage in outages if outage not in earlier]
    with closing(screen(intact, rest, workers=args.workers, scheduler=args.scheduler)) as stream:
        for outcome in stream:
            outcomes.append(outcome)
            if journal:
                journal.add(outcome)
            if outcome.status == "failed":
                options.tell(f"Outage {outcome.outage} failed. {outcome.note}")
            elif sys.stderr.isatty():
                options.tell(f"[{len(outcomes)}/{len(outages)}] {_ranking_line(intact, outcome)}")
    return outcomes


def _summary(secure: "Secure") -> list[str]:
    ranking = [_ranking_line(secure.intact, each) for each in secure.included if each.status == "ok"]
    lines = listed("Outages by the share of the true area lost", ranking)
    for status, title in (("empty", "No region"), ("split", "The grid splits"), ("failed", "Failed")):
        lines += listed(
            title, [f"{each.outage:<12}{each.note}" for each in secure.apart if each.status == status]
        )
    lines.append(secure.summary)
    if secure.apart and not secure.left_out:
        lines.append("--skip-empty leaves out the outages that have no region.")
    if secure.worst:
        lines.append(f"Without the {len(secure.worst):,} ranked worst, the others' regions meet.")
    lines += relaxed_lines(secure.relaxed)
    return lines + listed("Bounded by", list(dict.fromkeys(edge.label for edge in secure.edges)))


def _ranking_line(intact: "Intact", outcome: "Outcome") -> str:
    if outcome.status != "ok":
        return f"{outcome.outage:<12}{outcome.note}"
    share = outcome.share_lost(intact)
    return f"{outcome.outage:<12}{share:7.1%}  base point {outcome.base:<11}{outcome.limit}".rstrip()
