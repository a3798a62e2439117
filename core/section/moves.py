"""A move along the axes, as an operator would order it."""

import math
from collections.abc import Sequence

import numpy as np

from ..wording import in_words
from .axes import Axis
from .result import Terms
from .transfers import Side, Transfer

MOST_NAMED = 6  # axes in a sentence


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
    # After an outage, a bus that has lost its generator moves its load.
    moved, generating = np.flatnonzero(space.directions[k]), np.count_nonzero(space.generated[k])
    if generating:
        what = "generation" if generating == len(moved) else "net generation"
        return f"{verb} {what} by {amount(change)} {where}"
    scheduled = space.network.load.real[moved].sum() * space.network.base_mva
    load = round(float(scheduled - (start - space.base[k])), decimals)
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
