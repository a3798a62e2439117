"""Writing files: which format a name asks for, and replacing a file whole or not at all."""

import csv
import io
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import GridleewayError


def format_of(path: str | Path, formats: Sequence[str]) -> str:
    """The one of `formats` that the name ends in."""
    form = Path(path).suffix.lower().removeprefix(".")
    if form not in formats:
        *others, last = (f".{each}" for each in formats)
        choice = f"{', '.join(others)} or {last}" if others else last
        raise GridleewayError(f"Cannot tell the format of {Path(path).name}: end its name in {choice}.")
    return form


def check_writable(path: str | Path) -> None:
    """Refuses now what `write_atomically` would refuse after the work is done."""
    with write_errors(path):
        target = Path(path).resolve()
        if target.is_dir():
            raise OSError("it is a folder")
        if not target.parent.is_dir():
            raise OSError("its folder does not exist")
        if not os.access(target.parent, os.W_OK):
            raise OSError("its folder is read-only")


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Replace the file at `path`. Text is written as UTF-8 with its line ends as given."""
    target = Path(path).resolve()  # write through a link, not over it
    draft = target.parent / f".{secrets.token_hex(6)}.part"
    try:
        with write_errors(path):
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if target.is_file():
                shutil.copymode(target, draft)
            draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_csv(path: str | Path, rows: Iterable[Iterable[object]], *, worded: bool = False) -> None:
    """A `worded` table may hold any text, and gets the mark by which Excel knows that it is UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in rows)
    write_atomically(path, "\ufeff" * worded + text.getvalue())


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


@contextmanager
def write_errors(path: str | Path) -> Iterator[None]:
    """Turns the system's refusal to write into a sentence."""
    try:
        yield
    except OSError as error:
        raise GridleewayError(f"Cannot write {path}: {error.strerror or error}.") from error
