"""Finding boxes that pass the final check, without a solver.

The search may guess and extrapolate as it likes, since only `System.proves` accepts a point.
"""

import logging
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..progress import Progress, silent
from .bracketing import Bracketing
from .iteration import RUNAWAY, BoxIteration
from .subspace import BoxMap, rough_map
from .system import ROUNDING, System

log = logging.getLogger(__name__)

STAGE = "Proving the region"
MAX_ITERATIONS = 400
CLOSING_ITERATIONS = 90  # for a point that may back off, which then closes soon
ESTIMATE_CHANGE = 0.02  # of its size: an estimate that grows less in a step is good enough
SETTLE_ACCURACY, SETTLE_STEPS = 0.05, 20  # a box that needs more steps is too near a fold to count on
POINT_INFLATION = 1e-4  # of a box's width, when the point must stay where it is
# A box is widened beyond its image, so that the next image fits inside with room for the final check.
ROUNDING_SLACK = 20 * ROUNDING
CLEARANCE = 1 / 8  # of that slack: the rest covers the single precision of the search
STALL_STEPS, STALL_SHARE = 4, 0.85  # a box has stalled if so many steps leave this much of what it lacks
DAMPING, UNDAMPED_STEPS = 0.7, 2  # two groups of rows that feed each other would swing for ever


@dataclass(frozen=True, eq=False)
class Proofs:
    """Certified points and their boxes, a column each."""

    points: Floats
    boxes: Floats

    def __len__(self) -> int:
        return self.points.shape[1]

    def take(self, which: Ints | Bools) -> "Proofs":
        return Proofs(self.points[:, which], self.boxes[:, which])

    def joined(self, other: "Proofs") -> "Proofs":
        return Proofs(np.c_[self.points, other.points], np.c_[self.boxes, other.boxes])

    def mean(self) -> "Proofs":
        """Certified too, because the model is convex."""
        return Proofs(self.points.mean(axis=1, keepdims=True), self.boxes.mean(axis=1, keepdims=True))


def certify(
    system: System,
    points: Floats,
    progress: Progress = silent,
    inflation: float = POINT_INFLATION,
    steps: int = MAX_ITERATIONS,
) -> tuple[Proofs, Bools]:
    """The proofs of those points that have one, and which they are. Inflation trades them for speed."""
    _, boxes = _close(system, points, progress, inflation=inflation, iterations=steps)
    proved = system.proves(boxes, points)
    return Proofs(points, boxes).take(proved), proved


def estimate_boxes(system: System, points: Floats, steps: int, progress: Progress) -> Floats:
    """Quick boxes that are somewhat too small. They prove nothing."""
    boxes, box_map = system.linear(points), rough_map(system)
    for some in system.batches(points.shape[1]):
        part = np.zeros((1, 1))
        for _ in range(steps):
            progress(STAGE, 0)
            before, part = part, np.minimum(box_map(boxes[:, some] + part), RUNAWAY)
            if ((part - before).max(axis=0) <= ESTIMATE_CHANGE * part.max(axis=0)).all():
                break
        boxes[:, some] += part
    return boxes


def settle_boxes(system: System, points: Floats, progress: Progress) -> tuple[Floats, Bools]:
    """Boxes that are nearly right, whatever the limits, and which points have one. They prove nothing."""
    boxes, settled = system.linear(points), np.zeros(points.shape[1], bool)
    for some in system.batches(points.shape[1]):
        linear = boxes[:, some].copy()
        iteration, on = BoxIteration(system, linear.shape[1]), np.arange(linear.shape[1])
        for _ in range(SETTLE_STEPS):
            progress(STAGE, 0)
            iterate = iteration.advance(on, linear[:, on], np.full(len(on), SETTLE_ACCURACY))
            done = some.start + on[iterate.settled]
            boxes[:, done] += iterate.part[:, iterate.settled]
            settled[done] = True
            on = on[~iterate.settled & ~iterate.diverging & (iterate.part.max(axis=0) < RUNAWAY)]
            if not on.size:
                break
    return boxes, settled


def reach(
    system: System,
    origin: Proofs,
    rays: Floats,
    tolerance: float,
    progress: Progress = silent,
    boxes: Floats | None = None,
    outer: Floats | float = np.inf,
    box_map: BoxMap | None = None,
) -> tuple[Proofs, Floats]:
    """The farthest proof along each ray from one certified point, and a point just past it that has none.

    `boxes`, if given, are valid at the rays' tips. No ray is followed past `outer` times its length.
    A rough `box_map` may steer the bracketing.
    """
    search = Bracketing(system, (origin.points, origin.boxes), rays, tolerance, boxes, outer, box_map)
    batches = system.batches(rays.shape[1])
    for iteration in range(MAX_ITERATIONS * len(batches)):
        if not search.active.size:
            break
        progress(STAGE, 1 - 0.95**iteration)
        search.step()
    retreat = tolerance / 2 * search.low * rays
    start = origin.points + search.low * rays - retreat
    points, found = np.empty_like(start), np.empty_like(search.low_part)
    proved = np.zeros(rays.shape[1], bool)
    for some in batches:
        points[:, some], found[:, some] = _close(
            system,
            start[:, some],
            progress,
            inflation=tolerance / 4,
            iterations=CLOSING_ITERATIONS,
            retreat=retreat[:, some],
            part=search.low_part[:, some],
        )
        progress(STAGE, 1.0)
        proved[some] = system.proves(found[:, some], points[:, some])
    log.debug("%d of %d rays proved, after %d steps", proved.sum(), len(proved), iteration)
    proofs = Proofs(np.where(proved, points, origin.points), np.where(proved, found, origin.boxes))
    return proofs, origin.points + np.minimum(search.high, search.low * (1 + tolerance)) * rays


def _close(
    system: System,
    points: Floats,
    progress: Progress,
    *,
    inflation: float,
    iterations: int,
    retreat: Floats | float = 0.0,
    part: Floats | float = 0.0,
) -> tuple[Floats, Floats]:
    """Iterate slightly inflated boxes until each holds its image. A failing point backs off by `retreat`.

    `part` is the first guess at the boxes, less their linear part.
    """
    points, retreat = points.copy(), np.zeros_like(points) + retreat
    boxes = system.linear(points) + part
    first, on = np.broadcast_to(part, boxes.shape), np.arange(points.shape[1])
    lacked = np.full(points.shape[1], np.inf)
    for iteration in range(iterations):
        progress(STAGE, 1.0)
        before, at = boxes[:, on], points[:, on]
        part = system.quick_nonlinear(before)
        image = system.linear(at) + part
        low, high = system.corners(part)
        slack = np.tile(inflation / 2 * (high - low), (2, 1)) + ROUNDING_SLACK * (1 + np.abs(image))
        lack = ((image + CLEARANCE * slack - before) / slack).max(axis=0)
        broken = ~(system.excess(before, at).max(axis=0) <= 0)
        done = (lack <= 0) & ~broken

        stalled = np.zeros(len(on), bool)
        if (iteration + 1) % STALL_STEPS == 0:
            stalled = lack > STALL_SHARE * lacked[on]
            lacked[on] = np.where(stalled, np.inf, lack)
        movable = retreat[:, on].any(axis=0)
        # A broken limit gets every other step to answer the last retreat.
        back = movable & ~done & ((broken & (iteration % 2 == 1)) | stalled)
        if back.any():
            moved = np.where(back, retreat[:, on], 0)
            points[:, on] -= moved
            retreat[:, on] += moved  # each retreat is twice the last
            image -= system.slopes @ moved
            image -= (back & stalled) * np.maximum(part - first[:, on], 0)  # it may have run past a fold

        going = ~done & (movable | ~broken)
        on = on[going]
        if not on.size:
            break
        step = np.where(back | (iteration < UNDAMPED_STEPS), 1.0, DAMPING)
        boxes[:, on] = np.clip(before + step * (image + slack - before), -RUNAWAY, RUNAWAY)[:, going]
    return points, boxes
