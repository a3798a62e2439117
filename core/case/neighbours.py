"""The files that lie beside a case, from which it may start. The limits hold for all of them together."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from ..errors import GridleewayError
from .caps import MAX_BYTES, MAX_FILES
from .contents import quoted
from .matlab.values import LimitError, ScriptError

M_SUFFIXES = (".m", ".M")


class Neighbours:
    def __init__(self, first: Path) -> None:
        self._folder = first.parent
        self._open = [first.resolve()]
        self._bytes, self._calls = first.stat().st_size, 0

    @cached_property
    def _names(self) -> frozenset[str]:
        """Listed, so that capitals count on every system as they do in MATLAB."""
        try:
            return frozenset(path.name for path in self._folder.iterdir())
        except OSError:
            return frozenset()

    def find(self, stem: str, suffixes: tuple[str, ...] = M_SUFFIXES) -> Path | None:
        return next((self._folder / (stem + end) for end in suffixes if stem + end in self._names), None)

    def named(self, given: str) -> Path:
        """As `loadcase` looks for it, which prefers a `.mat` file."""
        name = given.removeprefix("./").removeprefix(".\\")
        if any(mark in name for mark in "/\\:"):
            raise ScriptError(f"{quoted(given)} is in another folder, but a case may load only one beside it")
        path = self.find(name, ("",) if name.endswith((".mat", *M_SUFFIXES)) else (".mat", *M_SUFFIXES))
        if path is None:
            raise ScriptError(f"the case starts from {quoted(given)}, so put that file beside it")
        return path

    def is_open(self, path: Path) -> bool:
        return Path(os.path.realpath(path)) in self._open

    def spend(self, size: int) -> None:
        self._bytes += size
        if self._bytes > MAX_BYTES:
            raise LimitError(f"the files together are larger than the limit of {MAX_BYTES // 10**6} MB")

    @contextmanager
    def entered(self, path: Path) -> Iterator[None]:
        """While that file is read."""
        real = Path(os.path.realpath(path))
        if real.parent != self._folder.resolve():
            raise ScriptError(f"{quoted(path.name)} is a link to another folder")
        if self.is_open(path):
            raise ScriptError(f"{quoted(path.name)} starts from itself, directly or through another file")
        self._calls += 1
        if self._calls > MAX_FILES:
            raise LimitError(f"other files are called more than the limit of {MAX_FILES} times")
        self._open.append(real)
        try:
            self.spend(path.stat().st_size if path.is_file() else 0)
            yield
        except GridleewayError as error:
            raise ScriptError(f"it needs a file that cannot be read ({str(error).rstrip('.')})") from None
        finally:
            self._open.pop()
