"""`gridleeway probe`."""

from argparse import ArgumentParser, Namespace

from . import options
from .files import check_files, write_image
from .output import (
    heading,
    limit_json,
    listed,
    place,
    proviso_lines,
    readings_json,
    report,
    saturated_json,
    saturated_lines,
)

HELP = "give the verdict on one point, its limits and its margins"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_request(parser)
    options.add_outage(parser)
    parser.add_argument(
        "--at", metavar="X,Y", type=options.point, help="the point, in MW (default: a study's marker)"
    )
    options.add_figure(parser)


def run(args: Namespace) -> None:
    from ..core.export.data import margins_json, terms_json
    from ..core.section.margins import bearable_error, direction_in_words, margins
    from ..core.section.probe import probe

    check_files(args)
    at = options.marker_of(args, "at")
    section = options.compute_section(args)
    found, room = probe(section, at), margins(section, at)
    bearable = bearable_error(section, at) if found.verdict in ("certified", "feasible") else None
    write_image(args, section, at)

    words = {m.direction: direction_in_words(section, m.direction) for m in room}
    result = {
        "point": found.point,
        "verdict": found.verdict,
        "violations": readings_json(found.violations),
        "binding": readings_json(found.binding),
        "margins": margins_json(section, room),
        "bearable_uncertainty": bearable,
        **terms_json(section),
        "saturated": saturated_json(found.state),
        "collapse": found.collapse and limit_json(found.collapse),
    }
    shown = [m for m in room if m.feasible is not None]
    width = max((len(words[m.direction]) for m in shown), default=0)
    rows = [
        f"{m.direction:<6}{words[m.direction]:<{width}}{_distance(m.certified)}{_distance(m.feasible)}"
        + (f"  {m.limit.label}" if m.limit else "")
        for m in shown
    ]
    tightest = found.state.readings(3) if found.state and not found.violations else ()
    lines = [
        *heading(section),
        f"{place(found.point)} is {found.verdict}. {found.meaning}",
        *proviso_lines(section),
        *listed("Broken limits", found.violations),
        *(listed("Binding limits", found.binding) or listed("Tightest limits", tightest)),
        *saturated_lines(found.state),
        *listed("Margins to the certified and the true edge (negative: the way back)", rows),
    ]
    if bearable is not None:
        lines.append(f"Proved to bear errors of {int(bearable * 100) / 100:g}% in all other loads at once.")
    report(args, result, lines)


def _distance(distance: float | None) -> str:
    return f"{'-':>11}" if distance is None else f"{distance:11.5g}"
