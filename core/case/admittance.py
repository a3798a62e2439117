"""The admittances of a branch table, as in MATPOWER's `makeYbus`."""

import numpy as np

from ..arrays import Complexes, Floats
from . import columns as col


def tap_ratios(branch: Floats) -> Floats:
    """Of each row. A tap of 0 is a ratio of 1."""
    return np.where(branch[:, col.TAP] == 0, 1.0, branch[:, col.TAP])


def branch_admittances(branch: Floats) -> tuple[Complexes, Complexes, Complexes, Complexes]:
    """yff, yft, ytf and ytt of each row, in per unit: the current into the from end is yff·V_f + yft·V_t."""
    series = 1 / np.asarray(branch[:, col.BR_R] + 1j * branch[:, col.BR_X], complex)
    ratio = tap_ratios(branch)
    tap = ratio * np.exp(1j * np.radians(branch[:, col.SHIFT]))
    ytt = series + 0.5j * branch[:, col.BR_B]
    return ytt / ratio**2, -series / np.conj(tap), -series / tap, ytt
