"""Sharing out the room that linear limits leave, so that the product of the widths is largest.

*Rooms* are how far each bus may go up, and then how far each may go down, in MW.
"""

from dataclasses import dataclass
from functools import cached_property

import clarabel
import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..basepoint.background import Background
from ..progress import Progress
from .choice import RangeChoice

STAGE = "Sizing the ranges"
# Where up and down cost alike, the plain product gives one bus all up and its neighbour all down. So a
# width counts as the geometric mean of up + BLEND·down and its mirror, which prefers an even split by 1.6%.
BLEND = 0.7
LEAST_WIDTH = 1e-6  # MW, added to each width, so that a bus with no room does not void the product
MOST_ROOM = 1e6  # MW: it bounds an unknown that no limit does
BROKEN = 1 + 1e-4  # of a limit's room
FIRST_LIMITS = 40  # the solver starts with the tightest, and is given others once they break
KEPT_LIMITS = 300  # of one set of tangents: any other that breaks is found by the next
ACCURACY = 1e-6


@dataclass(frozen=True, eq=False)
class Allocation:
    """The unknowns are the rooms themselves, or with equal ranges one room up and one down."""

    weights: Floats  # 0 for a bus that is cut off
    caps: Floats  # of each room; infinite where there is none
    equal: bool = False
    blend: float = BLEND  # with 0, every bus needs room both ways

    @classmethod
    def of(cls, choice: RangeChoice) -> "Allocation":
        caps = np.array([np.inf if each.cap is None else each.cap for each in choice.buses])
        up, down = (np.where(choice.direction == other, 0.0, caps) for other in ("down", "up"))
        return cls(np.array([each.weight for each in choice.buses]), np.r_[up, down], choice.equal)

    @cached_property
    def spread(self) -> sparse.csr_array:
        """From the unknowns to the rooms."""
        each = self.weights[:, None] if self.equal else sparse.eye_array(len(self.weights))
        return sparse.kron(sparse.eye_array(2), each, "csr")

    @cached_property
    def most(self) -> Floats:
        """The caps of the unknowns."""
        caps, live = np.minimum(self.caps, MOST_ROOM), self.weights > 0
        return (caps.reshape(2, -1)[:, live] / self.weights[live]).min(axis=1) if self.equal else caps

    def size(self, unknowns: Floats) -> float:
        """The weighted geometric mean of the widths, as the blend counts them."""
        return float(np.exp(self._exponents @ np.log(self._blends @ unknowns + LEAST_WIDTH)))

    def tightest(self, uses: Floats, unknowns: Floats) -> Ints:
        """The limits that such widths use most, whichever way they go, and the tightest on each unknown."""
        used = uses @ np.minimum(np.tile(np.add(*np.split(unknowns, 2)), 2), self.most)
        return np.union1d(np.argsort(-used)[:KEPT_LIMITS], uses.argmax(axis=0))

    def largest(self, uses: Floats, progress: Progress) -> tuple[Floats, Floats]:
        """The unknowns for which uses·unknowns ≤ 1, and the share of the size that each such limit costs."""
        # Each is counted in shares of what it could have alone, so that the solver sees numbers up to 1.
        alone = self.most / np.maximum(1, self.most * uses.max(axis=0, initial=0))
        uses = uses * alone
        held = np.argsort(-uses.sum(axis=1))[:FIRST_LIMITS]
        while True:
            shares, prices = self._solved(uses[held], alone, progress)
            used = uses @ shares
            used[held] = 0
            if not (broken := np.flatnonzero(used > BROKEN)).size:
                break
            held = np.r_[held, broken[np.argsort(-used[broken])][: len(held)]]
        costs = np.zeros(len(uses))
        costs[held] = prices
        return shares * alone, costs

    @cached_property
    def _exponents(self) -> Floats:
        return np.tile(np.ones(1) if self.equal else self.weights / self.weights.sum(), 2) / 2

    @cached_property
    def _blends(self) -> sparse.csr_array:
        return sparse.kron([[1, self.blend], [self.blend, 1]], sparse.eye_array(len(self.most) // 2), "csr")

    def _solved(self, uses: Floats, units: Floats, progress: Progress) -> tuple[Floats, Floats]:
        """Clarabel is called directly, since cvxpy is slow to load and not safe on a worker thread."""
        count, widest = len(units), self._blends @ units + LEAST_WIDTH
        each = sparse.eye_array(count)
        widths = sparse.diags_array(1 / widest) @ self._blends @ sparse.diags_array(units)
        # Beside the unknowns stand the widths' logarithms, each in a cone (logarithm, 1, width).
        logarithm, one, width = np.eye(3)[:, :, None]
        blocks = [
            [sparse.csr_array(uses), None],
            [each, None],
            [-each, None],
            [-sparse.kron(widths, width), -sparse.kron(each, logarithm)],
        ]
        linear = np.r_[np.ones(len(uses) + count), np.zeros(count)]
        room = np.r_[linear, (one + width * LEAST_WIDTH / widest).T.ravel()]
        cones = [clarabel.NonnegativeConeT(len(linear)), *[clarabel.ExponentialConeT()] * count]
        gains = np.r_[np.zeros(count), count * self._exponents]

        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads = False, 1
        settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = ACCURACY
        matrix, no_squares = (
            sparse.block_array(blocks, format="csc"),
            sparse.csc_array((2 * count, 2 * count)),
        )
        solver = clarabel.DefaultSolver(no_squares, -gains, matrix, room, cones, settings)
        solution = Background(progress, STAGE).run(0.0, solver.solve)
        # Whatever its status, this is only a proposal.
        shares, prices = np.nan_to_num(solution.x[:count]), np.nan_to_num(solution.z[: len(uses)])
        return np.where(shares > 1 - 100 * ACCURACY, 1, np.maximum(shares, 0)), prices / count
