"""Call it: say whether a point is safe, and which limit goes first on the line to it.

The learner may scout the first part of that line and watch the meters, so it is a matter of judgement
and not of luck.
"""

import math
from collections import Counter
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import numpy as np

from ...arrays import Point
from ...errors import GridleewayError
from ...network.limits import TOLERANCE, Limit, Reading
from ...progress import Progress, silent
from ..content.model import Drill
from ..simulation.area import as_point
from ..simulation.grids import SimulatedGrid
from ..simulation.monitor import NOSE, Exit
from ..simulation.scenario import Scenario, Task

SCOUTED = 0.5  # of the way to the point
SCOUTED_WITH_HINT = 0.75
GAPS = {1: (0.3, 0.45), 2: (0.2, 0.35), 3: (0.15, 0.3)}  # from the edge by level, as shares of its distance
SHORTEST, ROOMY = 0.05, 0.13  # a line's length and the distance between points, as shares of the view
PAST_EDGE = 1.06  # times its distance: no second limit may have gone by here
TRIES_PER_QUESTION = 40


class Answer(NamedTuple):
    safe: bool
    limit: str  # its label


@dataclass(frozen=True)
class Question:
    """A point with the power flow's own answer."""

    point: Point
    safe: bool
    exit: Exit  # of the line from the start through the point
    meters: tuple[Reading, ...]

    @property
    def answer(self) -> Answer:
        return Answer(self.safe, self.exit.limit.label)


class _Proposal(NamedTuple):
    """From the traced edge and four power flows. Only the few that are kept are followed all the way."""

    point: Point
    limit: Limit
    rank: int  # how many meters look worse to the scout than this one. An easy call has none


def choices(grid: SimulatedGrid) -> tuple[Limit, ...]:
    return tuple(map(grid.monitor.limit, grid.monitor.panel))


def question(grid: SimulatedGrid, start: Point, point: Point, progress: Progress = silent) -> Question:
    (headroom,) = grid.monitor.headroom(np.array([point]), progress)
    beyond = as_point(start + 2 * np.subtract(point, start))
    leaves = grid.monitor.first_exit(start, beyond, progress) or Exit(1.0, beyond, NOSE)
    return Question(point, bool((headroom >= -TOLERANCE).all()), leaves, grid.monitor.meters(headroom))


def questions(scenario: Scenario, progress: Progress = silent) -> list[Question]:
    return [question(scenario.grid, scenario.task.start, point, progress) for point in scenario.task.points]


def task(
    drill: Drill, grid: SimulatedGrid, random: Random, progress: Progress
) -> tuple[Task, tuple[Question, ...]]:
    """Half of the points are safe, and as many different limits go first as the grid allows."""
    area, base = grid.area, grid.section.base
    # From a base point on the very edge, half of all lines would end at once.
    start = base if area.contains(np.array(base)) else as_point(area.scatter(random, 50)[0])
    wanted = sorted((at % 2 == 0 for at in range(drill.questions)), key=lambda _: random.random())
    kept: list[Question] = []
    used: Counter[Limit] = Counter()
    for safe in wanted:
        for attempt in range(TRIES_PER_QUESTION * 3):
            if (found := _propose(grid, start, safe, GAPS[drill.level], random, progress)) is None:
                continue
            if attempt < 2 * TRIES_PER_QUESTION and found.rank >= drill.level:
                continue
            if attempt < TRIES_PER_QUESTION and _repeats(
                grid, found, [start, *(q.point for q in kept)], used, attempt
            ):
                continue
            if (asked := question(grid, start, found.point, progress)).answer == Answer(
                safe, found.limit.label
            ):
                kept.append(asked)
                used[found.limit] += 1
                break
        else:
            raise GridleewayError(
                "'grid': Too few lines in the view meet one limit clearly first: zoom out, or try other axes."
            )
    return Task(area.view, start, points=tuple(asked.point for asked in kept)), tuple(kept)


def _repeats(
    grid: SimulatedGrid, found: _Proposal, points: list[Point], used: Counter[Limit], attempt: int
) -> bool:
    crowded = any(grid.area.distance(found.point, other) < ROOMY for other in points)
    return crowded or used[found.limit] > attempt // 8


def _propose(
    grid: SimulatedGrid,
    start: Point,
    safe: bool,
    gaps: tuple[float, float],
    random: Random,
    progress: Progress,
) -> _Proposal | None:
    area, angle = grid.area, 2 * math.pi * random.random()
    gap = gaps[0] + (gaps[1] - gaps[0]) * random.random()
    way = area.first_edge(start, angle) - start
    point = as_point(area.rounded(start + way * (1 - gap if safe else 1 + gap)))
    if np.abs(area.unit(point) - 0.5).max() > 0.47 or area.distance(start, point) < SHORTEST:
        return None
    scouted, past = start + SCOUTED * np.subtract(point, start), start + PAST_EDGE * way
    headroom = grid.monitor.headroom(np.array([start, scouted, past, point]), progress)
    before, after, beyond, _ = headroom[:, grid.monitor.panel]
    broken = np.flatnonzero(beyond < -TOLERANCE)
    if len(broken) != 1 or np.isnan(headroom).any():  # a near tie is unfair
        return None
    left = after / np.maximum(before, TOLERANCE)
    return _Proposal(point, choices(grid)[broken[0]], int((left < left[broken[0]]).sum()))
