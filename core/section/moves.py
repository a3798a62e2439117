"""A move along the axes, as an operator would order it."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Point
from ..case import columns as col
from ..wording import in_words
from .axes import Axis
from .margins import HEADINGS, Margin, direction_in_words, of_both_axes
from .result import Section, Terms
from .transfers import Side, Transfer

MOST_NAMED = 6  # axes in a sentence
INTO_GENERATION, INTO_LOAD = "less load then generation", "less generation then load"
NOTHING = 1e-6  # MW


def move_in_words(
    terms: Terms, start: Sequence[float], end: Sequence[float], decimals: int | None = None
) -> str:
    """Such as `shed 31 MW at bus 9 and raise generation by 5 MW at bus 2`. Empty if nothing moves.

    Without `decimals`, the largest part gets three figures. A part that rounds to nothing is left out.
    """
    move = np.subtract(end, start)
    decimals = decimals_for(float(np.abs(move).max())) if decimals is None else decimals
    parts = [
        _part(terms, k, start[k], change, decimals)
        for k, change in enumerate(np.round(move, decimals).tolist())
        if change
    ]
    return in_words(parts, MOST_NAMED, "other move") if parts else ""


def margin_in_words(section: Section, point: Point, margin: Margin) -> str:
    """As `direction_in_words`, but true of the whole way: a load that is shed past zero is generation."""
    if margin.direction not in HEADINGS:
        return direction_in_words(section, margin.direction)
    x, y = axis_moves(section, point, margin)
    return f"X and Y {x}" if x == y else of_both_axes(x, y)


def axis_moves(section: Section, point: Point, margin: Margin) -> list[str]:
    """What each axis does on the way to the true edge. Empty for one that stays."""
    moves = []
    for k, step in enumerate(HEADINGS[margin.direction]):
        words = section.request.axes[k].words(section.base_point.flow.network)[step < 0] if step else ""
        if step and (start := _own_power(section, k, point[k])) is not None:
            low, high = sorted((start, start + step * max(margin.feasible or 0, 2 * NOTHING)))
            if low < -NOTHING and high > NOTHING:
                words = INTO_GENERATION if step > 0 else INTO_LOAD
            elif high > NOTHING:
                words = "more generation" if step > 0 else "less generation"
            else:
                words = "less load" if step > 0 else "more load"
        moves.append(words)
    return moves


def _own_power(terms: Terms, k: int, coordinate: float) -> float | None:
    """The MW of the generators that an axis moves, or minus those of its loads. None for any other axis."""
    axis, space, network = terms.request.axes[k], terms.space, terms.space.network
    moved, generating = np.flatnonzero(space.directions[k]), np.count_nonzero(space.generated[k])
    if isinstance(axis, Transfer) or axis.kind == "q" or 0 < generating < len(moved):
        return None
    # After an outage, a bus that has lost its generator moves its load.
    scheduled = network.gen_total(col.PG) if generating else -network.load.real
    return float(scheduled[moved].sum() * network.base_mva + coordinate - space.base[k])


def decimals_for(size: float) -> int:
    """For three figures, down to a kilowatt."""
    return min(max(2 - math.floor(math.log10(size)), 0), 3) if size else 0


def _part(terms: Terms, k: int, start: float, change: float, decimals: int) -> str:
    axis, space = terms.request.axes[k], terms.space

    def amount(size: float) -> str:
        return f"{np.format_float_positional(round(abs(size), decimals), trim='-')} {axis.unit}"

    verb = "raise" if change > 0 else "lower"
    if isinstance(axis, Transfer):
        source, sink = (_place(side, terms) for side in (axis.source, axis.sink))
        return f"{verb} the transfer from {source} to {sink} by {amount(change)}"
    where = f"at {_place(axis, terms)}"
    if axis.kind == "q":
        return f"{'inject' if change > 0 else 'absorb'} {amount(change)} more {where}"
    if (own := _own_power(terms, k, start)) is None:
        return f"{verb} net generation by {amount(change)} {where}"
    if space.generated[k].any():
        if 0 < (output := round(own, decimals)) < -change:
            return f"stop all {amount(output)} of generation and draw {amount(change + output)} {where}"
        return f"{verb} generation by {amount(change)} {where}"
    load = round(-own, decimals)
    where += " (constant power factor)" if axis.kind == "pf" else ""
    if load < 0 or (load == 0 and change > 0):
        return f"{verb} the net export by {amount(change)} {where}"
    if change > load:
        return f"shed all {amount(load)} and export {amount(change - load)} {where}"
    return f"shed {amount(change)} {where}" if change > 0 else f"add {amount(change)} of load {where}"


def _place(side: Side, terms: Terms) -> str:
    """A bus goes by its number alone, since its name would run into the rest of the sentence."""
    if isinstance(side, Axis) and len(side.buses) == 1:
        return f"bus {side.buses[0]}"
    return side.place(terms.base_point.flow.network)
