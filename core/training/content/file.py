"""Lesson and drill files: TOML, with no code in them."""

import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...case.decode import read_text
from ...errors import GridleewayError
from ...network.criteria import NORMAL, Criteria
from ...progress import silent
from ...section.request import DEFAULTS
from ...study.model import LAYERS
from ...wording import lower_first
from .grid import action_of, read_grid
from .keys import Keys, each, flag, line, number, one_of, point, prefixed, prose, table, whole
from .model import (
    AIDS,
    KINDS,
    LEVELS,
    MOST_CONTINGENCIES,
    MOST_OFFERS,
    OBJECTIVES,
    SECONDS,
    SECURE_MINUTES,
    WAITS,
    Drill,
    Lesson,
    LessonStep,
    Offer,
)

VERSION = 3
SUFFIX = ".toml"
FOLDER = Path(__file__).parents[3] / "resources" / "training"
USUAL_COST = 10.0  # of an action

_COMMON = ("version", "kind", "title", "brief", "objectives", "grid")
_DRILL = (*_COMMON, "level", "aids", "hints", "exam", "controls")
_MOVING = (*_DRILL, "seconds", "ramp", "start")
_KEYS = {
    "lesson": (*_COMMON, "step"),
    "call": (*_DRILL, "questions"),
    "steer": (*_MOVING, "target"),
    "restore": (*_MOVING, "trips", "action"),
    "ride": (*_MOVING, "drift"),
    "secure": (*_MOVING, "trips", "action", "contingencies"),
}
_STEP = (
    "text", "task", "after", "wait", "limit", "ghost", "pv_curve", "hide", "grid", "contingencies", "outage",
)  # fmt: skip
_PASTED = (  # from a word processor or a Windows path, and hard to see
    ("\u201c\u201d\u201e\u2018\u2019", 'curly quotes: around text, use the straight "'),
    ("\u00a0\u202f\u3000", "a no-break or wide space: type a plain one"),
    ("\u2212\u2013", "a typeset minus or dash: in a number, use -"),
    ("\\", "a backslash: in a path, use /"),
)


def builtins() -> list[Lesson | Drill]:
    """The lessons in the order of their names, then the drills from easy to hard."""
    return sorted(map(load, sorted(FOLDER.glob(f"*{SUFFIX}"))), key=_place)


def load_folder(folder: Path) -> tuple[list[Lesson | Drill], list[str]]:
    """An instructor's own files, and a sentence on each that cannot be read."""
    found, problems = [], []
    for path in sorted(folder.glob(f"*{SUFFIX}")):
        try:
            found.append(load(path))
        except GridleewayError as error:
            problems.append(str(error))
    return sorted(found, key=_place), problems


def load(path: str | Path) -> Lesson | Drill:
    path = Path(path)
    source, assumed = read_text(path, silent)
    with prefixed(path.name):
        if assumed:  # in the wrong code page, the learner would be shown nonsense
            at = next((n for n, row in enumerate(source.split("\n"), 1) if not row.isascii()), 1)
            raise GridleewayError(f"Line {at} is not UTF-8 text: save the file as UTF-8.")
        return parse(source, path.stem, path.absolute().parent)


def parse(source: str, name: str, folder: Path) -> Lesson | Drill:
    keys = Keys(_toml(source))
    keys.require_version(VERSION)
    kind, old = keys.get("kind", one_of(_KEYS)), keys.table["version"] < 3
    if old and kind == "secure":
        raise GridleewayError("'version': A Secure drill needs version 3.")
    keys.allow(_KEYS[kind], f"a {kind} drill" if kind in KINDS else "a lesson")
    shared, offers = keys.get("grid", table), _offers(keys.get("action", each(table), ()))
    usual = {model: NORMAL if old else usual_criteria(model, kind, bool(offers)) for model in DEFAULTS}
    grid = read_grid(shared, folder, usual)
    common = name, source, keys.get("title", line), keys.get("brief", prose), grid
    objectives: tuple[str, ...] = keys.get("objectives", each(line), ())
    if kind == "lesson":
        steps = []
        for at, step in enumerate(keys.get("step", each(table)), 1):
            with prefixed(f"step {at}"):
                steps.append(_step(Keys(step), shared, folder, usual))
        if not steps:
            raise GridleewayError("'step': A lesson needs at least one step.")
        return Lesson(*common, tuple(steps), objectives)
    seconds = keys.get("seconds", number(*SECONDS), 90.0 if kind == "secure" else 60.0)
    ramp = keys.get("ramp", number(1e-6), None)
    drill = Drill(
        *common,
        kind=kind,
        level=keys.get("level", whole(min(LEVELS), max(LEVELS)), 1),
        aids=keys.get("aids", one_of(AIDS), "meters" if kind == "call" else "full"),
        hints=keys.get("hints", each(line), ()),
        seconds=seconds,
        ramp=ramp * SECURE_MINUTES / seconds if ramp and kind == "secure" else ramp,
        start=keys.get("start", point, None),
        target=keys.get("target", point, None),
        trips=keys.get("trips", each(line), ()),
        drift="xy".index(keys.get("drift", one_of(("x", "y")), "x")),
        questions=keys.get("questions", whole(2, 20), 6),
        objectives=objectives or OBJECTIVES[kind],
        exam=keys.get("exam", flag, False),
        offers=offers,
        contingencies=keys.get("contingencies", _contingencies, ()),
        within_plant=keys.get("controls", one_of(("plant", "view")), "view" if old else "plant") == "plant",
    )
    _require_consistent(drill)
    return drill


def usual_criteria(model: str, kind: str, has_offers: bool) -> Criteria:
    criteria = DEFAULTS[model].criteria
    if kind == "secure":
        criteria = replace(criteria, rating="B", band="emergency")
        if has_offers:  # or opening a line, so that the next outage blacks the trouble out, would count
            criteria = replace(criteria, islands="refuse")
    return replace(criteria, threshold=0.0) if has_offers else criteria


def _require_consistent(drill: Drill) -> None:
    if drill.exam and drill.hints:
        raise GridleewayError("'hints': An exam has none.")
    if drill.exam and drill.start:
        raise GridleewayError(
            "'start': An exam deals fresh questions on every try, so the seed must choose it."
        )
    if (drill.kind, drill.aids) == ("secure", "certified"):
        raise GridleewayError("'aids': A Secure drill has the full picture or the meters.")
    if drill.offers and drill.grid.criteria.threshold:
        raise GridleewayError(
            "'grid.criteria': A drill that offers actions waives nothing, since an action may cure what the "
            "axes cannot: leave the threshold out."
        )


def _offers(tables: tuple[dict[str, Any], ...]) -> tuple[Offer, ...]:
    if len(tables) > MOST_OFFERS:
        raise GridleewayError(f"'action': A drill may offer up to {MOST_OFFERS} actions.")
    offers: list[Offer] = []
    for at, keys in enumerate(map(Keys, tables), 1):
        with prefixed(f"action {at}"):
            keys.allow(("set", "cost", "label"), "an action")
            action, cost = keys.get("set", action_of), keys.get("cost", number(0.1, 1e6), USUAL_COST)
            offers.append(Offer(action, cost, keys.get("label", line, action.order())))
    return tuple(offers)


def _contingencies(value: Any) -> tuple[str, ...]:
    outages = tuple(dict.fromkeys(each(line)(value)))
    if len(outages) > MOST_CONTINGENCIES:
        raise GridleewayError(f"List up to {MOST_CONTINGENCIES}, since each is solved at every move.")
    return outages


def _place(item: Lesson | Drill) -> tuple[int, int]:
    return (item.level, list(KINDS).index(item.kind)) if isinstance(item, Drill) else (0, 0)


def _toml(source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(source)
    except (ValueError, RecursionError) as error:
        cause = str(error)
        at = cause.partition("(at line ")[2].partition(",")[0]
        row = source.split("\n")[int(at) - 1] if at.isdigit() else ""
        key, equals, _ = row.partition("=")
        where = f"{key.strip()[:40]!r}: " if equals else ""
        advice = next((f" The line has {fix}." for marks, fix in _PASTED if set(marks) & set(row)), "")
        raise GridleewayError(f"{where}This is not valid TOML: {lower_first(cause)}.{advice}") from None


def _step(keys: Keys, shared: dict[str, Any], folder: Path, usual: dict[str, Criteria]) -> LessonStep:
    keys.allow(_STEP, "a step")
    hide: tuple[str, ...] = keys.get("hide", each(one_of(LAYERS)), ())
    changes: dict[str, Any] = keys.get("grid", table, {})
    if "case" in changes:  # the lesson's own text is that of another case
        changes = {"case_text": ""} | changes
    step = LessonStep(
        text=keys.get("text", prose),
        task=keys.get("task", line),
        after=keys.get("after", prose, ""),
        wait=keys.get("wait", one_of(WAITS)),
        limit=keys.get("limit", line, ""),
        ghost=keys.get("ghost", flag, False),
        pv_curve=keys.get("pv_curve", flag, False),
        hide=frozenset(hide),
        grid=read_grid(shared | changes, folder, usual),
        contingencies=keys.get("contingencies", _contingencies, ()),
        outage=keys.get("outage", line, ""),
    )
    if step.limit and step.wait not in ("violated", "edge", "curve", "saturated"):
        raise GridleewayError("'limit': It goes only with a wait of violated, edge, curve or saturated.")
    if step.wait in ("secure", "insecure") and not step.contingencies:
        raise GridleewayError(f"'contingencies': A wait of {step.wait} needs some.")
    if step.contingencies and step.grid.outages:
        raise GridleewayError("'contingencies': A secure region is shown only for a grid with no outages.")
    if step.outage and (step.wait != "insecure" or step.outage not in step.contingencies):
        raise GridleewayError("'outage': It goes with a wait of insecure, and is one of the contingencies.")
    if step.ghost and not (step.grid.outages or step.grid.uncertainty):
        raise GridleewayError("'ghost': It needs a grid with outages or uncertainty.")
    return step
