"""The largest ranges that one restriction proves, by the supporting hyperplane method.

The provable ranges form a convex set. Each round shares out the room that its tangents so far leave,
shrinks that until it is proved, and takes new tangents there. Only `System.proves` accepts a result.
"""

import logging
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..certify.search import Proofs, certify, reach
from ..certify.system import RangeSystem
from ..continuation.space import Ceiling
from ..formulation.build import Restriction
from ..formulation.ratings import WithinAmpleRatings, WithinRatings
from ..progress import Progress, held_at
from .allocation import STAGE, Allocation
from .slopes import slopes_at

log = logging.getLogger(__name__)

FOLD = -1  # in place of a row of the system's excess: the box map stops converging
ROUNDS = 10
GAP = 0.01  # of the size: when the tangents promise no more than this, the search ends
ACCURACY = 1e-3  # of a ray
WHOLE_STEPS = 40  # of the box map, for a proposal as it stands
NUDGE = 1e-6  # of the mean room, for differences
TIGHT = 0.97  # of a tangent's room: if none is used this much at the edge, a fold ended the ray
ROUGH_ROOM = 0.5  # of a rating
BINDS = 1e-3  # the least cost of a tangent that is named


@dataclass(frozen=True, eq=False)
class Sizing:
    """The ranges that one restriction proves. It has proved the present values, by `origin`."""

    restriction: Restriction
    allocation: Allocation
    origin: Proofs

    @classmethod
    def of(
        cls, restriction: Restriction, allocation: Allocation, uncertainty: float, progress: Progress
    ) -> "Sizing | None":
        origin, _ = certify(RangeSystem.of(restriction.system), present(restriction, uncertainty), progress)
        return cls(restriction, allocation, origin) if len(origin) else None

    @cached_property
    def system(self) -> RangeSystem:
        return RangeSystem.of(self.restriction.system)

    def toward(self, aim: Floats, progress: Progress, beyond: float = 1.0) -> "Proved":
        """As much of these unknowns as is proved, up to `beyond` times them. Capped ones stay whole."""
        if beyond == 1 and (whole := self._proved(aim, progress)):
            return whole
        capped = np.where(aim >= self.allocation.most, aim, 0)
        start = (capped.any() and self._proved(capped, progress)) or Proved(self, 0 * aim, self.origin)
        rest = aim - start.unknowns
        if not rest.any():
            return start
        moving, ray = rest > 0, self._moves @ rest[:, None]
        outer = min(beyond, ((self.allocation.most - start.unknowns)[moving] / rest[moving]).min())
        proof, _ = reach(self.system, start.proof, ray, ACCURACY, progress, outer=outer)
        share = np.vdot(proof.points - start.proof.points, ray) / np.vdot(ray, ray)
        return Proved(self, start.unknowns + share * rest, proof) if share > 0 else start

    def largest(self, start: "Proved", progress: Progress) -> "Proved":
        rows, uses = np.empty(0, int), np.empty((0, len(start.unknowns)))
        best, latest, aim = start, start, start.unknowns
        for done in range(ROUNDS):
            report = held_at(progress, STAGE, done / ROUNDS)
            new_rows, new_uses = self._tangents(latest, bool((latest.unknowns < aim).any()), report)
            rows, uses = np.r_[rows, new_rows], np.r_[uses, new_uses]
            aim, costs = self.allocation.largest(uses, report)
            latest = self.toward(aim, report)
            best, promised = max(best, latest, key=lambda each: each.size), self.allocation.size(aim)
            log.debug("Ranges of size %.5g are proved, and %.5g is promised", latest.size, promised)
            if promised < best.size * (1 + GAP):
                break
        named, among = np.unique(rows, return_inverse=True)
        totals = np.bincount(among, costs, len(named))
        return replace(best, binding=named[np.argsort(-totals)][: np.count_nonzero(totals > BINDS)])

    @cached_property
    def _moves(self) -> sparse.csr_array:
        """From the unknowns to the system's points. γ stays as it is."""
        spread = self.allocation.spread
        return sparse.vstack([spread, sparse.csr_array((1, spread.shape[1]))], "csr")

    def _proved(self, unknowns: Floats, progress: Progress) -> "Proved | None":
        points = self.origin.points + self._moves @ unknowns[:, None]
        proof, _ = certify(self.system, points, progress, steps=WHOLE_STEPS)
        return Proved(self, unknowns, proof) if len(proof) else None

    def _tangents(self, at: "Proved", on_edge: bool, progress: Progress) -> tuple[Ints, Floats]:
        """Rows of the excess, and the share of each one's room that a unit of each unknown uses."""
        nudge = NUDGE * max(float(at.unknowns.mean()), NUDGE)
        excess, slopes, normal = slopes_at(
            self.system, at.proof, self._moves, nudge, partial(progress, STAGE, 0)
        )
        uses = slopes / np.maximum(slopes @ at.unknowns - excess, np.finfo(float).eps)[:, None]
        rows = self.allocation.tightest(uses, at.unknowns)
        if on_edge and (uses @ at.unknowns).max(initial=0) < TIGHT and normal @ at.unknowns > 0:
            return np.r_[rows, FOLD], np.r_[uses[rows], [normal / (normal @ at.unknowns)]]
        return rows, uses[rows]


@dataclass(frozen=True, eq=False)
class Proved:
    sizing: Sizing
    unknowns: Floats  # as the search counts them. `ends` is what the proof says
    proof: Proofs
    binding: Ints = field(default_factory=lambda: np.empty(0, int))  # rows of the excess, the costliest first

    @cached_property
    def size(self) -> float:
        return self.sizing.allocation.size(self.unknowns)

    @property
    def ends(self) -> tuple[Floats, Floats]:
        """Each bus's lowest and highest value."""
        up, down = np.split((self.proof.points - self.sizing.origin.points)[:-1, 0], 2)
        base = np.array(self.sizing.restriction.expansion.space.base)
        return base - down, base + up

    @property
    def crowded_ends(self) -> list[int]:
        """The branch ends that need rows of their own: a rough bound on them binds, or soon would."""
        system, ends = self.sizing.system, []
        for each in system.conditions:
            if isinstance(each, WithinRatings):
                ends += each.ends.tolist()
            elif isinstance(each, WithinAmpleRatings):
                ends += each.flows.ends[each(*system.corners(self.proof.boxes))[:, 0] > -ROUGH_ROOM].tolist()
        return ends

    def ceiling(self) -> Ceiling:
        """Over the voltages, anywhere within the ranges."""
        restriction, system, (low, high) = self.sizing.restriction, self.sizing.system, self.ends
        rows, expansion, error = restriction.rows["voltage"], restriction.expansion, self.proof.points[-1, 0]
        nonlinear = (self.proof.boxes - system.linear(self.proof.points))[rows, 0]
        zero = restriction.controls(np.zeros((1, len(low))), 100 * error)
        at_zero = restriction.system.linear(zero)[rows, 0]
        each = np.eye(len(low))
        slopes = system.equations.sensitivity[rows]
        return Ceiling(
            expansion.vm + at_zero + nonlinear, slopes, np.r_[each, -each], np.r_[high, -low], error
        )


def present(restriction: Restriction, uncertainty: float) -> Floats:
    """Ranges with no width at the base point, as a point of a `RangeSystem`."""
    point = restriction.controls(np.array([restriction.expansion.space.base]), uncertainty)
    return np.r_[point[:-1], -point[:-1], point[-1:]]
