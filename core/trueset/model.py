"""The true feasible set within a view, and the limit curves that cross it."""

from dataclasses import dataclass

from shapely import MultiPolygon

from ..arrays import Floats
from ..geometry import View
from ..network.limits import Limit


@dataclass(frozen=True, eq=False)
class Curve:
    """One unbroken line on which a limit is met exactly. A limit may have several."""

    limit: Limit
    points: Floats  # (n, 2)
    edge: Floats | None = None  # its longest stretch on the feasible set's boundary: where a label belongs


@dataclass(frozen=True, eq=False)
class TrueSet:
    view: View
    feasible: MultiPolygon
    solvable: MultiPolygon
    curves: tuple[Curve, ...]
    nodes: Floats  # (rays, n, 2): the points that were solved
    node_margins: Floats  # the smallest margin at each
