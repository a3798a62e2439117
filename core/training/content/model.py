"""What a lesson or a drill file says. docs/training.md lists the keys."""

from dataclasses import dataclass, replace

from ...arrays import Point
from ...network.actions import Action
from .grid import GridSettings

KINDS = {
    "call": "Call it",
    "steer": "Steer",
    "restore": "Restore",
    "ride": "Ride through",
    "secure": "Secure",
}
WITH_TRIP = ("restore", "secure")
LEVELS = {1: "Easy", 2: "Medium", 3: "Hard"}
AIDS = {"full": "Full picture", "certified": "Proved region only", "meters": "Meters only"}
WAITS = (
    "certified", "feasible", "violated", "unsolved", "edge", "curve", "blocked", "clear", "detour",
    "saturated", "secure", "insecure",
)  # fmt: skip
SECONDS = (10, 600)  # the shortest and the longest clock
SECURE_MINUTES = 30  # that pass on the grid while a Secure drill's clock runs
MOST_OFFERS = 6
MOST_CONTINGENCIES = 40  # each is solved at every tick
LARGEST_SEED = 999_999
EXAM_RULES = (
    "The aids are fixed, there are no hints, and no order can be given while paused. "
    "Every start counts, and deals fresh questions."
)
OBJECTIVES = {  # of a drill that states none
    "call": ("Judge from the meters whether a change is safe", "Name the limit that would go first"),
    "steer": ("Reach a new schedule without breaking a limit on the way",),
    "restore": ("Relieve every violation after a trip", "Order no more than is needed"),
    "ride": ("Anticipate a drift, and stay within limits",),
    "secure": (
        f"Regain N−1 security within {SECURE_MINUTES} minutes of a trip",
        "Order no more than is needed",
    ),
}


@dataclass(frozen=True)
class Offer:
    """An action that the learner may take, and take back."""

    action: Action
    cost: float  # each time, on the scale on which a MW of redispatch costs 1
    label: str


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
    ramp: float | None  # the most that an axis moves in a second of the clock
    start: Point | None
    target: Point | None
    trips: tuple[str, ...]
    drift: int  # the axis that drifts
    questions: int
    objectives: tuple[str, ...]
    exam: bool
    offers: tuple[Offer, ...]
    contingencies: tuple[str, ...]  # the next outages of a Secure drill
    within_plant: bool  # or else the controls range over the whole view

    @property
    def has_trip(self) -> bool:
        return self.kind in WITH_TRIP

    @property
    def choice_of_aids(self) -> tuple[str, ...]:
        """What is certified after a trip need not survive the next outage, so Secure does not show it."""
        if self.exam:
            return (self.aids,)
        return tuple(aids for aids in AIDS if (self.kind, aids) != ("secure", "certified"))

    def aids_for(self, chosen: str | None) -> str:
        return chosen if chosen and chosen in self.choice_of_aids else self.aids

    def with_case(self, text: str) -> "Drill":
        """With the text that `GridSettings.case_beside` gave, in place of that file."""
        return replace(self, grid=replace(self.grid, case_text=text)) if text else self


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
    contingencies: tuple[str, ...] = ()  # whose secure region is shown
    outage: str = ""  # the one of them that an insecure point must not survive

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
    objectives: tuple[str, ...] = ()
    kind = "lesson"
