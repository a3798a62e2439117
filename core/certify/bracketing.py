"""How far each ray stays provable, estimated by iterating the box map. Nothing here is a proof.

The box map is monotone, so iterating it from below climbs to the smallest valid box if there is
one, and a limit broken on the way stays broken. All rays share each step, which makes it two matrix
products, but each moves on to its next distance as soon as it can judge the last.
"""

import numpy as np

from ..arrays import Bools, Floats, Ints
from .system import System

FOLD_FACTOR = 3  # where the box map folds it converges slowly, and a ray settles for this many tolerances
DOUBT_FACTOR = 2  # a refusal from more than this many tolerances away may be wrong
MOST_STEPS = 60  # at one distance
FASTEST_LEAP = 0.97  # the largest rate of convergence that is extrapolated


class Bracketing:
    """Each ray's reach lies between `low` and `high`, in multiples of its length.

    A *part* is a box less its linear part, which is known. `low_part` is the part at `low`.
    """

    def __init__(
        self,
        system: System,
        origin: tuple[Floats, Floats],
        rays: Floats,
        tolerance: float,
        boxes: Floats | None,
        outer: Floats | float,
    ) -> None:
        """`origin` is a point and its box. `boxes`, if given, are valid at the rays' tips."""
        (point, box), count = origin, rays.shape[1]
        self._system, self._origin, self._rays = system, point, rays
        self._tolerance, self._fold_tolerance = np.full(count, tolerance), FOLD_FACTOR * tolerance

        room = system.bounds[:, None] - system.linear(point)[system.limited]
        self.low = np.full(count, float(boxes is not None))
        self.high = np.minimum(outer, _first_crossing(room, system.slopes[system.limited] @ rays))
        self.low_part = (box if boxes is None else boxes) - system.linear(point + self.low * rays)
        self.active = np.flatnonzero(self.high - self.low > tolerance * self.high)
        self._refused = self.high.copy()  # `high` may also rest on a secant, which the next one replaces
        self._appeal = np.zeros(count)  # what `high` was before a refusal that is in doubt, or else 0

        # The last distance accepted, and what was found there.
        self._last = np.zeros(count)
        self._last_part = np.repeat(box - system.linear(point), count, axis=1)
        self._last_excess = np.repeat(system.excess(box, point), count, axis=1)
        self._trend = np.zeros_like(self._last_part)

        # The distance being tried, and the iteration there.
        self._distance, self._rate = np.zeros(count), np.zeros(count)
        self._part, self._growth = np.zeros_like(self._trend), np.zeros_like(self._trend)
        self._steps, self._since_leap = np.zeros(count, int), np.zeros(count, int)
        self._try(self.active, 0.6)

    def step(self) -> None:
        """One iteration of the first batch of active rays."""
        on, waiting = np.split(self.active, [self._system.batch])
        points = self._origin + self._distance[on] * self._rays[:, on]
        linear = self._system.linear(points)
        part, settled, diverging = self._iterate(on, linear)
        excess = self._system.excess(linear + part, points)
        refused = diverging | ~(excess.max(axis=0) <= 0)
        if (accepted := settled & ~refused).any():
            self._accept(on[accepted], part[:, accepted], excess[:, accepted])
        if refused.any():
            self._refuse(on[refused])
        going = self.high[on] - self.low[on] > self._tolerance[on] * self.high[on]
        doubted = ~going & (self._appeal[on] > 0) & (self.high[on] == self._refused[on])
        if doubted.any():
            self._try_again(on[doubted])
        self.active = np.concatenate([on[going | doubted], waiting])

    def _iterate(self, on: Ints, linear: Floats) -> tuple[Floats, Bools, Bools]:
        """The next parts, which of them are as good as converged, and which never will be."""
        before, earlier_growth, earlier_rate = self._part[:, on], self._growth[:, on], self._rate[on]
        part = self._system.nonlinear(linear + before)
        growth = part - before

        # A fold may be local to a few small rows, so each row's growth counts against its own size.
        relative = growth / (part + 0.02 * part.max(axis=0) + 1e-13)
        most = relative.argmax(axis=0), np.arange(len(on))
        change, earlier = relative[most], earlier_growth[most]
        rated = (earlier > 0) & (change > 0)
        rate = np.where(rated, growth[most] / np.where(rated, earlier, 1), 0)

        # A wide bracket needs only a rough box.
        gap = np.maximum(1 - self.low[on] / self.high[on], self._tolerance[on])
        to_come = change * (1 / (1 - np.minimum(rate, FASTEST_LEAP)) - 1)
        settled = np.where(
            rated, (to_come <= 0.15 * gap * (1 - rate)) & (change < 0.2 * gap), change < 0.01 * gap
        )

        settled &= relative.min(axis=0) > -0.2 * gap  # a row that started too large is still shrinking

        # Once changes shrink by a steady rate, the sum of those to come is known (Aitken).
        leap = rated & (settled | (np.abs(rate - earlier_rate) < 0.1 * (1 - rate)))
        if leap.any():  # rows that settle sooner than the slowest must not be thrown too far
            own = growth / np.where(earlier_growth > 0, earlier_growth, np.inf)
            own = np.clip(own, 0, np.minimum(rate, FASTEST_LEAP))
            part = part + leap * growth * own / (1 - own)

        # A disturbance spreading through the rows also grows for a while, but at a falling rate.
        growing = (np.minimum(rate, earlier_rate) >= 1) & (rate > earlier_rate - 0.1 * (rate - 1))
        patience = np.where(gap < 0.02, 6, 3)  # a mistake in a narrow bracket is final
        diverging = (growing & (self._since_leap[on] >= patience)) | (self._steps[on] > MOST_STEPS)

        self._tolerance[on[(rate > 0.75) & (self._steps[on] > 5)]] = self._fold_tolerance
        self._part[:, on], self._growth[:, on] = part, np.where(leap, 0, growth)
        self._rate[on] = np.where(rated & ~leap, rate, -1)
        self._steps[on] += 1
        self._since_leap[on] = np.where(leap, 0, self._since_leap[on] + 1)
        return part, settled, diverging

    def _accept(self, which: Ints, part: Floats, excess: Floats) -> None:
        distance = self._distance[which]
        moved = distance - self._last[which]
        # The excess is convex along a ray, so its secant meets zero beyond the true edge.
        ceiling = distance + _first_crossing(-excess, (excess - self._last_excess[:, which]) / moved)

        # The box was judged roughly. If that leaves almost no room, judge it again in a narrower bracket.
        doubt = 0.05 * (self.high[which] - self.low[which])
        unsure = (ceiling - distance < doubt) & (doubt > self._tolerance[which] * distance / 2)
        if unsure.any():
            again, sure = which[unsure], ~unsure
            self.low[again], self.high[again] = (distance - doubt)[unsure], (distance + doubt)[unsure]
            self.low_part[:, again] = 0.9 * part[:, unsure]
            which, distance, moved, ceiling = which[sure], distance[sure], moved[sure], ceiling[sure]
            part, excess = part[:, sure], excess[:, sure]

        self.high[which] = np.minimum(self._refused[which], ceiling)
        self._trend[:, which] = (part - self._last_part[:, which]) / moved
        self.low[which] = self._last[which] = distance
        self.low_part[:, which] = self._last_part[:, which] = part
        self._last_excess[:, which] = excess
        self._try(which, np.where(ceiling < self._refused[which], 0.85, 0.5))

    def _refuse(self, which: Ints) -> None:
        distance = self._distance[which]
        far = distance - self.low[which] > DOUBT_FACTOR * self._tolerance[which] * distance
        self._appeal[which] = np.where(far & (distance > 1e-7), self.high[which], 0)
        self.high[which] = self._refused[which] = distance
        self._try(which, np.where(self.low[which] > 0, 0.5, 0.4))
        hopeless = which[self.high[which] < 1e-7]
        self.low[hopeless] = self.high[hopeless] = 0

    def _try_again(self, which: Ints) -> None:
        """A distance that was refused from afar, and has since been crept up on. A leap may have overshot."""
        self._try(which, 1.0)
        self.high[which] = self._refused[which] = self._appeal[which]
        self._appeal[which] = 0

    def _try(self, which: Ints, share: Floats | float) -> None:
        """Start afresh at this share of the bracket, from a part that is probably a little too small."""
        onward = share * (self.high[which] - self.low[which])
        self._distance[which] = self.low[which] + onward
        trust = np.where(self._last[which] > 0, 1.0, np.where(self.low[which] > 0, 0.9, 0.0))
        self._part[:, which] = np.maximum(
            trust * self.low_part[:, which] + 0.8 * onward * self._trend[:, which], 0
        )
        self._growth[:, which], self._rate[which] = 0, -1
        self._steps[which] = self._since_leap[which] = 0


def _first_crossing(room: Floats, rise: Floats) -> Floats:
    """For each column, how far until some row has used up its room."""
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / np.maximum((rise / np.maximum(room, 1e-300)).max(axis=0), 0)
