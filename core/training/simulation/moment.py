"""The grid at the end of one tick."""

from dataclasses import dataclass
from functools import cached_property

from ...arrays import Floats, Point
from ...network.limits import Limit, Reading
from .grids import SimulatedGrid, Taken
from .scenario import TICKS_PER_SECOND
from .security import Threat


@dataclass(frozen=True, eq=False)
class Moment:
    tick: int
    point: Point
    order: Point
    grid: SimulatedGrid
    taken: Taken
    verdict: str
    headroom: Floats  # as the grid's monitor counts it
    kept: tuple[Limit, ...]  # whose meters stay on show
    margin: float  # the least on the way here; NaN without a solution
    broken: dict[Limit, Reading]  # each limit that was broken on the way here, at its worst
    saturated: tuple[Limit, ...]  # the reactive limits that generators hold in place of their voltage
    threats: tuple[Threat, ...]  # one for each next outage, the worst first
    moved: float = 0.0  # by the learner so far, summed over the axes
    cost: float = 0.0  # so far
    ticks_outside: int = 0  # so far
    ticks_held: int = 0  # secure, without a break
    ticks_still: int = 0  # with no move and no action

    @cached_property
    def meters(self) -> tuple[Reading, ...]:
        """Read when first asked for, since nobody looks at most runs of the engine's own."""
        return self.grid.monitor.meters(self.headroom, self.kept)

    @property
    def seconds(self) -> float:
        return self.tick / TICKS_PER_SECOND

    @property
    def outside(self) -> bool:
        return self.verdict in ("violated", "unsolved")

    @property
    def secure(self) -> bool:
        """Within limits now, and after each next outage if the drill has any."""
        judged = bool(self.grid.goal or self.grid.security)  # a sliver of a feasible set is not analysed
        return judged and not self.outside and not any(threat.fatal for threat in self.threats)

    @property
    def seconds_outside(self) -> float:
        return self.ticks_outside / TICKS_PER_SECOND
