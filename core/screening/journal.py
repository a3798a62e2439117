"""The file that an interrupted screening resumes from: JSON Lines, a header and then one outage a line."""

import io
import json
import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import GridleewayError
from ..files import check_writable, is_stream, open_stream, write_atomically, write_errors
from .model import Intact, Outcome
from .records import FORMAT, difference, from_record, header_of, line_of, parsed, to_record, worth_keeping

LONGEST_LINE = 2**26  # characters: a large file of another kind is refused without reading it all


class Journal:
    """`outcomes` holds what an earlier run finished. What failed or was cut short is not among it."""

    def __init__(self, path: str | Path, intact: Intact, quick: bool = False) -> None:
        self._path, header = Path(path), header_of(intact, quick)
        self._stream: BinaryIO | None = None  # kept open, since a pipe's reader stops when it is closed
        check_writable(path)
        lines = [] if is_stream(path) else self._earlier_lines(header)
        read = [from_record(parsed(line), intact) for line in lines]
        self.damaged = read.count(None)  # how many lines were dropped
        self.outcomes = worth_keeping(outcome for outcome in read if outcome)
        if is_stream(path):
            with write_errors(path):
                self._stream = open_stream(path)
            self._append(header)
        else:
            kept = map(_line, [header, *map(to_record, self.outcomes.values())])
            write_atomically(path, b"".join(kept))  # or the next line would be joined to a torn one

    def add(self, outcome: Outcome) -> None:
        self._append(to_record(outcome))

    def close(self) -> None:
        if self._stream:
            with suppress(OSError):  # `add` has already said so
                self._stream.close()

    def _append(self, data: dict[str, Any]) -> None:
        with write_errors(self._path):
            if self._stream:
                self._stream.write(_line(data))
                self._stream.flush()
                return
            with self._path.open("ab") as file:
                file.write(_line(data))
                file.flush()
                os.fsync(file.fileno())

    def _earlier_lines(self, header: dict[str, Any]) -> list[str]:
        name = self._path.name
        try:
            with self._path.open("rb") as file:
                # An editor or a shell may have saved it again, in its own encoding and line ends.
                text = io.TextIOWrapper(file, json.detect_encoding(file.peek(4)), "replace")
                lines = (line for line in iter(partial(text.readline, LONGEST_LINE), "") if line.strip())
                if (first := next(lines, None)) is None:
                    return []
                _require_same(name, parsed(first), header)
                return list(lines)
        except FileNotFoundError:
            return []
        except OSError as error:
            raise GridleewayError(f"Cannot read {self._path}: {error.strerror or error}.") from error


def _require_same(name: str, found: Any, header: dict[str, Any]) -> None:
    if not isinstance(found, dict) or found.get("format") != FORMAT:
        raise GridleewayError(f"{name} exists and is not a screening file: name another, or delete it.")
    if (key := difference(found, header)) == "version":
        raise GridleewayError(f"{name} is in another version of the format: name another file, or delete it.")
    if key:
        what = "choice of the quick way" if key == "quick" else key
        raise GridleewayError(
            f"{name} is from a run that differs in its {what}: name another file, or delete it."
        )


def _line(data: dict[str, Any]) -> bytes:
    return line_of(data).encode() + b"\n"
