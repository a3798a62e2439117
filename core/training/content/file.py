"""Lesson and drill files: TOML, with no code in them."""

import tomllib
from pathlib import Path, PureWindowsPath
from typing import Any

from ...basepoint.model import MODES
from ...case.decode import read_text
from ...errors import GridleewayError
from ...geometry import View
from ...network.limits import KINDS as LIMIT_KINDS
from ...network.limits import MODELS, Limits
from ...progress import silent
from ...section.balance import spelled_balance
from ...section.request import DEFAULTS
from ...section.transfers import parse_axis
from ...study.model import LAYERS
from .keys import Keys, each, flag, line, number, one_of, point, prefixed, prose, table, whole
from .model import AIDS, KINDS, LEVELS, SECONDS, WAITS, Drill, GridSettings, Lesson, LessonStep

VERSION = 2
SUFFIX = ".toml"
FOLDER = Path(__file__).parents[3] / "resources" / "training"

_COMMON = ("version", "kind", "title", "brief", "grid")
_DRILL = (*_COMMON, "level", "aids", "hints")
_MOVING = (*_DRILL, "seconds", "ramp", "start")
_KEYS = {
    "lesson": (*_COMMON, "step"),
    "call": (*_DRILL, "questions"),
    "steer": (*_MOVING, "target"),
    "restore": (*_MOVING, "trips"),
    "ride": (*_MOVING, "drift"),
}
_GRID = ("case", "axes", "model", "balance", "limits", "band", "base", "outages", "uncertainty", "view")
_STEP = ("text", "task", "after", "wait", "limit", "ghost", "pv_curve", "hide", "grid")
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
    kind = keys.get("kind", one_of(_KEYS))
    keys.allow(_KEYS[kind], f"a {kind} drill" if kind in KINDS else "a lesson")
    shared = keys.get("grid", table)
    common = name, source, keys.get("title", line), keys.get("brief", prose), _grid(shared, folder)
    if kind == "lesson":
        steps = []
        for at, step in enumerate(keys.get("step", each(table)), 1):
            with prefixed(f"step {at}"):
                steps.append(_step(Keys(step), shared, folder))
        if not steps:
            raise GridleewayError("'step': A lesson needs at least one step.")
        return Lesson(*common, tuple(steps))
    return Drill(
        *common,
        kind=kind,
        level=keys.get("level", whole(min(LEVELS), max(LEVELS)), 1),
        aids=keys.get("aids", one_of(AIDS), "meters" if kind == "call" else "full"),
        hints=keys.get("hints", each(line), ()),
        seconds=keys.get("seconds", number(*SECONDS), 60.0),
        ramp=keys.get("ramp", number(1e-6), None),
        start=keys.get("start", point, None),
        target=keys.get("target", point, None),
        trips=keys.get("trips", each(line), ()),
        drift="xy".index(keys.get("drift", one_of(("x", "y")), "x")),
        questions=keys.get("questions", whole(2, 20), 6),
    )


def view_of(value: Any) -> View:
    view = View(*each(number(), 4)(value))
    if (view.extent < 1e-6).any():
        raise GridleewayError("Write it as [left, bottom, right, top], with some width and height.")
    return view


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
        raise GridleewayError(
            f"{where}This is not valid TOML: {cause[:1].lower()}{cause[1:]}.{advice}"
        ) from None


def _grid(fields: dict[str, Any], folder: Path) -> GridSettings:
    keys = Keys(fields, "grid.")
    keys.allow(_GRID, "the grid")
    x, y = keys.get("axes", each(parse_axis, 2))
    model = keys.get("model", one_of(MODELS), "paper")
    defaults = DEFAULTS[model]
    kinds = Limits(
        frozenset(keys.get("limits", each(one_of(LIMIT_KINDS)), tuple(Limits.parse(defaults.limits).kinds)))
    )
    return GridSettings(
        keys.get("case", _case),
        folder,
        (x, y),
        keys.get("band", lambda band: Limits.parse(kinds.kinds_text, line(band)), kinds),
        keys.get("base", one_of(MODES), defaults.base),
        keys.get("outages", each(line), ()),
        keys.get("uncertainty", number(0, 100), 0.0),
        keys.get("view", view_of, None),
        model,
        keys.get("balance", spelled_balance, defaults.balance),
    )


def _case(value: Any) -> str:
    path = PureWindowsPath(line(value))  # which knows the separators and roots of every system
    if path.anchor:
        raise GridleewayError("Give the path from this file's folder, so that the two can be shared.")
    return path.as_posix()


def _step(keys: Keys, shared: dict[str, Any], folder: Path) -> LessonStep:
    keys.allow(_STEP, "a step")
    hide: tuple[str, ...] = keys.get("hide", each(one_of(LAYERS)), ())
    changes: dict[str, Any] = keys.get("grid", table, {})
    step = LessonStep(
        text=keys.get("text", prose),
        task=keys.get("task", line),
        after=keys.get("after", prose, ""),
        wait=keys.get("wait", one_of(WAITS)),
        limit=keys.get("limit", line, ""),
        ghost=keys.get("ghost", flag, False),
        pv_curve=keys.get("pv_curve", flag, False),
        hide=frozenset(hide),
        grid=_grid(shared | changes, folder),
    )
    if step.limit and step.wait not in ("violated", "edge", "curve"):
        raise GridleewayError("'limit': It goes only with a wait of violated, edge or curve.")
    if step.ghost and not (step.grid.outages or step.grid.uncertainty):
        raise GridleewayError("'ghost': It needs a grid with outages or uncertainty.")
    return step
