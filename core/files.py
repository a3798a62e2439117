"""Writing files: which format a name asks for, and replacing a file whole or not at all."""

import csv
import io
import os
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .errors import GridleewayError
from .wording import either

STDOUT, STDERR = 1, 2
WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def format_of(path: str | Path, formats: Sequence[str]) -> str:
    """The one of `formats` that the name ends in. A stream with no suffix gets the first."""
    form = Path(path).suffix.lower().removeprefix(".")
    if not form and is_stream(path):
        return formats[0]
    if form not in formats:
        choice = either([f".{each}" for each in formats])
        raise GridleewayError(f"Cannot tell the format of {Path(path).name}: end its name in {choice}.")
    return form


def is_stream(path: str | Path) -> bool:
    """A pipe, a device or this program's own output: to be written through, and never replaced or read."""
    try:
        mode = Path(path).stat().st_mode
    except OSError:
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode)) or _own_output(path) is not None


def open_stream(path: str | Path) -> BinaryIO:
    """/dev/stdout may lead to a file, where opening it anew would write over what is printed."""
    descriptor = _own_output(path)
    return Path(path).open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb")


def _own_output(path: str | Path) -> int | None:
    for descriptor in (STDOUT, STDERR):
        with suppress(OSError):
            found = os.fstat(descriptor)
            if found.st_ino and os.path.samestat(found, Path(path).stat()):  # Windows numbers no device
                return descriptor
    return None


def check_writable(path: str | Path) -> None:
    """Refuses now what `write_atomically` would refuse after the work is done."""
    with write_errors(path):
        with suppress(FileNotFoundError):
            mode = Path(path).stat().st_mode
            if stat.S_ISDIR(mode):
                raise OSError("it is a folder")
            # Replacing a file asks only its folder's leave, and the superuser has access to everything.
            if _own_output(path) is None and not (mode & WRITE_BITS and os.access(path, os.W_OK)):
                raise OSError("it is read-only")
        if is_stream(path):
            return
        folder = Path(path).resolve().parent
        if not folder.is_dir():
            raise OSError("its folder does not exist")
        if not os.access(folder, os.W_OK):
            raise OSError("its folder is read-only")


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Replace the file at `path`, or write through a stream. Text is UTF-8 with its line ends as given."""
    data = content.encode() if isinstance(content, str) else content
    check_writable(path)
    with write_errors(path):
        if is_stream(path):
            with open_stream(path) as stream:
                stream.write(data)
        else:
            _replace(Path(path).resolve(), data)  # through a link, not over it


def _replace(target: Path, data: bytes) -> None:
    draft = target.parent / f".{secrets.token_hex(6)}.part"
    try:
        with draft.open("xb") as file:
            file.write(data)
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
