"""`gridleeway probe`."""

import math
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ..core.errors import GridleewayError
from ..core.wording import counted, rounded_down
from . import options
from .files import check_files, write_image
from .output import (
    breach_lines,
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

if TYPE_CHECKING:
    from ..core.section.remedies import Remedies
    from ..core.section.result import Section

HELP = "give the verdict on one point, its limits, its margins and the way back"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_request(parser)
    options.add_outage(parser)
    parser.add_argument(
        "--at", metavar="X,Y", type=options.point, help="the point, in MW (default: a study's marker)"
    )
    parser.add_argument(
        "--what-would-help",
        action="store_true",
        help="rank single actions by the MW that they gain on the line from the base point through the point",
    )
    options.add_figure(parser)


def run(args: Namespace) -> None:
    from ..core.export.data import breaches_json, margins_json, terms_json
    from ..core.section.margins import bearable_error, margins
    from ..core.section.moves import margin_in_words
    from ..core.section.nearest import nearest_safe
    from ..core.section.probe import probe

    check_files(args)
    at = options.marker_of(args, "at")
    section = options.compute_section(args)
    found, room = probe(section, at), margins(section, at)
    bearable = bearable_error(section, at) if found.verdict in ("certified", "feasible") else None
    safe = nearest_safe(section, at)
    remedies = _remedies(section, at) if args.what_would_help else None
    write_image(args, section, at)

    words = {m.direction: margin_in_words(section, at, m) for m in room}
    result = {
        "point": found.point,
        "verdict": found.verdict,
        "violations": readings_json(found.violations),
        "unenforced": breaches_json(found.breaches),
        "binding": readings_json(found.binding),
        "margins": margins_json(section, at, room),
        "bearable_uncertainty": bearable,
        **terms_json(section),
        "saturated": saturated_json(found.state),
        "collapse": found.collapse and limit_json(found.collapse),
        "nearest_safe": safe and {**asdict(safe), "distance": safe.distance},
        **({"help": remedies and _remedies_json(remedies)} if args.what_would_help else {}),
    }
    shown = [m for m in room if m.feasible is not None]
    width = max((len(words[m.direction]) for m in shown), default=0)
    rows = [
        f"{m.direction:<6}{words[m.direction]:<{width}}{_distance(m.certified)}{_distance(m.feasible)}"
        + (f"  {m.limit.label}" if m.limit else "")
        for m in shown
    ]
    tightest = found.state.readings(3) if found.state and not found.violations else ()
    but = f", but breaks {counted(len(found.breaches), 'limit')}" if found.tone == "excepted" else ""
    lines = [
        *heading(section),
        f"{place(found.point)} is {found.verdict}{but}. {found.meaning}",
        *breach_lines(found.breaches, "here"),
        *([f"Nearest safe point: {place(safe.point, 12)}. {safe.sentence}"] if safe else []),
        *proviso_lines(section),
        *listed("Broken limits", found.violations),
        *(listed("Binding limits", found.binding) or listed("Tightest limits", tightest)),
        *saturated_lines(found.state),
        *listed(
            "Margins, proved (certified) and actual (by power flow); a negative one is the way back", rows
        ),
    ]
    if bearable is not None and not section.has_other_loads:
        lines.append("There are no other loads that could be wrong.")
    elif bearable is not None:
        lines.append(f"Other loads may be off by {int(bearable * 100) / 100:g}% each, all at once (proved).")
    if remedies:
        helps = [
            f"{each.order} (--set {each.action}): {each.effect(remedies.unit)}" for each in remedies.found
        ]
        lines += [
            remedies.summary,
            *listed("What would help, each by itself and found by power flows", helps),
        ]
    report(args, result, lines)


def _remedies(section: "Section", at: tuple[float, float]) -> "Remedies | None":
    """A line that cannot be followed must not cost the verdict."""
    from ..core.section.remedies import what_would_help

    try:
        return what_would_help(section, at)
    except GridleewayError as error:
        options.tell(str(error))
        return None


def _remedies_json(remedies: "Remedies") -> dict[str, Any]:
    actions = [
        {
            "action": str(each.action),
            "words": each.order,
            "gain": each.gain,
            "reach": each.reach,
            "limit": each.limit and limit_json(each.limit),
            "violations": readings_json(each.broken),
        }
        for each in remedies.found
    ]
    stop = {"limit": limit_json(remedies.limit), "reach": remedies.reach, "summary": remedies.summary}
    return stop | {"actions": actions}


def _distance(distance: float | None) -> str:
    if distance is None:
        return f"{'-':>11}"
    decimals = 4 - math.floor(math.log10(abs(distance) or 1))  # for five figures
    return f"{rounded_down(distance, decimals):11.5g}"
