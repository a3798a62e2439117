"""Whether what the user names is a study or a case."""

import re
from pathlib import Path

from ..case.decode import read_text
from ..progress import silent
from .file import FORMAT, SUFFIX


def is_study(source: str) -> bool:
    """By its name. A study may be called `.json`, and so may a case: then its text decides."""
    if not source.lower().endswith(".json"):
        return source.lower().endswith(SUFFIX)
    return bool(re.search(rf'"format"\s*:\s*"{FORMAT}"', read_text(Path(source), silent)[0]))
