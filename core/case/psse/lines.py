"""The lines of a RAW file, split into cells as PSS/E's free format does it."""

import re
from dataclasses import dataclass

from ...errors import GridleewayError
from ...progress import Progress
from ..contents import STAGE, refusal

LONGEST_LINE = 10_000  # PSS/E's own have a few hundred characters
PARSING_SHARE = 0.7  # of the time that reading takes

_FILLED = re.compile(r"\S[^\n]*")
# A quote closes only before a separator, so 'O'HARE' is one name. One that never closes takes the rest.
_TOKEN = re.compile(r"""\s*(?:(,)|([^\s,/'"][^\s,/]*)|('.*?'|".*?")(?=[\s,/]|$)|(.*))""")


class Quoted(str):
    """A cell that stood in quotes."""


@dataclass(frozen=True, slots=True)
class Line:
    number: int
    cells: list[str | None]  # None between two commas
    comment: str

    @property
    def ends_file(self) -> bool:
        return self.cells[0] in ("Q", "q") and not isinstance(self.cells[0], Quoted)

    @property
    def ends_section(self) -> bool:
        return self.cells[0] == "0" and not isinstance(self.cells[0], Quoted)


class RawLines:
    """Those with data, one after another."""

    def __init__(self, text: str, source: str, progress: Progress) -> None:
        self._text, self._source, self._progress = text, source, progress
        self._at, self._read = 0, 0
        self._ahead: Line | None = None
        self.number = 1  # of the line last looked at

    def refusal(self, cause: str, number: int | None = None) -> GridleewayError:
        return refusal(f"{self._source}, line {number or self.number}", cause)

    def title(self) -> str:
        """The next line as it stands, even if it is blank."""
        start = self._at + 1
        end = self._text.find("\n", start)
        self._at, self.number = len(self._text) if end < 0 else end, self.number + 1
        return self._text[start : self._at].strip()[:LONGEST_LINE]

    def peek(self) -> Line | None:
        while self._ahead is None and (found := _FILLED.search(self._text, self._at)):
            self.number += self._text.count("\n", self._at, found.start())
            self._at, self._read = found.end(), self._read + 1
            if self._read % 256 == 0:
                self._progress(STAGE, PARSING_SHARE * self._at / len(self._text))
            if not found[0].startswith(("@!", "/")):
                self._ahead = self._split(found[0].rstrip())
        return self._ahead

    def take(self, within: str) -> Line:
        line, self._ahead = self.peek(), None
        if line is None:
            raise self.refusal(f"the file ends within the {within} data, so it may have been cut short")
        return line

    def _split(self, text: str) -> Line:
        if len(text) > LONGEST_LINE:
            raise self.refusal(f"the line is longer than the limit of {LONGEST_LINE:,} characters")
        cells: list[str | None] = []
        filled = False  # whether a value has come since the last comma
        for comma, bare, in_quotes, rest in _TOKEN.findall(text):
            if bare or in_quotes:
                cells.append(bare or Quoted(in_quotes[1:-1]))
            elif comma and not filled:
                cells.append(None)
            elif rest.startswith("/"):
                return Line(self.number, cells, rest)
            elif rest:
                raise self.refusal("a quote is not closed")
            filled = not comma
        return Line(self.number, cells, "")
