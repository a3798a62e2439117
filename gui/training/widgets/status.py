"""The line above a drill's plot: the verdict, any alarm, or what to do next, in words."""

from typing import NamedTuple

from ....core.training import words
from ....core.training.drills.debrief import Debrief, Event
from ....core.training.drills.score import is_lost
from ....core.training.learner.session import Snapshot
from ....core.training.simulation.monitor import alarm_of
from ....core.training.simulation.run import Moment
from ....drawing.palette import Palette
from .meters import SIGNS, alarm_colour, reading_text


class Status(NamedTuple):
    heading: str
    text: str
    colour: str


def playing(snapshot: Snapshot, begun: bool, running: bool, colours: Palette) -> Status:
    scenario, now, trip = snapshot.scenario, snapshot.moments[-1], snapshot.scenario.task.trip
    if not begun:
        how = "The trip comes when you press Start." if trip else "The clock starts with your first move."
        return Status("Ready", how, colours.accent)
    status = _of_moment(now, colours)
    if not running:
        return Status("Paused", f"Press Space to go on. {status.heading}.", colours.muted)
    if trip:
        hold = "" if now.outside else " Hold it there."
        return status._replace(text=f"{status.text} {words.outage(trip)} has tripped.{hold}")
    if is_lost(scenario.drill.kind, now):
        return status._replace(text=f"{status.text} This run can no longer pass: end it, or restart.")
    return status


def calling(snapshot: Snapshot, colours: Palette) -> Status:
    if snapshot.called:
        return of_event(snapshot.called[-1][1], colours)
    how = "A scout has tried the first half of the move. Drag it along, and judge the rest by the bars."
    return Status("Scout, then call", how, colours.accent)


def replaying(debrief: Debrief, at: int, colours: Palette) -> Status:
    """`at` is a tick, or the index of a call."""
    if not debrief.moments:
        return of_event(debrief.events[at], colours)
    moment = debrief.moments[min(at, len(debrief.moments) - 1)]
    if debrief.score.passed and moment is debrief.moments[-1]:  # an alarm here would read as a failure
        how = "Press Replay, or drag along the time line, to compare it with the reference."
        return Status(f"Your run ended at {moment.seconds:.1f} s", how, colours.accent)
    status = _of_moment(moment, colours)
    return status._replace(heading=f"Your run at {moment.seconds:.1f} s  {status.heading}")


def of_event(event: Event, colours: Palette) -> Status:
    return Status(event.heading, event.text, colours.verdicts["certified" if event.good else "violated"])


def _of_moment(moment: Moment, colours: Palette) -> Status:
    if not moment.meters:
        return Status("∅ Unsolved", "The voltage has collapsed.", colours.verdicts["violated"])
    tightest = min(moment.meters, key=lambda reading: reading.margin)
    label, text = tightest.limit.label, reading_text(tightest) + "."
    if alarm := alarm_of(tightest.margin):
        more = len(moment.broken) - 1
        text += f" {more} more limit{'s are' if more > 1 else ' is'} broken." if more > 0 else ""
        said = {"broken": f"Violated: {label}", "urgent": f"Alarm: {label} is about to break"}
        return Status(
            SIGNS[alarm] + said.get(alarm, f"Warning: {label} is close"), text, alarm_colour(alarm, colours)
        )
    verdict = "certified" if moment.verdict == "certified" else "feasible"
    return Status(f"✓ Within limits ({verdict})", f"Nearest is {label}: {text}", colours.verdicts[verdict])
