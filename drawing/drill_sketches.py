"""The overlay for each state of a drill."""

from collections.abc import Sequence
from dataclasses import replace

from ..core.arrays import Point
from ..core.training.drills.call import Question
from ..core.training.drills.debrief import Debrief
from ..core.training.drills.ride import with_level
from ..core.training.learner.session import FORECAST_SECONDS, Snapshot
from ..core.training.simulation.moment import Moment
from ..core.training.simulation.monitor import alarm_of
from ..core.training.simulation.run import REACH
from ..core.training.simulation.scenario import Scenario
from .sketch import Sketch, Tag


def playing(snapshot: Snapshot, order: Point, begun: bool) -> Sketch:
    scenario, now = snapshot.scenario, snapshot.moments[-1]
    rails, aim = [], snapshot.aim
    if snapshot.forecast is not None:
        k = scenario.drill.drift
        rails = [(k, now.point[k], "now"), (k, snapshot.forecast, f"in {FORECAST_SECONDS} s")]
        order = with_level(scenario, now.point, order[1 - k])
        aim = aim and with_level(scenario, now.point, aim[1 - k])
    return replace(
        _course(scenario, snapshot.moments),
        order=order if begun else None,
        guide=(now.point, order),
        aim=aim,
        # Without the picture, the trail is the learner's only map of where the edges lie.
        near=() if snapshot.aids == "full" else tuple(bool(alarm_of(m.margin)) for m in snapshot.moments),
        rails=tuple(rails),
    )


def calling(snapshot: Snapshot) -> Sketch:
    task, done = snapshot.scenario.task, len(snapshot.called)
    tags = _calls([asked for asked, _ in snapshot.called], edges=True)
    assert snapshot.scout_limit is not None
    return Sketch(
        trail=(task.start, snapshot.scout_limit),
        trail_name="Where you may scout",
        guide=(task.start, task.points[done]),
        point=snapshot.scout,
        point_name="Scout",
        tags=(*tags, Tag(task.start, "Start"), Tag(task.points[done], f"Point {done + 1}: safe?", "ring")),
    )


def replaying(debrief: Debrief, at: int) -> Sketch:
    """`at` is a tick, or the index of a call."""
    start = debrief.scenario.task.start
    if debrief.questions:
        asked = debrief.questions[at]
        return Sketch(
            guide=(start, asked.exit.point if asked.safe else asked.point),
            tags=(
                *_calls(debrief.questions, edges=False),
                Tag(start, "Start"),
                Tag(asked.exit.point, "", "tick"),
            ),
        )
    firsts = {event.at: event for event in reversed(debrief.events) if 0 < event.at <= at}
    scenario = debrief.scenario
    return replace(
        _course(debrief.scenario, debrief.moments[: at + 1]),
        guide=tuple(moment.point for moment in debrief.moments[at:]),
        reference=tuple(moment.point for moment in debrief.reference),
        former=scenario.intact.section.feasible if scenario.task.trip else None,
        rival=debrief.reference[min(at, len(debrief.reference) - 1)].point,
        tags=(Tag(start, "Start"), *(Tag(event.point, "", "bad") for event in firsts.values())),
    )


def reported(debrief: Debrief) -> Sketch:
    """The whole attempt at once, for the report."""
    if debrief.questions:
        start = Tag(debrief.scenario.task.start, "Start")
        return Sketch(tags=(*_calls(debrief.questions, edges=False), start))
    return replace(replaying(debrief, len(debrief.moments) - 1), point=None, rival=None)


def _course(scenario: Scenario, moments: Sequence[Moment]) -> Sketch:
    width, height = scenario.task.view.extent.tolist()
    return Sketch(
        trail=tuple(moment.point for moment in moments),
        outside=tuple(moment.outside and moment.tick > 0 for moment in moments),
        point=moments[-1].point,
        target=scenario.task.target,
        reach=(REACH * width, REACH * height),
    )


def _calls(questions: Sequence[Question], edges: bool) -> list[Tag]:
    points = [
        Tag(asked.point, f"{at} {'safe' if asked.safe else 'unsafe'}", "good" if asked.safe else "bad")
        for at, asked in enumerate(questions, 1)
    ]
    return [Tag(asked.exit.point, "", "tick") for asked in questions if edges] + points
