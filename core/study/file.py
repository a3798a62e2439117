"""The study file: one JSON object that holds the case and every choice. See docs/file-formats.md.

The case is saved as it was read. A base point may come from a search, which could end elsewhere on
another machine, so the dispatch that was found is saved beside it, and opening the file runs no search.
Widening needs no search, and is done again.
"""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..basepoint.model import BasePoint, Redispatch
from ..case.decode import read_text
from ..errors import GridleewayError
from ..files import write_atomically
from ..progress import Progress, silent
from ..section.request import Request
from .as_json import study_from_json, study_to_json
from .model import Study

SUFFIX = ".gridleeway"
FORMAT = "gridleeway study"
VERSION = 5


def save_study(
    study: Study,
    path: str | Path,
    base_point: BasePoint | None = None,
    ghost_base_point: BasePoint | None = None,
    *,
    recovers: Path | None = None,
) -> None:
    """Write the study, or leave the old file whole.

    Pass the base points of the study's request and of its ghost whenever they are known. Without
    them a search may run again on opening. `recovers` is the file whose unsaved work this copy holds.
    """
    request, ghost = study.request, study.ghost
    if ghost is not None:
        if ghost.case == request.case and ghost.actions != request.actions:  # only its actions are shown
            ghost = replace(request, actions=ghost.actions, outages=ghost.outages)
        shared = ghost.base_key == request.base_key
        ghost = _with_redispatch(ghost, base_point if shared else ghost_base_point)
    fields = study_to_json(replace(study, request=_with_redispatch(request, base_point), ghost=ghost))
    fields |= {"recovers": str(recovers)} if recovers else {}
    write_atomically(path, _laid_out({"format": FORMAT, "version": VERSION, **fields}) + "\n")


def load_study(path: str | Path, progress: Progress = silent) -> Study:
    """Raises `GridleewayError` for a file that is missing, damaged, newer or not a study."""
    return _study_in(_parsed(Path(path), progress), Path(path))


def load_recovered(path: Path, progress: Progress = silent) -> tuple[Study, Path | None]:
    """With the file that it recovers, unless that was saved again since: Save must not replace newer work."""
    data = _parsed(path, progress)
    study, name = _study_in(data, path), data.get("recovers")
    with suppress(OSError, TypeError, ValueError):
        if not Path(name).exists() or Path(name).stat().st_mtime <= path.stat().st_mtime:
            return study, Path(name)
    return study, None


def _study_in(data: object, path: Path) -> Study:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise GridleewayError(f"{path.name} is not a Gridleeway study.")
    version = data.get("version")
    if isinstance(version, float) and version.is_integer():  # some JSON tools write every number so
        version = int(version)
    if type(version) is not int or version < 1:
        raise GridleewayError(f"{path.name} is damaged: 'version' is not a version number.")
    if version > VERSION:
        raise GridleewayError(
            f"{path.name} was saved by a newer Gridleeway (format {version}, and this one reads "
            f"up to {VERSION}): update Gridleeway to open it."
        )
    try:
        return study_from_json(data, version)
    except GridleewayError as error:
        cause = str(error)
        raise GridleewayError(f"{path.name} is damaged: {cause[:1].lower()}{cause[1:]}") from None


def _with_redispatch(request: Request, base_point: BasePoint | None) -> Request:
    if base_point is None:
        return request
    found = Redispatch((request.case, request.limits, request.model), base_point.case)
    past = replace(request.past, redispatch=found if base_point.origin == "redispatched" else None)
    return replace(request, past=past)


def _parsed(path: Path, progress: Progress) -> Any:
    text, _ = read_text(path, progress)
    try:
        return json.loads(text, object_hook=lambda each: each)  # a hook lets other threads run meanwhile
    except (ValueError, RecursionError) as error:
        if not text.lstrip().startswith("{"):
            raise GridleewayError(f"{path.name} is not a Gridleeway study.") from None
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise GridleewayError(f"{path.name} is damaged: it is cut short or garbled{where}.") from None


def _laid_out(value: object, indent: str = "") -> str:
    """JSON with a table's row on one line, so that studies compare well. ASCII survives any code page."""
    inner = indent + " "
    if isinstance(value, dict) and value:
        lines, brackets = [f"{json.dumps(k)}: {_laid_out(v, inner)}" for k, v in value.items()], "{}"
    elif isinstance(value, list) and value and isinstance(value[0], list | dict):
        lines, brackets = [json.dumps(row, allow_nan=False) for row in value], "[]"
    elif isinstance(value, tuple) and value:
        lines, brackets = list(value), "[]"
    else:
        return json.dumps(value, allow_nan=False)
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{brackets[1]}"
