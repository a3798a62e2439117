"""How far each ray stays provable, estimated by iterating the box map. Nothing here is a proof.

The box map is monotone, so iterating it from below climbs to the smallest valid box if there is
one, and a limit broken on the way stays broken. All rays share each step, which makes it two matrix
products, but each moves on to its next distance as soon as it can judge the last.

Every constant here trades steps against area. A wrong guess is caught by the final check.
"""

import numpy as np

from ..arrays import Bools, Floats, Ints
from .iteration import BoxIteration
from .subspace import BoxMap
from .system import System

# Where to try next, as a share of the bracket.
FIRST_TRY = 0.6
BELOW_SECANT = 0.85  # a secant's estimate of the edge is good, but lies a little beyond it
HALFWAY = 0.5
AFTER_ONLY_REFUSALS = 0.4  # the first bracket, from the linear part alone, may be far too long

FOLD_FACTOR = 3  # where the box map folds it converges slowly, and a ray settles for this many tolerances
DOUBT_FACTOR = 2  # a refusal from more than this many tolerances away may be wrong
ROUGHNESS = 0.05  # of the bracket: how far off a distance may be when its box was judged roughly
HOPELESS = 1e-7  # of a ray: if even this much is refused, its reach is 0

# An iteration must start below the smallest valid box, so estimates of that are scaled down.
KNOWN_BOX_SHARE = 0.9  # of a box that is valid but need not be the smallest
TREND_SHARE = 0.8  # of the growth that the last two boxes predict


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
        box_map: BoxMap | None,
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
        self._high_before_doubt = np.zeros(count)  # 0 unless the last refusal is in doubt

        # The last distance accepted, and what was found there.
        self._last = np.zeros(count)
        self._last_part = np.repeat(box - system.linear(point), count, axis=1)
        self._last_excess = np.repeat(system.excess(box, point), count, axis=1)
        self._trend = np.zeros_like(self._last_part)

        # The distance being tried, and the iteration there.
        self._distance, self._iteration = np.zeros(count), BoxIteration(system, count, box_map)
        self._try(self.active, FIRST_TRY)

    def step(self) -> None:
        """One iteration of the first batch of active rays."""
        on, waiting = np.split(self.active, [self._system.batch])
        points = self._origin + self._distance[on] * self._rays[:, on]
        linear = self._system.linear(points)
        # A wide bracket needs only a rough box.
        accuracy = np.maximum(1 - self.low[on] / self.high[on], self._tolerance[on])
        iterate = self._iteration.advance(on, linear, accuracy)
        self._tolerance[on[iterate.slow]] = self._fold_tolerance

        excess = self._system.excess(linear + iterate.part, points)
        refused = iterate.diverging | ~(excess.max(axis=0) <= 0)
        if (accepted := iterate.settled & ~refused).any():
            self._accept(on[accepted], iterate.part[:, accepted], excess[:, accepted])
        if refused.any():
            self._refuse(on[refused])

        going = self.high[on] - self.low[on] > self._tolerance[on] * self.high[on]
        doubted = ~going & self._ends_on_a_doubt(on)
        if doubted.any():
            self._try_again(on[doubted])
        self.active = np.concatenate([on[going | doubted], waiting])

    def _accept(self, which: Ints, part: Floats, excess: Floats) -> None:
        distance = self._distance[which]
        moved = distance - self._last[which]
        # The excess is convex along a ray, so its secant meets zero beyond the true edge.
        ceiling = distance + _first_crossing(-excess, (excess - self._last_excess[:, which]) / moved)

        # The box was judged roughly. If that leaves almost no room, judge it again in a narrower bracket.
        doubt = ROUGHNESS * (self.high[which] - self.low[which])
        unsure = (ceiling - distance < doubt) & (doubt > self._tolerance[which] * distance / 2)
        if unsure.any():
            again, sure = which[unsure], ~unsure
            self.low[again], self.high[again] = (distance - doubt)[unsure], (distance + doubt)[unsure]
            self.low_part[:, again] = KNOWN_BOX_SHARE * part[:, unsure]
            which, distance, moved, ceiling = which[sure], distance[sure], moved[sure], ceiling[sure]
            part, excess = part[:, sure], excess[:, sure]

        self.high[which] = np.minimum(self._refused[which], ceiling)
        self._trend[:, which] = (part - self._last_part[:, which]) / moved
        self.low[which] = self._last[which] = distance
        self.low_part[:, which] = self._last_part[:, which] = part
        self._last_excess[:, which] = excess
        self._try(which, np.where(ceiling < self._refused[which], BELOW_SECANT, HALFWAY))

    def _refuse(self, which: Ints) -> None:
        distance = self._distance[which]
        far = distance - self.low[which] > DOUBT_FACTOR * self._tolerance[which] * distance
        self._high_before_doubt[which] = np.where(far & (distance > HOPELESS), self.high[which], 0)
        self.high[which] = self._refused[which] = distance
        self._try(which, np.where(self.low[which] > 0, HALFWAY, AFTER_ONLY_REFUSALS))
        hopeless = which[self.high[which] < HOPELESS]
        self.low[hopeless] = self.high[hopeless] = 0

    def _ends_on_a_doubt(self, which: Ints) -> Bools:
        return (self._high_before_doubt[which] > 0) & (self.high[which] == self._refused[which])

    def _try_again(self, which: Ints) -> None:
        """A distance that was refused from afar, and has since been crept up on. A leap may have overshot."""
        self._try(which, 1.0)
        self.high[which] = self._refused[which] = self._high_before_doubt[which]
        self._high_before_doubt[which] = 0

    def _try(self, which: Ints, share: Floats | float) -> None:
        """Start afresh at this share of the bracket, from a part that is probably a little too small."""
        onward = share * (self.high[which] - self.low[which])
        self._distance[which] = self.low[which] + onward
        iterated, given = self._last[which] > 0, self.low[which] > 0
        kept = np.where(iterated, 1.0, np.where(given, KNOWN_BOX_SHARE, 0.0))
        part = kept * self.low_part[:, which] + TREND_SHARE * onward * self._trend[:, which]
        self._iteration.restart(which, np.maximum(part, 0))


def _first_crossing(room: Floats, rise: Floats) -> Floats:
    """For each column, how far until some row has used up its room."""
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / np.maximum((rise / np.maximum(room, np.finfo(float).tiny)).max(axis=0), 0)
