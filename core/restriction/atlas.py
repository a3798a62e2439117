"""Growing a union of restrictions over the feasible set."""

import logging
from collections.abc import Iterator

import numpy as np
import shapely
from shapely import MultiPolygon

from ..arrays import Floats
from ..certify.magnitudes import AMPLE, ColumnBudget
from ..continuation.space import Plane
from ..geometry import Frame, areas_of, without
from ..progress import Progress
from .centre import SMALL_GRID, restriction_at
from .guide import Guide
from .outline import regions
from .region import Atlas, Region

log = logging.getLogger(__name__)

GOAL = 0.98  # of the feasible area
PATCH_TOLERANCE = 4e-3  # of each ray: neighbours cover what a rough outline leaves
# Where switches make each patch slow, more and rougher ones cover a large grid sooner.
LEAN = ColumnBudget(columns=500, pools=160)
LEAST_GAIN = 1e-4  # of the feasible area: a patch that adds less is a miss
MOST_MISSES = 12  # in a row
MOST_PATCHES, FULL_BUDGET_BUSES = 400, 300
LARGE_GRID = 3000  # buses: from about here most of a patch's cost is |K|, which grows as the size squared


def patch_budget(plane: Plane) -> int:
    """Fewer as each costs more."""
    size = plane.network.size
    budget = MOST_PATCHES * FULL_BUDGET_BUSES / size * min(1, LARGE_GRID / size) ** 2
    return int(np.clip(budget, 2, MOST_PATCHES))


def patch_at(
    plane: Plane, feasible: MultiPolygon, point: Floats, uncertainty: float, progress: Progress
) -> Region | None:
    """The tight region of an expansion at this point, if it has any area."""
    guide = Guide.near(feasible, (point[0], point[1]))
    is_lean = plane.table.model == "operator" and plane.network.size > SMALL_GRID
    budget = (LEAN if is_lean else AMPLE)._replace(disturbed=uncertainty > 0)
    restriction = restriction_at(plane, point, "tight", guide, progress, budget)
    if restriction is None:
        return None
    *_, region = regions(restriction, guide, uncertainty, progress, PATCH_TOLERANCE)
    return region if region.area > 0 else None


def atlases(
    plane: Plane, feasible: MultiPolygon, first: Region, uncertainty: float, progress: Progress
) -> Iterator[Atlas]:
    """Ever larger atlases. Each new patch is expanded in the middle of the largest gap."""
    frame = Frame.fitted(feasible)
    goal = frame.shape_in(feasible)
    gaps = goal.difference(frame.shape_in(first.shape))
    atlas, misses = Atlas((first,) if first.area > 0 else ()), 0
    yield atlas
    for _ in range(patch_budget(plane)):
        covered = 1 - gaps.area / goal.area
        if covered >= GOAL or misses >= MOST_MISSES:
            log.debug("The atlas ends at %.1f%%, after %d misses in a row", 100 * covered, misses)
            return
        gap = max(areas_of(gaps).geoms, key=lambda part: part.area)
        circle = shapely.maximum_inscribed_circle(gap, gap.area / gap.length / 4)
        centre = shapely.get_point(circle, 0)

        def growing(stage: str, share: float, covered: float = covered) -> None:
            progress("Growing the atlas", covered / GOAL)

        patch = patch_at(plane, feasible, frame.points_out(np.array(centre.coords[0])), uncertainty, growing)
        before = gaps.area
        if patch is not None:
            gaps = without(gaps, frame.shape_in(patch.shape))
        gained = before - gaps.area > LEAST_GAIN * goal.area
        misses = 0 if gained else misses + 1
        if patch is not None and gained:
            atlas = Atlas((*atlas.patches, patch))
            yield atlas
        if gaps.intersects(centre):  # nothing can be proved here, as near a limit when loads are uncertain
            gaps = without(gaps, centre.buffer(2 * circle.length))
