"""Proved ranges as bars: the one description that the panel and the figure draw."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Floats
from ..core.export.ranges import inward
from ..core.ranges.model import Ranges

LEAST_SHARE = 0.03  # of the axis: if most bars are shorter, they are drawn from their present values
MOST_APART = 60  # bars: more, each at its own height, would be a scatter
RANGE_NAME = "Range (all at once, certified)"
NOT_SECURE = "The ranges do not cover the outages listed for N−1."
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
