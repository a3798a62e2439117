"""What every reader hands on, and how all of them word a refusal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..errors import GridleewayError

STAGE = "Reading the case"


@dataclass(frozen=True)
class Origin:
    """Where a case's rows came from, so that a refusal can point at one."""

    source: str
    rows: Mapping[str, tuple[str, Sequence[int]]] = field(default_factory=dict)
    """For a table, words such as `four.m, line` and the number that follows them for each row."""

    def of_row(self, table: str, row: int) -> str:
        if table not in self.rows:
            return f"{self.source}, row {row + 1} of the {table} table"
        words, numbers = self.rows[table]
        return f"{words} {numbers[row]}"


@dataclass(frozen=True)
class Contents:
    """A case as it was found, before any check: MATPOWER's field names with whatever they held."""

    origin: Origin
    fields: Mapping[str, object]
    header: str = ""
    notes: tuple[str, ...] = ()


def refusal(where: str, cause: str) -> GridleewayError:
    return GridleewayError(f"{where}: {cause}.")


def quoted(text: object, longest: int = 40) -> str:
    """A file's own text, made short and printable enough to stand in a sentence."""
    whole = str(text)
    shown = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in whole[:longest])
    return f"'{shown}…'" if len(whole) > longest else f"'{shown}'"


def listed(names: Sequence[str]) -> str:
    shown = [quoted(name) for name in names[:8]] + ([f"{len(names) - 8} more"] if len(names) > 8 else [])
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} and {shown[-1]}"
