"""Reading the keys of a TOML or JSON table, so that every mistake is named by its key."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, TypeVar

from ...errors import GridleewayError

LARGEST = 1e9
REQUIRED: Any = object()
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling of Persian and Indic names

_Read = TypeVar("_Read")
Reader = Callable[[Any], _Read]


@contextmanager
def prefixed(words: str) -> Iterator[None]:
    try:
        yield
    except GridleewayError as error:
        raise GridleewayError(f"{words}: {error}") from None


@contextmanager
def blaming(key: str) -> Iterator[None]:
    with prefixed(f"'{key}'"):
        yield


class Keys:
    def __init__(self, table: dict[str, Any], prefix: str = "") -> None:
        self.table, self._prefix = table, prefix

    def allow(self, known: Collection[str], owner: str) -> None:
        """Call it first: a misspelt key should be reported as that, and not as a missing one."""
        for key in self.table:
            if key not in known:
                close = get_close_matches(key.lower(), known, 1, 0.7)
                advice = f"did you mean '{close[0]}'?" if close else f"its keys are {', '.join(known)}."
                raise GridleewayError(f"{self._prefix + key[:40]!r} is not a key of {owner}: {advice}")

    def get(self, key: str, read: Reader[_Read], default: _Read = REQUIRED) -> _Read:
        if self.table.get(key) is None:
            if default is REQUIRED:
                raise GridleewayError(f"'{self._prefix}{key}' is missing.")
            return default
        with blaming(self._prefix + key):
            return read(self.table[key])

    def require_version(self, newest: int) -> None:
        if self.get("version", whole(1)) > newest:
            raise GridleewayError(f"'version': This Gridleeway reads up to {newest}, so update it.")


def _expect(met: bool, what: str, value: object) -> None:
    if not met:
        shown = repr(value)
        raise GridleewayError(f"Expected {what}, not {shown if len(shown) < 50 else shown[:47] + '…'}.")


def text(value: Any) -> str:
    _expect(isinstance(value, str), "text in quotes", value)
    return value


def tidy(words: str) -> str:
    """On one line, with single spaces and no control characters."""
    return " ".join("".join(c if c.isprintable() or c in _JOINERS else " " for c in words).split())


def line(value: Any) -> str:
    """Text that is not empty, on one line."""
    words = tidy(text(value))
    _expect(0 < len(words) <= 1000, "1 to 1000 characters", value)
    return words


def prose(value: Any) -> str:
    """An empty line starts a paragraph. Other line ends are only the file's own layout."""
    _expect(bool(text(value).strip()), "some text", value)
    rows = "\n".join(row.strip() for row in value.splitlines())
    return "\n\n".join(line(part) for part in rows.split("\n\n") if part.strip())


def flag(value: Any) -> bool:
    _expect(isinstance(value, bool), "true or false", value)
    return value


def table(value: Any) -> dict[str, Any]:
    _expect(isinstance(value, dict), "a table", value)
    return value


def number(least: float = -LARGEST, most: float = LARGEST) -> Reader[float]:
    def read(value: Any) -> float:
        _expect(not isinstance(value, str), "a number without quotes", value)
        _expect(type(value) in (int, float), "a number", value)
        _expect(least <= value <= most, f"a number from {least:g} to {most:g}", value)
        return float(value)

    return read


def whole(least: int = 0, most: int = int(LARGEST)) -> Reader[int]:
    def read(value: Any) -> int:
        _expect(not isinstance(value, str), "a whole number without quotes", value)
        if isinstance(value, float) and value.is_integer():  # some JSON tools write every number so
            value = int(value)
        _expect(
            type(value) is int and least <= value <= most, f"a whole number from {least} to {most}", value
        )
        return value

    return read


def one_of(options: Collection[str]) -> Reader[str]:
    def read(value: Any) -> str:
        word = text(value).strip().lower()
        _expect(word in options, f"one of {', '.join(options)}", value)
        return word

    return read


def each(read: Reader[_Read], count: int | None = None) -> Reader[tuple[_Read, ...]]:
    def read_all(values: Any) -> tuple[_Read, ...]:
        fits = isinstance(values, list) and count in (None, len(values))
        _expect(fits, f"a list of {count} in brackets" if count else "a list in brackets", values)
        return tuple(map(read, values))

    return read_all


def point(value: Any) -> tuple[float, float]:
    x, y = each(number(), 2)(value)
    return x, y
