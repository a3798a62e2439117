"""A folder with one CSV file for each table."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..progress import Progress
from .contents import STAGE, Contents, refusal
from .decode import read_text
from .sheets import Row, Sheet, read_sheets

_DELIMITERS = ",;\t|"
# Titles may hold any punctuation, and data may hold decimal commas, but these lines hold neither.
_TELLING_LINE = re.compile(r"^.*\b(bus.?i|gen.?bus|f.?bus|model|basemva|\w+_name)\b.*", re.I | re.M)


def read_csv_folder(given: Path, progress: Progress) -> Contents:
    """`given` is the folder, or the file by which the user picked it."""
    folder, chosen = (given, None) if given.is_dir() else (given.parent.resolve(), given)
    notes: list[str] = []
    sheets = {
        path: Sheet(path.stem, path.name, "line", partial(_rows, path, notes, progress))
        for path in sorted(folder.iterdir())
        if path.suffix.lower() == ".csv" and path.is_file()
    }
    picked = next((sheet for path, sheet in sheets.items() if chosen and path.samefile(chosen)), None)
    contents = read_sheets(list(sheets.values()), folder.name, picked)
    return replace(contents, notes=(*contents.notes, *notes))


def _rows(path: Path, notes: list[str], progress: Progress) -> Iterator[Row]:
    text, assumed = read_text(path, progress)
    notes += assumed
    reader = csv.reader(
        _lines(text, progress), delimiter=_delimiter(text), skipinitialspace=True, strict=True
    )
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise refusal(f"{path.name}, line {reader.line_num}", f"this is not valid CSV ({error})") from None


def _lines(text: str, progress: Progress) -> Iterator[str]:
    for count, line in enumerate(re.finditer(r".+\n?|\n", text)):
        if count % 256 == 0:
            progress(STAGE, line.start() / len(text))
        yield line[0]


def _delimiter(text: str) -> str:
    lines = [match[0] for match in _TELLING_LINE.finditer(text[:4000])]
    line = max(lines, key=lambda line: sum(map(line.count, _DELIMITERS)), default="")
    if re.search("basemva", line, re.I):  # its value may hold a decimal comma
        return max(_DELIMITERS[::-1], key=line.__contains__)
    return max(_DELIMITERS, key=line.count)
