"""Writing a drill from the view that an instructor is looking at."""

import re
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomli_w

from ...case.builtin import BUILTINS
from ...case.read import read_case
from ...case.write import write_case
from ...errors import GridleewayError
from ...files import check_writable, write_atomically
from ...network.criteria import NORMAL
from ...network.limits import KINDS as LIMIT_KINDS
from ...progress import Progress, silent
from ...section.engine import Engine
from ...section.request import DEFAULTS, Request
from ...section.result import Section
from ...study.model import Study
from ..content.file import VERSION, parse
from ..content.model import Drill
from .check import check

BRIEFS = {
    "call": "Scout part of the way to each point, watch the meters, and make the call.",
    "steer": "Take the operating point to the target. The straight line is not safe.",
    "restore": "A line is about to trip. Bring the grid back inside its limits, moving as little as you can.",
    "ride": "One injection drifts and is out of your hands. Work the other to stay inside the limits.",
}
MARKER_KEYS = {"steer": "target", "restore": "start", "ride": "start"}


@dataclass(frozen=True)
class Choices:
    kind: str
    title: str
    brief: str
    level: int = 1
    aids: str = "full"
    seconds: int = 60
    drift: str = "x"
    use_marker: bool = False

    @property
    def stem(self) -> str:
        """A name for the file."""
        return "-".join([self.kind, *re.findall(r"[^\W_]+", self.title.lower())])[:60]


def try_drill(
    study: Study, section: Section, choices: Choices, engine: Engine, progress: Progress = silent
) -> str:
    """What `check` says of the drill that these choices make. Nothing is kept."""
    with TemporaryDirectory() as scratch:
        return check(_written(study, section, choices, Path(scratch, "trial.toml")), 1, engine, progress)


def make_drill(
    study: Study, section: Section, choices: Choices, path: Path, engine: Engine, progress: Progress = silent
) -> Drill:
    """Writes nothing unless the drill can be won. The instructor's own case is saved beside it."""
    check_writable(path)  # before the case is written
    try_drill(study, section, choices, engine, progress)
    return _written(study, section, choices, path)


def _written(study: Study, section: Section, choices: Choices, path: Path) -> Drill:
    request, kind = study.request, choices.kind
    _require_playable(request, kind)
    outages = list(request.outages)
    fields: dict[str, Any] = {
        "version": VERSION,
        "kind": kind,
        "title": choices.title,
        "brief": choices.brief,
    }
    fields |= {"level": choices.level, "aids": choices.aids, "hints": []}
    if kind != "call":
        fields["seconds"] = choices.seconds
    if kind == "ride":
        fields["drift"] = choices.drift
    if kind == "restore" and outages:
        fields["trips"] = [outages.pop()]
    if choices.use_marker and study.marker and kind in MARKER_KEYS:
        fields[MARKER_KEYS[kind]] = _tidy(study.marker)

    builtin = BUILTINS.get(request.case.name)
    own = None
    if not builtin or read_case(builtin.path) != request.case:
        # At the dispatch that was found, since another machine's search might end elsewhere. The digest in
        # the name keeps it from replacing any other case, such as one that earlier attempts were played on.
        own = section.base_point.case if section.base_point.origin == "redispatched" else request.case
    grid = {
        "case": f"{re.sub(r'[^A-Za-z0-9]+', '_', own.name).strip('_')[:40]}_{own.digest[:8]}.m"
        if own
        else request.case.name,
        "axes": [str(axis) for axis in request.axes],
        "limits": [kind for kind in LIMIT_KINDS if kind in request.limits.kinds],
    }
    defaults = DEFAULTS[request.model]
    optional = {
        "model": request.model != "paper" and request.model,
        "balance": request.balance != defaults.balance and request.balance,
        "band": request.limits.band_text,
        "base": request.base != defaults.base and request.base,
        "outages": outages,
        "uncertainty": request.uncertainty,
        "view": study.view and _tidy(study.view),
    }
    source = tomli_w.dumps(fields | {"grid": grid | {key: value for key, value in optional.items() if value}})
    drill = parse(source, path.stem, path.absolute().parent)
    assert isinstance(drill, Drill)
    if own:
        write_case(own, path.with_name(drill.grid.case))
    write_atomically(path, source)
    return drill


def _require_playable(request: Request, kind: str) -> None:
    """A drill's file has neither monitoring nor criteria, and must not differ from the picture unsaid."""
    if request.limits.monitoring:
        raise GridleewayError(
            "A drill monitors every limit, so monitor all of them again before you make one."
        )
    if request.criteria != NORMAL and (request.outages or kind == "restore"):
        raise GridleewayError(
            "A drill holds the grid to its normal limits after an outage, so first set the criteria to "
            "rating A and the normal band, with no largest drop, nothing waived and no island dropped."
        )


def _tidy(numbers: tuple[float, ...]) -> list[float]:
    return [float(f"{number:.7g}") for number in numbers]
