"""Reading a case from any of its forms. Each reader gathers fields, and all end in one validation."""

import logging
import os
from pathlib import Path

from ..errors import GridleewayError
from ..progress import Progress, silent
from .assemble import assemble
from .contents import STAGE, Contents, Origin, quoted, refusal
from .formats import format_for, formats_in_words
from .model import Case
from .python_data import read_python_data
from .validate import validate

_log = logging.getLogger(__name__)


def read_case(source: object, progress: Progress = silent) -> Case:
    """A validated case, or `GridleewayError` with the cause.

    `source` is a path in one of the `FORMATS`, a PYPOWER-style dict, a `CaseFrames`, a pandapower network
    or a `Case`.
    """
    progress(STAGE, 0.0)
    if isinstance(source, Case):
        return validate(source, Origin(source.name))
    if isinstance(source, str | os.PathLike):
        name, contents = _read_path(os.fsdecode(source), progress)
    else:
        name, contents = read_python_data(source)
    case = assemble(name, contents)
    progress(STAGE, 1.0)
    _log.debug(
        "Checking %s: %d bus, %d gen and %d branch rows", name, *map(len, (case.bus, case.gen, case.branch))
    )
    return validate(case, contents.origin)


def _read_path(given: str, progress: Progress) -> tuple[str, Contents]:
    if not given or "\0" in given:
        raise GridleewayError(f"{quoted(given)} is not the name of a file.")
    try:
        path = Path(given).resolve() if Path(given).name in ("", "..") else Path(given)
        path.stat()
        form = format_for(path)
        if form is None:
            raise refusal(path.name, f"a case is {formats_in_words()}")
        _log.debug("Reading %s by %s", path, form.reader)
        contents = form.read(path, progress)
        is_folder = path.is_dir() or (form.in_folder and contents.origin.source != path.name)
        return contents.origin.source if is_folder else path.stem, contents
    except OSError as error:
        raise GridleewayError(f"Cannot read {error.filename or given}: {error.strerror or error}.") from error
