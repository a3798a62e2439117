"""Limits proved with tangents of their own. docs/method.md derives them.

The box bounds a convex residual below by 0: its tangent at the expansion point. A quantity that
it pulls away from its limit, as losses pull a voltage down from its maximum, is then bounded by a
plane that soon cuts through the feasible set. Once the box is known to hold a solution, a tangent
at any other point is as valid, and each limit may have its own.

An *entry* is one side of one row, as `System` stacks them.
"""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np

from ..arrays import Floats, Ints
from ..certify.magnitudes import STAGE
from ..certify.system import AtPoints
from ..progress import Progress
from .build import Restriction

log = logging.getLogger(__name__)

MOST_LIMITS = 12  # each costs a dense row in every step of the search
MOST_TOUCHES, FEWEST_TOUCHES = 48, 12  # tried for each limit
TOUCH_ENTRIES = 150_000  # of touches times rows: a large network tries fewer
NEEDED = 1e3  # the weight of a box that must be admitted
# Of the excess's spread: a box this near the edge counts in part, so the choice sees between boxes.
BLUR = 0.1
WORTHWHILE = 0.1  # of one box: what a tangent must admit to be worth its cost
HOPE = 1e-3  # the weight of a box that another limit shuts out, for now

Relief = Callable[[Floats, Floats], Floats]
"""From the rows' bounds to the least that the residuals take off some entries. It is concave."""


@runtime_checkable
class HasTangents(Protocol):
    def tangents(self, gains: Floats, touch: Floats) -> Relief:
        """For entries with these gains from an envelope's residuals, exact at these values of the rows.

        `touch` has a row for each entry. So has `gains`, or one for all. A touch of 0 gives no relief.
        """


@dataclass(frozen=True, eq=False)
class Tangents:
    """Each of some entries, less what the residuals are sure to take off it, is within its limit."""

    entries: Ints
    limits: Floats
    reliefs: tuple[Relief, ...]

    @classmethod
    def of(cls, restriction: Restriction, entries: Ints, gains: Floats, touch: Floats) -> "Tangents":
        """Any `touch` is sound. It only decides where the bound is tight."""
        blocks: Mapping[str, object] = restriction.envelopes.blocks
        reliefs = tuple(
            envelope.tangents(gains[:, restriction.assembly.residuals[name]], touch)
            for name, envelope in blocks.items()
            if isinstance(envelope, HasTangents)
        )
        system = restriction.system
        return cls(entries, system.stacked(system.lower, system.upper)[entries], reliefs)

    def __call__(self, low: Floats, high: Floats, at_points: AtPoints | None = None) -> Floats:
        row, upper = self.entries % len(low), self.entries[:, None] < len(low)
        bound = np.where(upper, high[row], -low[row])
        return bound - sum(relief(low, high) for relief in self.reliefs) - self.limits[:, None]


def with_tangents(
    restriction: Restriction, boxes: Floats, needed: Floats | None, progress: Progress
) -> Restriction:
    """With tangents that admit many of these boxes, and the `needed` one. Estimated boxes will do."""
    system = restriction.system
    limits, domain = system.stacked(system.lower, system.upper), system.stacked(*restriction.assembly.domain)
    boxes = boxes[:, (boxes > limits[:, None]).sum(axis=0) <= MOST_LIMITS]  # the others have run away
    weights = np.ones(boxes.shape[1])
    if needed is not None:
        boxes, weights = np.c_[boxes, needed], np.r_[weights, NEEDED]
    over = boxes > limits[:, None]
    lost = np.where(limits < domain, over @ weights, 0)
    entries = np.argsort(-lost, kind="stable")[: min(MOST_LIMITS, np.count_nonzero(lost))]
    if not entries.size:
        return restriction

    rows = restriction.rows.size
    signed = np.zeros((len(entries), rows))
    signed[np.arange(len(entries)), entries % rows] = np.where(entries < rows, 1, -1)
    gains = system.equations.gain_columns(signed)[0].T
    low, high = system.corners(boxes)
    middles = ((low + high) / 2).T
    tried = np.clip(TOUCH_ENTRIES // rows, FEWEST_TOUCHES, MOST_TOUCHES)
    touches = np.r_[0 * middles[:1], middles[:: -(-len(middles) // tried)]]  # the first gains nothing
    excess = np.empty((len(entries), len(touches), boxes.shape[1]))
    for at, entry in enumerate(entries):
        candidates = Tangents.of(restriction, np.full(len(touches), entry), gains[[at]], touches)
        for some in system.batches(boxes.shape[1]):
            progress(STAGE, 1.0)
            excess[at, :, some] = candidates(low[:, some], high[:, some])
    chosen = _best_together(excess, weights * ~np.delete(over, entries, axis=0).any(axis=0))
    moved = chosen > 0
    log.debug("%d of %d limits get a tangent of their own", moved.sum(), len(entries))
    if not moved.any():
        return restriction

    tangents = Tangents.of(restriction, entries[moved], gains[moved], touches[chosen[moved]])
    limits[entries[moved]] = domain[entries[moved]]
    lower, upper = system.corners(limits)
    system = replace(system, lower=lower, upper=upper, conditions=(*system.conditions, tangents))
    return replace(restriction, system=system)


def _best_together(excess: Floats, weights: Floats) -> Ints:
    """From the excess of each limit, with each tangent, at each box: a good tangent for each limit."""
    blur = BLUR * excess[:, :1].std(axis=2, keepdims=True) + np.finfo(float).eps
    admitted = np.where(weights == NEEDED, excess <= 0, np.clip(0.5 - excess / blur / 2, 0, 1))
    every, chosen = np.arange(len(excess)), (admitted @ weights).argmax(axis=1)
    for limit in np.tile(every, 2):
        others = np.delete(admitted[every, chosen], limit, axis=0).prod(axis=0)
        scores = admitted[limit] @ (weights * (others + HOPE))
        scores[0] += WORTHWHILE
        chosen[limit] = scores.argmax()
    return chosen
