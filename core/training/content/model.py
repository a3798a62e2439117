"""What a lesson or a drill file says. docs/training.md lists the keys."""

from dataclasses import dataclass
from pathlib import Path

from ...arrays import Point
from ...case.builtin import ALIASES, BUILTINS
from ...case.read import read_case
from ...geometry import View
from ...network.limits import Limits
from ...network.model import build_network
from ...network.outage import with_outages
from ...progress import Progress, silent
from ...section.request import Request, check_buses
from ...section.transfers import AnyAxis, directions_of
from .keys import blaming

KINDS = {"call": "Call it", "steer": "Steer", "restore": "Restore", "ride": "Ride through"}
LEVELS = {1: "Easy", 2: "Medium", 3: "Hard"}
AIDS = {"full": "Full picture", "certified": "Certified region only", "meters": "Meters only"}
WAITS = ("certified", "feasible", "violated", "unsolved", "edge", "curve", "blocked", "clear", "detour")
SECONDS = (10, 600)  # the shortest and the longest clock
LARGEST_SEED = 999_999


@dataclass(frozen=True)
class GridSettings:
    """The cross-section on which a drill or a lesson's step is played."""

    case: str  # a built-in's name, or a path from `folder`
    folder: Path
    axes: tuple[AnyAxis, AnyAxis]
    limits: Limits
    base: str = "auto"
    outages: tuple[str, ...] = ()
    uncertainty: float = 0.0
    view: View | None = None
    model: str = "paper"
    balance: str = "slack"

    def request(self, progress: Progress = silent) -> Request:
        builtin = BUILTINS.get(ALIASES.get(self.case, self.case))
        with blaming("grid.case"):
            case = read_case(builtin.path if builtin else self.folder / self.case, progress)
            network = build_network(case)
        with blaming("grid.axes"):
            directions_of(self.axes, network)
        with blaming("grid.outages"):
            with_outages(case, self.outages)
        request = Request(
            case,
            self.axes,
            self.limits,
            base=self.base,
            uncertainty=self.uncertainty,
            outages=self.outages,
            model=self.model,
            balance=self.balance,
        )
        with blaming("grid.balance"):
            check_buses(request)
        return request


@dataclass(frozen=True)
class Drill:
    """What it leaves open, the seed and the engine decide."""

    name: str  # the file's, without its suffix
    source: str  # the file's text, which each attempt keeps
    title: str
    brief: str
    grid: GridSettings
    kind: str
    level: int
    aids: str
    hints: tuple[str, ...]
    seconds: float
    ramp: float | None  # the most that an axis moves in a second
    start: Point | None
    target: Point | None
    trips: tuple[str, ...]
    drift: int  # the axis that drifts
    questions: int


@dataclass(frozen=True)
class LessonStep:
    text: str
    task: str
    after: str  # shown once the task is done
    wait: str
    limit: str  # the first words of the label of the limit that it waits for
    ghost: bool  # the marker must also lie in the restriction of the intact grid with exact loads
    pv_curve: bool
    hide: frozenset[str]
    grid: GridSettings

    @property
    def has_line(self) -> bool:
        """Whether it is about a move from a point that the engine chooses."""
        return self.wait in ("blocked", "clear", "detour")


@dataclass(frozen=True)
class Lesson:
    name: str
    source: str
    title: str
    brief: str
    grid: GridSettings
    steps: tuple[LessonStep, ...]
    kind = "lesson"
