"""Which limit, under which outage, sets each stretch of a boundary."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import shapely

from ..arrays import Floats, Ints
from ..geometry import View, rings
from .model import Edge

NEAR = 5e-3  # of the view: a boundary farther than this from every line is only the view's own edge


def nearest_edges(points: Floats, edges: Sequence[Edge], view: View, within: float | None = None) -> Ints:
    """For each point the index of the line that looks nearest in the view, or −1."""
    tree = shapely.STRtree([shapely.linestrings(edge.points / view.extent) for edge in edges])
    which, nearest = tree.query_nearest(shapely.points(points / view.extent), within, all_matches=False)
    found = np.full(len(points), -1)
    found[which] = nearest
    return found


def edges_of(shape: shapely.Geometry, lines: Sequence[Edge], view: View) -> tuple[Edge, ...]:
    """The boundary in stretches, each named after the line it follows, the longest first."""
    lines, edges = [line for line in lines if len(line.points) > 1], []
    for ring in (ring for part in rings(shape) for ring in part):
        owners = nearest_edges((ring[1:] + ring[:-1]) / 2, lines, view, NEAR)
        # Start where the owner changes, or the ring's seam would cut a stretch in two.
        first = int(np.argmax(owners != np.roll(owners, 1)))
        points, start = np.r_[ring[first:-1], ring[: first + 1]], 0
        for owner, run in groupby(np.roll(owners, -first).tolist()):
            end = start + len(list(run))
            if owner >= 0:
                edges.append(lines[owner]._replace(points=points[start : end + 1]))
            start = end
    return tuple(sorted(edges, key=lambda edge: -length_in(edge, view)))


def length_in(edge: Edge, view: View) -> float:
    """As a share of the view."""
    return float(np.hypot(*(np.diff(edge.points, axis=0) / view.extent).T).sum())
