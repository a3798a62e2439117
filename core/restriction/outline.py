"""The region that a restriction proves, as a polygon in the plane."""

import logging
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..case import columns as col
from ..certify.outline import outlines
from ..certify.search import Proofs, certify, estimate_boxes, reach
from ..continuation.space import InjectionSpace
from ..formulation.build import Restriction
from ..network.limits import TOLERANCE
from ..progress import Progress
from .guide import Guide
from .region import Region

log = logging.getLogger(__name__)

FINE = 7e-4  # the relative accuracy of each ray
CORNERED = 1.5e-3  # the same where the envelope has corners, which make each ray three times the work
PAST_THE_SET = 2.0  # times the feasible set's size
ERROR_ACCURACY = 2e-3  # of the bearable load error, relative
ROUGH_ERROR_ACCURACY = 0.03  # if no box closes that near a fold
MOST_ERROR = 1.0  # a load wrong by more than its own size is no error of forecast
# The search for a first certified point: rounds, samples tried in each, and how the samples close in.
SEED_ROUNDS, SEED_SAMPLES, SEED_SHRINK = 4, 12, 0.25
SEED_STEPS = 3  # of the box map, enough to rank the samples


def regions(
    restriction: Restriction,
    guide: Guide,
    uncertainty: float,
    progress: Progress,
    tolerance: float | None = None,
) -> Iterator[Region]:
    """Ever larger regions, at least one. `uncertainty` is in percent."""
    expansion, system = restriction.expansion, restriction.system
    tolerance = tolerance or (FINE if system.smooth else CORNERED)
    seeds = restriction.controls(np.array([expansion.point, expansion.space.base]), uncertainty)
    known, proved = certify(system, seeds, progress)
    if not proved[0]:
        known = _deepest(restriction, guide, uncertainty, progress).joined(known)
    if not len(known):
        log.debug("Nothing is proved from %s with load errors of %g%%", expansion.point, uncertainty)
        yield _region(restriction, known, known)
        return
    if proved[1] and _sits_on_a_range(expansion.space):
        known = known.joined(
            _along_the_axes(restriction, known.take(np.array([-1])), guide, tolerance, progress)
        )
    inner = known.take(np.array([0]))
    # No limit ends a ray along an axis that an outage has left nothing to move, so there the guide must.
    outer = np.inf if expansion.space.live.all() else 1.0
    for hull in outlines(system, known, (guide.targets - expansion.point).T, tolerance, progress, outer):
        yield _region(restriction, inner, hull)


def bearable_uncertainty(restriction: Restriction, progress: Progress) -> float | None:
    """The largest load error, in percent and up to 100, proved safe at the expansion point."""
    here = np.array([restriction.expansion.point])
    origin, _ = certify(restriction.system, restriction.controls(here, 0), progress)
    if not len(origin):
        return None
    ray, past = restriction.controls(here, 100 * MOST_ERROR), 1 + 5 * ERROR_ACCURACY
    for accuracy in (ERROR_ACCURACY, ROUGH_ERROR_ACCURACY):
        farthest, _ = reach(restriction.system, origin, ray, accuracy, progress, outer=past)
        if farthest.points[-1, 0] > 0:
            break
    return 100 * min(MOST_ERROR, float(farthest.points[-1, 0]))


def _sits_on_a_range(space: InjectionSpace) -> bool:
    """Whether a generator that moves is at an end of its P range at the base point."""
    rows, table = space.table.rows["p"], space.table
    output = space.network.gen_total(col.PG)[table.elements("p")]
    return bool((np.minimum(table.upper[rows] - output, output - table.lower[rows]) < TOLERANCE).any())


def _along_the_axes(
    restriction: Restriction, base: Proofs, guide: Guide, tolerance: float, progress: Progress
) -> Proofs:
    """Margins then run along the region's very edge, where an outline found from inside would give 0."""
    steps = np.diag(np.ptp(guide.targets, axis=0))
    rays = np.c_[np.r_[steps, -steps], np.zeros(2 * len(steps))].T  # the load error stays as it is
    return reach(restriction.system, base, rays, tolerance, progress, outer=PAST_THE_SET)[0]


def _deepest(restriction: Restriction, guide: Guide, uncertainty: float, progress: Progress) -> Proofs:
    """A certified point, if closing in on the least broken of the samples finds one."""
    samples, system = guide.samples, restriction.system
    for _ in range(SEED_ROUNDS):
        points = restriction.controls(samples, uncertainty)
        boxes = estimate_boxes(system, points, SEED_STEPS, progress)
        best = samples[system.excess(boxes, points).max(axis=0).argmin()]
        few = np.r_[[best], samples[:: max(1, len(samples) // SEED_SAMPLES)]]
        proofs, _ = certify(system, restriction.controls(few, uncertainty), progress)
        if len(proofs):
            return proofs.mean()
        samples = best + SEED_SHRINK * (samples - samples.mean(axis=0))
    return proofs


def _region(restriction: Restriction, inner: Proofs, hull: Proofs) -> Region:
    expansion, proofs = restriction.expansion, inner.joined(hull)
    points: Floats = proofs.points[:2].T + expansion.point
    # Taking the expansion point off and adding it back can move the base point's coordinates by rounding.
    base = np.array(expansion.space.base)
    points = np.where(base - expansion.point == proofs.points[:2].T, base, points)
    voltages = restriction.rows["voltage"]
    low, high = (expansion.vm + bound[voltages].T for bound in restriction.system.corners(proofs.boxes))
    return Region(restriction.method, points[len(inner) :], points, low, high, expansion.voltage_limits)
