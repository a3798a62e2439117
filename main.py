"""The `gridleeway` command: opens the window, or runs one command without it."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from .core.errors import GridleewayError

COMMANDS = ("info", "base", "slice", "probe", "path", "screen", "sheet", "drill")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise GridleewayError(f"{message[0].upper()}{message[1:]} (see '{self.prog} --help').")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print("gridleeway", version("gridleeway"))
        parser.exit()


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 on success, whatever the verdict, and 2 after one sentence on bad input."""
    words = _join_negative_values(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a bus name need not exist in the console's code page
    try:
        if len(words) <= 1 and not any(word in COMMANDS or word.startswith("-") for word in words):
            from .gui.app import run

            return run(words[0] if words else None)
        parsed = _parser().parse_args(words)
        parsed.run(parsed)
        sys.stdout.flush()
    except GridleewayError as error:
        print(f"gridleeway: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("gridleeway: Interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gridleeway",
        usage="gridleeway [CASE or STUDY]\n       gridleeway COMMAND ...",
        description="See how far a power grid can be pushed. With no command, the window opens.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="gridleeway", required=True)
    for name in COMMANDS:
        module = import_module(f".cli.{name}", __package__)
        command = commands.add_parser(name, help=module.HELP, description=module.HELP, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _join_negative_values(words: Sequence[str]) -> list[str]:
    """`--at -5,3` as `--at=-5,3`, which argparse would otherwise take for two options."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


if __name__ == "__main__":
    sys.exit(main())
