"""The true feasible set within a view, and the limit curves that cross it."""

from dataclasses import dataclass

from shapely import MultiPolygon, box

from ..arrays import Floats
from ..geometry import View
from ..network.limits import Limit

EDGE = 0.005  # of a view: a set that comes this near its side runs out of it


@dataclass(frozen=True, eq=False)
class Curve:
    """One unbroken line on which a limit is met exactly. A limit may have several."""

    limit: Limit
    points: Floats  # (n, 2)
    edge: Floats | None = None  # its longest stretch on the feasible set's boundary: where a label belongs
    saturation: bool = False  # a generator switches here, and nothing is broken on either side


@dataclass(frozen=True, eq=False)
class TrueSet:
    view: View
    feasible: MultiPolygon
    solvable: MultiPolygon
    curves: tuple[Curve, ...]
    nodes: Floats  # (rays, n, 2): the points that were solved
    node_margins: Floats  # the smallest margin at each

    @property
    def runs_out(self) -> bool:
        """Whether the feasible set goes on beyond the view."""
        return not self.feasible.is_empty and not self.feasible.within(box(*self.view.padded(-EDGE)))
