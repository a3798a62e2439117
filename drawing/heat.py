"""The map of the smallest margin, in bands of colour."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.geometry import View
from .palette import Palette

if TYPE_CHECKING:
    from ..core.section.readouts import MarginMap

HEAT_NAME = "Smallest margin"
BANDS = 5  # on either side of zero
ROUND_STEPS = np.array([1, 2, 4, 5, 10])


class HeatMap(NamedTuple):
    view: View
    percent: Floats  # of the limit's range; [row, column] with row 0 at the bottom, NaN where unsolved
    levels: Floats  # the top of each band. The lowest band has no bottom
    colours: tuple[str, ...]

    @property
    def bands(self) -> Ints:
        """Which one each cell lies in."""
        return np.searchsorted(self.levels[:-1], self.percent)


def heat_map(margins: "MarginMap", colours: Palette) -> HeatMap | None:
    """None if no limit is switched on, or nothing in view has a solution."""
    percent = np.where(np.isfinite(margins.margin), 100 * margins.margin, np.nan)
    if np.isnan(percent).all():
        return None
    largest = np.nanmax(percent) if np.nanmax(percent) > 0 else -np.nanmin(percent) or 1.0
    steps = ROUND_STEPS * 10 ** np.floor(np.log10(largest / BANDS))
    step = steps[np.searchsorted(steps[:-1], largest / BANDS)]
    return HeatMap(margins.view, percent, step * np.arange(1 - BANDS, BANDS + 1), colours.heat)
