"""Iterating the box map at many points, and guessing early whether each will converge."""

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats, Ints
from .subspace import BoxMap
from .system import System

if TYPE_CHECKING:
    from .convergence import Iterate

RUNAWAY = 1e3  # a box is cut off at this size, far past any domain, before it overflows


class BoxIteration:
    def __init__(self, system: System, count: int, box_map: BoxMap | None = None) -> None:
        from . import convergence  # numba is slow to load, and some commands never need it

        self._system, self._convergence = system, convergence
        self._map = box_map or system.quick_nonlinear
        part, growth = np.zeros((2, count, len(system.slopes)))
        self._trail = convergence.Trail(part, growth, np.zeros(count), *np.zeros((2, count), np.int64))

    def restart(self, which: Ints, part: Floats) -> None:
        trail = self._trail
        trail.part[which], trail.growth[which], trail.rate[which] = part.T, 0, self._convergence.UNKNOWN
        trail.steps[which] = trail.since_leap[which] = 0

    def advance(self, on: Ints, linear: Floats, accuracy: Floats) -> "Iterate":
        part = self._map(linear + np.minimum(self._trail.part[on], RUNAWAY).T)
        iterate = self._convergence.Iterate(part, *np.empty((3, len(on)), bool))
        self._convergence.judge(
            self._trail, on.astype(np.int64, copy=False), accuracy, self._system.smooth, iterate
        )
        return iterate
