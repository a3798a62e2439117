"""How the smallest box, and so each limit's excess, grows with the ranges. It only steers the search."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..certify.search import Proofs
from ..certify.system import RangeSystem, quick_form

MOST_STEPS, SETTLED = 12, 0.02  # of the box map, and the share by which a settled slope may still change
NOISE = 1e-14  # a change of the excess that is only rounding


class Slopes(NamedTuple):
    excess: Floats  # at the proof
    by_move: Floats  # of each row of that
    # Near a fold, a step changes only one slow mode. How each move feeds that is the fold's normal.
    normal: Floats


def slopes_at(
    system: RangeSystem, proof: Proofs, moves: sparse.csr_array, nudge: float, report: Callable[[], None]
) -> Slopes:
    """Along each column of `moves`, by iterating the box map's differences."""
    excess, (mid_before, radii_before) = (
        system.excess(proof.boxes, proof.points),
        _residuals(system, proof.boxes),
    )
    linear, by_move, normal, steps = system.slopes @ moves, [], [], MOST_STEPS
    for some in system.batches(moves.shape[1]):
        change = linear[:, some]
        for step in range(steps):
            report()
            mid, radii = _residuals(system, proof.boxes + nudge * change)
            middle = system.equations.gain((mid - mid_before) / nudge)
            radius = system.magnitudes.matrix @ ((radii - radii_before) / nudge).astype(np.float32)
            before, change = change, linear[:, some] + np.concatenate([radius + middle, radius - middle])
            growth = np.abs(change - before)
            if (
                not some.start
                and (growth.sum(axis=1) <= SETTLED * np.abs(change).sum(axis=1) + NOISE / nudge).all()
            ):
                steps = step + 1  # the other batches take as many, so that all are of one function
                break
        rise = (
            system.excess(proof.boxes + nudge * change, proof.points + nudge * moves[:, some].toarray())
            - excess
        )
        by_move.append(np.where(rise > NOISE, rise / nudge, 0))
        normal.append(growth.sum(axis=0))
    return Slopes(excess[:, 0], np.hstack(by_move), np.concatenate(normal))


def _residuals(system: RangeSystem, boxes: Floats) -> tuple[Floats, Floats]:
    """Their middles, and their radii as the columns of |K| take them."""
    low, high = quick_form(system.envelope)(*system.corners(boxes))
    return (high + low) / 2, system.magnitudes.pooled((high - low) / 2)
