"""The region that a restriction proves, as a polygon in the plane."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..certify.outline import outlines
from ..certify.search import Proofs, certify, estimate_boxes, reach
from ..progress import Progress
from .ground import Ground
from .model import Restriction
from .region import Region

FINE = 7e-4  # the relative accuracy of each ray


def regions(
    restriction: Restriction, ground: Ground, uncertainty: float, progress: Progress, tolerance: float = FINE
) -> Iterator[Region]:
    """Ever larger regions, at least one. `uncertainty` is in percent."""
    expansion, system = restriction.expansion, restriction.system
    seeds = restriction.controls(np.array([expansion.point, expansion.plane.base]), uncertainty)
    known, proved = certify(system, seeds, progress)
    if not proved[0]:
        known = _deepest(restriction, ground, uncertainty, progress).joined(known)
    if not len(known):
        yield _region(restriction, known, known)
        return
    inner = known.take(np.array([0]))
    for hull in outlines(system, known, (ground.targets - expansion.point).T, tolerance, progress):
        yield _region(restriction, inner, hull)


def bearable_uncertainty(restriction: Restriction, progress: Progress) -> float | None:
    """The largest load error, in percent and up to 100, proved safe at the expansion point."""
    origin, _ = certify(restriction.system, np.zeros((3, 1)), progress)
    if not len(origin):
        return None
    farthest, _ = reach(restriction.system, origin, np.array([[0], [0], [1.0]]), 2e-3, progress, outer=1.01)
    return min(100.0, 100 * float(farthest.points[-1, 0]))


def _deepest(restriction: Restriction, ground: Ground, uncertainty: float, progress: Progress) -> Proofs:
    """A certified point, if closing in on the least broken of the samples finds one."""
    samples, system = ground.samples, restriction.system
    for _ in range(4):
        points = restriction.controls(samples, uncertainty)
        best = samples[
            system.excess(estimate_boxes(system, points, 3, progress), points).max(axis=0).argmin()
        ]
        few = np.r_[[best], samples[:: max(1, len(samples) // 12)]]
        proofs, _ = certify(system, restriction.controls(few, uncertainty), progress)
        if len(proofs):
            return proofs.mean()
        samples = best + 0.25 * (samples - samples.mean(axis=0))
    return proofs


def _region(restriction: Restriction, inner: Proofs, hull: Proofs) -> Region:
    expansion, proofs = restriction.expansion, inner.joined(hull)
    points: Floats = proofs.points[:2].T + expansion.point
    # Taking the expansion point off and adding it back can move the base point by a rounding error.
    base = np.array(expansion.plane.base)
    points[(base - expansion.point == proofs.points[:2].T).all(axis=1)] = base
    voltages = slice(len(expansion.corridors), len(expansion.corridors) + len(expansion.vm))
    low, high = (expansion.vm + bound[voltages].T for bound in restriction.system.corners(proofs.boxes))
    return Region(restriction.method, points[len(inner) :], points, low, high, restriction.band)
