"""The `gridleeway` command: opens the window, or runs one command without it."""

import argparse
import errno
import io
import logging
import os
import re
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from . import __version__
from .core.errors import GridleewayError
from .core.launch import load_lightly, postpone_collection

COMMANDS = ("info", "base", "slice", "probe", "path", "ranges", "screen", "sheet", "drill")
VERBOSE = "--verbose"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise GridleewayError(f"{message[0].upper()}{message[1:]} (see '{self.prog} --help').")


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 on success, whatever the verdict, and 2 after one sentence on bad input."""
    given = sys.argv[1:] if arguments is None else arguments
    words = _join_negative_values([word for word in given if word != VERBOSE])  # it may stand anywhere
    unseen = sys.stderr is None and set(words).isdisjoint(COMMANDS)  # a script must never wait on a box
    _prepare_streams()
    try:
        with _tracing() if VERBOSE in given else nullcontext():
            return _run(words, own_process=arguments is None)
    except KeyboardInterrupt:
        print("gridleeway: Interrupted.", file=sys.stderr)
        return 130
    except Exception as error:
        if _pipe_closed(error):  # the reader, such as `head`, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        if unseen:
            from .gui.process.alert import alert

            alert(str(error) if isinstance(error, GridleewayError) else traceback.format_exc())
        if not isinstance(error, GridleewayError):
            raise
        print(f"gridleeway: {error}", file=sys.stderr)
        return 2


def _run(words: list[str], own_process: bool) -> int:
    if len(words) <= 1 and not any(word in COMMANDS or word.startswith("-") for word in words):
        from .gui.app import run

        return run(words[0] if words else None)
    parsed = _parser().parse_args(words)
    if own_process:
        postpone_collection()
        load_lightly()
    parsed.run(parsed)
    sys.stdout.flush()
    return 0


def _prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # started without a console, as `gridleeway-gui` is on Windows
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a bus name need not exist in the console's code page


def _pipe_closed(error: Exception) -> bool:
    """Windows has no error of its own for it."""
    invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (invalid and sys.platform == "win32")


@contextmanager
def _tracing() -> Iterator[None]:
    logger, handler = logging.getLogger("gridleeway"), logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(relativeCreated)7.0f ms %(name)s: %(message)s"))
    level = logger.level
    logger.setLevel(logging.DEBUG)
    logger.addHandler(handler)
    logger.debug("Version %s, on Python %s for %s", __version__, sys.version.split()[0], sys.platform)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gridleeway",
        usage="gridleeway [CASE or STUDY]\n       gridleeway COMMAND ...",
        description="See how far a power grid can be pushed. With no command, the window opens.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"gridleeway {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="gridleeway", required=True)
    for name in COMMANDS:
        module = import_module(f".cli.{name}", __package__)
        command = commands.add_parser(name, help=module.HELP, description=module.HELP, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    for each in (parser, *commands.choices.values()):
        each.add_argument(VERBOSE, action="store_true", help="trace the work on stderr")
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
