"""The study file: one JSON object that holds the case and every choice. See docs/file-formats.md.

A base point may come from a search, which could end elsewhere on another machine. So a case that
was redispatched is saved at the dispatch that was found. That is feasible as it stands, every mode
keeps it, and opening the file runs no search. A case whose limits were widened is saved with its
own limits: widening needs no search, and doing it again is what names them as relaxed.
"""

import json
from dataclasses import replace
from pathlib import Path

from ..basepoint.model import BasePoint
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
REDISPATCHED = " (redispatched)"


def save_study(
    study: Study,
    path: str | Path,
    base_point: BasePoint | None = None,
    ghost_base_point: BasePoint | None = None,
) -> None:
    """Write the study, or leave the old file whole.

    Pass the base points of the study's request and of its ghost whenever they are known. Without
    them the cases are saved as they were read, and any search runs again on opening.
    """
    request, ghost = study.request, study.ghost
    if ghost is not None:
        if ghost.case == request.case and ghost.actions != request.actions:  # only its actions are shown
            ghost = replace(request, actions=ghost.actions, outages=ghost.outages)
        shared = ghost.base_key == request.base_key
        ghost = settled(ghost, base_point if shared else ghost_base_point)
    fields = study_to_json(replace(study, request=settled(request, base_point), ghost=ghost))
    write_atomically(path, _laid_out({"format": FORMAT, "version": VERSION, **fields}) + "\n")


def load_study(path: str | Path, progress: Progress = silent) -> Study:
    """Raises `GridleewayError` for a file that is missing, damaged, newer or not a study."""
    path = Path(path)
    data = _parsed(path, progress)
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


def settled(request: Request, base_point: BasePoint | None) -> Request:
    """The request as it is saved, and so as it is opened again."""
    if base_point is None or base_point.origin != "redispatched":
        return request
    # The name goes into captions, which must not pass this dispatch off as the original file's.
    name = request.case.name.removesuffix(REDISPATCHED) + REDISPATCHED
    return replace(request, case=replace(base_point.case, name=name))


def _parsed(path: Path, progress: Progress) -> object:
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
