"""The line above a drill's plot: the verdict, and any alarm, in words."""

from typing import NamedTuple

from ...core.training.gauge import alarm_of
from ...core.training.run import Moment
from ..palette import Palette
from .meters import SIGNS, alarm_colour, reading_text


class Status(NamedTuple):
    heading: str
    text: str
    colour: str


def status_of(moment: Moment, colours: Palette) -> Status:
    if not moment.meters:
        return Status("∅ Unsolved", "The voltage has collapsed.", colours.verdicts["violated"])
    tightest = min(moment.meters, key=lambda reading: reading.margin)
    label, text = tightest.limit.label, reading_text(tightest) + "."
    if alarm := alarm_of(tightest.margin):
        more = len(moment.broken) - 1
        text += f" {more} more limit{'s are' if more > 1 else ' is'} broken." if more > 0 else ""
        words = {"broken": f"Violated: {label}", "urgent": f"Alarm: {label} is about to break"}
        return Status(
            SIGNS[alarm] + words.get(alarm, f"Warning: {label} is close"), text, alarm_colour(alarm, colours)
        )
    verdict = "certified" if moment.verdict == "certified" else "feasible"
    return Status(f"✓ Within limits ({verdict})", f"Nearest is {label}: {text}", colours.verdicts[verdict])
