"""How curves are styled, named in the legend and chosen for labels, all by `palette.CURVE_KINDS`."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from ..core.arrays import Floats
from ..core.geometry import View
from ..core.network.limits import Limit
from ..core.trueset.model import Curve
from .items import DASHED, LegendEntries, Lines, Style
from .palette import CURVE_KINDS, Palette
from .placement import distances_along, longest_part_in

ENDS = {"upper": "max", "lower": "min", None: ""}
FAINT_WIDTH = 0.6
LONG = 0.2  # of the view: a stretch that needs a label even if its limit has one elsewhere


def is_faint(curve: Curve) -> bool:
    """Whether a curve is only context, since it does not bound the feasible set."""
    look = CURVE_KINDS[curve.limit.kind]
    return curve.edge is None and look.fades and look.enforced


def curve_style(kind: str, side: str | None, colours: Palette) -> Style:
    """Upper limits are solid and lower ones dashed, so that no meaning rests on colour alone."""
    look = CURVE_KINDS[kind]
    dashes = look.dashes or (DASHED if side == "lower" else ())
    return Style(colours.curves[kind], look.width, dashes, look.opacity)


def curve_lines(curves: Sequence[Curve], colours: Palette) -> list[Lines]:
    """All curves of one style make one item, since there may be thousands. From the bottom up."""
    groups = defaultdict(list)
    for curve in curves:
        groups[curve.limit.kind, curve.limit.side, is_faint(curve)].append(curve.points)
    # The more curves there are, the paler each faint one, or they would bury the picture.
    pale = float(np.clip(1.8 / np.sqrt(len(curves) or 1), 0.16, 0.45))
    items = []
    for (kind, side, faint), lines in groups.items():
        style = curve_style(kind, side, colours)
        style = style._replace(width=FAINT_WIDTH, opacity=pale) if faint else style
        items.append(Lines(lines, style, faint=faint))
    return sorted(items, key=lambda item: not item.faint)


def curve_entries(curves: Iterable[Curve], colours: Palette) -> LegendEntries:
    """One for each kind, with a sample for each side that is drawn."""
    drawn = {(curve.limit.kind, curve.limit.side) for curve in curves}
    entries: LegendEntries = {}
    for kind, look in CURVE_KINDS.items():
        if sides := [side for side in ENDS if (kind, side) in drawn]:
            ends = ", ".join(ENDS[side] for side in sides if side and look.two_sided)
            samples = tuple(Lines((), curve_style(kind, side, colours)) for side in sides)
            entries[f"{look.name} ({ends})" if ends else look.name] = samples
    return entries


def edges_to_label(curves: Iterable[Curve], view: View) -> list[tuple[Limit, Floats]]:
    """The stretches in view that bound the feasible set, the most important first.

    That is each limit's longest, then any other long one of a limit already named. A curve that
    is not enforced bounds nothing, but would be a riddle without a name: it comes last.
    """
    found = []
    for curve in curves:
        line = curve.edge if CURVE_KINDS[curve.limit.kind].enforced else curve.points
        if line is not None and (part := longest_part_in(line, view)) is not None:
            found.append((distances_along(part / view.extent)[-1], curve.limit, part))
    ranked, named = [], set()
    for length, limit, part in sorted(found, key=lambda entry: -entry[0]):
        if limit not in named or length > LONG:
            ranked.append(((not CURVE_KINDS[limit.kind].enforced, limit in named), limit, part))
        named.add(limit)
    return [(limit, part) for _, limit, part in sorted(ranked, key=lambda entry: entry[0])]
