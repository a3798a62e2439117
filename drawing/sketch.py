"""What a lesson or a drill adds to a picture, in the window and in a debrief's report."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.affinity import scale

from ..core.arrays import Point
from .items import DASHED, Area, Item, Lines, Spot, Style
from .palette import Palette

Line = tuple[Point, ...]


@dataclass(frozen=True)
class Tag:
    """A point with a few words. `look` is "dot", "ring", "good", "bad" or "tick"."""

    point: Point
    text: str
    look: str = "dot"

    def spot(self, colours: Palette) -> Spot:
        style = {
            "dot": Style(colours.text, 1.25, fill=colours.background, symbol="dot", size=4.7),
            "ring": Style(colours.text, 1.25, fill=colours.highlight, symbol="dot", size=8.4),
            "good": Style(fill=colours.verdicts["certified"], symbol="dot", size=5.8),
            "bad": Style(fill=colours.verdicts["violated"], symbol="cross", size=6.4),
            "tick": Style(fill=colours.muted, symbol="dot", size=3.2),
        }[self.look]
        return Spot(self.point, style, "Where the first limit goes" * (self.look == "tick"), self.text)


@dataclass(frozen=True)
class Sketch:
    trail: Line = ()
    outside: tuple[bool, ...] = ()  # whether the leg to each point of the trail broke a limit
    near: tuple[bool, ...] = ()  # or was in alarm
    reference: Line = ()
    guide: Line = ()  # dotted
    former: shapely.Geometry | None = None  # the feasible set before a trip
    rival: Point | None = None  # the reference's own operating point
    point: Point | None = None
    order: Point | None = None
    aim: Point | None = None
    target: Point | None = None
    reach: Point = (0.0, 0.0)  # the target's radius along each axis
    rails: tuple[tuple[int, float, str], ...] = ()  # lines across the plot: the axis, its value and a name
    tags: tuple[Tag, ...] = ()
    point_name: str = "Operating point"
    trail_name: str = "Your path"

    def items(self, colours: Palette) -> Iterator[Item]:
        """From the bottom up. The rails and the aim are only for live play, and the window adds them."""
        text, ground, reference = colours.text, colours.background, colours.curves["p"]
        if self.former:
            yield Area(self.former, Style(colours.ghost, 0.9, DASHED), "Feasible before the trip")
        if self.target:
            ellipse = scale(shapely.Point(self.target).buffer(1), *self.reach)
            yield Area(ellipse, Style(text, 1.25, fill=colours.highlight, fill_opacity=0.7), "Target")
        for line, style, name in (
            (self.guide, Style(text, 0.9, (1, 2.1), 0.7), ""),
            (self.reference, Style(reference, 1.5, DASHED), "Reference"),
            (self.trail, Style(text, 1.1), self.trail_name),
        ):
            if line[1:]:
                yield Lines([line], style, name)
        for flags, style, name in (
            (self.near, Style(colours.curves["q"], 2.0), "Near a limit"),
            (self.outside, Style(colours.verdicts["violated"], 3.4), "Outside the limits"),
        ):
            if any(flags):
                yield Lines(self._stretches(flags), style, name)
        yield from (tag.spot(colours) for tag in self.tags)
        for point, style, name in (
            (self.rival, Style(reference, 1.4, fill=ground, symbol="dot", size=5.3), ""),
            (self.order, Style(colours.accent, 1.25, symbol="square", size=8.4), "Your set-point"),
            (self.point, Style(ground, 1.25, fill=text, symbol="dot", size=6.8), self.point_name),
        ):
            if point:
                yield Spot(point, style, name)

    def _stretches(self, flags: tuple[bool, ...]) -> list[Line]:
        """The runs of flagged legs of the trail."""
        changes = np.flatnonzero(np.diff([False, *flags[1:], False]))
        return [self.trail[start : end + 1] for start, end in changes.reshape(-1, 2)]
