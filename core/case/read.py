"""Reading a case from any of its forms. Each reader gathers fields, and all end in one validation."""

import os
from pathlib import Path

from ..errors import GridleewayError
from ..progress import Progress, silent
from .assemble import assemble
from .contents import STAGE, Contents, Origin, quoted, refusal
from .csv_folder import read_csv_folder
from .m_file import read_m_file
from .mat_file import read_mat_file
from .model import Case
from .python_data import read_python_data
from .validate import validate
from .workbook import read_workbook

FILE_PATTERNS = ("*.m", "*.M", "*.mat", "*.xlsx", "*.csv")
"""For an Open dialog."""

_READERS = {".m": read_m_file, ".mat": read_mat_file, ".xlsx": read_workbook}


def read_case(source: object, progress: Progress = silent) -> Case:
    """A validated case, or `GridleewayError` with the cause.

    `source` is the path of a `.m`, `.mat` or `.xlsx` file, of a folder of CSV files or of one of them;
    or it is a PYPOWER-style dict, a `CaseFrames` or a `Case`.
    """
    progress(STAGE, 0.0)
    if isinstance(source, Case):
        validate(source, Origin(source.name))
        return source
    if isinstance(source, str | os.PathLike):
        name, contents = _read_path(os.fsdecode(source), progress)
    else:
        name, contents = read_python_data(source)
    case = assemble(name, contents)
    progress(STAGE, 1.0)
    validate(case, contents.origin)
    return case


def _read_path(given: str, progress: Progress) -> tuple[str, Contents]:
    if not given or "\0" in given:
        raise GridleewayError(f"{quoted(given)} is not the name of a file.")
    try:
        path = Path(given).resolve() if Path(given).name in ("", "..") else Path(given)
        path.stat()
        suffix = path.suffix.lower()
        if path.is_dir():
            return path.name, read_csv_folder(path, progress)
        if suffix == ".csv":
            folder = path.parent.resolve()
            return folder.name, read_csv_folder(folder, progress, chosen=path)
        if suffix not in _READERS:
            raise refusal(path.name, "a case is a .m, .mat or .xlsx file, or a folder of .csv files")
        return path.stem, _READERS[suffix](path, progress)
    except OSError as error:
        raise GridleewayError(f"Cannot read {error.filename or given}: {error.strerror or error}.") from error
