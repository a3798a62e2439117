"""From a path to bytes, and from bytes to text in whichever encoding it was saved."""

import codecs
import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import GridleewayError
from ..progress import Cancelled, Progress
from .caps import MAX_BYTES
from .contents import STAGE, quoted, refusal

_log = logging.getLogger(__name__)

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        if not path.exists():
            raise GridleewayError(f"There is no file {path}.")
        if not path.is_file():  # reading a pipe or a device might never end
            raise refusal(path.name, "this is not an ordinary file")
        size = path.stat().st_size
        if size > MAX_BYTES:
            raise refusal(path.name, f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
        if not size:
            raise refusal(path.name, "the file is empty")
        return path.read_bytes()
    except OSError as error:
        raise GridleewayError(f"Cannot read {path}: {error.strerror or error}.") from error


def read_text(path: Path, progress: Progress) -> tuple[str, tuple[str, ...]]:
    """The file's text with `\\n` for every line end, and a note if the encoding had to be assumed."""
    data = read_bytes(path)
    encoding, notes = _encoding(data), []
    _log.debug("Decoding %s, %d bytes, as %s", path, len(data), encoding)
    try:
        text = _decode(data, encoding, "strict", progress)
    except UnicodeError:
        if encoding != "utf-8":
            raise refusal(path.name, f"the file is not valid {encoding.upper()} text") from None
        # Numbers read the same in every legacy code page, so only names and comments are at stake.
        text = _decode(data, "cp1252", "replace", progress).removeprefix("ï»¿")
        notes.append(f"{path.name} is not UTF-8, so its names and comments were read as Windows-1252.")
    if "\0" in text:
        raise refusal(path.name, "this is not a text file")
    return text.lstrip("\ufeff").removesuffix("\x1a"), tuple(notes)  # DOS ends a file with Ctrl-Z


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else "utf-8"


def _decode(data: bytes, encoding: str, errors: str, progress: Progress) -> str:
    """Decode in pieces: one call on a large file would keep other threads waiting."""
    stream, pieces = io.TextIOWrapper(io.BytesIO(data), encoding, errors), []
    while piece := stream.read(1 << 20):
        progress(STAGE, 0.0)
        pieces.append(piece)
    return "".join(pieces)


class WatchedBytes(io.BytesIO):
    """A file in memory that lets a library's long read be followed and cancelled."""

    def __init__(self, data: bytes, progress: Progress) -> None:
        super().__init__(data)
        self._size, self._progress, self._reads = len(data), progress, 0

    def read(self, size: int | None = -1, /) -> bytes:
        self._reads += 1
        if self._reads % 16 == 0:
            self._progress(STAGE, min(self.tell() / self._size, 1.0))
        return super().read(size)


@contextmanager
def library_errors(where: str, cause: str) -> Iterator[None]:
    """Parsers of binary formats answer a damaged file with any kind of exception."""
    try:
        yield
    except (GridleewayError, Cancelled):
        raise
    except Exception as error:
        raise refusal(where, cause) from error


def without_repeats(where: str, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """An `object_pairs_hook` for `json`, which would keep the last of a repeated key without a word."""
    found: dict[str, Any] = {}
    for key, held in pairs:
        if key in found:
            raise refusal(where, f"{quoted(key)} is given twice")
        found[key] = held
    return found
