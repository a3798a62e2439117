"""The outline of the certified set in a plane of two controls.

The set is convex. So the hull of certified points is certified, and a point found outside rules
out the whole shadow that it casts away from that hull. Each round aims one ray through each edge,
where the shadows leave most room: that finds a sharp corner at once and spends little on straight sides.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Complexes, Floats
from ..geometry import as_complex, cross, hull_vertices
from ..progress import Progress
from .search import Proofs, reach
from .subspace import rough_map
from .system import System

MAX_ROUNDS = 9
SHARES = np.linspace(0.06, 0.94, 15)  # where a ray may cross an edge
WORTHWHILE = 5  # tolerances: an edge that can gain less gets no ray
AMPLE = 5  # places with more room than this are all alike, as when nothing bounds an edge
TO_THE_MIDDLE = 1e-9 * np.abs(SHARES - 0.5)  # breaks ties between equally roomy places
BOUNDLESS = 1e9  # the room where no shadow falls


def outlines(
    system: System,
    known: Proofs,
    targets: Floats,
    tolerance: float,
    progress: Progress,
    outer: float = np.inf,
) -> Iterator[Proofs]:
    """Ever larger hulls, anticlockwise, the last within a few `tolerance` of the set's size.

    They hold the `known` points. The first rays go from the first of these toward the `targets`,
    and no farther than `outer` times the way there. A set with no area yields the known points alone.
    """
    origin, box_map = known.take(np.array([0])), rough_map(system)
    rays = np.r_[targets - origin.points[:2], np.zeros((1, targets.shape[1]))]
    fresh, outside = reach(
        system, origin, rays[:, rays.any(axis=0)], tolerance, progress, None, outer, box_map
    )
    hull = known
    for round_ in range(MAX_ROUNDS + 1):
        found = hull.joined(fresh)
        if len(vertices := hull_vertices(found.points[:2].T)) < 3:  # all in a line
            yield known
            return
        hull = found.take(vertices)
        yield hull

        centre = hull.mean()
        corners, beyond = (as_complex((points - centre.points).T) for points in (hull.points, outside))
        room = _room(corners, beyond, tolerance)
        edges = np.flatnonzero(room.max(axis=1) > 1 + WORTHWHILE * tolerance)
        if not edges.size or round_ == MAX_ROUNDS:
            return
        best = (np.minimum(room[edges], AMPLE) - TO_THE_MIDDLE).argmax(axis=1)
        start, end, share = hull.take(edges), hull.take((edges + 1) % len(hull)), SHARES[best]
        rays = (1 - share) * start.points + share * end.points - centre.points
        rays[-1] = 0  # the disturbance stays as it is
        boxes = (1 - share) * start.boxes + share * end.boxes
        fresh, refused = reach(system, centre, rays, tolerance, progress, boxes, room[edges, best], box_map)
        outside = np.c_[outside, refused]


def _room(corners: Complexes, outside: Complexes, tolerance: float) -> Floats:
    """For each edge and share, how many times farther from the centre, at 0, the set may reach."""
    edges = np.roll(corners, -1) - corners
    # How many times the hull must be enlarged to reach each point. One that it has grown over is pushed out.
    scale = (cross(outside[:, None], edges) / cross(corners, edges)).max(axis=1)
    outside = outside[scale > 0] * np.maximum(1, (1 + tolerance / 2) / scale[scale > 0])

    # A shadow lies between the two tangents from its point to the hull: the lines from the corners
    # that turn farthest right and left of the line from the centre.
    away = outside[:, None] - corners
    turn = np.angle(away / outside[:, None])
    every = np.arange(len(outside))
    tangents = away[every, turn.argmin(axis=1)], away[every, turn.argmax(axis=1)]

    # A ray crosses a tangent at 1/nearness times its length, and is in the shadow once past both.
    rays = (corners[:, None] + SHARES * edges[:, None]).ravel()
    nearness = [cross(rays, tangent[:, None]) / cross(outside, tangent)[:, None] for tangent in tangents]
    return 1 / np.minimum(*nearness).max(axis=0, initial=1 / BOUNDLESS).reshape(len(corners), -1)
