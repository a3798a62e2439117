"""`gridleeway path`."""

from argparse import ArgumentParser, Namespace

from . import options
from .files import check_files, write_image
from .output import breach_lines, heading, place, proviso_lines, report

HELP = "find waypoints to a target such that every segment is certified"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_request(parser)
    options.add_outage(parser)
    parser.add_argument(
        "--to", metavar="X,Y", type=options.point, help="the target, in MW (default: a study's marker)"
    )
    parser.add_argument(
        "--from", dest="start", metavar="X,Y", type=options.point, help="the start (default: the base point)"
    )
    options.add_figure(parser)


def run(args: Namespace) -> None:
    from ..core.export.data import breaches_json, terms_json
    from ..core.network.unenforced import worst_breaches
    from ..core.section.probe import probe
    from ..core.section.route import certified_path

    check_files(args)
    target = options.marker_of(args, "to")
    section = options.compute_section(args)
    route = certified_path(section, target, args.start)
    write_image(args, section, target, route=route)
    result = {"found": bool(route.waypoints), "waypoints": route.waypoints, "summary": route.summary}
    breaches = worst_breaches(probe(section, stop).breaches for stop in route.waypoints)
    result["unenforced"] = breaches_json(breaches)
    stops = [f"  {place(stop)}" for stop in route.waypoints]
    lines = [
        *heading(section),
        route.summary,
        *stops,
        *breach_lines(breaches, "at a waypoint"),
        *proviso_lines(section),
    ]
    report(args, result | terms_json(section), lines)
