"""How curves are styled, named in the legend and chosen for labels, all by `palette.CURVE_KINDS`."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..core.arrays import Floats, Point
from ..core.geometry import View
from ..core.network.limits import DROP, Limit
from ..core.trueset.model import Curve
from .items import DASHED, Callout, LegendEntries, Lines, Style
from .palette import CURVE_KINDS, Palette
from .placement import distances_along, longest_part_in

ENDS = {"upper": "max", "lower": "min", None: ""}
FAINT_WIDTH = 0.6
LONG = 0.2  # of the view: a stretch that needs a label even if its limit has one elsewhere
SHORT = 0.05  # of the view: a saturation curve with less in the feasible set is not worth a label
FIRST_SATURATIONS = 4  # generators, whose curves stand out from the rest
MOST_TOLD_APART = 100  # saturation curves: among more, a label could mean any of its neighbours


class DrawnCurve(NamedTuple):
    """A `Curve` with the row of `CURVE_KINDS` that it is drawn by."""

    kind: str
    limit: Limit
    points: Floats
    edge: Floats | None = None
    later: bool = False  # a saturation that is not among the first on leaving the base point

    @classmethod
    def of(cls, curve: Curve) -> "DrawnCurve":
        kind = limit_kind(curve.limit)
        return cls("saturation" if curve.saturation else kind, curve.limit, curve.points, curve.edge)

    @property
    def label(self) -> str:
        return saturation_label(self.limit) if self.kind == "saturation" else self.limit.label

    @property
    def layer(self) -> str:
        """The one of the study's `LAYERS` that shows it."""
        return "v" if self.limit.kind == DROP else self.limit.kind

    @property
    def faint(self) -> bool:
        """Whether it is only context, since it does not bound the feasible set."""
        return self.edge is None and CURVE_KINDS[self.kind].fades

    def callout(self, part: Floats, colours: Palette) -> Callout:
        callout = Callout(self.label, part, colours.lettering(self.kind), self.label, "limit")
        return callout._replace(role="saturation") if self.kind == "saturation" else callout


def limit_kind(limit: Limit) -> str:
    """Where generators switch, the solvability boundary is a nose or a limit-induced collapse."""
    if limit.kind == "solvability" and limit.element is not None:
        return "collapse" if limit.side else "nose"
    return limit.kind


def saturation_label(limit: Limit) -> str:
    return f"Bus {limit.element} saturates at Q{ENDS[limit.side]}"


def curve_style(kind: str, side: str | None, colours: Palette) -> Style:
    """Unless a kind has dashes of its own, upper limits are solid and lower ones dashed."""
    look = CURVE_KINDS[kind]
    dashes = look.dashes or (DASHED if side == "lower" else ())
    return Style(colours.curves[kind], look.width, dashes, look.opacity)


def with_later_marked(curves: list[DrawnCurve], view: View, base: Point) -> list[DrawnCurve]:
    """On a real grid dozens of generators saturate within the picture, and their curves would bury it."""
    own = [curve for curve in curves if curve.kind == "saturation" and len(curve.points) > 1]
    own.sort(key=lambda curve: _distance(curve, view, base))
    first = list(dict.fromkeys(curve.limit for curve in own))[:FIRST_SATURATIONS]
    return [
        curve._replace(later=True) if curve.kind == "saturation" and curve.limit not in first else curve
        for curve in curves
    ]


def curve_lines(curves: Sequence[DrawnCurve], colours: Palette) -> list[Lines]:
    """All curves of one style make one item, since there may be thousands. From the bottom up."""
    groups = defaultdict(list)
    for curve in curves:
        groups[curve.kind, _side(curve), curve.faint, curve.later].append(curve.points)
    # The more curves there are, the paler each faint one, or they would bury the picture.
    saturations = sum(curve.kind == "saturation" for curve in curves)
    pale = float(np.clip(1.8 / np.sqrt(len(curves) or 1), 0.16, 0.45))
    pale_dots = float(np.clip(1.6 / np.sqrt(saturations or 1), 0.16, 0.5))  # dots have less ink than a line
    items = []
    for (kind, side, faint, later), lines in groups.items():
        style = curve_style(kind, side, colours)
        if faint:
            opacity = pale_dots if later else 0.9 if kind == "saturation" else pale
            style = style._replace(width=FAINT_WIDTH, opacity=opacity)
        items.append(Lines(_joined(lines) if kind == "collapse" else lines, style, faint=faint))
    return sorted(items, key=lambda item: not item.faint)


def curve_entries(curves: Iterable[DrawnCurve], colours: Palette) -> LegendEntries:
    """One for each kind, with a sample for each side that is drawn."""
    drawn = {(curve.kind, _side(curve)) for curve in curves}
    entries: LegendEntries = {}
    for kind, look in CURVE_KINDS.items():
        if sides := [side for side in ENDS if (kind, side) in drawn]:
            ends = ", ".join(ENDS[side] for side in sides if side and look.two_sided)
            samples = tuple(Lines((), curve_style(kind, side, colours)) for side in sides)
            entries[f"{look.name} ({ends})" if ends else look.name] = samples
    return entries


def edges_to_label(curves: Iterable[DrawnCurve], view: View) -> list[tuple[DrawnCurve, Floats]]:
    """The stretches in view that bound the feasible set, the most important first.

    That is each limit's longest, then any other long one of a limit already named. A generator's
    range that is not enforced bounds nothing, but would be a riddle without a name: it comes last.
    """
    found = []
    for curve in curves:
        line = curve.points if CURVE_KINDS[curve.kind].always_labelled else curve.edge
        if line is not None and (part := longest_part_in(line, view)) is not None:
            found.append((distances_along(part / view.extent)[-1], curve, part))
    ranked, named, counts = [], set(), Counter[str]()
    for length, curve, part in sorted(found, key=lambda entry: -entry[0]):
        look = CURVE_KINDS[curve.kind]
        if (curve.limit not in named or length > LONG) and counts[curve.kind] < look.most_labels:
            ranked.append(((look.always_labelled, curve.limit in named), curve, part))
            counts[curve.kind] += 1
        named.add(curve.limit)
    return [(curve, part) for _, curve, part in sorted(ranked, key=lambda entry: entry[0])]


def saturations_to_label(
    curves: Iterable[DrawnCurve], view: View, feasible: shapely.Geometry, base: Point
) -> list[tuple[DrawnCurve, Floats]]:
    """The few that are met first on leaving the base point, each with a stretch in the feasible set."""
    own = [curve for curve in curves if curve.kind == "saturation"]
    if len(own) > MOST_TOLD_APART:
        return []
    found: dict[Limit, tuple[DrawnCurve, Floats]] = {}
    for curve in sorted(own, key=lambda each: _distance(each, view, base)):
        if len(found) == CURVE_KINDS["saturation"].most_labels:
            break
        if (seen := longest_part_in(curve.points, view)) is None:
            continue
        parts = shapely.get_parts(shapely.line_merge(shapely.LineString(seen) & feasible))
        if len(parts):
            part = shapely.get_coordinates(parts[shapely.length(parts).argmax()])
            if distances_along(part / view.extent)[-1] > SHORT:
                found.setdefault(curve.limit, (curve, part))
    return list(found.values())


def _distance(curve: DrawnCurve, view: View, point: Point) -> float:
    """As a share of the view."""
    return float(shapely.Point(point / view.extent).distance(shapely.LineString(curve.points / view.extent)))


def _side(curve: DrawnCurve) -> str | None:
    """A kind with dashes of its own looks the same on both sides."""
    return None if CURVE_KINDS[curve.kind].dashes else curve.limit.side


def _joined(lines: list[Floats]) -> list[Floats]:
    """Dashes start anew on each line, so many short stretches in a row would look solid."""
    merged = shapely.line_merge(shapely.MultiLineString(lines))
    return [shapely.get_coordinates(part) for part in shapely.get_parts(merged)]
