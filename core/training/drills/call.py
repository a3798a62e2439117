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
from ..simulation.monitor import NOSE, Exit
from ..simulation.scenario import SimulatedGrid, Task

SCOUTED = 0.5  # of the way to the point
SCOUTED_WITH_HINT = 0.75
GAPS = {1: (0.3, 0.45), 2: (0.2, 0.35), 3: (0.15, 0.3)}  # from the edge by level, as shares of its distance
SHORTEST, ROOMY = 0.05, 0.13  # a line's length and the distance between points, as shares of the view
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


def choices(grid: SimulatedGrid) -> tuple[Limit, ...]:
    return tuple(map(grid.monitor.limit, grid.monitor.panel))


def question(grid: SimulatedGrid, start: Point, point: Point, progress: Progress = silent) -> Question:
    (headroom,) = grid.monitor.headroom(np.array([point]), progress)
    beyond = as_point(start + 2 * np.subtract(point, start))
    leaves = grid.monitor.first_exit(start, beyond, progress) or Exit(1.0, beyond, NOSE)
    return Question(point, bool((headroom >= -TOLERANCE).all()), leaves, grid.monitor.meters(headroom))


def task(drill: Drill, grid: SimulatedGrid, random: Random, progress: Progress) -> Task:
    """Half of the points are safe, and as many different limits go first as the grid allows."""
    area, base = grid.area, grid.section.base
    # From a base point on the very edge, half of all lines would end at once.
    start = base if area.contains(np.array(base)) else as_point(area.scatter(random, 50)[0])
    wanted = sorted((at % 2 == 0 for at in range(drill.questions)), key=lambda _: random.random())
    points: list[Point] = []
    used: Counter[Limit] = Counter()
    for safe in wanted:
        for attempt in range(TRIES_PER_QUESTION * 3):
            found = _propose(grid, start, safe, GAPS[drill.level], random, progress)
            fussy = attempt < TRIES_PER_QUESTION
            if found and attempt < 2 * TRIES_PER_QUESTION and _rank(grid, start, found) >= drill.level:
                continue
            if found and not (fussy and _repeats(grid, found, [start, *points], used, attempt)):
                points.append(found.point)
                used[found.exit.limit] += 1
                break
        else:
            raise GridleewayError(
                "'grid': Too few lines in the view meet one limit clearly first: zoom out, or try other axes."
            )
    return Task(area.view, start, points=tuple(points))


def _rank(grid: SimulatedGrid, start: Point, found: Question) -> int:
    """How many meters look worse to the scout than the one that goes first. An easy call has none."""
    ends = np.array([start, start + SCOUTED * np.subtract(found.point, start)])
    before, after = grid.monitor.headroom(ends)[:, grid.monitor.panel]
    left = after / np.maximum(before, TOLERANCE)
    return int((left < left[choices(grid).index(found.exit.limit)]).sum())


def _repeats(
    grid: SimulatedGrid, found: Question, points: list[Point], used: Counter[Limit], attempt: int
) -> bool:
    crowded = any(grid.area.distance(found.point, other) < ROOMY for other in points)
    return crowded or used[found.exit.limit] > attempt // 8


def _propose(
    grid: SimulatedGrid,
    start: Point,
    safe: bool,
    gaps: tuple[float, float],
    random: Random,
    progress: Progress,
) -> Question | None:
    area, angle = grid.area, 2 * math.pi * random.random()
    gap = gaps[0] + (gaps[1] - gaps[0]) * random.random()
    line = area.real(
        area.unit(start) + np.linspace(0, 1.5, 200)[:, None] * [math.cos(angle), math.sin(angle)]
    )
    way = line[int((area.outside_by(line) > 0).argmax())] - start
    point = as_point(area.rounded(start + way * (1 - gap if safe else 1 + gap)))
    if np.abs(area.unit(point) - 0.5).max() > 0.47 or area.distance(start, point) < SHORTEST:
        return None
    found = question(grid, start, point, progress)
    if found.safe != safe or found.exit.limit not in choices(grid) or not found.meters:
        return None
    (past,) = grid.monitor.headroom(np.array([start + 1.06 * np.subtract(found.exit.point, start)]), progress)
    return found if (past[grid.monitor.panel] < -TOLERANCE).sum() == 1 else None  # a near tie is unfair
