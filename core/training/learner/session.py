"""One learner at one drill: it takes their actions and keeps the attempt on disk as it goes.

Use a session from one thread. Its snapshots are immutable and may go to any.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Point
from ...errors import GridleewayError
from ...network.limits import Limit, Reading
from ...progress import Progress, silent
from ...section.engine import Engine
from ..content.keys import prefixed
from ..content.model import Drill
from ..drills import call
from ..drills.deal import deal, fresh_seed, rebuild
from ..drills.debrief import Debrief, Event, call_event, debrief_calls, debrief_run
from ..drills.hint import advice
from ..simulation.alarms import Alarm
from ..simulation.area import as_point
from ..simulation.moment import Moment
from ..simulation.run import Run
from ..simulation.scenario import TICKS_PER_SECOND, Scenario
from .attempts import attempts_at, load_attempts, save_attempt
from .record import Attempt

SAVE_TICKS = 2 * TICKS_PER_SECOND
HINT_TICKS = 5 * TICKS_PER_SECOND  # for which its arrow stays
FORECAST_SECONDS = 5
SCOUT_STEP = 0.025  # of the way to the point


@dataclass(frozen=True, eq=False)
class Snapshot:
    scenario: Scenario
    attempt: Attempt
    opening: tuple[Reading, ...]  # the meters at the start, before any trip
    moments: tuple[Moment, ...] = ()
    alarms: tuple[Alarm, ...] = ()
    pending: frozenset[int] = frozenset()  # the offers that will be in force at the next tick
    forecast: float | None = None  # of the drifting axis
    called: tuple[tuple[call.Question, Event], ...] = ()
    choices: tuple[Limit, ...] = ()
    scout: Point | None = None
    scout_limit: Point | None = None  # how far the scout may go
    meters: tuple[Reading, ...] = ()  # at the scout
    hint: str = ""
    aim: Point | None = None  # where the hint points
    debrief: Debrief | None = None
    doubt: str = ""  # how a finished attempt's record differs from its replay
    problem: str = ""

    @property
    def aids(self) -> str:
        return self.attempt.aids or self.scenario.drill.aids


class DrillSession:
    def __init__(
        self, scenario: Scenario, attempt: Attempt, folder: Path, progress: Progress = silent
    ) -> None:
        """An attempt that was begun goes on from where it stopped."""
        self._scenario, self._folder = scenario, folder
        task, monitor = scenario.task, scenario.intact.monitor
        self._questions = call.questions(scenario, progress)
        self._reach = call.SCOUTED
        self._run: Run | None = None
        self._hinted = -1  # the tick of the last hint
        self.snapshot = Snapshot(
            scenario, attempt, monitor.meters(monitor.headroom(np.array([task.start]))[0])
        )
        if self._questions:
            self._show(choices=call.choices(scenario.grid))
            self._show_calls()
        else:
            ticks = None if attempt.finished else round((attempt.seconds or 0) * TICKS_PER_SECOND)
            self._run = Run.played(scenario, attempt.orders, ticks, progress, switchings=attempt.switchings)
            self._show_run(progress)
        self._saved = self.snapshot.attempt  # so that looking at an attempt never rewrites it
        if attempt.finished:
            self._check(attempt)

    @classmethod
    def begin(
        cls,
        drill: Drill,
        learner: str,
        seed: int,
        aids: str,
        folder: Path,
        engine: Engine,
        progress: Progress = silent,
        started: int = 0,
    ) -> "DrillSession":
        """An exam draws its own seed, and is on disk before any of it is seen.

        `started` is how many tries at it this machine knows of, whatever has become of their files.
        """
        number = None
        if drill.exam:
            seen = attempts_at(load_attempts(folder, progress)[0], drill)
            seed = fresh_seed({attempt.seed for attempt in seen})
            own = (
                each.number or 0 for each in seen if (each.learner, each.source) == (learner, drill.source)
            )
            number = 1 + max([started, *own])
        scenario = deal(drill, seed, engine, progress)
        attempt = Attempt.at(
            drill, learner, seed=seed, aids=drill.aids_for(aids), task=scenario.task,
            case=drill.grid.case_beside(), exam=drill.exam, number=number,
        )  # fmt: skip
        session = cls(scenario, attempt, folder, progress)
        if drill.exam:
            progress("Counting the start", 1.0)  # the last moment to call it off
            with prefixed("An exam begins only once its start is counted"):
                save_attempt(session.snapshot.attempt, folder)
        return session

    @classmethod
    def reopen(
        cls, attempt: Attempt, folder: Path, drills: Path, engine: Engine, progress: Progress = silent
    ) -> "DrillSession":
        """Scored afresh from the learner's recorded actions."""
        return cls(rebuild(*attempt.to_replay(drills), engine, progress), attempt, folder, progress)

    def advance(self, order: Point, ticks: int = 1, progress: Progress = silent) -> None:
        if self._run and not self._run.ending:
            before = self._run.now.tick
            self._run.advance(order, ticks, progress)
            if self._run.now.tick > self._hinted + HINT_TICKS:
                self._show(aim=None)
            self._show_run(progress)
            if self._run.ending or before // SAVE_TICKS != self._run.now.tick // SAVE_TICKS:
                self.save()

    def take(self, offer: int, progress: Progress = silent) -> None:
        """Order one of the drill's actions, or take it back."""
        if self._run and not self._run.ending:
            self._run.take(offer)
            self._show_run(progress)
            self.save()

    def scout(self, near: Point) -> None:
        """Read the meters at the nearest point of the line that may be scouted."""
        scenario, asked = self._scenario, self._asked
        if asked is None:
            return
        area, monitor, start = scenario.grid.area, scenario.grid.monitor, scenario.task.start
        along, offset = area.unit(asked.point) - area.unit(start), area.unit(near) - area.unit(start)
        share = np.clip(offset @ along / (along @ along), 0, self._reach)
        point, limit = (as_point(start + s * np.subtract(asked.point, start)) for s in (share, self._reach))
        (headroom,) = monitor.headroom(np.array([point]))
        sides = () if np.isnan(headroom[-1]) else monitor.panel
        meters = tuple(monitor.reading(side, headroom[side]) for side in sides)
        self._show(scout=point, scout_limit=limit, meters=meters)

    def step_scout(self, heading: Point) -> None:
        """A step along the line, whichever way is nearer to an arrow key's heading."""
        if self._asked and self.snapshot.scout:
            line = np.subtract(self._asked.point, self._scenario.task.start)
            self.scout(as_point(self.snapshot.scout + SCOUT_STEP * np.sign(line @ heading) * line))

    def answer(self, answer: call.Answer) -> None:
        if self._asked:
            self._note(answers=(*self.snapshot.attempt.answers, answer))
            self._reach = call.SCOUTED
            self._show(hint="")
            self._show_calls()
            self.save()

    def hint(self, progress: Progress = silent) -> None:
        """The instructor's next hint, if one is left, and the engine's own."""
        if self.snapshot.debrief or self._scenario.drill.exam or self._reach == call.SCOUTED_WITH_HINT:
            return
        taken, aim = self.snapshot.attempt.hints, None
        if self._run:
            words, aim = advice(self._run, progress)
            self._hinted = self._run.now.tick
        else:
            self._reach, words = call.SCOUTED_WITH_HINT, "You may now scout three quarters of the way."
            self.scout(self._questions[len(self.snapshot.called)].point)
        self._show(hint=" ".join([*self._scenario.drill.hints[taken : taken + 1], words]), aim=aim)
        self._note(hints=taken + 1)
        self.save()

    def save(self) -> bool:
        """Whether it is on disk. A folder that cannot be written is reported, and does not stop the drill."""
        if self._run:
            self._note(orders=tuple(self._run.orders), switchings=tuple(self._run.switchings))
        attempt = self.snapshot.attempt
        if attempt != self._saved:
            try:
                save_attempt(attempt, self._folder)
                self._saved = attempt
            except GridleewayError as error:
                self._show(problem=f"This attempt is not being kept. {error}")
        return attempt == self._saved

    @property
    def _asked(self) -> call.Question | None:
        return next(iter(self._questions[len(self.snapshot.attempt.answers) :]), None)

    def _check(self, recorded: Attempt) -> None:
        """A finished attempt's record against its replay."""
        drill, replayed = self._scenario.drill, self.snapshot.attempt
        kept_to_exam = not (recorded.hints or recorded.is_of_old_rule) and recorded.aids == drill.aids
        if (recorded.result, recorded.score) != (replayed.result, replayed.score):
            self._show(
                doubt=f"It was recorded as {recorded.result} with {recorded.score} points, and replays as "
                f"{replayed.result} with {replayed.score}: its file or its case has changed."
            )
        elif (recorded.title, recorded.exam) != (drill.title, drill.exam) or (
            drill.exam and not kept_to_exam
        ):
            self._show(doubt="Its title or its exam conditions are not its drill's: its file has changed.")

    def _show_run(self, progress: Progress) -> None:
        run, scenario = self._run, self._scenario
        assert run is not None
        now = run.now
        forecast = float(scenario.drift_at(now.seconds + FORECAST_SECONDS)) if scenario.task.drift else None
        self._show(
            moments=tuple(run.moments), forecast=forecast, alarms=tuple(run.alarms), pending=run.pending
        )
        self._note(seconds=now.seconds, seconds_outside=now.seconds_outside, moved=round(now.moved, 3))
        if run.ending:
            debrief = debrief_run(run, self.snapshot.attempt.hints, progress)
            self._note(first_broken=debrief.events[0].limit.label if debrief.events else "")
            self._finish(debrief)

    def _show_calls(self) -> None:
        attempt = self.snapshot.attempt
        pairs = enumerate(zip(self._questions, attempt.answers, strict=False))
        self._show(called=tuple((asked, call_event(at, asked, given)) for at, (asked, given) in pairs))
        if self._asked:
            self.scout(self._asked.point)
        else:
            self._finish(debrief_calls(self._scenario, self._questions, attempt.answers, attempt.hints))

    def _finish(self, debrief: Debrief) -> None:
        self._show(debrief=debrief)
        self._note(result="passed" if debrief.score.passed else "failed", score=debrief.score.total)

    def _show(self, **fields: Any) -> None:
        self.snapshot = replace(self.snapshot, **fields)

    def _note(self, **fields: Any) -> None:
        self._show(attempt=replace(self.snapshot.attempt, **fields))
