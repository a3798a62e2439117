"""What happened in an attempt: which limit broke, when and why, and how the reference did."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

import numpy as np

from ...arrays import Floats, Point
from ...network.contingency import label_of
from ...network.limits import Limit
from ...progress import Progress, silent
from ...wording import buses_in_words, counted
from .. import words
from ..simulation.alarms import Alarm
from ..simulation.grids import NONE
from ..simulation.moment import Moment
from ..simulation.monitor import NOSE
from ..simulation.run import Run
from ..simulation.scenario import TICKS_PER_SECOND, Scenario
from .call import Answer, Question
from .deal import reference_run
from .hint import switching_in_words
from .score import HINT_COST, Score, is_wasteful, score_calls, score_run, settled_cost, ticks_taken

ROUNDING = 0.05  # of a cost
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
    alarms: tuple[Alarm, ...] = ()

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.scenario.drill.objectives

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
    """(ticks, 2): the time and the least margin, now or after a next outage. A collapse is at the bottom."""
    trace = np.array([(m.seconds, min([m.margin, *(t.margin for t in m.threats)])) for m in moments])
    trace[:, 1] = np.nan_to_num(trace[:, 1], nan=min(-0.3, np.nanmin(trace[:, 1], initial=0)))
    return trace


def debrief_run(run: Run, hints: int = 0, progress: Progress = silent) -> Debrief:
    scenario, best = run.scenario, reference_run(run.scenario, progress)
    score = score_run(run, best, hints)
    rows = {
        "Time taken": lambda r: scenario.duration(ticks_taken(r)),
        "Time outside": lambda r: scenario.duration(r.now.ticks_outside),
        f"Moved ({scenario.unit})": lambda r: words.amount(r.now.moved),
    }
    if scenario.drill.offers:
        rows["Actions in force"] = lambda r: str(len(r.now.taken))
    if scenario.is_priced:
        rows["Cost"] = lambda r: words.amount(r.now.cost)
    if scenario.drill.kind == "ride":  # its length is the clock's
        del rows["Time taken"]
    return Debrief(
        scenario,
        score,
        _lines(_summary(run, score.passed), *_orders_compared(run, best, score), scenario.provisos),
        (*_breaches(run), *_threats(run)),
        tuple((name, of(run), of(best)) for name, of in rows.items()),
        tuple(run.moments),
        tuple(best.moments),
        alarms=tuple(run.alarms),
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
        _lines(summary, scenario.provisos),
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
    text = _joined(f"{limit.label} {where}.", why, yours)
    return Event(at, asked.point, limit, heading, text, not slips)


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _lines(*parts: str) -> str:
    return "\n".join(filter(None, parts))


def _summary(run: Run, passed: bool) -> str:
    scenario, kind = run.scenario, run.scenario.drill.kind
    outside = scenario.duration(run.now.ticks_outside)
    if run.ending == "collapsed":
        return _joined(f"The voltage collapsed after {scenario.duration(run.now.tick)}.", _early_warning(run))
    if run.ending == "arrived":
        return (
            f"You reached the target{' safely' if passed else f', but spent {outside} outside the limits'}."
        )
    if run.ending == "restored":
        done = "made the grid secure" if kind == "secure" else "brought the grid back inside its limits"
        return f"You {done} in {scenario.duration(ticks_taken(run))}."
    if kind == "ride":
        clean = "You rode it through without breaking a limit."
        return f"You were outside the limits for {outside}." if run.now.ticks_outside else clean
    goal = {"steer": "you reached the target", "restore": "the grid was restored"}
    return f"Time ran out before {goal.get(kind, 'the grid was secure')}."


def _early_warning(run: Run) -> str:
    """The generators that were out of VArs at a collapse, in the order in which they ran out."""
    spent = [limit for moment in run.moments[-2:-1] for limit in moment.saturated if limit.side == "upper"]
    since = {limit: next(m.tick for m in run.moments if limit in m.saturated) for limit in spent}
    if not since:
        return ""
    buses = buses_in_words([limit.element for limit in sorted(since, key=since.__getitem__)])
    return f"From {run.scenario.time(min(since.values()))} on, generators had run out of VArs, at {buses}."


def _orders_compared(run: Run, best: Run, score: Score) -> Iterator[str]:
    """A line on the learner's orders, and one on the reference's."""
    scenario, now = run.scenario, run.now
    if not scenario.is_priced:
        return
    yours, least = (words.amount(settled_cost(scenario, m.point, m.taken)) for m in (now, best.now))
    if run.ending != "collapsed" and (orders := _orders(run)):
        late = "The clock ran out on your last order, so it was followed to its end." * run.cut_short
        yield _joined(late, f"Scored where they settle, your orders were to {orders} (cost {yours}).")
    sentences = [f"It was enough to {_orders(best)} (cost {least})."] if _orders(best) else []
    if run.ending == "restored":
        lost = round(next(part.possible - part.earned for part in score.parts if part.name == "Economy"))
        if lost and (excess := _shed(run) - _shed(best)) > 0:
            sentences.append(
                f"You shed {words.amount(excess)} MW more than that. Economy lost {counted(lost, 'point')}."
            )
        elif lost and now.cost > settled_cost(scenario, now.point, now.taken) + ROUNDING:
            sentences.append(f"What you tried and took back counts too, for {words.amount(now.cost)} in all.")
        if is_wasteful(now.point, now.taken, best):
            sentences.append("More than twice the least cost does not pass.")
    yield _joined(*sentences)


def _shed(run: Run) -> float:
    """MW of load, at the most that was ever off."""
    scenario = run.scenario
    rises = np.max([moment.point for moment in run.moments], axis=0) - scenario.task.start
    return float(rises @ [control.role == "load" for control in scenario.grids.controls])


def _orders(run: Run) -> str:
    scenario, now = run.scenario, run.now
    moves = scenario.order_in_words(scenario.task.start, now.point)
    return " and ".join(filter(None, [*switching_in_words(scenario, NONE, now.taken), moves]))


def _breaches(run: Run) -> Iterator[Event]:
    scenario, spells = run.scenario, []
    for limit in dict.fromkeys(limit for moment in run.moments for limit in moment.broken):
        for broken, group in groupby(run.moments, lambda moment: limit in moment.broken):  # noqa: B023
            if broken:
                spells.append((limit, list(group)))
    spells.sort(key=lambda s: (s[1][0].tick, s[1][0].broken[s[0]].margin))
    for limit, spell in islice(spells, MOST_EVENTS):
        first, lasted = spell[0], max(sum(moment.tick > 0 for moment in spell), 1)
        worst = max((moment.broken[limit] for moment in spell), key=lambda r: abs(r.value - r.bound))
        heading = f"{scenario.time(first.tick)}: {limit.label}, for {scenario.duration(lasted)}"
        text = f"{_why(run, first, limit)} At worst: {str(worst).partition(': ')[2].rstrip('.')}."
        yield Event(first.tick, first.point, limit, heading, text)
    if run.ending == "collapsed":
        now, end = run.now, run.now.grid.monitor.collapse(run.now.point)
        cause = f"{end.label}. " if end.side else ""
        heading = f"{scenario.time(now.tick)}: voltage collapse"
        yield Event(now.tick, now.point, end, heading, cause + words.physics(end))


def _threats(run: Run) -> Iterator[Event]:
    """Each next outage that would not have been survived, when that was first so."""
    scenario, spells = run.scenario, defaultdict(list)
    for moment in run.moments:
        for threat in moment.threats:
            if threat.fatal:
                spells[threat.outage].append((moment, threat))
    for outage, spell in islice(spells.items(), MOST_EVENTS):
        first, threat = spell[0]
        limit, lasted = threat.reading.limit if threat.reading else NOSE, scenario.duration(len(spell))
        heading = f"{scenario.time(first.tick)}: not secure against {label_of(outage)}, for {lasted}"
        yield Event(
            first.tick,
            first.point,
            limit,
            heading,
            f"{str(threat).rstrip('.')}. {words.physics(limit) * (not threat.splits)}".rstrip(),
        )


def _why(run: Run, moment: Moment, limit: Limit) -> str:
    """From the sensitivity of the limit's room to each axis, at the point where it broke."""
    scenario, monitor, controls = run.scenario, moment.grid.monitor, run.scenario.grids.controls
    steps = 1e-4 * scenario.task.view.extent
    headroom = monitor.headroom(moment.point + np.r_[np.zeros((1, 2)), np.diag(steps)])
    room = headroom[:, monitor.side_of(limit)]
    slopes = np.nan_to_num((room[1:] - room[0]) / steps)
    if moment.tick == 0:
        cause = f"{words.outage(scenario.task.trip)} tripped."
    elif switched := switching_in_words(scenario, run.moments[moment.tick - 1].taken, moment.taken):
        cause = f"You chose to {' and '.join(switched)}."
    else:
        change = np.subtract(moment.point, run.moments[max(0, moment.tick - LOOK_BACK)].point)
        k = int((slopes * change).argmin())
        who = "On your order" if k in scenario.controls else "With the drift"
        cause = f"{who}, {controls[k].trend(change[k])}."
    best = max(scenario.controls, key=lambda k: abs(slopes[k]) / scenario.prices[k])
    remedy = f"To relieve it, {controls[best].way(slopes[best])}." if slopes[best] else ""
    return _joined(cause, words.physics(limit), remedy)
