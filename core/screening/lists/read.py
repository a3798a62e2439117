"""A file of contingencies, whose suffix says its format."""

from pathlib import Path

from ...case.contents import refusal
from ...case.decode import read_text
from ...case.model import Case
from ...progress import Progress, silent
from .change_table import read_change_table
from .con_file import read_con
from .listing import ContingencyList, Listing

_READERS = {".con": read_con, ".m": read_change_table}
SUFFIXES = tuple(_READERS)


def read_contingencies(path: str | Path, case: Case, progress: Progress = silent) -> ContingencyList:
    """Raises `GridleewayError`, with the line, for what is not understood or is not in the case."""
    path = Path(path)
    if (reader := _READERS.get(path.suffix.lower())) is None:
        raise refusal(
            path.name, "a list of contingencies is a PSS/E .con file or a MATPOWER change table in a .m file"
        )
    text, notes = read_text(path, progress)
    listing = Listing(case, path.name, text, notes)
    reader(text, listing, progress)
    return listing.finished()
