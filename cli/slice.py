"""`gridleeway slice`."""

from argparse import ArgumentParser, Namespace

from . import options
from .files import check_files, write_image
from .output import breach_lines, heading, listed, place, proviso_lines, report

HELP = "compute a cross-section: the true feasible set and the certified region"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_request(parser)
    options.add_outage(parser)
    files = options.add_figure(parser)
    files.add_argument("--data", metavar="FILE", help="write the polygons and curves as .csv or .json")
    files.add_argument("--inequalities", metavar="FILE", help="write the certified region as A p <= b")


def run(args: Namespace) -> None:
    from ..core.export.data import FORMATS, save_data, save_inequalities, section_json

    check_files(args, data=FORMATS, inequalities=FORMATS)
    section = options.compute_section(args)
    write_image(args, section)
    if args.data is not None:
        save_data(section, args.data)
    if args.inequalities is not None:
        save_inequalities(section, args.inequalities)

    x, y = section.request.axes
    unit = f"{x.unit}²" if x.unit == y.unit else "MW·MVAr"
    pieces = len(section.feasible.geoms)
    lines = [
        *heading(section),
        f"Base point: {place(section.base)}",
        *breach_lines(section.base_breaches, "at the base point"),
        f"True feasible set: {section.feasible.area:.5g} {unit}"
        + (f" in {pieces} pieces" if pieces > 1 else ""),
    ]
    patches = len(section.atlas.patches) if section.atlas else 0
    for name, proved in (
        (f"Certified region ({section.request.method})", section.restriction),
        ("The other method's region", section.other),
        (f"Atlas ({patches} patch{'' if patches == 1 else 'es'})", section.atlas),
    ):
        if proved is not None:
            lines.append(f"{name}: {proved.area:.5g} {unit}, {section.share(proved):.1%} of the true area")
    bounding = dict.fromkeys(curve.limit.label for curve in section.curves if curve.edge is not None)
    lines += proviso_lines(section) + listed("Bounded by", list(bounding))
    report(args, section_json(section), lines)
