"""Whether what the user names is a study or a case."""

from pathlib import Path

from ..case.decode import read_text
from ..case.formats import format_for
from ..progress import silent
from .file import FORMAT, SUFFIX


def is_study(source: str) -> bool:
    """By its name. A study may be called `.json`, and so may a case: then its text decides."""
    if not source.lower().endswith(".json"):
        return source.lower().endswith(SUFFIX)
    path = Path(source)
    return format_for(path) is None or f'"{FORMAT}"' in read_text(path, silent)[0]
