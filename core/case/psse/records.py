"""A file's records, each with named values and the line that it came from."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from ...errors import GridleewayError
from .. import columns as col
from ..caps import MAX_CELLS
from ..contents import quoted, refusal
from .layouts import TITLES, VERSIONS

MOST_RECORDS = MAX_CELLS // col.REQUIRED["bus"]
MOST_IN_FILE = 3 * MOST_RECORDS  # a real file of the largest size allowed has about half as many
LARGEST = 1e30  # no quantity comes near, and products of a few such numbers stay finite
SMALLEST = 1e-30  # and so do quotients


@dataclass(frozen=True, slots=True)
class Record:
    source: str
    table: str
    line: int
    numbers: dict[str, float] = field(default_factory=dict)  # a value that was omitted is missing
    texts: dict[str, str] = field(default_factory=dict)

    def fill(self, cells: Iterable[tuple[tuple[str, bool], object]], line: int) -> None:
        """From pairs of a column and its cell, which is None if omitted."""
        for (name, is_text), cell in cells:
            if cell is None:
                continue
            if is_text and isinstance(cell, str | int | float):
                self.texts[name] = str(cell).strip()
            elif (number := as_number(cell)) is not None:
                self.numbers[name] = number
            elif str(cell).strip():
                raise self.refusal(f"has {quoted(cell)} for {name.upper()}, which must be a number", line)

    def refusal(self, fault: str, line: int | None = None) -> GridleewayError:
        title = TITLES[self.table][0] if self.table in TITLES else self.table
        return refusal(f"{self.source}, line {line or self.line}", f"the {title} record {fault}")

    def number(self, name: str, default: float | None = None) -> float:
        number = self.numbers.get(name, default)
        if number is None:
            raise self.refusal(f"has no {name.upper()}")
        return number

    def _wrong(self, name: str, needed: str) -> GridleewayError:
        return self.refusal(f"has {name.upper()} = {self.numbers.get(name, 0):.15g}, which must be {needed}")

    def positive(self, name: str, default: float | None = None) -> float:
        if (number := self.number(name, default)) <= 0:
            raise self._wrong(name, "above 0")
        return number

    def whole(self, name: str, default: int | None = None) -> int:
        if (number := self.number(name, default)) % 1:
            raise self._wrong(name, "a whole number")
        return int(number)

    def code(self, name: str, known: Collection[int], default: int) -> int:
        if (number := self.number(name, default)) not in known:
            raise self._wrong(name, f"from {min(known)} to {max(known)}")
        return int(number)

    def pair(self, real: str, imaginary: str) -> complex:
        return complex(self.numbers.get(real, 0), self.numbers.get(imaginary, 0))

    def identifier(self, name: str) -> str:
        return self.texts.get(name) or "1"

    @property
    def in_service(self) -> bool:
        return bool(self.code("stat", (0, 1), 1))


def as_number(cell: object) -> float | None:
    """None for anything else, such as NaN. Fortran may write an exponent with D."""
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        return None
    try:
        number = float(cell)
    except OverflowError:
        return None
    except ValueError:
        text = str(cell).lower()
        return as_number(text.replace("d", "e")) if "d" in text else None
    if not abs(number) <= LARGEST or (isinstance(cell, str) and "_" in cell):
        return None
    return number if abs(number) >= SMALLEST else 0.0


class Records:
    """All of one file's, by table."""

    def __init__(self, heading: Record, version: float, form: str) -> None:
        if version not in VERSIONS:
            raise refusal(
                f"{heading.source}, line {heading.line}",
                f"this is PSS/E {form} version {version:g}, and only {VERSIONS[0]} to {VERSIONS[-1]} "
                "are known, so save it as one of those",
            )
        self.heading, self.source, self.version, self.form = heading, heading.source, int(version), form
        self._tables: defaultdict[str, list[Record]] = defaultdict(list)
        self._count = 0

    def __getitem__(self, table: str) -> list[Record]:
        return self._tables[table]

    def add(self, table: str, line: int) -> Record:
        record = Record(self.source, table, line)
        if len(self[table]) == MOST_RECORDS:
            raise record.refusal(f"is one more than the limit of {MOST_RECORDS:,}")
        if self._count == MOST_IN_FILE:
            raise record.refusal(f"is one more than the limit of {MOST_IN_FILE:,} records in a file")
        self[table].append(record)
        self._count += 1
        return record
