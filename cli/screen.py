"""`gridleeway screen`."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from contextlib import closing, nullcontext
from typing import TYPE_CHECKING

from ..core.errors import GridleewayError
from . import options
from .files import check_files, write_image
from .output import report

if TYPE_CHECKING:
    from ..core.screening.journal import Journal
    from ..core.screening.model import Intact, Outcome
    from ..core.screening.secure import Secure
    from ..core.section.request import Request
    from ..core.section.result import Section

HELP = (
    "find the N-1 secure region and the margins to its edge, and rank the outages by the area that they cost"
)


def add_arguments(parser: ArgumentParser) -> None:
    options.add_request(parser)
    parser.set_defaults(outage=())  # the intact grid, whatever a study has taken out
    which = parser.add_argument_group("which contingencies (default: a study's, or every branch)")
    which.add_argument(
        "--outage",
        dest="contingencies",
        metavar=options.OUTAGE_METAVAR,
        action="append",
        help="screen the loss of these elements, each F-T, F-T:2 or gen:BUS; may be repeated",
    )
    which.add_argument(
        "--contingencies",
        dest="contingency_file",
        metavar="FILE",
        help="screen those of a PSS/E .con file or a MATPOWER change table (.m)",
    )
    which.add_argument("--generators", action="store_true", help="also screen every generator")
    which.add_argument(
        "--skip-empty",
        action=BooleanOptionalAction,
        help="leave outages that have no region out of the secure region (default in the operator's model)",
    )
    options.add_criteria(parser).add_argument(
        "--incurable",
        metavar="waive|enforce",
        help="if no point is secure, waive every violation at the base point "
        "(enforce; waive, unless --threshold is given)",
    )
    how = parser.add_argument_group("how to run")
    how.add_argument(
        "--quick",
        action=BooleanOptionalAction,
        help="find the secure region sooner, and do not rank the outages that take nothing off it",
    )
    how.add_argument("--out", metavar="FILE", help="keep results here as they come, and resume from it")
    where = how.add_mutually_exclusive_group()
    where.add_argument("--workers", metavar="N", type=_count, help="local processes (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster: tcp://HOST:8786")
    files = options.add_figure(parser)
    files.add_argument("--report", metavar="FILE.pdf", help="write the study as a report to sign")
    files.add_argument("--csv", metavar="FILE", help="write the ranking as CSV")
    files.add_argument(
        "--inequalities", metavar="FILE", help="write what is secure and certified as A p <= b"
    )


def run(args: Namespace) -> None:
    from ..core.export.data import FORMATS
    from ..core.screening.journal import Journal
    from ..core.screening.model import Intact
    from ..core.screening.report import save_secure_inequalities, screening_json
    from ..core.screening.secure import secure_region
    from .screen_text import screening_lines

    check_files(args, out=[], csv=[], inequalities=FORMATS, report=["pdf"])
    if args.out is not None and args.out.lower().endswith(".csv"):
        raise GridleewayError("--out holds JSON lines to resume from: use --csv for a table.")
    outages = _chosen(options.study_of(args).request, args)
    section = options.compute_section(args)
    intact = Intact.of(section)
    with nullcontext() if args.out is None else closing(Journal(args.out, intact, args.quick)) as journal:
        outcomes = _screened(intact, outages, journal, args)
    unticked = tuple(outage for outage in args.unticked if outage not in outages)
    secure = secure_region(intact, outcomes, args.skip_empty, unticked=unticked)
    try:
        _write_files(args, section, secure)
    finally:  # a figure with no room for its caption must not cost the answer
        report(args, screening_json(section, secure), screening_lines(section, secure))
    if args.inequalities is not None:  # last, since an empty region is refused, and the summary says why
        save_secure_inequalities(section, secure, args.inequalities)


def _write_files(args: Namespace, section: "Section", secure: "Secure") -> None:
    from ..core.screening.report import save_ranking

    if args.csv is not None:
        save_ranking(secure, args.csv)
    if args.report is not None:
        from ..drawing.picture import Picture
        from ..drawing.report.save import save_report

        save_report(Picture(section, options.study_of(args), secure=secure), args.report)
    write_image(args, section, secure=secure)


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text[:9]) > 0):
        raise ArgumentTypeError(f"'{text}' is not a number of workers")
    return int(text[:9])


def _chosen(request: "Request", args: Namespace) -> tuple[str, ...]:
    from ..core.network.actions import network_after
    from ..core.network.model import build_network
    from ..core.network.outage import generator_outages, spelled
    from ..core.screening.lists.read import read_contingencies

    network, case = network_after(build_network(request.case), request.actions), request.outage_case
    outages = spelled(case, args.contingencies)
    if args.contingency_file is not None:
        listed, notes = read_contingencies(args.contingency_file, case)
        options.tell(*notes)
        outages += listed
    elif not outages:
        outages = network.branch_outages
    return tuple(dict.fromkeys(outages + (generator_outages(network) if args.generators else ())))


def _earlier(
    intact: "Intact", outages: tuple[str, ...], journal: "Journal | None", args: Namespace
) -> "dict[str, Outcome]":
    """What still stands of the results in `--out`, and of those that the study keeps."""
    from ..core.screening.kept import kept_outcomes
    from ..core.screening.model import reusable
    from ..core.wording import counted

    earlier = reusable(journal.outcomes, outages) if journal else {}
    if journal and journal.damaged:
        options.tell(f"Dropped {counted(journal.damaged, 'damaged line')} of {args.out}.")
    if earlier:
        options.tell(f"Resuming: {len(earlier):,} of {len(outages):,} outages are already in {args.out}.")
    if earlier and args.quick:  # outcomes of two quick runs might each rest on the other
        return earlier
    kept = reusable(kept_outcomes(options.study_of(args), intact), outages)
    if kept := {outage: outcome for outage, outcome in kept.items() if outage not in earlier}:
        options.tell(f"The study keeps the results of {len(kept):,} of {len(outages):,} outages.")
    if journal:
        for outcome in kept.values():
            journal.add(outcome)
    return earlier | kept


def _screened(
    intact: "Intact", outages: tuple[str, ...], journal: "Journal | None", args: Namespace
) -> "list[Outcome]":
    from ..core.network.contingency import label_of
    from ..core.screening.run import screen
    from .screen_text import ranking_line

    outcomes = _earlier(intact, outages, journal, args)
    rest, done = [outage for outage in outages if outage not in outcomes], tuple(outcomes.values())
    stream = screen(intact, rest, workers=args.workers, scheduler=args.scheduler, quick=args.quick, done=done)
    with closing(stream):
        for outcome in stream:
            outcomes[outcome.outage] = outcome  # a second pass replaces the first
            if journal:
                journal.add(outcome)
            if outcome.status == "failed":
                options.tell(f"Outage {label_of(outcome.outage)} failed. {outcome.note}")
            elif sys.stderr.isatty():
                options.tell(f"[{len(outcomes)}/{len(outages)}] {ranking_line(intact, outcome)}")
    return list(outcomes.values())
