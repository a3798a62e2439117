"""The scoring rule, in numbers and in the words that the learner is shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Point
from ...network.limits import Limit
from ..content.model import SECURE_MINUTES, WITH_TRIP
from ..simulation.grids import Taken
from ..simulation.moment import Moment
from ..simulation.run import HOLD_SECONDS, Run
from ..simulation.scenario import Scenario
from .call import Answer, Question

HINT_COST = 5
FAILED_MOST = 40
CALL_PASS = 75
RIDE_ALLOWANCE = 2  # seconds outside
RIDE_COST = 10  # points for each of them
MOST_WASTE = 2  # times the reference's cost: orders that settle at more do not pass
CLICK = 0.01  # of the view: a slip of the mouse, which must not fail a run


class Clause(NamedTuple):
    """One line of the scoring rule."""

    name: str
    points: int
    how: str


_ECONOMY = "Move no more than the reference solution. Twice as much earns half."
_COST = "Cost no more than the reference solution. Twice as much earns half."
_SPEED = "Finish as early as the reference. It falls to 0 as the clock runs out."
RULES = {
    "call": (
        Clause("Safe or not", 60, "An equal share for each right call."),
        Clause("First limit", 40, "An equal share for each right limit."),
    ),
    "steer": (
        Clause("Safety", 50, "Break no limit on the way."),
        Clause("Economy", 30, _ECONOMY),
        Clause("Speed", 20, _SPEED),
    ),
    "restore": (
        Clause("Restored", 30, "Be back inside in time."),
        Clause("No new limit", 15, "Break no other limit on the way."),
        Clause("Economy", 35, _COST),
        Clause("Speed", 20, _SPEED),
    ),
    "secure": (
        Clause("Secured", 30, "Be able to survive each next outage in time."),
        Clause("No new limit", 15, "Break no limit on the way."),
        Clause("Economy", 35, _COST),
        Clause("Speed", 20, _SPEED),
    ),
    "ride": (
        Clause("Safety", 70, f"Less {RIDE_COST} for each second outside."),
        Clause("Economy", 30, f"{_ECONOMY} Only if you pass."),
    ),
}
_THRIFT = f"for at most twice the least cost. Then hold still for {HOLD_SECONDS} s."
GOALS = {
    "call": f"Earn {CALL_PASS} points from your calls.",
    "steer": "Reach the target in time without ever breaking a limit.",
    "restore": f"Get back inside every limit in time, {_THRIFT}",
    "secure": f"Within {SECURE_MINUTES} minutes, get to where each next outage is survived, {_THRIFT}",
    "ride": f"Last to the end with at most {RIDE_ALLOWANCE} s outside the limits.",
}


class ScorePart(NamedTuple):
    name: str
    earned: float
    possible: int


@dataclass(frozen=True)
class Score:
    passed: bool
    parts: tuple[ScorePart, ...]
    hints: int
    ceiling: int = 100

    @property
    def total(self) -> int:
        earned = min(self.ceiling, round(sum(part.earned for part in self.parts)))
        return max(0, earned - HINT_COST * self.hints)


def penalties(kind: str, exam: bool = False) -> str:
    failed = "" if kind == "call" else f"A failed run earns at most {FAILED_MOST}. "
    return failed.rstrip() if exam else f"{failed}A hint costs {HINT_COST}."


def score_calls(questions: Sequence[Question], answers: Sequence[Answer], hints: int = 0) -> Score:
    pairs = [(asked.answer, given) for asked, given in zip(questions, answers, strict=False)]
    right = sum(a.safe == b.safe for a, b in pairs), sum(a.limit == b.limit for a, b in pairs)
    parts = _parts("call", [count / len(questions) for count in right])
    return Score(round(sum(part.earned for part in parts)) >= CALL_PASS, parts, hints)


def score_run(run: Run, reference: Run, hints: int = 0) -> Score:
    kind, now = run.scenario.drill.kind, run.now
    economy = _ratio(reference.now.cost, now.cost)
    speed = _ratio(_ticks_left(run), _ticks_left(reference))
    if kind == "steer":
        done, safe = run.ending == "arrived", not is_lost(kind, now)
        passed, shares = done and safe, [safe, economy, speed]
    elif kind in WITH_TRIP:
        done = run.ending == "restored"
        passed = done and not is_wasteful(now.point, now.taken, reference)
        shares = [1, not new_limits(run), economy, speed]
    else:
        done = run.ending == "time"
        passed = done and not is_lost(kind, now)
        shares = [max(0, 1 - RIDE_COST * now.seconds_outside / RULES[kind][0].points), economy * passed]
    return Score(
        passed, _parts(kind, [share * done for share in shares]), hints, 100 if passed else FAILED_MOST
    )


def is_lost(kind: str, now: Moment) -> bool:
    """Whether a run has been outside for too long to pass."""
    return kind not in WITH_TRIP and now.seconds_outside > (RIDE_ALLOWANCE if kind == "ride" else 0)


def settled_cost(scenario: Scenario, point: Point, taken: Taken, slack: float = 0.0) -> float:
    """Of what is in force. What was tried and given back costs only points."""
    moves = np.abs(np.subtract(point, scenario.task.start)) - slack * scenario.task.view.extent
    return scenario.cost_of(taken) + float(np.maximum(moves, 0) @ scenario.prices)


def is_wasteful(point: Point, taken: Taken, reference: Run) -> bool:
    """Shedding everything restores almost any grid, and shows no skill."""
    scenario, best = reference.scenario, reference.now
    most = MOST_WASTE * settled_cost(scenario, best.point, best.taken)
    return scenario.is_priced and settled_cost(scenario, point, taken, CLICK) > most


def new_limits(run: Run) -> set[Limit]:
    """Those that broke during the run and were whole at its start."""
    return {limit for moment in run.moments for limit in moment.broken} - set(run.moments[0].broken)


def ticks_taken(run: Run) -> int:
    return run.now.tick - (run.now.ticks_held if run.ending == "restored" else 0)


def _ticks_left(run: Run) -> int:
    return run.scenario.ticks - ticks_taken(run)


def _ratio(part: float, whole: float) -> float:
    return 1.0 if part >= whole else part / whole


def _parts(kind: str, shares: Sequence[float]) -> tuple[ScorePart, ...]:
    pairs = zip(RULES[kind], shares, strict=True)
    return tuple(ScorePart(clause.name, clause.points * share, clause.points) for clause, share in pairs)
