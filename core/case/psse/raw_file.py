"""A PSS/E RAW file: sections in a fixed order, each closed by a 0, whose columns depend on the version."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from ...progress import Progress
from ..contents import Contents, quoted
from ..decode import read_text
from .convert import contents_of
from .layouts import OFTEN_LEFT_OUT, TITLES, VERSIONS, layout, sections
from .lines import Line, Quoted, RawLines
from .records import Record, Records, as_number

_VERSION_IN_COMMENT = re.compile(r"PSS\S{0,5}E[- ](\d\d)\b|rawd(\d\d)\b", re.IGNORECASE)
_HEADINGS = {
    word: re.compile(rf"\b{word} ([^,]{{1,60}}?) (?:data|tables)\b", re.IGNORECASE)
    for word in ("end of", "begin(?:ning of)?")
}
_END, _BEGIN = _HEADINGS
_SETTINGS = ("GENERAL", "GAUSS", "NEWTON", "ADJUST", "TYSL", "SOLVER", "RATING")
_THRESHOLD = re.compile(r"THRSHZ *= *(\S+)", re.IGNORECASE)
_GNE_VALUES_PER_LINE = 10


def read_raw_file(path: Path, progress: Progress) -> Contents:
    text, notes = read_text(path, progress)
    return contents_of(_RawParser(RawLines(text, path.name, progress), path.name).parse(), notes, progress)


def _heading(line: Line, word: str) -> tuple[str, str | None] | None:
    """What the comment of a closing line says ends or begins there, and which section that is."""
    if not (found := _HEADINGS[word].search(" ".join(line.comment.split()))):
        return None
    known = (table for table, (_, pattern) in TITLES.items() if re.search(pattern, found[1].lower()))
    return found[1], next(known, None)


class _RawParser:
    def __init__(self, lines: RawLines, source: str) -> None:
        self.lines = lines
        first, heading = lines.take("case"), Record(source, "caseid", lines.number)
        if any(cell is not None and as_number(cell) is None for cell in first.cells[:3]):
            raise lines.refusal(
                "this is not a PSS/E RAW file, which begins with the numbers IC, SBASE and REV"
            )
        heading.fill(zip(layout("caseid", VERSIONS[0])[0], first.cells[:6], strict=False), first.number)
        version = heading.number("rev", 0)
        if not version and (found := _VERSION_IN_COMMENT.search(first.comment)):
            version = int(found[1] or found[2])
        if not version:
            raise lines.refusal(
                "the file does not say its PSS/E version, on which its columns depend, "
                "so add it as this line's third number"
            )
        self.records = Records(heading, version, "RAW")
        self.version = self.records.version
        heading.texts.update(title1=lines.title(), title2=lines.title())

    def parse(self) -> Records:
        closing = self._settings() if self.version >= 34 else None
        remaining = sections(self.version)
        while (line := self.lines.peek()) and not line.ends_file:
            begun = _heading(closing, _BEGIN) if closing else None
            while begun and begun[1] in remaining[1:] and remaining[0] in OFTEN_LEFT_OUT:
                remaining.pop(0)
            table = remaining.pop(0) if remaining else None
            if closing and begun and (not line.ends_section or (table and not begun[1])):
                self._expect(table, begun, closing)
            closing = self._section(table)
        if line is None and (missing := [table for table in remaining if table not in OFTEN_LEFT_OUT]):
            raise self.lines.refusal(
                f"the file ends before the {TITLES[missing[0]][0]} data with no closing Q, "
                "so it may have been cut short"
            )
        return self.records

    def _expect(self, table: str | None, heading: tuple[str, str | None], line: Line) -> None:
        """Sections go by position. A comment that disagrees shows that the columns would be misread."""
        name, meant = heading
        if table is None or meant is None:
            cause = f"the section {quoted(name)} is not known in version {self.version}"
            raise self.lines.refusal(cause, line.number)
        if meant != table:
            cause = f"{quoted(name)} data stands where version {self.version} has {TITLES[table][0]} data"
            raise self.lines.refusal(cause, line.number)

    def _settings(self) -> Line | None:
        """The system-wide data, which some programs leave out. Returns its closing line."""
        while (line := self.lines.peek()) and not line.ends_file:
            if as_number(line.cells[0]) is not None:
                return self.lines.take("system-wide") if line.ends_section else None
            if str(line.cells[0]).upper() not in _SETTINGS:
                raise self.lines.refusal(f"the system-wide record {quoted(line.cells[0] or '')} is not known")
            if found := _THRESHOLD.search(" ".join(filter(None, line.cells))):
                self._fill(self.records.add("general", line.number), [found[1]], line)
            self.lines.take("system-wide")
        return None

    def _section(self, table: str | None) -> Line | None:
        """Returns its closing line, or None if the file's end closes it."""
        title, is_empty = TITLES[table][0] if table else "last", True
        while not ((line := self.lines.peek()) and line.ends_file):
            line = self.lines.take(title)
            if line.ends_section:
                if not is_empty and (ended := _heading(line, _END)):
                    self._expect(table, ended, line)
                return line
            if table is None:
                raise self.lines.refusal(f"data follows the last section that version {self.version} has")
            is_empty = False
            getattr(self, f"_{table}", self._plain)(table, line)
        return None

    def _fill(self, record: Record, cells: Sequence[object], line: Line, part: int = 0) -> Record:
        record.fill(zip(layout(record.table, self.version)[part], cells, strict=False), line.number)
        return record

    def _add(self, table: str, line: Line, *owner: object) -> Record:
        """A record from its first line. `owner` is the column that RAWX puts first in a nested table."""
        return self._fill(self.records.add(table, line.number), [*owner, *line.cells], line)

    def _next(self, record: Record) -> Line:
        """A further line of a record. It may well begin with 0."""
        line = self.lines.take(TITLES[record.table][0])
        if line.ends_file or (line.ends_section and _heading(line, _END)):
            raise record.refusal("lacks some of its lines")
        return line

    def _continue(self, record: Record, parts: int) -> None:
        for part in range(1, parts):
            line = self._next(record)
            self._fill(record, line.cells, line, part)

    def _plain(self, table: str, line: Line) -> None:
        self._continue(self._add(table, line), len(layout(table, self.version)))

    def _bus(self, table: str, line: Line) -> None:
        record, most = self._add(table, line), len(layout(table, self.version)[0])
        if any(line.cells[most:]):
            raise record.refusal(f"has more than the {most} values of version {self.version}")

    def _acline(self, table: str, line: Line) -> None:
        record = self._add(table, line)
        name = dict(zip(layout(table, self.version)[0], line.cells, strict=False)).get(("name", True))
        if not isinstance(name, Quoted) and as_number(name) is not None:
            raise record.refusal(f"has a number where version {self.version} has a name before the ratings")

    def _transformer(self, table: str, line: Line) -> None:
        record = self._add(table, line)
        self._continue(record, 5 if record.whole("kbus", 0) else 4)

    def _impcor(self, table: str, line: Line) -> None:
        """Pairs on one line, or from version 34 triples on any number. Zeros end the table."""
        number, cells, width = line.cells[0], line.cells[1:], 3 if self.version >= 34 else 2
        while True:
            for at in range(0, len(cells), width):
                point = cells[at : at + width]
                if all(cell is None or as_number(cell) == 0 for cell in point):
                    return
                self._fill(self.records.add(table, line.number), [number, *point], line)
            following = self.lines.peek()
            if width == 2 or following is None or len(following.cells) % width:
                return
            line = self.lines.take(TITLES[table][0])
            cells = line.cells

    def _ntermdc(self, table: str, line: Line) -> None:
        record = self._add(table, line)
        for _ in range(record.whole("nconv")):
            self._add("ntermdcconv", self._next(record), line.cells[0])
        for _ in range(record.whole("ndcbs") + record.whole("ndcln")):
            self._next(record)

    def _gne(self, table: str, line: Line) -> None:
        record = self._fill(self.records.add(table, line.number), line.cells[:3], line)
        count = record.code("nterm", (1, 2), 1)
        buses, sizes = line.cells[3 : 3 + count], line.cells[3 + count :]
        cells = [*line.cells[:3], *[*buses, None, None][:2], *[*sizes, None, None, None][:3]]
        self._fill(record, cells, line)
        status = self._next(record)
        record.fill([(("stat", False), status.cells[0])], status.number)
        for name in ("nreal", "nintg", "nchar"):
            for _ in range(math.ceil(record.whole(name, 0) / _GNE_VALUES_PER_LINE)):
                self._next(record)

    def _sub(self, table: str, line: Line) -> None:
        self._add(table, line)
        for part in ("subnode", "subswd", "subterm"):
            while not (inner := self.lines.take(TITLES[table][0])).ends_section:
                self._add(part, inner, line.cells[0])
