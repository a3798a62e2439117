"""The map of the smallest margin, in bands of colour."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.geometry import View
from .palette import Palette

HEAT_NAME = "Smallest margin"
BANDS = 5  # on either side of zero
ROUND_STEPS = np.array([1, 2, 4, 5, 10])


class HeatMap(NamedTuple):
    view: View
    percent: Floats  # of the limit's range; [row, column] with row 0 at the bottom, NaN where unsolved
    levels: Floats  # the top of each band. The lowest band has no bottom
    colours: tuple[str, ...]


def heat_map(view: View, margin: Floats, colours: Palette) -> HeatMap | None:
    """None if no limit is switched on, or nothing in view has a solution."""
    percent = np.where(np.isfinite(margin), 100 * margin, np.nan)
    if np.isnan(percent).all():
        return None
    largest = np.nanmax(percent) if np.nanmax(percent) > 0 else -np.nanmin(percent) or 1.0
    steps = ROUND_STEPS * 10 ** np.floor(np.log10(largest / BANDS))
    step = steps[np.searchsorted(steps[:-1], largest / BANDS)]
    return HeatMap(view, percent, step * np.arange(1 - BANDS, BANDS + 1), colours.broken + colours.met)
