"""An `.xlsx` workbook with one sheet for each table."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from ..progress import Progress
from .caps import MAX_BYTES
from .contents import STAGE, Contents, refusal
from .decode import WatchedBytes, library_errors, read_bytes
from .sheets import Row, Sheet, read_sheets


def read_workbook(path: Path, progress: Progress) -> Contents:
    import openpyxl  # slow to import, and seldom needed

    data = read_bytes(path)
    with library_errors(path.name, "this is not an .xlsx workbook, or it is damaged or encrypted"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:  # no member unpacks to more than it declares
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise refusal(
                    path.name, f"the file unpacks to more than the limit of {MAX_BYTES // 10**6} MB"
                )
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(
                WatchedBytes(data, progress), read_only=True, data_only=True, keep_links=False
            )
        sheets = [
            Sheet(sheet.title, f"{path.name}, sheet {sheet.title}", "row", partial(_rows, sheet, progress))
            for sheet in book.worksheets
        ]
        return read_sheets(sheets, path.name)


def _rows(sheet: Any, progress: Progress) -> Iterator[Row]:
    stated = sheet.max_row or 1
    sheet.reset_dimensions()  # some writers state too small a size, which would cut the table short
    width = 0
    for number, cells in enumerate(sheet.iter_rows(values_only=True), start=1):
        if number % 64 == 0:
            progress(STAGE, min(number / stated, 1.0))
        width = max(width, len(cells))  # empty cells at a row's end are not stored
        yield number, (*cells, *[None] * (width - len(cells)))
