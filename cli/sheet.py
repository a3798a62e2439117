"""`gridleeway sheet`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from ..drawing.figure.options import FORMATS
from .files import check_files

HELP = "draw the paper's nine pictures as one sheet"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--out", metavar="FILE", required=True, help="a .png, .svg or .pdf file")
    parser.add_argument("--dpi", type=int, default=300, help="the resolution of a PNG (default 300)")


def run(args: Namespace) -> None:
    from ..core.section.engine import Engine
    from ..core.section.examples import EXAMPLES
    from ..drawing.figure.sheet import PAGE, save_sheet

    check_files(args, out=FORMATS)
    options = replace(PAGE, dpi=args.dpi)
    sections = []
    for example in EXAMPLES:
        section = Engine().section(example.request())
        sections.append((example.title, section))
        print(f"{example.title}: {section.share(section.restriction) or 0:.1%} certified", flush=True)
    save_sheet(sections, args.out, options)
