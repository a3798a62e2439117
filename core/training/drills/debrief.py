"""What happened in an attempt: which limit broke, when and why, and how the reference did."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

import numpy as np

from ...arrays import Floats, Point
from ...network.limits import Limit
from ...progress import Progress, silent
from ...section.probe import relaxed_in_words
from .. import words
from ..simulation.run import Moment, Run
from ..simulation.scenario import TICKS_PER_SECOND, Scenario
from .call import Answer, Question
from .deal import reference_run
from .score import HINT_COST, Score, score_calls, score_run, ticks_taken

MOST_EVENTS = 12
LOOK_BACK = 2 * TICKS_PER_SECOND  # for the move that caused a breach

Table = tuple[tuple[str, str, str], ...]


@dataclass(frozen=True)
class Event:
    at: int  # the tick at which a limit broke, or the index of a call
    point: Point
    limit: Limit
    heading: str
    text: str
    good: bool = False


@dataclass(frozen=True, eq=False)
class Debrief:
    scenario: Scenario
    score: Score
    summary: str
    events: tuple[Event, ...]
    comparison: Table  # what, the learner's and the reference's
    moments: tuple[Moment, ...] = ()
    reference: tuple[Moment, ...] = ()
    questions: tuple[Question, ...] = ()

    @property
    def headline(self) -> str:
        return f"{'✓ Passed' if self.score.passed else '✕ Not passed'}: {self.score.total} of 100"

    @property
    def tables(self) -> tuple[Table, ...]:
        """The points earned, and the comparison with the reference. Each begins with its headings."""
        score = self.score
        points = [(part.name, f"{part.earned:.0f}", str(part.possible)) for part in score.parts]
        if (over := round(sum(part.earned for part in score.parts)) - score.ceiling) > 0:
            points.append((f"Not passed: at most {score.ceiling}", f"−{over}", ""))
        if score.hints:
            points.append((f"Hints: {score.hints}", f"−{HINT_COST * score.hints}", ""))
        return (("Points", "Earned", "Possible"), *points), (
            ("Compared", "You", "Reference"),
            *self.comparison,
        )


def margin_trace(moments: Sequence[Moment]) -> Floats:
    """(ticks, 2): the time and the least margin. A collapse is drawn at the bottom of the scale."""
    trace = np.array([(moment.seconds, moment.margin) for moment in moments])
    trace[:, 1] = np.nan_to_num(trace[:, 1], nan=min(-0.3, np.nanmin(trace[:, 1], initial=0)))
    return trace


def debrief_run(run: Run, hints: int = 0, progress: Progress = silent) -> Debrief:
    scenario, best = run.scenario, reference_run(run.scenario, progress)
    score = score_run(run, best, hints)
    rows = {
        "Time taken": lambda r: f"{ticks_taken(r) / TICKS_PER_SECOND:.1f} s",
        "Time outside": lambda r: f"{r.now.seconds_outside:.1f} s",
        f"Moved ({scenario.unit})": lambda r: words.amount(r.now.moved),
    }
    if scenario.drill.kind == "ride":  # its length is the clock's
        del rows["Time taken"]
    return Debrief(
        scenario,
        score,
        _with_relaxed(scenario, _summary(run, score.passed)),
        tuple(_breaches(run)),
        tuple((name, of(run), of(best)) for name, of in rows.items()),
        tuple(run.moments),
        tuple(best.moments),
    )


def debrief_calls(
    scenario: Scenario, questions: Sequence[Question], answers: Sequence[Answer], hints: int = 0
) -> Debrief:
    score, count = score_calls(questions, answers, hints), len(questions)
    right = [round(count * part.earned / part.possible) for part in score.parts]
    summary = f"You called {right[0]} of {count} points right, and named {right[1]} of {count} first limits."
    return Debrief(
        scenario,
        score,
        _with_relaxed(scenario, summary),
        tuple(call_event(at, *pair) for at, pair in enumerate(zip(questions, answers, strict=False))),
        tuple(
            (f"{part.name}, right", str(n), str(count)) for part, n in zip(score.parts, right, strict=True)
        ),
        questions=tuple(questions),
    )


def call_event(at: int, asked: Question, given: Answer) -> Event:
    limit, truth = asked.exit.limit, "safe" if asked.safe else "unsafe"
    share = round(200 * asked.exit.share)  # its line runs twice as far as the point
    where = f"would go first, {share - 100}% further on" if asked.safe else f"went first, {share}% of the way"
    slips = [f"called it {'safe' if given.safe else 'unsafe'}"] if given.safe != asked.safe else []
    slips += [f"named {given.limit}"] if given.limit != limit.label else []
    yours = f"You {' and '.join(slips)}." if slips else ""
    heading = f"{('✓ Right', '✕ Half right', '✕ Wrong')[len(slips)]}: point {at + 1} is {truth}"
    why = "" if asked.safe else words.physics(limit)
    text = " ".join(filter(None, (f"{limit.label} {where}.", why, yours)))
    return Event(at, asked.point, limit, heading, text, not slips)


def _with_relaxed(scenario: Scenario, summary: str) -> str:
    return f"{summary} {relaxed_in_words(scenario.grid.section.relaxed)}".rstrip()


def _summary(run: Run, passed: bool) -> str:
    outside = f"{max(run.now.seconds_outside, 0.1):.1f} s"
    if run.ending == "collapsed":
        return f"The voltage collapsed after {run.now.seconds:.1f} s."
    if run.ending == "arrived":
        return (
            f"You reached the target{' safely' if passed else f', but spent {outside} outside the limits'}."
        )
    if run.ending == "restored":
        return f"You brought the grid back inside its limits in {ticks_taken(run) / TICKS_PER_SECOND:.1f} s."
    if run.scenario.drill.kind == "ride":
        clean = "You rode it through without breaking a limit."
        return f"You were outside the limits for {outside}." if run.now.ticks_outside else clean
    goal = "you reached the target" if run.scenario.task.target else "the grid was restored"
    return f"Time ran out before {goal}."


def _breaches(run: Run) -> Iterator[Event]:
    monitor, spells = run.scenario.grid.monitor, []
    for side in {side for moment in run.moments for side in moment.broken}:
        for broken, group in groupby(run.moments, lambda moment: side in moment.broken):  # noqa: B023
            if broken:
                spells.append((side, list(group)))
    spells.sort(key=lambda s: (s[1][0].tick, monitor.reading(s[0], s[1][0].broken[s[0]]).margin))
    for side, spell in islice(spells, MOST_EVENTS):
        first, limit = spell[0], monitor.limit(side)
        lasted = max(sum(moment.tick > 0 for moment in spell) / TICKS_PER_SECOND, 0.1)
        worst = monitor.reading(side, min(moment.broken[side] for moment in spell))
        heading = f"{first.seconds:.1f} s: {limit.label}, for {lasted:.1f} s"
        text = f"{_why(run, first, side)} At worst: {str(worst).partition(': ')[2].rstrip('.')}."
        yield Event(first.tick, first.point, limit, heading, text)
    if run.ending == "collapsed":
        now, end = run.now, monitor.collapse(run.now.point)
        cause = f"{end.label}. " if end.side else ""
        yield Event(
            now.tick, now.point, end, f"{now.seconds:.1f} s: voltage collapse", cause + words.physics(end)
        )


def _why(run: Run, moment: Moment, side: int) -> str:
    """From the sensitivity of the limit's room to each axis, at the point where it broke."""
    scenario = run.scenario
    monitor, axes = scenario.grid.monitor, scenario.drill.grid.axes
    steps = 1e-4 * scenario.task.view.extent
    headroom = monitor.headroom(moment.point + np.r_[np.zeros((1, 2)), np.diag(steps)])[:, side]
    slopes = np.nan_to_num((headroom[1:] - headroom[0]) / steps)
    if moment.tick == 0:
        cause = f"{words.outage(scenario.task.trip)} tripped."
    else:
        change = np.subtract(moment.point, run.moments[max(0, moment.tick - LOOK_BACK)].point)
        k = int((slopes * change).argmin())
        who = "You" if k in scenario.controls else "The drift"
        cause = f"{who} {'raised' if change[k] > 0 else 'lowered'} {words.quantity(axes[k])}."
    best = max(scenario.controls, key=lambda k: abs(slopes[k]))
    remedy = f"To relieve it, {words.move(axes, best, bool(slopes[best] > 0))}."
    return f"{cause} {words.physics(monitor.limit(side))} {remedy}"
