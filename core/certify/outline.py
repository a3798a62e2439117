"""The outline of the certified set in a plane of two controls.

The set is convex. So the hull of certified points is certified, and a point found outside rules
out the whole shadow that it casts away from that hull. Each round aims one ray through each edge,
where the shadows leave most room: that finds a sharp corner at once and spends little on straight sides.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Complexes, Floats
from ..progress import Progress
from .search import Proofs, reach
from .system import System

MAX_ROUNDS = 9
SHARES = np.linspace(0.06, 0.94, 15)  # where a ray may cross an edge


def outlines(
    system: System, known: Proofs, targets: Floats, tolerance: float, progress: Progress
) -> Iterator[Proofs]:
    """Ever larger hulls, anticlockwise, the last within a few `tolerance` of the set's size.

    They hold the `known` points. The first rays go from the first of these toward the `targets`.
    A set with no area yields the known points alone.
    """
    from scipy.spatial import ConvexHull, QhullError  # slow to load, and the first picture does without

    origin = known.take(np.array([0]))
    rays = np.r_[targets - origin.points[:2], np.zeros((1, targets.shape[1]))]
    fresh, outside = reach(system, origin, rays[:, rays.any(axis=0)], tolerance, progress)
    hull = known
    for round_ in range(MAX_ROUNDS + 1):
        found = hull.joined(fresh)
        try:
            hull = found.take(ConvexHull(found.points[:2].T).vertices)
        except QhullError:  # all in a line
            yield known
            return
        yield hull

        centre = hull.mean()
        corners, beyond = ([1, 1j] @ (points - centre.points)[:2] for points in (hull.points, outside))
        room = _room(corners, beyond, tolerance)
        edges = np.flatnonzero(room.max(axis=1) > 1 + 5 * tolerance)
        if not edges.size or round_ == MAX_ROUNDS:
            return
        # Among equally roomy places, as when nothing bounds an edge, take the middle.
        best = (np.minimum(room[edges], 5) - 1e-9 * np.abs(SHARES - 0.5)).argmax(axis=1)
        start, end, share = hull.take(edges), hull.take((edges + 1) % len(hull)), SHARES[best]
        rays = (1 - share) * start.points + share * end.points - centre.points
        rays[-1] = 0
        boxes = (1 - share) * start.boxes + share * end.boxes
        fresh, refused = reach(system, centre, rays, tolerance, progress, boxes, room[edges, best])
        outside = np.c_[outside, refused]


def _room(corners: Complexes, outside: Complexes, tolerance: float) -> Floats:
    """For each edge and share, how many times farther from the centre, at 0, the set may reach."""
    edges = np.roll(corners, -1) - corners
    gauge = (_cross(outside[:, None], edges) / _cross(corners, edges)).max(axis=1)
    outside = outside[gauge > 0] * np.maximum(1, (1 + tolerance / 2) / gauge[gauge > 0])

    # A shadow lies between the two tangents from its point to the hull.
    away = outside[:, None] - corners
    turn = np.angle(away / outside[:, None])
    every = np.arange(len(outside))
    rays = (corners[:, None] + SHARES * edges[:, None]).ravel()
    nearness = [
        _cross(rays, tangent[:, None]) / _cross(outside, tangent)[:, None]
        for tangent in (away[every, turn.argmin(axis=1)], away[every, turn.argmax(axis=1)])
    ]
    return 1 / np.minimum(*nearness).max(axis=0, initial=1e-9).reshape(len(corners), -1)


def _cross(a: Complexes, b: Complexes) -> Floats:
    return (np.conj(a) * b).imag
