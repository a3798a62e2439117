"""Limits proved with tangents of their own. docs/method.md derives them.

The residuals rD and rQ are squares, and the box bounds them below by 0: their tangent at the
expansion point. A quantity that they pull away from its limit, as losses pull a voltage down from
its maximum, is then bounded by a plane that soon cuts through the feasible set. Once the box is
known to hold a solution, a tangent at any other point is as valid, and each limit may have its own.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..certify.magnitudes import STAGE
from ..network.model import Network
from ..progress import Progress
from .expansion import Expansion, corridors_of
from .model import LOWEST_VOLTAGE, Restriction

MOST_ROWS = 12
MOST_TOUCHES = 48
TOUCH_ENTRIES = 150_000  # a large network tries fewer
NEEDED = 1e3  # the weight of a box that must be admitted


@dataclass(frozen=True, eq=False)
class Tangents:
    """Each of some entries of the stacked box, less what the squares are sure to take off it, ≤ its limit.

    Any `touch` is sound. It only decides where the bound is tight.
    """

    expansion: Expansion
    entries: Ints
    limits: Floats
    pull: Floats  # (entries, box rows): the weight of each row's square. That of δ is 2·v_f·v_t·(1 − cos δ)
    touch: Floats  # (entries, box rows): where each square is bounded exactly

    @cached_property
    def _terms(self) -> tuple[Floats, Floats, Floats]:
        """What multiplies the inner bounds of the rows and 1/(v_f·v_t), and what is left over."""
        (vf, vt), count = self.expansion.end_voltages, len(self.expansion.corridors)
        touch = self.touch.copy()
        touch[:, :count] *= (vf * vt).T
        slopes, squares = 2 * self.pull * touch, self.pull * touch * touch
        rest = squares[:, count:].sum(axis=1) - self.limits
        return np.c_[np.maximum(slopes, 0), np.maximum(-slopes, 0)], squares[:, :count], rest[:, None]

    def __call__(self, low: Floats, high: Floats, points: Floats) -> Floats:
        return self.excess(low, high)

    def excess(self, low: Floats, high: Floats) -> Floats:
        lines, (slopes, by_inverse, rest) = self.expansion.corridors, self._terms
        count, rows = len(lines), self.touch.shape[1]
        inner = np.stack([low[:rows], -high[:rows]])
        angle = np.maximum(inner[:, :count], 0)
        inner[:, :count] -= angle * angle * angle / 24  # 2·sin(δ/2) is at least this
        vm = np.maximum(self.expansion.vm[:, None] + low[count : count + len(lines.free)], LOWEST_VOLTAGE)
        entry, upper = self.entries % len(low), self.entries[:, None] < len(low)
        own = np.where(upper, high[entry], -low[entry])
        return (
            own - slopes @ inner.reshape(2 * rows, -1) + by_inverse @ (1 / (vm[lines.f] * vm[lines.t])) + rest
        )


def with_tangents(
    restriction: Restriction, boxes: Floats, needed: Floats | None, progress: Progress
) -> Restriction:
    """With tangents that admit many of these boxes, and the `needed` one. Estimated boxes will do."""
    system, expansion = restriction.system, restriction.expansion
    limits, domain = np.r_[system.upper, -system.lower], np.r_[restriction.domain[1], -restriction.domain[0]]
    boxes = boxes[:, (boxes > limits[:, None]).sum(axis=0) <= MOST_ROWS]  # the others have run away
    weights = np.ones(boxes.shape[1])
    if needed is not None:
        boxes, weights = np.c_[boxes, needed], np.r_[weights, NEEDED]
    over = boxes > limits[:, None]
    lost = np.where(limits < domain, over @ weights, 0)
    entries = np.argsort(-lost, kind="stable")[: min(MOST_ROWS, np.count_nonzero(lost))]
    if not entries.size:
        return restriction
    half, terms = len(system.upper), squares(expansion.network)
    mix = np.zeros((len(entries), half))
    mix[np.arange(len(entries)), entries % half] = np.where(entries < half, 1, -1)
    pull = (terms @ np.maximum(-system.equations.gain_columns(mix)[0], 0)).T

    low, high = system.corners(boxes)
    middles = ((low + high) / 2)[: terms.shape[0]].T
    tried = np.clip(TOUCH_ENTRIES // half, 12, MOST_TOUCHES)
    touches = np.r_[0 * middles[:1], middles[:: -(-len(middles) // tried)]]  # the first gains nothing
    excess = np.empty((len(entries), len(touches), boxes.shape[1]))
    for at, entry in enumerate(entries):
        alike = np.full(len(touches), entry)
        candidates = Tangents(expansion, alike, limits[alike], pull[[at]], touches)
        for some in system.batches(boxes.shape[1]):
            progress(STAGE, 1.0)
            excess[at, :, some] = candidates.excess(low[:, some], high[:, some])
    chosen = _best_together(excess, weights * ~np.delete(over, entries, axis=0).any(axis=0))
    if not (moved := chosen > 0).any():
        return restriction

    entries = entries[moved]
    tangents = Tangents(expansion, entries, limits[entries], pull[moved], touches[chosen[moved]])
    limits[entries] = domain[entries]
    lower, upper = system.corners(limits)
    system = replace(system, lower=lower, upper=upper, conditions=(*system.conditions, tangents))
    return replace(restriction, system=system)


def _best_together(excess: Floats, weights: Floats) -> Ints:
    """From the excess of each limit, with each tangent, at each box: a good tangent for each limit."""
    # A box near the edge counts in part, so that the choice sees between the boxes.
    blur = 0.1 * excess[:, :1].std(axis=2, keepdims=True) + 1e-12
    admitted = np.where(weights == NEEDED, excess <= 0, np.clip(0.5 - excess / blur / 2, 0, 1))
    every, chosen = np.arange(len(excess)), (admitted @ weights).argmax(axis=1)
    for limit in np.tile(every, 2):
        others = np.delete(admitted[every, chosen], limit, axis=0).prod(axis=0)
        scores = admitted[limit] @ (weights * (others + 1e-3))
        scores[0] += 0.1  # a tangent must be worth its cost
        chosen[limit] = scores.argmax()
    return chosen


@lru_cache(maxsize=4)
def squares(network: Network) -> sparse.csr_array:
    """(box rows, residuals): rD and rQ as sums of the rows' squares."""
    lines, pq = corridors_of(network), network.pq
    count, both = len(lines), lines.both_free
    # With one end held, e is the other's change of voltage. With both held, that is zero.
    drop = count + np.where(lines.free[lines.f], lines.f, lines.t)
    drop[both] = count + network.size + np.arange(len(both))
    every = np.arange(count)
    return sparse.csr_array(
        (
            np.r_[np.full(2 * count, 0.5), np.ones(len(pq))],
            (np.r_[every, drop, count + pq], np.r_[every, every, 2 * count + np.arange(len(pq))]),
        ),
        shape=(count + network.size + len(both), 2 * count + len(pq)),
    )
