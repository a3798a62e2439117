"""Proved ranges as bars: the one description that the panel and the figure draw."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Floats
from ..core.ranges.model import Ranges
from ..core.wording import counted, in_words

LEAST_SHARE = 0.03  # of the axis: if most bars are shorter, they are drawn from their present values
MOST_APART = 60  # bars: more, each at its own height, would be a scatter
NOISE = 1e-6  # of the last digit: an end that misses a round number by less is that number
MOST_BINDING = 3
RANGE_NAME = "Range (all at once, certified)"
NO_RANGES = "No ranges are proved"


@dataclass(frozen=True, eq=False)
class Bars:
    ranges: Ranges

    @cached_property
    def relative(self) -> bool:
        """Whether the axis is the change, which shows the room where injections would hide it."""
        _, low, high = self._injections.T
        return len(low) > MOST_APART or bool(np.median(high - low) < LEAST_SHARE * (high.max() - low.min()))

    @cached_property
    def values(self) -> Floats:
        """A row for each bus: present, low and high, in MW along the axis."""
        return self._injections - self._injections[:, :1] * self.relative

    @cached_property
    def span(self) -> tuple[float, float]:
        low, high = float(self.values.min()), float(self.values.max())
        return (low, high) if high > low else (low - 1, high + 1)

    @cached_property
    def texts(self) -> list[tuple[str, str]]:
        """Of each bar's ends."""
        return [inward(low, high) for _, low, high in self.values.tolist()]

    @property
    def title(self) -> str:
        return "Change of net injection (MW)" if self.relative else "Net injection (MW)"

    @cached_property
    def _injections(self) -> Floats:
        return np.array([(each.present, each.low, each.high) for each in self.ranges.ranges])


def inward(low: float, high: float) -> tuple[str, str]:
    """To three figures of the width, and rounded so that what is read lies within what is proved."""
    decimals = min(max(1, 2 - math.floor(math.log10(high - low))), 6) if high > low else 2
    step = 10.0**-decimals
    ends = math.ceil(low / step - NOISE) * step, math.floor(high / step + NOISE) * step
    first, last = (
        f"{end:z.{decimals}f}".replace("-", "−") for end in (ends if ends[0] <= ends[1] else (low, low))
    )
    return first, last


def binding_in_words(ranges: Ranges) -> str:
    names = [
        "the proof's own reach" if each.limit.kind == "solvability" else each.limit.label
        for each in ranges.binding
    ]
    return f"Limited by {in_words(names, MOST_BINDING, 'other limit')}." if names else ""


def choice_in_words(ranges: Ranges) -> str:
    choice = ranges.choice
    shared = "Equal ranges" if choice.equal else "Ranges with the largest product of widths"
    parts = [f"{shared} for {len(choice.buses):,} {'buses' if choice.buses[1:] else 'bus'}"]
    parts += {"up": ["toward more injection only"], "down": ["toward more load only"]}.get(
        choice.direction, []
    )
    for count, noun in (
        (sum(each.weight != 1 for each in choice.buses), "weight"),
        (sum(each.cap is not None for each in choice.buses), "cap"),
        (sum(each.kind == "pf" for each in choice.buses), "constant power factor"),
    ):
        parts += [f"with {counted(count, noun)}"] if count else []
    return ", ".join(parts) + "."
