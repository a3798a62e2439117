"""`gridleeway drill`."""

from argparse import ArgumentParser, Namespace

HELP = "list the lessons and drills, or check that one can be won, and not blindly"


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="{list,check}", required=True)
    actions.add_parser("list", help="print one line for each built-in lesson and drill")
    words = (
        "validate a file, or all built-in ones, and play each reference solution and some blind strategies"
    )
    checking = actions.add_parser("check", help=words, description=words, allow_abbrev=False)
    checking.add_argument("file", metavar="FILE", nargs="?", help="a .toml file, or a name from the list")
    checking.add_argument(
        "--seed", type=int, default=1, help="the first variation to play (default: %(default)s)"
    )


def run(args: Namespace) -> None:
    if args.action == "list":
        _list()
    else:
        _check(args.file, args.seed)


def _list() -> None:
    from ..core.training.content.file import builtins
    from ..core.training.content.model import LEVELS, Drill

    items = builtins()
    width = max(len(item.name) for item in items)
    for item in items:
        level = LEVELS[item.level].lower() if isinstance(item, Drill) else "-"
        print(f"{item.name:{width}}  {item.kind:7}  {level:6}  {item.grid.case:10}  {item.title}")


def _check(file: str | None, seed: int) -> None:
    from pathlib import Path

    from ..core.training.authoring.check import check_all
    from ..core.training.content.file import builtins, load
    from ..core.training.content.keys import prefixed, whole
    from ..core.training.content.model import LARGEST_SEED

    with prefixed("--seed"):
        whole(0, LARGEST_SEED)(seed)
    items = builtins()
    if file is not None:
        items = [item for item in items if item.name == file and not Path(file).is_file()] or [load(file)]
    for item, checked in zip(items, check_all(items, seed), strict=True):
        print(f"{item.name}: ok, {checked}", flush=True)
        for warning in checked.warnings:
            print(f"{item.name}: warning: {warning}", flush=True)
