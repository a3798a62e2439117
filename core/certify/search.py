"""Finding boxes that pass the final check, without a solver.

The search may guess and extrapolate as it likes, since only `System.proves` accepts a point.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..progress import Progress, silent
from .bracketing import Bracketing
from .system import ROUNDING, System

STAGE = "Proving the region"
MAX_ITERATIONS = 400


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


def certify(system: System, points: Floats, progress: Progress = silent) -> tuple[Proofs, Bools]:
    """The proofs of those points that have one, and which they are."""
    boxes = _close(system, points, np.zeros_like(points), 0.0, 1e-4, MAX_ITERATIONS, progress)[1]
    proved = system.proves(boxes, points)
    return Proofs(points, boxes).take(proved), proved


def estimate_boxes(system: System, points: Floats, steps: int, progress: Progress) -> Floats:
    """Quick boxes that are somewhat too small. They prove nothing."""
    boxes = system.linear(points)
    for some in system.batches(points.shape[1]):
        part = np.zeros((1, 1))
        for _ in range(steps):
            progress(STAGE, 0)
            before, part = part, np.minimum(system.nonlinear(boxes[:, some] + part), 1e3)
            if ((part - before).max(axis=0) <= 0.02 * part.max(axis=0)).all():
                break
        boxes[:, some] += part
    return boxes


def reach(
    system: System,
    origin: Proofs,
    rays: Floats,
    tolerance: float,
    progress: Progress = silent,
    boxes: Floats | None = None,
    outer: Floats | float = np.inf,
) -> tuple[Proofs, Floats]:
    """The farthest proof along each ray from one certified point, and a point just past it that has none.

    `boxes`, if given, are valid at the rays' tips. No ray is followed past `outer` times its length.
    """
    search = Bracketing(system, (origin.points, origin.boxes), rays, tolerance, boxes, outer)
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
            system, start[:, some], retreat[:, some], search.low_part[:, some], tolerance / 4, 90, progress
        )
        progress(STAGE, 1.0)
        proved[some] = system.proves(found[:, some], points[:, some])
    proofs = Proofs(np.where(proved, points, origin.points), np.where(proved, found, origin.boxes))
    return proofs, origin.points + np.minimum(search.high, search.low * (1 + tolerance)) * rays


def _close(
    system: System,
    points: Floats,
    retreat: Floats,
    part: Floats | float,
    inflation: float,
    iterations: int,
    progress: Progress,
) -> tuple[Floats, Floats]:
    """Iterate slightly inflated boxes until each holds its image. A failing point backs off by `retreat`."""
    points, retreat = points.copy(), retreat.copy()
    boxes, first = system.linear(points) + part, np.broadcast_to(part, (len(system.slopes), points.shape[1]))
    half, on = len(system.upper), np.arange(points.shape[1])
    lacked = np.full(points.shape[1], np.inf)
    for iteration in range(iterations):
        progress(STAGE, 1.0)
        before, at = boxes[:, on], points[:, on]
        part = system.nonlinear(before)
        width = part[:half] + part[half:]
        slack = np.tile(inflation / 2 * width, (2, 1))
        image = system.linear(at) + part
        slack += 20 * ROUNDING * (1 + np.abs(image))
        broken = ~(system.excess(before, at).max(axis=0) <= 0)
        lack = ((image + slack / 8 - before) / slack).max(axis=0)
        done = (lack <= 0) & ~broken
        stalled = np.zeros(len(on), bool)
        if iteration % 4 == 3:
            stalled = lack > 0.85 * lacked[on]
            lacked[on] = np.where(stalled, np.inf, lack)
        movable = retreat[:, on].any(axis=0)
        back = movable & ~done & ((broken & (iteration % 2 == 1)) | stalled)
        if back.any():
            moved = np.where(back, retreat[:, on], 0)
            points[:, on] -= moved
            retreat[:, on] += moved
            image -= system.slopes @ moved
            image -= (back & stalled) * np.maximum(part - first[:, on], 0)  # it may have run past a fold
        going = ~done & (movable | ~broken)
        on = on[going]
        if not on.size:
            break
        # Two groups of rows that feed each other would swing for ever, each too small in its turn.
        step = np.where(back | (iteration < 2), 1.0, 0.7)
        boxes[:, on] = np.minimum(before + step * (image + slack - before), 1e3)[:, going]
    return points, boxes
