"""The lines around a drill's plot: the verdict, any alarm, the order, or what to do next, in words."""

from typing import NamedTuple

from ....core.arrays import Point
from ....core.network.contingency import label_of
from ....core.training import words
from ....core.training.drills.debrief import Debrief, Event
from ....core.training.drills.score import is_lost, settled_cost
from ....core.training.learner.session import Snapshot
from ....core.training.simulation.moment import Moment
from ....core.training.simulation.monitor import alarm_of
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
    status, tripped = _of_moment(now, colours), f" {words.outage(trip)} has tripped." if trip else ""
    if not running:
        heading = "Paused" + ": an exam takes no orders now" * snapshot.attempt.exam
        return Status(heading, f"Press Space to go on. {status.heading}.{tripped}", colours.muted)
    if trip:
        hold = " Hold still." * now.secure
        return status._replace(text=f"{status.text}{tripped}{hold}")
    if is_lost(scenario.drill.kind, now):
        way_out = "end it" if snapshot.attempt.exam else "end it, or restart"
        return status._replace(text=f"{status.text} This run can no longer pass: {way_out}.")
    return status


def ordering(snapshot: Snapshot, order: Point, begun: bool) -> tuple[str, str]:
    """For under the plot: the order as an operator would give it, or at first how to give one."""
    scenario, now = snapshot.scenario, snapshot.moments[-1]
    drill, start = scenario.drill, scenario.task.start
    if not begun:
        keys = ("↑ and ↓", "← and →")[drill.drift] if drill.kind == "ride" else "the arrow keys"
        pace = f"The grid follows at up to {scenario.ramp_in_words}. {scenario.prices_in_words}"
        return f"Click or drag to give an order, or hold {keys}", f"{pace.strip()} Space pauses."
    # After a trip the whole order is paid for. Otherwise what matters is the move still to come.
    moves = scenario.order_in_words(start if drill.has_trip else now.point, order)
    outside = scenario.duration(now.ticks_outside)
    spent = f"Moved {words.amount(now.moved)} {scenario.unit}, outside for {outside}."
    if scenario.is_priced:
        spent = f"This order costs {words.amount(settled_cost(scenario, order, snapshot.pending))}"
        spent += f"{', with its actions' * bool(snapshot.pending)}. {scenario.prices_in_words}"
    return (
        f"Your order: {moves or ('switching only' if snapshot.pending else 'hold')}",
        f"Now {scenario.place(now.point)}.\n{spent}",
    )


def calling(snapshot: Snapshot, colours: Palette) -> Status:
    how = "A scout has tried the first half of the move. Drag it along, and judge the rest by the bars."
    return Status(f"Point {len(snapshot.called) + 1}: scout, then call", how, colours.accent)


def replaying(debrief: Debrief, at: int, colours: Palette) -> Status:
    """`at` is a tick, or the index of a call."""
    if not debrief.moments:
        return of_event(debrief.events[at], colours)
    moment = debrief.moments[min(at, len(debrief.moments) - 1)]
    time = debrief.scenario.time(moment.tick)
    if moment.secure and moment is debrief.moments[-1]:  # its colour would seem to be that of the result
        how = "Press Replay, or drag along the time line, to compare it with the reference."
        return Status(f"Your run ended at {time}", how, colours.accent)
    status = _of_moment(moment, colours)
    return status._replace(heading=f"Your run at {time}  {status.heading}")


def of_event(event: Event, colours: Palette) -> Status:
    return Status(event.heading, event.text, colours.verdicts["certified" if event.good else "violated"])


def _of_moment(moment: Moment, colours: Palette) -> Status:
    if not moment.meters:
        return Status("∅ Unsolved", "The voltage has collapsed.", colours.verdicts["violated"])
    tightest = min(moment.meters, key=lambda reading: reading.margin)
    label, text = tightest.limit.label, reading_text(tightest) + "."
    if not moment.outside and not moment.secure:
        worst = moment.threats[0]
        heading = f"✕ Not secure: the loss of {label_of(worst.outage)} would not be survived"
        return Status(heading, f"{str(worst).rstrip('.')}.", colours.verdicts["violated"])
    if moment.threats and moment.secure:
        return Status("✓ Secure", "Each next outage would be survived.", colours.verdicts["certified"])
    if alarm := alarm_of(tightest.margin):
        more = len(moment.broken) - 1
        text += f" {more} more limit{'s are' if more > 1 else ' is'} broken." if more > 0 else ""
        said = {"broken": f"Violated: {label}", "urgent": f"Alarm: {label} is about to break"}
        return Status(
            SIGNS[alarm] + said.get(alarm, f"Warning: {label} is close"), text, alarm_colour(alarm, colours)
        )
    verdict, how = ("certified", "proved") if moment.verdict == "certified" else ("feasible", "not proved")
    return Status(f"✓ Within limits ({how})", f"Nearest is {label}: {text}", colours.verdicts[verdict])
