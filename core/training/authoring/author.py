"""Writing a drill from the view that an instructor is looking at."""

import re
from dataclasses import dataclass, replace
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import tomli_w

from ...case.builtin import BUILTINS
from ...case.read import read_case
from ...case.write import case_text
from ...files import check_writable, write_atomically
from ...network.criteria import Criteria
from ...network.limits import KINDS as LIMIT_KINDS
from ...progress import Progress, silent
from ...section.engine import Engine
from ...section.probe import relaxed_in_words
from ...section.request import DEFAULTS
from ...section.result import Section
from ...study.model import Study
from ..content.file import USUAL_COST, VERSION, parse, usual_criteria
from ..content.model import MOST_CONTINGENCIES, SECURE_MINUTES, WITH_TRIP, Drill
from .check import SEEDS, Checked, check

FEW_SEEDS = 3
BRIEFS = {
    "call": "Scout part of the way to each point, watch the meters, and make the call.",
    "steer": "Take the operating point to the target. The straight line is not safe.",
    "restore": "A line is about to trip. Bring the grid back inside its limits at the least cost.",
    "ride": "One quantity drifts and is out of your hands. Work the other to stay inside the limits.",
    "secure": f"A line is about to trip. You have {SECURE_MINUTES} minutes to be ready for the next outage.",
}
MARKER_KEYS = {"steer": "target", "restore": "start", "ride": "start", "secure": "start"}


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
    exam: bool = False
    objectives: tuple[str, ...] = ()
    costs: tuple[float, ...] = ()  # of the view's actions, in turn

    @property
    def stem(self) -> str:
        """A name for the file."""
        return "-".join([self.kind, *re.findall(r"[^\W_]+", self.title.lower())])[:60]


def try_drill(
    study: Study, section: Section, choices: Choices, engine: Engine, progress: Progress = silent
) -> Checked:
    """What `check` says of the drill that these choices make. Nothing is kept."""
    drill = _drill(study, section, choices, Path("trial"))
    # With no trip named, each seed deals another, and a Secure drill screens each of them.
    seeds = FEW_SEEDS if drill.kind == "secure" and not drill.trips else SEEDS
    checked, notes = check(drill, 1, engine, progress, seeds), []
    if drill.offers and study.request.criteria.threshold:
        notes.append("It offers actions, so unlike the view it waives no violation as pre-existing.")
    if choices.kind == "secure" and len(study.contingencies) > MOST_CONTINGENCIES:
        notes.append(f"It watches the {MOST_CONTINGENCIES} most loaded branches, since your list is longer.")
    return replace(checked, warnings=(*checked.warnings, *notes))


def make_drill(
    study: Study, section: Section, choices: Choices, path: Path, engine: Engine, progress: Progress = silent
) -> Drill:
    """Writes nothing unless the drill can be won. The instructor's own case goes inside the file."""
    check_writable(path)
    drill = _drill(study, section, choices, path)
    check(drill, 1, engine, progress, seeds=1)
    write_atomically(path, drill.source)
    return drill


def _drill(study: Study, section: Section, choices: Choices, path: Path) -> Drill:
    """After a trip, the view's last outage is that trip, and its actions are on offer."""
    request, kind = study.request, choices.kind
    # These limits are part of the case by now, so the drill's own verdicts cannot name them.
    widened = relaxed_in_words(request.past.widened)
    fields: dict[str, Any] = {
        "version": VERSION,
        "kind": kind,
        "title": choices.title,
        "brief": f"{choices.brief}\n\n{widened}" if widened else choices.brief,
    }
    fields |= {"objectives": list(choices.objectives), "level": choices.level, "aids": choices.aids}
    fields["exam" if choices.exam else "hints"] = choices.exam or []
    if kind != "call":
        fields["seconds"] = choices.seconds
    if kind == "ride":
        fields["drift"] = choices.drift
    if choices.use_marker and study.marker and kind in MARKER_KEYS:
        fields[MARKER_KEYS[kind]] = _tidy(study.marker)
    if kind in WITH_TRIP:
        network = section.base_point.flow.network
        priced = zip(request.actions, chain(choices.costs, repeat(USUAL_COST)), strict=False)
        offers = [{"set": str(a), "cost": cost, "label": a.order(network)} for a, cost in priced]
        listed = (
            study.contingencies if kind == "secure" and len(study.contingencies) <= MOST_CONTINGENCIES else []
        )
        fields |= _given({"trips": list(request.outages[-1:]), "contingencies": listed, "action": offers})
        request = replace(request, outages=request.outages[:-1], actions=())
    usual, criteria = usual_criteria(request.model, kind, "action" in fields), request.criteria
    if criteria == DEFAULTS[request.model].criteria:  # a Secure drill then has its emergency limits
        criteria = usual
    elif "action" in fields:
        criteria = replace(criteria, threshold=0.0)
    grid = _grid(replace(study, request=request), section) | _given({"criteria": _changes(criteria, usual)})
    source = tomli_w.dumps(fields | {"grid": grid}, multiline_strings=True)
    drill = parse(source, path.stem, path.absolute().parent)
    assert isinstance(drill, Drill)
    return drill


def _grid(study: Study, section: Section) -> dict[str, Any]:
    request, base_point = study.request, section.base_point
    builtin, defaults, monitoring = (
        BUILTINS.get(request.case.name),
        DEFAULTS[request.model],
        request.limits.monitoring,
    )
    own = None
    if not builtin or read_case(builtin.path) != request.case:
        # At the dispatch that was found, since another machine's search might end elsewhere.
        own = base_point.case if base_point.origin == "redispatched" else request.case
    monitor = {"areas": monitoring.areas, "zones": monitoring.zones, "ignore": monitoring.ignored}
    return {
        "case": re.sub(r"[\W_]+", "_", request.case.name).strip("_")[:40] or "case",
        "axes": [str(axis) for axis in request.axes],
        "limits": [kind for kind in LIMIT_KINDS if kind in request.limits.kinds],
    } | _given(
        {
            "model": request.model != "paper" and request.model,
            "balance": request.balance != defaults.balance and request.balance,
            "band": request.limits.band_text,
            "base": request.base != defaults.base and request.base,
            "outages": request.outages,
            "set": [str(action) for action in request.actions],
            "uncertainty": request.uncertainty,
            "view": study.view and _tidy(study.view),
            "monitor": _given({"kv": monitoring.kv_text, **monitor}),
            "case_text": own and case_text(own),
        }
    )


def _changes(criteria: Criteria, usual: Criteria) -> dict[str, Any]:
    changed = {key: value for key, value in vars(criteria).items() if value != getattr(usual, key)}
    return changed | ({"band": criteria.band_text} if "band" in changed else {})


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value}


def _tidy(numbers: tuple[float, ...]) -> list[float]:
    return [float(f"{number:.7g}") for number in numbers]
