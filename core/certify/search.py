"""Finding boxes that pass the final check, without a solver.

The box map is monotone, so iterating it from the linear part climbs to the smallest valid box if
there is one. A limit broken on the way stays broken. The search may guess and extrapolate as it
likes, since only `System.proves` accepts a point.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..progress import Progress, silent
from .system import ROUNDING, System

STAGE = "Proving the region"
MAX_ITERATIONS = 400
FOLD_FACTOR = 3  # where the box map folds it converges slowly, and a ray settles for this many tolerances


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


def estimate_excess(system: System, points: Floats, steps: int) -> Floats:
    """A quick lower bound on each point's worst broken limit. It proves nothing."""
    boxes = linear = system.linear(points)
    for _ in range(steps):
        boxes = np.minimum(linear + system.nonlinear(boxes), 1e3)
    return system.excess(boxes, points).max(axis=0)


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
    search = _Bracketing(system, origin, rays, tolerance, boxes, outer)
    for iteration in range(MAX_ITERATIONS):
        if not search.active.size:
            break
        progress(STAGE, 1 - 0.95**iteration)
        search.step()
    retreat = tolerance / 2 * search.low * rays
    start = origin.points + search.low * rays - retreat
    points, found = _close(system, start, retreat, search.low_part, tolerance / 4, 60, progress)
    proved = system.proves(found, points)
    proofs = Proofs(np.where(proved, points, origin.points), np.where(proved, found, origin.boxes))
    return proofs, origin.points + np.minimum(search.high, search.low * (1 + tolerance)) * rays


class _Bracketing:
    """Narrows a bracket on every ray at once. Each tries its next distance when it can judge the last."""

    def __init__(
        self,
        system: System,
        origin: Proofs,
        rays: Floats,
        tolerance: float,
        boxes: Floats | None,
        outer: Floats | float,
    ) -> None:
        count = rays.shape[1]
        self.system, self.origin, self.rays = system, origin.points, rays
        self.tolerance, self.fold_tolerance = np.full(count, tolerance), FOLD_FACTOR * tolerance
        room = system.bounds[:, None] - system.linear(origin.points)[system.limited]
        self.low = np.full(count, float(boxes is not None))
        self.high = np.minimum(outer, _first_crossing(room, system.slopes[system.limited] @ rays))
        self.refused = self.high.copy()  # `high` may also rest on a secant, which the next one replaces
        # The nonlinear part of the box, and the limits' excess, at the farthest distance accepted.
        at_low = origin.points + self.low * rays
        self.low_part = (origin.boxes if boxes is None else boxes) - system.linear(at_low)
        self.last = np.zeros(count)
        self.last_part = np.repeat(origin.boxes - system.linear(origin.points), count, axis=1)
        self.last_excess = np.repeat(system.excess(origin.boxes, origin.points), count, axis=1)
        self.trend = np.zeros_like(self.last_part)

        self.active = np.flatnonzero(self.high - self.low > tolerance * self.high)
        self.distance = self.low + 0.6 * (self.high - self.low)
        self.part = np.zeros_like(self.low_part) if boxes is None else 0.9 * self.low_part
        self.growth = np.zeros_like(self.part)
        self.steps = np.zeros(count, int)  # at the present distance
        self.plain = np.zeros(count, int)  # of those, since the last leap
        self.rate = np.full(count, -1.0)

    def step(self) -> None:
        on = self.active
        points = self.origin + self.distance[on] * self.rays[:, on]
        linear, before = self.system.linear(points), self.part[:, on]
        part = self.system.nonlinear(linear + before)
        growth = part - before
        # A fold may be local to a few small rows, so each row's growth counts against its own size.
        relative = growth / (part + 0.02 * part.max(axis=0) + 1e-13)
        row, column = relative.argmax(axis=0), np.arange(len(on))
        change, earlier = relative[row, column], self.growth[row, on]
        judged = (earlier > 0) & (change > 0)
        rate = np.where(judged, growth[row, column] / np.where(judged, earlier, 1), 0)

        # Once changes shrink by a steady rate, the sum of those to come is known (Aitken).
        earlier_rate = self.rate[on]
        to_come = 1 / (1 - np.minimum(rate, 0.97)) - 1
        gap = np.maximum(1 - self.low[on] / self.high[on], self.tolerance[on])
        small = change * to_come <= 0.15 * gap * (1 - rate)
        settled = np.where(judged, small & (change < 0.2 * gap), change < 0.01 * gap)
        steady = (rate < 1) & (np.abs(rate - earlier_rate) < 0.1 * (1 - rate))
        leap = judged & (settled | steady)
        if leap.any():  # rows that settle sooner than the slowest must not be thrown too far
            own = np.clip(
                growth / np.where(self.growth[:, on] > 0, self.growth[:, on], np.inf),
                0,
                np.minimum(rate, 0.97),
            )
            part = part + leap * growth * own / (1 - own)
        excess = self.system.excess(linear + part, points)
        # A disturbance spreading through the rows also grows for a while, but at a falling rate.
        diverging = (
            (earlier_rate >= 1)
            & (rate >= 1)
            & (rate > earlier_rate - 0.1 * (rate - 1))
            & (self.plain[on] >= 3)
        )
        refused = ~(excess.max(axis=0) <= 0) | diverging | (self.steps[on] > 60)
        accepted = settled & ~refused
        self.tolerance[on[judged & (rate > 0.75) & (self.steps[on] > 5)]] = self.fold_tolerance

        self.part[:, on], self.growth[:, on] = part, np.where(leap, 0, growth)
        self.rate[on] = np.where(judged & ~leap, rate, -1)
        self.steps[on] += 1
        self.plain[on] = np.where(leap, 0, self.plain[on] + 1)
        if accepted.any():
            self._accept(on[accepted], part[:, accepted], excess[:, accepted])
        if refused.any():
            self._refuse(on[refused])
        self.active = on[self.high[on] - self.low[on] > self.tolerance[on] * self.high[on]]

    def _accept(self, which: Ints, part: Floats, excess: Floats) -> None:
        distance = self.distance[which]
        moved = distance - self.last[which]
        # The excess is convex along a ray, so its secant meets zero beyond the true edge.
        ceiling = distance + _first_crossing(-excess, (excess - self.last_excess[:, which]) / moved)
        # The box was judged roughly. If that leaves almost no room, judge it again from a narrower bracket.
        doubt = 0.05 * (self.high[which] - self.low[which])
        unsure = (ceiling - distance < doubt) & (doubt > self.tolerance[which] * distance / 2)
        if unsure.any():
            again = which[unsure]
            self.low[again], self.high[again] = (distance - doubt)[unsure], (distance + doubt)[unsure]
            self.low_part[:, again] = 0.9 * part[:, unsure]
            sure = ~unsure
            which, distance, moved, ceiling = which[sure], distance[sure], moved[sure], ceiling[sure]
            part, excess = part[:, sure], excess[:, sure]
        limit_in_sight = ceiling < self.refused[which]
        self.high[which] = np.minimum(self.refused[which], ceiling)
        self.trend[:, which] = (part - self.last_part[:, which]) / moved
        self.low[which] = self.last[which] = distance
        self.low_part[:, which] = self.last_part[:, which] = part
        self.last_excess[:, which] = excess
        self._try(which, np.where(limit_in_sight, 0.85, 0.5))

    def _refuse(self, which: Ints) -> None:
        self.high[which] = self.refused[which] = self.distance[which]
        self._try(which, np.where(self.low[which] > 0, 0.5, 0.4))
        hopeless = which[self.high[which] < 1e-7]
        self.low[hopeless] = self.high[hopeless] = 0

    def _try(self, which: Ints, share: Floats) -> None:
        onward = share * (self.high[which] - self.low[which])
        self.distance[which] = self.low[which] + onward
        known = np.where(self.last[which] > 0, 1.0, np.where(self.low[which] > 0, 0.9, 0.0))
        self.part[:, which] = np.maximum(
            known * self.low_part[:, which] + 0.8 * onward * self.trend[:, which], 0
        )
        self.growth[:, which], self.steps[which], self.plain[which], self.rate[which] = 0, 0, 0, -1


def _first_crossing(room: Floats, rise: Floats) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / np.maximum((rise / np.maximum(room, 1e-300)).max(axis=0), 0)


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
    for iteration in range(iterations):
        progress(STAGE, 1.0)
        before, at = boxes[:, on], points[:, on]
        part = system.nonlinear(before)
        width = part[:half] + part[half:]
        slack = np.tile(inflation / 2 * width, (2, 1))
        image = system.linear(at) + part
        slack += 20 * ROUNDING * (1 + np.abs(image))
        broken = ~(system.excess(before, at).max(axis=0) <= 0)
        done = (image + slack / 8 <= before).all(axis=0) & ~broken
        movable = retreat[:, on].any(axis=0)
        back = movable & ~done & ((broken & (iteration % 2 == 1)) | (iteration % 6 == 5))
        if back.any():
            moved = np.where(back, retreat[:, on], 0)
            points[:, on] -= moved
            retreat[:, on] += moved
            image -= system.slopes @ moved
            image -= (
                back * np.maximum(part - first[:, on], 0) * (iteration >= 5)
            )  # it may have run past a fold
        going = ~done & (movable | ~broken)
        on = on[going]
        if not on.size:
            break
        boxes[:, on] = np.minimum(image + slack, 1e3)[:, going]
    return points, boxes
